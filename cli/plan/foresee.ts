// A stack that needs what an earlier one has yet to make cannot be planned as it is. A copy can, in
// which each such value is what it will be, or else unknown.
import type { Block } from '../../lib/output/json';
import { upstreamOf } from '../../lib/output/stack';
import { entriesOf, type PlannedValues } from '../terraform/format';
import { failedLookup, type PlannedStack } from './stack';
import { expressionOf, UNKNOWN, withSubstitutes, type Substitutes } from './substitutes';
import { judge, readsStateOf, REMOTE_STATE, staleInputs, unplanned } from './waiting';

const MOST_ROUNDS = 3;

function futureValue(change: PlannedValues | undefined): string {
  if (!change || /true/.test(JSON.stringify(change.after_unknown ?? false))) return UNKNOWN;
  return expressionOf(change.after);
}

function futureOutputs(stack: PlannedStack, all: readonly PlannedStack[]): Substitutes {
  const substitutes: Substitutes = new Map();
  const sources = stack.resources.filter(({ type }) => type === REMOTE_STATE);
  for (const upstream of upstreamOf(stack, all)) {
    for (const { address } of sources.filter((it) => readsStateOf(it, upstream))) {
      for (const [name] of entriesOf(upstream.json.output)) {
        const change = upstream.plan?.output_changes?.[name];
        if (change?.actions[0] !== 'no-op')
          substitutes.set(`${address}.outputs.${name}`, futureValue(change));
      }
      if (upstream.stateless) substitutes.set(address, UNKNOWN);
    }
  }
  return substitutes;
}

/** The stack with the plan that it will have once earlier ones are applied, where that can be told. */
export async function foresee(
  stack: PlannedStack,
  all: readonly PlannedStack[],
  planAs: (json: Block) => Promise<PlannedStack>,
): Promise<PlannedStack> {
  if (judge(stack, all).errors.length > 0) return stack;
  if (unplanned(stack).undecided === 0 && staleInputs(stack, all).length === 0) return stack;
  const substitutes = futureOutputs(stack, all);
  let { errors } = stack;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    // The look-ups that fail for now.
    for (const lookup of errors.flatMap((it) => failedLookup(stack, it) ?? []))
      if (lookup.type !== REMOTE_STATE) substitutes.set(lookup.address, UNKNOWN);
    const json = withSubstitutes(stack.json, substitutes);
    if (!json) break;
    const { plan, unrefreshed, unknownLookups, ...copy } = await planAs(json);
    errors = copy.errors;
    if (errors.length === 0)
      return { ...stack, plan, unrefreshed, unknownLookups, foreseen: true, foreseenWith: json };
    // A guard on data is no fault of the copy, and must stop the earlier stacks too.
    const guards = errors.filter(({ detail = '' }) => detail.includes('prevent_destroy'));
    if (guards.length > 0) return { ...stack, plan, errors: [...stack.errors, ...guards] };
    if (judge({ ...stack, errors }, all).errors.length > 0) break;
  }
  return stack;
}
