// When an event loses its last e-mail address, the provider sends an empty address in place of none.
// It does not if the job has already lost it, so the Jobs API is asked first.
import { LakehouseError } from '../../lib/core/errors';
import { objectAt } from '../../lib/output/json';
import { getJob } from '../databricks/jobs';
import { ADDRESSES, stuckEvents, type StuckEvent } from '../plan/removed-addresses';
import type { PlannedStack } from '../plan/stack';
import { changesIn, child, valuesOf } from '../terraform/format';
import type { Operation } from './operation';

/** The body of a `jobs/update` that takes the events off a job with these settings. */
export function updateWithout(settings: object, events: readonly StuckEvent[]): object {
  const copy = structuredClone(settings);
  const tasks = valuesOf(child(copy, 'tasks')).filter((it) =>
    events.some(({ task }) => task === child(it, 'task_key')),
  );
  for (const { task, inLoop, event } of events) {
    const holder = task === undefined ? copy : tasks.find((it) => child(it, 'task_key') === task);
    const inner = inLoop ? objectAt(holder, 'for_each_task', 'task') : holder;
    Reflect.deleteProperty(objectAt(inner, ADDRESSES), event);
  }
  const own = objectAt(copy, ADDRESSES);
  const isEmpty = Object.keys(own).length === 0;
  // Databricks replaces each field and each task that is given, and leaves the others.
  return {
    new_settings: { ...(!isEmpty && { [ADDRESSES]: own }), ...(tasks.length > 0 && { tasks }) },
    ...(isEmpty && { fields_to_remove: [ADDRESSES] }),
  };
}

/** Returns whether the plan must be made again. */
export async function clearRemovedAddresses(
  { workspaces }: Operation,
  stack: PlannedStack,
): Promise<boolean> {
  const jobs = changesIn(stack.plan).filter((it) => stuckEvents(it).length > 0);
  for (const job of jobs) {
    try {
      const client = await workspaces.client(stack, job.address);
      const { job_id, settings } = await getJob(client, String(child(job.change.before, 'id')));
      const update = { job_id, ...updateWithout(settings, stuckEvents(job)) };
      await client.post('2.2/jobs/update', update, { repeatable: true });
    } catch (error) {
      if (!LakehouseError.isLakehouseError(error)) throw error;
      throw new LakehouseError(
        `${stack.name} was not deployed, because a removed e-mail address could not be taken off ${job.address}. ${error.message}`,
      );
    }
  }
  return jobs.length > 0;
}
