// A refresh loses each grant that is hidden from the caller. The plan would then make it again, and
// would not show that it is changed or revoked.
import { isDeepStrictEqual } from 'node:util';
import { sortedUnique } from '../../lib/core/collections';
import { ignoreUserError } from '../../lib/core/errors';
import type { Deployed } from '../deployed/deployed';
import { grantedOn } from '../doctor/checks/catalog-needs';
import {
  changesIn,
  child,
  does,
  valuesOf,
  type Json,
  type Plan,
  type PlannedResource,
} from '../terraform/format';
import type { PlanOptions, Terraform } from '../terraform/runner';
import { mapConcurrently } from './concurrently';
import { GrantSight } from './grant-sight';
import { planStack } from './plan-stacks';
import type { PlannedStack } from './stack';

const termsOf = (values: Json | undefined): unknown => [
  grantedOn(values),
  child(values, 'principal'),
  valuesOf(child(values, 'privileges')).map(String).sort(),
];

/** Whether the plan makes a lost grant again just as it was. */
function isMadeAgain({ address, change }: PlannedResource, plan: Plan): boolean {
  const again = plan.resource_changes?.find((it) => it.address === address)?.change;
  return again !== undefined && isDeepStrictEqual(termsOf(again.after), termsOf(change.before));
}

/** What a plan does to each resource, but for those at `except`. */
function actionsOf({ resource_changes = [] }: Plan, except: readonly string[]): string[] {
  return resource_changes
    .filter(({ mode, address }) => mode === 'managed' && !except.includes(address))
    .map(({ address, change }) => `${address} ${change.actions.join()}`)
    .filter((it) => !it.endsWith(' no-op'))
    .sort();
}

const without = (
  all: readonly PlannedResource[] = [],
  addresses: readonly string[],
): PlannedResource[] => all.filter(({ address }) => !addresses.includes(address));

/** Nobody applies a preview's plan, so it takes just those grants from a plan without a refresh. */
async function forPreview(
  terraform: Terraform,
  stack: PlannedStack,
  hidden: readonly string[],
): Promise<PlannedStack> {
  const { plan, foreseenWith, unrefreshed = [] } = stack;
  const folder = foreseenWith ? terraform.variant(stack, foreseenWith) : stack;
  const fromState = await planStack(terraform, folder, { refresh: false });
  // The plan of a stack that waits for another is unfinished, and may not reach each of them.
  const grants = changesIn(fromState.plan).filter((it) => hidden.includes(it.address));
  const found = grants.map(({ address }) => address);
  return {
    ...stack,
    unrefreshed: sortedUnique([...unrefreshed, ...found]),
    plan: {
      ...plan,
      resource_changes: [...without(plan?.resource_changes, found), ...grants],
      resource_drift: without(plan?.resource_drift, hidden),
    },
  };
}

/**
 * Terraform cannot leave one resource out of a refresh. So a deploy applies a plan without any, and
 * only if that does the same to everything else.
 */
async function forDeploy(
  terraform: Terraform,
  stack: PlannedStack,
  hidden: readonly string[],
  options: PlanOptions,
): Promise<PlannedStack> {
  const { plan = {} } = stack;
  const fromState = await planStack(terraform, stack, { ...options, refresh: false });
  if (
    fromState.plan &&
    fromState.errors.length === 0 &&
    isDeepStrictEqual(actionsOf(fromState.plan, []), actionsOf(plan, hidden))
  ) {
    return {
      ...fromState,
      skippedRefresh: false,
      unrefreshed: hidden,
      plan: { ...fromState.plan, resource_drift: without(plan.resource_drift, hidden) },
    };
  }
  const detail = `Something of ${stack.name} was changed in the workspace. Putting that right also writes ${hidden.join(', ')}, which takes MANAGE on its object. Ask for that, or have someone who has it deploy.`;
  const summary = 'You may not read a grant that this plan would make again';
  return { ...stack, errors: [{ summary, detail }] };
}

/** Takes hidden grants to be as the state has them. */
export function keepingHiddenGrants(
  terraform: Terraform,
  stacks: readonly PlannedStack[],
  workspaces: Deployed,
  options: PlanOptions = {},
): Promise<PlannedStack[]> {
  const { readOnly } = terraform;
  const sight = new GrantSight();
  const isHidden = async (stack: PlannedStack, lost: PlannedResource): Promise<boolean> =>
    sight.hidesOthers(await workspaces.client(stack, lost.address), lost.change.before);
  return mapConcurrently(stacks, 1, async (stack) => {
    const { plan, errors, foreseen } = stack;
    // A deploy plans such a stack again when its turn comes.
    if (!plan || (!readOnly && (foreseen || errors.length > 0))) return stack;
    const lost = (plan.resource_drift ?? [])
      .filter((it) => it.type === 'databricks_grant' && does(it, 'delete'))
      .filter((it) => readOnly || isMadeAgain(it, plan));
    const verdicts = await mapConcurrently(lost, 4, (it) =>
      isHidden(stack, it).catch(ignoreUserError),
    );
    const hidden = lost.filter((_, index) => verdicts[index]).map(({ address }) => address);
    if (hidden.length === 0) return stack;
    return readOnly
      ? forPreview(terraform, stack, hidden)
      : forDeploy(terraform, stack, hidden, options);
  });
}
