// What happens to the items of a job's keyed lists: its tasks, clusters and parameters.
import { getOrCreate } from '../../../lib/core/collections';
import { codeList } from '../markdown';
import type { Phrase } from '../model';
import type { Difference } from './diff';

interface Items {
  readonly added: string[];
  readonly removed: string[];
  /** By key, with paths that start at the item. */
  readonly changed: Map<string, Difference[]>;
}

export function itemsOf(list: string, differences: readonly Difference[]): Items {
  const items: Items = { added: [], removed: [], changed: new Map() };
  for (const { path: whole, before, after } of differences) {
    const [name, step, ...path] = whole;
    if (name !== list || typeof step !== 'object') continue;
    if (path.length === 0) items[before ? 'removed' : 'added'].push(step.item);
    else getOrCreate(items.changed, step.item, () => []).push({ path, before, after });
  }
  return items;
}

/** Such as "tasks `a`, `b` added"; nothing for no keys. */
export function listed(kind: string, keys: readonly string[], what: Phrase): Phrase[] {
  if (keys.length === 0) return [];
  return [`${kind}${keys.length === 1 ? '' : 's'} ${codeList(keys)} ${what}`];
}

export function comingAndGoing(kind: string, { added, removed }: Omit<Items, 'changed'>): Phrase[] {
  return [...listed(kind, added, 'added'), ...listed(kind, removed, 'removed')];
}

/** Items that change in the same way share one phrase. */
export function itemPhrases<T>(
  kind: string,
  items: Iterable<[key: string, change: T]>,
  describe: (change: T) => Phrase[],
): Phrase[] {
  const alike = new Map<Phrase, string[]>();
  for (const [key, change] of items)
    getOrCreate(alike, describe(change).join('; '), () => []).push(key);
  alike.delete('');
  return [...alike].flatMap(([what, keys]) => listed(kind, keys, `(${what})`));
}
