import { LakehouseError } from '../../lib/core/errors';
import { STACK_KINDS } from '../../lib/core/stack-kinds';
import { quote, suggest } from '../../lib/core/suggest';
import { upstreamOf, type OutputStack } from '../../lib/output/stack';
import { globPattern } from '../../lib/system/walk';

interface Named {
  readonly name: string;
}

/** The environment of a stack named `<env>-workspace`, `<env>-platform` or `<env>-workload`. */
export function environmentOf(stackName: string): string | undefined {
  return new RegExp(`^(.+)-(${STACK_KINDS.join('|')})$`).exec(stackName)?.[1];
}

/** What `-e` calls a stack: its environment, or its own name if it is in none. */
export const groupOf = (stackName: string): string => environmentOf(stackName) ?? stackName;

export const groupsOf = (stacks: readonly Named[]): string[] => [
  ...new Set(stacks.map(({ name }) => groupOf(name))),
];

/** The stacks of one environment, or all. Other stacks go by their name, or by `<env>-*`. */
export function stacksIn<T extends Named>(
  stacks: readonly T[],
  environment: string | undefined,
): readonly T[] {
  if (environment === undefined) return stacks;
  const chosen = [
    stacks.filter(({ name }) => [name, groupOf(name)].includes(environment)),
    stacks.filter(({ name }) => name.startsWith(`${environment}-`)),
  ].find(({ length }) => length > 0);
  if (chosen) return chosen;
  throw new LakehouseError(
    `There is no environment ${quote(environment)}. ${suggest(environment, groupsOf(stacks))}`,
  );
}

/** The stacks of the environment named, or else of the first, with the stacks that are in none. */
export function stacksOfOne<T extends Named>(
  stacks: readonly T[],
  environment: string | undefined,
): readonly T[] {
  if (environment !== undefined) return stacksIn(stacks, environment);
  const first = stacks.map(({ name }) => environmentOf(name)).find(Boolean);
  return stacks.filter(({ name }) => [first, undefined].includes(environmentOf(name)));
}

/** The environment of a command that changes something, when none is named. */
export function defaultEnvironment(names: readonly string[], personal: readonly string[]): string {
  const [only] = [names, personal].find(({ length }) => length === 1) ?? [];
  if (only !== undefined) return only;
  throw new LakehouseError(
    `There are several environments. Choose one with -e: ${names.join(', ')}.`,
  );
}

/** The stacks that a pattern such as `prod-*` selects. */
function stacksMatching<T extends Named>(pattern: string, stacks: readonly T[]): T[] {
  const found = stacks.filter(({ name }) => new RegExp(`^${globPattern(pattern)}$`).test(name));
  if (found.length > 0) return found;
  const names = stacks.map(({ name }) => name);
  throw new LakehouseError(`No stack matches ${quote(pattern)}. ${suggest(pattern, names)}`);
}

/** The stacks that `-e` and `--stack` ask for. */
export function chooseStacks<T extends Named>(
  all: readonly T[],
  environment: string | undefined,
  patterns: readonly string[],
): readonly T[] {
  const stacks = stacksIn(all, environment);
  return patterns.length > 0 ? patterns.flatMap((it) => stacksMatching(it, stacks)) : stacks;
}

/** `some` and the stacks that they depend on, in the order of `all`. */
export function withUpstream(
  some: readonly OutputStack[],
  all: readonly OutputStack[],
): OutputStack[] {
  const needed = new Set(some.flatMap((stack) => [stack, ...upstreamOf(stack, all)]));
  return all.filter((stack) => needed.has(stack));
}
