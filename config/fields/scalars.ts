import * as z from 'zod/mini';
import { mapLeaves } from '../../lib/core/collections';
import { Duration } from '../../lib/core/duration';
import { LakehouseError } from '../../lib/core/errors';
import { RemovalPolicy } from '../../lib/core/removal-policy';
import { quote, suggest } from '../../lib/core/suggest';
import { Spelled } from '../tree';
import { convert, field, type Field } from './field';

/** Any data that JSON can hold. */
export type JsonValue =
  string | number | boolean | null | readonly JsonValue[] | { readonly [key: string]: JsonValue };

function asWritten(given: unknown): unknown {
  if (given instanceof Spelled) return given.text;
  return typeof given === 'number' || typeof given === 'boolean' ? String(given) : given;
}

function trimmed(given: unknown): unknown {
  const written = asWritten(given);
  return typeof written === 'string' ? written.trim() : written;
}

/** Text exactly as written: `1.10` and `007` stay what they are. It may be empty. */
export function verbatim(description: string): Field<string> {
  return field(description, () => z.string('text'), { tidy: asWritten });
}

/** A name, an id or a version: text as written, without spaces at the ends, and not empty. */
export function text(description: string): Field<string> {
  const make = (): z.ZodMiniType =>
    z.string('text').check(z.minLength(1, 'is empty. Give a value, or remove the key.'));
  return field(description, make, { tidy: trimmed });
}

/** `true` or `false`; also `yes`, `no`, `on` and `off`, in any letter case. */
export function flag(description: string): Field<boolean> {
  const tidy = (given: unknown): unknown => {
    const word = trimmed(given);
    if (typeof word !== 'string') return given;
    if (/^(true|yes|y|on)$/i.test(word)) return true;
    return /^(false|no|n|off)$/i.test(word) ? false : word;
  };
  return field(description, () => z.boolean('true or false'), { tidy });
}

function asNumber(given: unknown): unknown {
  const digits = trimmed(given);
  return typeof digits === 'string' && /^[+-]?\d+(\.\d+)?$/.test(digits) ? Number(digits) : digits;
}

/** A whole number, also in quotes or from an environment variable. */
export function integer(description: string): Field<number> {
  return field(description, () => z.int('a whole number'), { tidy: asNumber });
}

export function decimal(description: string): Field<number> {
  return field(description, () => z.number('a number'), { tidy: asNumber });
}

/** One of `choices`, whatever its letter case, spaces, hyphens and underscores. */
export function choice<const T extends string>(
  description: string,
  choices: readonly T[],
): Field<T> {
  const bare = (word: string): string => word.toLowerCase().replace(/[\s_-]/g, '');
  const pick = (given: string): T => {
    const match = choices.find((candidate) => bare(candidate) === bare(given));
    if (match !== undefined) return match;
    throw new LakehouseError(`${quote(given)} is not allowed. ${suggest(given, choices)}`);
  };
  return convert(text(description), pick, { enum: choices }) as Field<T>;
}

/** A length of time, such as `90m` or `7 days`. */
export function duration(description: string): Field<Duration, string> {
  return convert(text(description), Duration.parse, { 'x-kind': 'duration' });
}

/** A path on this machine, with either separator. Pass it to `context.resolvePath`. */
export function localPath(description: string): Field<string> {
  const withSlashes = (given: string): string => {
    if (!/\p{Cc}/u.test(given)) return given.replaceAll('\\', '/');
    throw new LakehouseError(
      `${quote(given)} holds a control character: in double quotes, a backslash starts an escape. Use single quotes, or forward slashes.`,
    );
  };
  return convert(text(description), withSlashes, { 'x-kind': 'path' });
}

export function removalPolicy(description: string): Field<RemovalPolicy, 'retain' | 'destroy'> {
  const full = `${description} Default: \`destroy\` in development mode, else \`retain\`.`;
  return convert(choice(full, ['retain', 'destroy']), (policy) =>
    policy === 'retain' ? RemovalPolicy.RETAIN : RemovalPolicy.DESTROY,
  );
}

function typed(given: unknown): unknown {
  if (!(given instanceof Spelled)) return given;
  // As a number, an id would lose its leading zeros or its last digits.
  return /^[+-]?(0\d+|\d{16,})$/.test(given.text) ? given.text : given.value;
}

/** Any data, with the types that YAML gives it. */
export function anyValue(description: string): Field<JsonValue> {
  return field(description, () => z.unknown(), { tidy: (given) => mapLeaves(given, typed) });
}
