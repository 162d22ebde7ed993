/** Orders text by code unit, as the Databricks provider does. `localeCompare` differs from it. */
export function byCodeUnit(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Whether a version such as `9.1` is older than one such as `13.3`. */
export function isBefore(version: string, other: string): boolean {
  return version.localeCompare(other, 'en', { numeric: true }) < 0;
}

/** The distinct values, in code unit order. */
export function sortedUnique<T extends string>(values: Iterable<T>): T[] {
  return [...new Set(values)].sort(byCodeUnit);
}

/** A copy of `items` in the code unit order of their keys. */
export function sortedBy<T>(items: Iterable<T>, keyOf: (item: T) => string): T[] {
  return [...items].sort((a, b) => byCodeUnit(keyOf(a), keyOf(b)));
}

export function mapValues<T, U>(
  record: Readonly<Record<string, T>>,
  convert: (value: T, key: string) => U,
): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([key, it]) => [key, convert(it, key)]));
}

/** A copy of plain data, with everything but its lists and maps passed through `convert`. */
export function mapLeaves(value: unknown, convert: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((it) => mapLeaves(it, convert));
  return isPlainObject(value) ? mapValues(value, (it) => mapLeaves(it, convert)) : convert(value);
}

/** `undefined` for an empty list or map, so that nothing is emitted for it. */
export function unlessEmpty<T extends object>(value: T | undefined): T | undefined {
  return value !== undefined && Object.keys(value).length > 0 ? value : undefined;
}

/** Looks a name up that came from the user, for whom `constructor` is a name like any other. */
export function entryOf<T>(record: Readonly<Record<string, T>>, name: string): T | undefined {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}

export function getOrCreate<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Compared by depth, because objects from another realm have their own Object.prototype.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** What is at the end of `keys`, through plain objects. */
export function valueAt(value: unknown, keys: readonly string[]): unknown {
  return keys.reduce((at, key) => (isPlainObject(at) ? at[key] : undefined), value);
}

/** `starts` and all that `next` leads to from them, nearest first. A circle does no harm. */
export function reachable<T>(starts: Iterable<T>, next: (item: T) => Iterable<T>): Set<T> {
  const found = new Set(starts);
  for (const item of found) for (const each of next(item)) found.add(each);
  return found;
}
