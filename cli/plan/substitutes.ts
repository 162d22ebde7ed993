// A copy of a stack's configuration in which references are replaced by values.
import { isPlainObject, mapValues } from '../../lib/core/collections';
import { objectAt, type Block } from '../../lib/output/json';
import { soleExpression } from '../../lib/output/expressions';

/** Of no type and no value until the apply. */
export const UNKNOWN = 'jsondecode(timestamp())';

/** Expressions, by the reference that each replaces. A whole data source's address removes it. */
export type Substitutes = Map<string, string>;

/** An expression with that value, whatever text is in it. */
export function expressionOf(value: unknown): string {
  const json = Buffer.from(JSON.stringify(value ?? null));
  return `jsondecode(base64decode("${json.toString('base64')}"))`;
}

function substitute(value: unknown, substitutes: Substitutes): unknown {
  if (typeof value === 'string') {
    return [...substitutes].reduce((text, [reference, expression]) => {
      const pattern = new RegExp(`${reference.replaceAll('.', '\\.')}(?![\\w-])`, 'g');
      return text.replace(pattern, () => expression);
    }, value);
  }
  if (Array.isArray(value)) return value.map((item) => substitute(item, substitutes));
  if (!isPlainObject(value)) return value;
  return mapValues(value, (entry, key) =>
    key === 'depends_on' && Array.isArray(entry)
      ? entry.filter((it) => !substitutes.has(soleExpression(it) ?? String(it)))
      : substitute(entry, substitutes),
  );
}

/** Nothing if a provider's own settings would be unknown: it would fall back on another workspace. */
export function withSubstitutes(
  { terraform, data, ...rest }: Block,
  substitutes: Substitutes,
): Block | undefined {
  const kept = Object.entries(objectAt(data)).flatMap(([type, named]) => {
    const sources = Object.entries(objectAt(named));
    const left = sources.filter(([name]) => !substitutes.has(`data.${type}.${name}`));
    return left.length > 0 ? [[type, Object.fromEntries(left)]] : [];
  });
  const sources = kept.length > 0 ? { data: Object.fromEntries(kept) } : {};
  const json = substitute({ ...rest, ...sources }, substitutes) as Block;
  const providers = JSON.stringify(json.provider ?? {});
  const inputs = providers + (providers.includes('local.') ? JSON.stringify(json.locals) : '');
  return inputs.includes(UNKNOWN) ? undefined : { ...json, terraform };
}
