// Planning as an identity that may not read everything: a secret scope's permissions, for one, can
// be read only by those who may change them.
import { literalText } from '../../lib/output/expressions';
import type { OutputResource, OutputStack } from '../../lib/output/stack';
import { changesIn, child, type PlannedResource, type StateResource } from '../terraform/format';
import type { Diagnostic } from '../terraform/messages';
import { isDenial } from './known-errors';
import { failedLookup, type PlannedStack } from './stack';
import { expressionOf, UNKNOWN, type Substitutes } from './substitutes';

/** The attributes that name a principal, by the type of its look-up. None of these gives a secret. */
const PRINCIPAL_LOOKUPS: Readonly<Record<string, readonly string[]>> = {
  databricks_group: ['display_name'],
  databricks_service_principal: ['application_id', 'display_name'],
  databricks_user: ['user_name'],
};

/** The look-ups of principals that were refused. Only an account admin may ask the account. */
export function deniedLookups(stack: PlannedStack): OutputResource[] {
  const denied = stack.errors.filter(isDenial).flatMap((it) => failedLookup(stack, it) ?? []);
  return denied.filter(({ type }) => type in PRINCIPAL_LOOKUPS);
}

/** What each look-up gave the last deploy. One that is new, or asks for another name, is unknown. */
export function lastAnswers(
  lookups: readonly OutputResource[],
  state: readonly StateResource[],
): Substitutes {
  return new Map(
    lookups.map(({ address, type, values }) => {
      const answer = state.find((it) => it.address === address)?.values;
      const same = PRINCIPAL_LOOKUPS[type]?.every((key) => {
        const asked = literalText(child(values, key));
        return asked === undefined || asked.toLowerCase() === String(answer?.[key]).toLowerCase();
      });
      return [address, answer && same ? expressionOf(answer) : UNKNOWN];
    }),
  );
}

/** A look-up is read with or without a refresh, so leaving that out would not help it. */
export function mayNotRefresh(error: Diagnostic, stack: OutputStack): boolean {
  return !failedLookup(stack, error) && isDenial(error);
}

/** The plan from the state alone, with all that the refresh found before it was refused. */
export function withRefreshed(fromState: PlannedStack, partial: PlannedStack): PlannedStack {
  if (!fromState.plan) return { ...fromState, skippedRefresh: false };
  const keyOf = ({ address, deposed = '' }: PlannedResource): string => `${address} ${deposed}`;
  const refreshed = new Map(changesIn(partial.plan).map((it) => [keyOf(it), it]));
  const rest = changesIn(fromState.plan).filter((it) => !refreshed.has(keyOf(it)));
  return {
    ...fromState,
    skippedRefresh: false,
    unrefreshed: rest
      .filter((it) => it.mode === 'managed' && it.change.before)
      .map((it) => it.address),
    plan: {
      ...fromState.plan,
      resource_changes: [...refreshed.values(), ...rest],
      resource_drift: partial.plan?.resource_drift,
    },
  };
}
