import { isPlainObject, sortedBy } from '../../lib/core/collections';
import { shortHash } from '../../lib/core/hash';
import { child, entriesOf, type Json } from '../terraform/format';
import { SENSITIVE, type Redactor } from '../../lib/leaks/redactor';

/** The only symbol that a {@link Value} can be. */
export const UNKNOWN = Symbol('known after deploy');

/** Stands for a sensitive value. It can be compared with another, and tells nothing else. */
export class Hidden {
  readonly #digest: string;

  constructor(value: Json) {
    this.#digest = shortHash(JSON.stringify(value), 64);
  }

  static digestOf(value: Hidden | string): string {
    return (typeof value === 'string' ? new Hidden(value) : value).#digest;
  }
}

/** A planned value that is safe to show. All that describes a change works on these. */
export type Value = null | boolean | number | string | Hidden | symbol | Value[] | Block;

export interface Block {
  readonly [key: string]: Value;
}

export function isBlock(value: Value | undefined): value is Block {
  return isPlainObject(value);
}

/** Hides what Terraform marks as sensitive, and any other value that holds a known secret. */
export function mask(
  redactor: Redactor,
  value: Json | undefined = null,
  sensitive?: Json,
  unknown?: Json,
): Value {
  if (unknown === true) return UNKNOWN;
  if (value === null) return null;
  if (sensitive === true) return value === '' ? null : new Hidden(value);
  if (typeof value === 'boolean') return value;
  if (typeof value !== 'object') return redactor.finds(String(value)) ? new Hidden(value) : value;
  const inner = (key: string | number): Value =>
    mask(redactor, child(value, key), child(sensitive, key), child(unknown, key));
  if (Array.isArray(value)) return value.map((_item, index) => inner(index));
  const keys = new Set([...Object.keys(value), ...entriesOf(unknown).map(([key]) => key)]);
  return Object.fromEntries([...keys].map((key) => [redactor.redact(key), inner(key)]));
}

/** Providers write "not set" in many ways, and not the same way before and after. */
export function isEmpty(value: Value | undefined): boolean {
  if (Array.isArray(value)) return value.every((item) => isBlock(item) && isEmpty(item));
  return isBlock(value) ? Object.values(value).every(isEmpty) : !value;
}

/** Whether any part of it is known only after the deploy. */
export function isUnknown(value: Value): boolean {
  if (Array.isArray(value) || isBlock(value)) return Object.values(value).some(isUnknown);
  return value === UNKNOWN;
}

/** The value at a path. A block that is written as a list of one is stepped through. */
export function at(value: Value | undefined, ...keys: string[]): Value {
  return keys.reduce<Value>((current, key) => {
    const block = Array.isArray(current) ? current[0] : current;
    if (block === UNKNOWN || block instanceof Hidden) return block;
    return isBlock(block) && Object.hasOwn(block, key) ? (block[key] ?? null) : null;
  }, value ?? null);
}

export function textAt(value: Value | undefined, ...keys: string[]): string | undefined {
  const found = at(value, ...keys);
  return typeof found === 'string' && found !== '' ? found : undefined;
}

export function listAt(value: Value | undefined, ...keys: string[]): Value[] {
  const found = at(value, ...keys);
  return Array.isArray(found) ? found : found === null ? [] : [found];
}

function write(value: Value, hidden: (value: Hidden) => string): string {
  if (typeof value === 'symbol') return '(known after deploy)';
  if (value instanceof Hidden) return hidden(value);
  if (Array.isArray(value)) return `[${value.map((item) => write(item, hidden)).join(', ')}]`;
  if (!isBlock(value)) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, entry]) => !isEmpty(entry));
  const sorted = sortedBy(entries, ([key]) => key);
  return `{${sorted.map(([key, entry]) => `${key} = ${write(entry, hidden)}`).join(', ')}}`;
}

export function show(value: Value): string {
  return write(value, () => SENSITIVE);
}

/** {@link show}, but a string has no quotes. */
export function plain(value: Value): string {
  return typeof value === 'string' ? value : show(value);
}

/** Equal for equal values. It holds digests of secrets, so it is never shown. */
export function identity(value: Value): string {
  return write(value, Hidden.digestOf);
}
