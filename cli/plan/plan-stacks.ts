import { withAbsentInputsKept } from './absent-inputs';
import { mapConcurrently } from './concurrently';
import { objectAt, type Block } from '../../lib/output/json';
import type { OutputStack } from '../../lib/output/stack';
import { priorResources } from '../terraform/format';
import { NO_BLOB_YET } from '../terraform/init';
import { mentions } from '../terraform/messages';
import type { PlanOptions, Terraform } from '../terraform/runner';
import { foresee } from './foresee';
import { deniedLookups, lastAnswers, mayNotRefresh, withRefreshed } from './read-only';
import { withoutAddressCheck } from './removed-addresses';
import type { PlannedStack } from './stack';
import { UNKNOWN, withSubstitutes } from './substitutes';
import { neverDeployed } from './waiting';

const MOUNT = /(^|\.)databricks_(\w+_)?mount\./;

export interface PlanStacksOptions {
  /** How many stacks are planned at once. @default 4 */
  readonly parallel?: number;
  /** Leaves stacks with mounts unrefreshed, since that starts a cluster. */
  readonly spareMounts?: boolean;
  /** Whether to read the plans also when none has a change, for the drift in them. */
  readonly readEmpty?: boolean;
  readonly onStep?: (step: 'Initializing' | 'Planning', stack: OutputStack) => void;
}

/** A mount that left the configuration, or lies in a module, is refreshed too: ask the state. */
async function hasMounts(terraform: Terraform, stack: OutputStack): Promise<boolean> {
  if (stack.resources.some(({ address }) => MOUNT.test(address))) return true;
  if (!objectAt(stack.json, 'terraform', 'required_providers').databricks && !stack.json.module)
    return false;
  const state = await terraform.state(stack).catch(() => undefined);
  return state?.resources.some(({ address }) => MOUNT.test(address)) ?? false;
}

/** A stack and its saved plan, which has not been read yet. */
interface Draft {
  readonly stack: PlannedStack;
  /** Where Terraform ran. */
  readonly folder: OutputStack;
}

async function draft(
  terraform: Terraform,
  stack: OutputStack,
  options: PlanOptions,
): Promise<Draft> {
  const { errors, leftBehind } = await terraform.init(stack);
  const backend = { local: { path: 'empty.tfstate' } };
  const folder =
    terraform.readOnly && mentions(errors, NO_BLOB_YET)
      ? terraform.variant(stack, {
          ...stack.json,
          terraform: { ...objectAt(stack.json, 'terraform'), backend },
        })
      : stack;
  const saved = await terraform.plan(folder, options);
  const skippedRefresh = options.refresh === false;
  return { folder, stack: { ...stack, saved, errors: saved.errors, skippedRefresh, leftBehind } };
}

/** The stack with what Terraform says of another configuration in its place. */
async function plannedAs(
  terraform: Terraform,
  { stack, folder }: Draft,
  json: Block,
): Promise<PlannedStack> {
  const copy = terraform.variant(folder, json);
  const other = await planStack(terraform, copy, { refresh: !stack.skippedRefresh });
  const { plan, errors, unrefreshed, stateless, unknownLookups } = other;
  return { ...stack, plan, errors, unrefreshed, stateless, unknownLookups };
}

/** Plans again without the look-ups that the caller may not make. Nothing if there are none. */
async function withoutDeniedLookups(
  terraform: Terraform,
  { stack, folder }: Draft,
): Promise<PlannedStack | undefined> {
  const lookups = terraform.readOnly ? deniedLookups(stack) : [];
  if (lookups.length === 0) return undefined;
  const state = priorResources({ prior_state: await terraform.showState(folder) });
  const answers = lastAnswers(lookups, state);
  const json = withSubstitutes(folder.json, answers);
  if (!json) return undefined;
  const answered = await plannedAs(terraform, { stack, folder }, json);
  const unknown = [...answers.values()].filter((it) => it === UNKNOWN).length;
  return { ...answered, unknownLookups: unknown + (answered.unknownLookups ?? 0) };
}

async function read(
  terraform: Terraform,
  { stack, folder }: Draft,
  { destroy }: PlanOptions = {},
): Promise<PlannedStack> {
  if (stack.saved?.file === undefined) return stack;
  const shown = await terraform.show(folder, stack.saved.file);
  const errors = stack.errors.length > 0 ? stack.errors : shown.errors;
  const plan = destroy ? shown.plan : withAbsentInputsKept(stack, shown.plan);
  const planned = { ...stack, plan, errors };
  const refused = !stack.skippedRefresh && errors.some((it) => mayNotRefresh(it, stack));
  if (terraform.readOnly && refused)
    return withRefreshed(await planStack(terraform, stack, { refresh: false }), planned);
  const answered = await withoutDeniedLookups(terraform, { stack: planned, folder });
  if (answered) return answered;
  const json = !destroy && withoutAddressCheck(planned);
  if (!json) return { ...planned, stateless: neverDeployed(planned) };
  const unchecked = await plannedAs(terraform, { stack: planned, folder: stack }, json);
  return { ...unchecked, foreseen: unchecked.errors.length === 0 };
}

export async function planStack(
  terraform: Terraform,
  stack: OutputStack,
  options: PlanOptions = {},
): Promise<PlannedStack> {
  return read(terraform, await draft(terraform, stack, options), options);
}

/** Plans every stack, also those that need what an earlier one has yet to make. */
export async function planStacks(
  terraform: Terraform,
  stacks: readonly OutputStack[],
  { parallel = 4, spareMounts, readEmpty, onStep }: PlanStacksOptions,
): Promise<PlannedStack[]> {
  // Before any plan, since `init` rewrites providers in a shared plugin cache.
  for (const stack of stacks) {
    onStep?.('Initializing', stack);
    await terraform.init(stack);
  }
  const drafts = await mapConcurrently(stacks, parallel, async (stack) => {
    onStep?.('Planning', stack);
    const spared = spareMounts && (await hasMounts(terraform, stack));
    return draft(terraform, stack, { refresh: !spared });
  });
  if (!readEmpty && drafts.every(({ stack }) => stack.saved?.empty))
    return drafts.map(({ stack }) => stack);
  const planned = await mapConcurrently(drafts, parallel, (it) => read(terraform, it));
  for (const [index, stack] of planned.entries()) {
    planned[index] = await foresee(stack, planned, (json) =>
      plannedAs(terraform, { stack, folder: stack }, json),
    );
  }
  return planned;
}
