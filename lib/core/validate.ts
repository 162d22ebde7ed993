import { Token } from 'cdktf';
import type { IConstruct } from 'constructs';
import { ValidationError } from './errors';
import { quote, suggest } from './suggest';

/** What a name must look like, and the same in words. */
export interface NameRule {
  readonly pattern: RegExp;
  /** Completes "Use …", such as `1 to 63 lower-case letters and digits`. */
  readonly allowed: string;
}

/** Returns `name` if it follows `rule`. A token passes, since only the apply knows its value. */
export function checkName(scope: IConstruct, prop: string, name: string, rule: NameRule): string {
  if (typeof name !== 'string' || (!Token.isUnresolved(name) && !rule.pattern.test(name))) {
    throw new ValidationError(scope, prop, `${quote(name)} is not allowed. Use ${rule.allowed}.`);
  }
  return name;
}

/** Returns `value` unless it is a token: for keys, and for whatever decides an address. */
export function checkKnown<T>(scope: IConstruct, prop: string, value: T): T {
  if (Token.isUnresolved(value)) {
    throw new ValidationError(
      scope,
      prop,
      'got a value that only the apply knows, but it is needed at synth. Give a literal.',
    );
  }
  return value;
}

/** {@link checkName} for a name that is needed at synth. */
export function checkLiteral(
  scope: IConstruct,
  prop: string,
  name: string,
  rule: NameRule,
): string {
  return checkName(scope, prop, checkKnown(scope, prop, name), rule);
}

/** Returns `value` if it is a whole number from `min` to `max`. */
export function checkRange(
  scope: IConstruct,
  prop: string,
  value: number,
  min: number,
  max = Infinity,
): number {
  if (Token.isUnresolved(value) || (Number.isInteger(value) && value >= min && value <= max)) {
    return value;
  }
  const range = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
  throw new ValidationError(
    scope,
    prop,
    `${quote(value)} is not allowed. Use a whole number ${range}.`,
  );
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<T extends string>(
  scope: IConstruct,
  prop: string,
  value: T,
  choices: readonly T[],
): T {
  if (choices.includes(value)) return value;
  const problem = `${quote(value)} is not allowed. ${suggest(String(value), choices)}`;
  throw new ValidationError(scope, prop, problem);
}

export const UUID: NameRule = {
  pattern: /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i,
  allowed: 'a UUID such as 00000000-0000-0000-0000-000000000000',
};

/** {@link checkName} for a prop that may be left out. */
export function checkOptional(
  scope: IConstruct,
  prop: string,
  value: string | undefined,
  rule: NameRule,
): string | undefined {
  return value === undefined ? undefined : checkName(scope, prop, value, rule);
}

/** Throws if one of the `unused` props was given. */
export function refuseProps<T extends object>(
  scope: IConstruct,
  props: T,
  unused: readonly (keyof T & string)[],
  why: string,
): void {
  const given = unused.find((prop) => props[prop] !== undefined);
  if (given) throw new ValidationError(scope, given, `${why}. Remove it.`);
}
