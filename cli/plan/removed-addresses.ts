// The provider cannot take an event's last e-mail address off a job or a task, and a postcondition
// stops Terraform from trying. A deploy asks the Jobs API first, so its plan is the one without it.
import { isPlainObject, mapValues } from '../../lib/core/collections';
import { NO_BLANK_ADDRESS } from '../../lib/jobs/blank-address';
import { objectAt, type Block } from '../../lib/output/json';
import { child, entriesOf, type Json, type PlannedResource } from '../terraform/format';
import type { PlannedStack } from './stack';

export const ADDRESSES = 'email_notifications';

/** An event that must lose its addresses before the provider can update the job. */
export interface StuckEvent {
  /** The task that has them now. Unset for the job's own. */
  readonly task?: string;
  /** Whether they belong to the task inside that loop. */
  readonly inLoop?: boolean;
  readonly event: string;
}

const isBlank = (value: unknown): boolean =>
  Array.isArray(value) && value.length > 0 && value.every((it) => it === '' || it === null);

function blankEvents(holder: Json | undefined): string[] {
  return entriesOf(child(holder, ADDRESSES, 0)).flatMap(([event, it]) =>
    isBlank(it) ? event : [],
  );
}

export function stuckEvents({ type, change: { before, after } }: PlannedResource): StuckEvent[] {
  if (type !== 'databricks_job' || !before) return [];
  // The provider compares tasks by their place, so the blank may land on another task.
  const ofTasks = entriesOf(child(after, 'task')).flatMap(([place, planned]) => {
    const task = String(child(before, 'task', place, 'task_key'));
    const inner = child(planned, 'for_each_task', 0, 'task', 0);
    return [
      ...blankEvents(planned).map((event) => ({ task, event })),
      ...blankEvents(inner).map((event) => ({ task, inLoop: true, event })),
    ];
  });
  return [...blankEvents(after).map((event) => ({ event })), ...ofTasks];
}

/** A job's planned values as they will be once those events are cleared. */
export function withoutBlankAddresses(value: Json, inAddresses = false): Json {
  if (inAddresses && isBlank(value)) return [];
  if (Array.isArray(value)) return value.map((it) => withoutBlankAddresses(it, inAddresses));
  if (!isPlainObject(value)) return value;
  return mapValues(value, (it, key) => withoutBlankAddresses(it, inAddresses || key === ADDRESSES));
}

/** The stack's configuration without that postcondition; nothing unless it stopped the plan. */
export function withoutAddressCheck({ json, errors }: PlannedStack): Block | undefined {
  const { errorMessage } = NO_BLANK_ADDRESS;
  if (!errors.some(({ detail }) => detail === errorMessage)) return undefined;
  const jobs = mapValues(objectAt(json, 'resource', 'databricks_job'), (job) => {
    const lifecycle = objectAt(job, 'lifecycle');
    const postcondition = [lifecycle.postcondition ?? []]
      .flat()
      .filter((it) => objectAt(it).error_message !== errorMessage);
    return { ...objectAt(job), lifecycle: { ...lifecycle, postcondition } };
  });
  return { ...json, resource: { ...objectAt(json, 'resource'), databricks_job: jobs } };
}
