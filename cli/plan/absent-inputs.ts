// Terraform deletes the uploaded files of an input folder that a checkout has only a part of.
// The catalog still reads them, so a deploy drops them from the state instead.
import { isWithin } from '../../lib/core/names';
import { isInGit } from '../../lib/kedro/data/input-address';
import type { OutputStack } from '../../lib/output/stack';
import {
  changesIn,
  child,
  does,
  isDeleted,
  type Plan,
  type PlannedResource,
} from '../terraform/format';

const ABSENT = 'forget_because_input_is_absent';

function targetOf(type: string, values: unknown): string | undefined {
  const path = child(values, 'path');
  if (typeof path !== 'string') return undefined;
  if (type === 'databricks_dbfs_file') return `/dbfs${path}`;
  return type === 'databricks_file' ? path : undefined;
}

/** The input that holds a file of which Git has no copy, if jobs still read it. */
export function inputHolding(
  { notes }: OutputStack,
  { address, type }: Pick<PlannedResource, 'address' | 'type'>,
  values: unknown,
): string | undefined {
  const target = targetOf(type, values);
  if (target === undefined || isInGit(address)) return undefined;
  return [notes.inputs ?? []].flat().find((it): it is string => isWithin(target, String(it)));
}

/**
 * The plan with those files forgotten. A folder that also gains files has been written anew, as
 * Spark does with its parts, and old files beside the new would be read twice. They still go.
 */
export function withAbsentInputsKept(stack: OutputStack, plan: Plan | undefined): Plan | undefined {
  if (!plan?.resource_changes || !stack.notes.inputs) return plan;
  const changes = plan.resource_changes;
  const before = new Set(changes.map((it) => targetOf(it.type, it.change.before)));
  const created = changes
    .filter((it) => does(it, 'create'))
    .flatMap((it) => targetOf(it.type, it.change.after) || []);
  const isKept = (planned: PlannedResource): boolean => {
    const target = targetOf(planned.type, planned.change.before);
    if (!target || !isDeleted(planned)) return false;
    const input = inputHolding(stack, planned, planned.change.before);
    const rewritten = created.some((it) => !before.has(it) && isWithin(it, input ?? ''));
    return created.includes(target) || (input !== undefined && !rewritten);
  };
  const resource_changes = changes.map((it) =>
    isKept(it)
      ? { ...it, action_reason: ABSENT, change: { ...it.change, actions: ['forget'] } }
      : it,
  );
  return { ...plan, resource_changes };
}

/** What must leave the state before the plan is made again. */
export function absentInputs(plan: Plan | undefined): PlannedResource[] {
  return changesIn(plan).filter(({ action_reason }) => action_reason === ABSENT);
}
