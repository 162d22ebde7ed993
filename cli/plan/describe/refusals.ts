// Terraform's refusal to delete what is retained, in the words of the user's file.
import { isRetentionAddress } from '../../../lib/core/retention';
import type { Redactor } from '../../../lib/leaks/redactor';
import { changesIn, priorResources, withoutKey } from '../../terraform/format';
import { oneLine, type Diagnostic } from '../../terraform/messages';
import { code, plainText } from '../markdown';
import type { PlannedStack } from '../stack';
import { mask, textAt } from '../values';
import { readChange } from './change';
import { causeOf } from './danger';
import { kindOf, type Names } from './names';

const REFUSAL = /Resource (.+?) has lifecycle\.prevent_destroy set/;
/** The volumes that are made when needed, so that the file may have no entry for them. */
const UNLISTED = /^databricks_volume\.Volumes_(\w+_)?(code|data)_[0-9A-F]{8}$/;

/** The address of the resource that is guarded, whether by itself or by a key of the stack's guard. */
function guardedAddress({ detail }: Diagnostic): string | undefined {
  const [, address] = REFUSAL.exec(oneLine(detail)) ?? [];
  return address && isRetentionAddress(address) ? /\["(.+)"\]$/.exec(address)?.[1] : address;
}

/** What replaces a resource that the file still has, since the edit may be nowhere near it. */
function howToKeep(stack: PlannedStack, address: string, redactor: Redactor): string[] {
  const planned = changesIn(stack.plan).find((it) => it.address === address);
  const change = planned && readChange(stack, planned, redactor);
  if (change?.action !== 'replace') return [];
  const schema = change.forcing.some(([name]) => name === 'schema_name')
    ? ` If that follows from a new "name", give the schema its old one: "schema: { name: ${textAt(change.before, 'schema_name')} }".`
    : '';
  return [`- It is replaced: ${plainText(causeOf(change))}. To keep it, undo that.${schema}`];
}

export function refusalAdvice(
  error: Diagnostic,
  stack: PlannedStack,
  names: Names,
): string | undefined {
  const address = guardedAddress(error);
  if (address === undefined) return undefined;
  const held = priorResources(stack.plan).find(
    (it) => withoutKey(it.address) === withoutKey(address),
  );
  const type = held?.type ?? address.replace(/\..*/, '');
  const before = mask(names.redactor, held?.values, held?.sensitive_values);
  const label = held
    ? names.label({ stack, address, type, before, after: null })
    : `${kindOf(type)} ${code(names.construct(stack, address))}`;
  const start = `The ${plainText(label)} is retained, and this would delete it with its data.`;
  const key = names.key(stack, address);
  const isUnlisted = UNLISTED.test(address);
  const destroy = isUnlisted
    ? `deploy with "volumes: { ${key}: { removalPolicy: destroy } }"`
    : 'set "removalPolicy: destroy" on it and deploy';
  if (stack.resourceAt(address)) {
    const last = `- To delete or replace it, ${destroy} first.`;
    return [start, ...howToKeep(stack, address, names.redactor), last].join('\n');
  }
  return [
    start,
    ...(isUnlisted ? [`- To keep it, add "volumes: { ${key}: {} }".`] : []),
    `- If it only has a new key, add "renamedFrom: ${key}" under that key.`,
    `- To delete it, ${isUnlisted ? '' : 'put it back, '}${destroy}, and then remove it.`,
    `- To leave it as it is, no longer managed, add "forget: [${address}]".`,
  ].join('\n');
}
