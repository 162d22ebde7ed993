import type { TerraformProvider, TerraformStack } from 'cdktf';
import type { IConstruct } from 'constructs';
import { hiddenChild } from '../core/dependencies';
import { escapeDeep, hasExpression } from '../core/escape';
import { checkNoSecret } from '../core/no-secret';
import type { Binding, ResourceValues } from '../core/resource-config';
import { applyTransform } from '../core/transform';
import { settingsIn } from '../leaks/settings';
import { withVersionConstraint } from './versions';

const FIX = "Leave it to the provider's environment variable, or pass a sensitive variable.";

/** Makes a provider of `owner` in `stack`. Its transform, too, may hold no literal secret. */
export function addProvider<Provider extends TerraformProvider, T extends object>(
  Type: Binding<Provider, T>,
  owner: IConstruct,
  stack: TerraformStack,
  id: string,
  { transform, ...config }: ResourceValues<T> & { readonly guard?: never },
): Provider {
  const prepared = applyTransform(escapeDeep(config as T), transform);
  for (const { prop, text } of settingsIn(prepared)) {
    // In capitals, as a variable's name: a provider's `token` is never a word of a text.
    const name = hasExpression(text) ? undefined : prop.toUpperCase();
    checkNoSecret(owner, prop, name, text, FIX);
  }
  return withVersionConstraint(hiddenChild(stack, id, () => new Type(stack, id, prepared)));
}
