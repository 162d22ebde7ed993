import * as z from 'zod/mini';
import { isPlainObject, mapValues } from '../../lib/core/collections';
import { quote, suggest } from '../../lib/core/suggest';
import { Spelled } from '../tree';
import { ASIDE, convert, field, KeyError } from './field';
import type { Field, InputOf, InputsOf, Shape, ValueOf, ValuesOf } from './field';
import { text } from './scalars';

function withoutNulls(given: unknown): unknown {
  if (given instanceof Spelled) return given.text;
  if (given === null) return {};
  if (!isPlainObject(given)) return given;
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null));
}

/** A map with fixed keys. Each is optional unless it is `required`; any other is refused. */
export function object<S extends Shape>(
  description: string,
  shape: S,
): Field<ValuesOf<S>, InputsOf<S>> {
  // One line for each unknown key, so that each can be reported at its own place.
  const error = (issue: z.core.$ZodRawIssue): string =>
    issue.code === 'unrecognized_keys'
      ? issue.keys
          .map((key) => `${quote(key)} is not a known key. ${suggest(key, Object.keys(shape))}`)
          .join('\n')
      : 'a map';
  const make: Field['schema'] = (used) => {
    const entries = Object.entries(shape).flatMap(([key, inner]) => {
      if ('required' in inner) return [[key, inner.schema(used)] as const];
      return !used || used.has(key) ? [[key, z.optional(inner.schema(used))] as const] : [];
    });
    return z.strictObject(Object.fromEntries(entries), { error });
  };
  const needed = Object.keys(shape).filter((key) => 'required' in (shape[key] ?? {}));
  const whole = field<Record<string, unknown>>(description, make, {
    tidy: withoutNulls,
    hints: { required: needed },
  });
  const apart = Object.keys(shape).filter((key) => 'aside' in (shape[key] ?? {}));
  const separate = (given: Record<string, unknown>): object => {
    const { own = [], others } = Object.groupBy(Object.entries(given), ([key]) =>
      apart.includes(key) ? 'others' : 'own',
    );
    return others ? { ...Object.fromEntries(own), [ASIDE]: Object.fromEntries(others) } : given;
  };
  return (apart.length > 0 ? convert(whole, separate) : whole) as unknown as Field<
    ValuesOf<S>,
    InputsOf<S>
  >;
}

/** A map whose keys the user chooses. */
export function mapOf<Out, In>(
  description: string,
  entry: Field<Out, In>,
): Field<Readonly<Record<string, Out>>, Readonly<Record<string, In | null>>> {
  return field(description, (used) => z.record(z.string(), entry.schema(used), 'a map'));
}

/** A list. One item may be written without the brackets. */
export function listOf<Out, In>(
  description: string,
  item: Field<Out, In>,
): Field<readonly Out[], readonly In[]> {
  return field(description, (used) => z.array(item.schema(used), 'a list'), {
    tidy: (given) => (Array.isArray(given) || given === undefined ? given : [given]),
  });
}

/** A list of names, ids or paths. */
export function textList(description: string): Field<readonly string[]> {
  return listOf(description, text(''));
}

/** The first of several forms that fits, such as a name or a map. */
export function either<F extends readonly Field[]>(
  description: string,
  ...forms: F
): Field<ValueOf<F[number]>, InputOf<F[number]>> {
  return field(description, (used) => z.union(forms.map((form) => form.schema(used))));
}

/** A map that may be written as the text of one key alone: `main` for `{ existing: main }`. */
export function shorthand<S extends Shape>(
  description: string,
  key: keyof S & string,
  shape: S,
): Field<ValuesOf<S>, string | InputsOf<S>> {
  const short = convert(text(''), (value) => ({ [key]: value }) as ValuesOf<S>);
  return either(description, short, object('', shape));
}

/** Refuses the keys of `others` that `entry` has, because `reason` holds. */
export function refuseKeys(entry: object, others: readonly string[], reason: string): void {
  const clash = others.find((key) => key in entry);
  if (clash !== undefined) throw new KeyError([clash], `${reason} Remove ${clash}.`);
}

/** Refuses every key of `entry` but the `allowed` ones. */
export function onlyKeys(entry: object, allowed: readonly string[], reason: string): void {
  const others = Object.keys(entry).filter((key) => !allowed.includes(key));
  refuseKeys(entry, others, reason);
}

/** A map with a key for each of `descriptions`, all of one kind. */
export function keysOf<K extends string, F extends Field>(
  descriptions: Readonly<Record<K, string>>,
  kind: (description: string) => F,
): Record<K, F> {
  return mapValues<string, F>(descriptions, (description) => kind(description)) as Record<K, F>;
}
