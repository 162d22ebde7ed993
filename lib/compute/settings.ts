import type { IConstruct } from 'constructs';
import { ValidationError } from '../core/errors';
import { checkNoSecret } from '../core/no-secret';
import { quote } from '../core/suggest';
import { checkLiteral, type NameRule } from '../core/validate';
import type { Requirements, SettingValue } from './compute';
import { checkNoUrlCredentials } from './library';

export const SPARK_KEY: NameRule = { pattern: /^\S+$/, allowed: 'a key without spaces' };
export const VARIABLE_NAME: NameRule = {
  pattern: /^[A-Za-z_]\w*$/,
  allowed: 'letters, digits and "_", not starting with a digit',
};

/** A cluster's Spark conf or environment variables. */
export class Settings {
  readonly values = new Map<string, string>();

  constructor(
    private readonly owner: IConstruct,
    private readonly prop: string,
    private readonly rule: NameRule,
    private readonly requirements: Requirements,
  ) {}

  add(key: string, value: SettingValue): void {
    const { owner } = this;
    checkLiteral(owner, this.prop, key, this.rule);
    const prop = `${this.prop}.${key}`;
    const text = typeof value === 'object' ? value.reference : String(value);
    if (text.includes('{{secrets/') && !/^\{\{secrets\/[^/]+\/[^/]+\}\}$/.test(text)) {
      throw new ValidationError(
        owner,
        prop,
        'Databricks only fills in a secret that is the whole value. Keep the whole value in the secret.',
      );
    }
    const held = this.values.get(key) ?? checkNoUrlCredentials(owner, prop, text);
    checkNoSecret(owner, prop, key, text);
    if (held !== text) {
      throw new ValidationError(
        owner,
        prop,
        `is set to both ${quote(held)} and ${quote(text)}. Remove one of them.`,
      );
    }
    this.values.set(key, text);
    this.requirements.add(value);
  }
}
