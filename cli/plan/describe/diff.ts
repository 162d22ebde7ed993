import { sortedUnique } from '../../../lib/core/collections';
import type { AttributeChange } from '../model';
import { SENSITIVE } from '../../../lib/leaks/redactor';
import { at, Hidden, identity, isBlock, isEmpty } from '../values';
import { show, textAt, UNKNOWN, type Value } from '../values';
import { shorten } from '../markdown';

// The attributes that tell the blocks of a list apart, whatever their position.
const KEYS = ['task_key', 'job_cluster_key', 'environment_key', 'name', 'principal', 'role'];
const LONGEST_VALUE = 400;
const CONTEXT = 40;

/** An attribute's name, or the key or position of an item in a list. */
export type Step = string | { readonly item: string };

export interface Difference {
  readonly path: readonly Step[];
  readonly before: Value;
  readonly after: Value;
}

export function pathText(path: readonly Step[]): string {
  return path
    .map((step, index) => (typeof step !== 'string' ? `[${step.item}]` : index ? `.${step}` : step))
    .join('');
}

/** A path's attribute names alone. */
export function namesIn(path: readonly Step[]): string[] {
  return path.filter((step) => typeof step === 'string');
}

function keyedBy(key: string, items: readonly Value[]): Map<string, Value> | undefined {
  const keyed = new Map(items.map((item) => [textAt(item, key) ?? '', item]));
  return keyed.size === items.length && !keyed.has('') ? keyed : undefined;
}

function diffBlockLists(before: Value[], after: Value[], path: readonly Step[]): Difference[] {
  for (const key of KEYS) {
    const [was, now] = [keyedBy(key, before), keyedBy(key, after)];
    // A lone block with a name is one thing that can be renamed; a lone task is not.
    const lone = before.length <= 1 && after.length <= 1 && !key.endsWith('_key');
    if (!was || !now || (lone && path.at(-1) !== 'parameter')) continue;
    return sortedUnique([...was.keys(), ...now.keys()]).flatMap((item) => {
      const [from = null, to = null] = [was.get(item), now.get(item)];
      const place = [...path, { item }];
      return from && to ? diff(from, to, place) : [{ path: place, before: from, after: to }];
    });
  }
  if (before.length <= 1 && after.length <= 1) return diff(before[0], after[0], path);
  // Blocks that only moved are no change; the rest are paired in order.
  const gone = before.map((item) => ({ item, id: identity(item) }));
  const fresh = after.flatMap((item, index) => {
    const id = identity(item);
    const twin = gone.findIndex((it) => it.id === id);
    if (twin >= 0) gone.splice(twin, 1);
    return twin >= 0 ? [] : [{ item, index }];
  });
  return Array.from({ length: Math.max(gone.length, fresh.length) }).flatMap((_slot, pair) => {
    const [from, to] = [gone[pair]?.item, fresh[pair]];
    const index = to?.index ?? before.indexOf(from ?? null);
    return diff(from, to?.item, [...path, { item: String(index) }]);
  });
}

/** The places where two values differ. Blocks that have a key are compared by it. */
export function diff(
  before: Value = null,
  after: Value = null,
  path: readonly Step[] = [],
): Difference[] {
  const sides = [before, after];
  if (sides.every(isEmpty)) {
    // An optional `false` or `0` can differ from the default, but only the top level tells reliably.
    const set = path.length === 1 && before === null && (after === false || after === 0);
    return set ? [{ path, before, after }] : [];
  }
  if (sides.every((side) => side === null || isBlock(side))) {
    const keys = sortedUnique(sides.flatMap((side) => (isBlock(side) ? Object.keys(side) : [])));
    return keys.flatMap((key) => diff(at(before, key), at(after, key), [...path, key]));
  }
  const [was, now] = [before ?? [], after ?? []];
  if (Array.isArray(was) && Array.isArray(now) && [...was, ...now].every(isBlock)) {
    return diffBlockLists(was, now, path);
  }
  const sameLength = Array.isArray(was) && Array.isArray(now) && was.length === now.length;
  // Arguments and an environment's libraries have places, unlike most other lists of text.
  if (sameLength && (path.at(-1) === 'parameters' || path.at(-1) === 'dependencies')) {
    return was.flatMap((item, index) => diff(item, now[index], [...path, { item: String(index) }]));
  }
  return identity(before) === identity(after) ? [] : [{ path, before, after }];
}

/** Two long texts, from just before where they start to differ. */
function aroundChange(before: string, after: string): string[] {
  let common = 0;
  while (common < before.length && before[common] === after[common]) common++;
  const skip = Math.max(before.length, after.length) > LONGEST_VALUE && common > CONTEXT;
  return [before, after].map((text) =>
    shorten(skip ? `…${text.slice(common - CONTEXT)}` : text, LONGEST_VALUE),
  );
}

/** A difference as text. If one side is sensitive, the other is not shown either. */
export function sidesOf({ before, after }: Difference): { before?: string; after?: string } {
  const secret = [before, after].some((side) => side instanceof Hidden);
  const text = (side: Value): string =>
    side === null ? '' : secret && side !== UNKNOWN ? SENSITIVE : show(side);
  const [was, now] = aroundChange(text(before), text(after));
  return { before: was || undefined, after: now || undefined };
}

/** Differences as text. The same one in several tasks is listed once. */
export function attributeChanges(
  differences: readonly Difference[],
  forcing: readonly (readonly string[])[] = [],
): AttributeChange[] {
  const groups = Map.groupBy(differences, ({ path, before, after }) => {
    const place = path[0] === 'task' && path.length > 2 ? ['task', ...path.slice(2)] : path;
    return [pathText(place), identity(before), identity(after)].join('\0');
  });
  return [...groups.values()].flatMap(([first, ...others]) => {
    if (!first) return [];
    const path = [...first.path];
    if (others.length > 0) path[1] = { item: `${others.length + 1} tasks` };
    const names = namesIn(path);
    const forces = forcing.some((steps) =>
      steps.slice(0, names.length).every((step, index) => step === names[index]),
    );
    return [
      { path: pathText(path), ...sidesOf(first), ...(forces && { forcesReplacement: true }) },
    ];
  });
}
