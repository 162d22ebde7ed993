// What lets a later plan be held against one that was approved, without the report holding more
// than it shows: secrets count as one and the same value.
import { isPlainObject, sortedBy } from '../../lib/core/collections';
import { shortHash } from '../../lib/core/hash';
import { objectAt } from '../../lib/output/json';
import { STATE_SERVER_VARIABLE } from '../../lib/workspace/state-address';
import type { Change } from './describe/change';
import { namesIn, pathText } from './describe/diff';
import { ADDRESSES } from './removed-addresses';
import type { PlannedStack } from './stack';
import { isUnknown, show } from './values';

/** Ends the digest of an attribute whose new value is not all known yet. */
export const OPEN = '?';

const DIGITS = 16;
const SECTIONS = ['resource', 'data', 'module', 'locals', 'output', 'moved', 'import', 'removed'];
const TARGET = ['host', 'account_id', 'subscription_id', 'region'];

/** A digest for each top-level attribute that changes. */
export function changeFingerprint({ differences }: Change): Record<string, string> {
  // A deploy may clear e-mail addresses before it plans again. The program says what they become.
  const kept = differences.filter(({ path }) => !namesIn(path).includes(ADDRESSES));
  const byAttribute = Map.groupBy(kept, ({ path }) => namesIn(path)[0] ?? '');
  return Object.fromEntries(
    [...byAttribute].map(([name, own]) => {
      const lines = own.map((it) => [pathText(it.path), show(it.before), show(it.after)]);
      const open = own.some(({ after }) => isUnknown(after));
      return [name, shortHash(JSON.stringify(lines), DIGITS) + (open ? OPEN : '')];
    }),
  );
}

function canonical(_key: string, value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).filter(([key]) => key !== '//');
  return Object.fromEntries(sortedBy(entries, ([key]) => key));
}

/** What a stack declares, and where it deploys. Who signs in, and how, is left out. */
export function programFingerprint({ json, plan, notes }: PlannedStack): string {
  const sections = SECTIONS.map((it) => json[it]);
  const declared = JSON.stringify(sections, canonical);
  const variables = Object.entries(objectAt(json, 'variable'))
    .filter(([name, it]) => !objectAt(it).sensitive && name !== STATE_SERVER_VARIABLE)
    .filter(([name]) => declared.includes(`var.${name}`))
    .map(([name]) => [name, plan?.variables?.[name]?.value]);
  const targets = Object.values(objectAt(json, 'provider'))
    .flat()
    .map((it) => TARGET.map((key) => objectAt(it)[key]));
  const others = JSON.stringify([variables, targets, notes.stateUsers], canonical);
  return shortHash(declared + others, 2 * DIGITS);
}
