import { LakehouseError } from '../../lib/core/errors';
import { quote, suggest } from '../../lib/core/suggest';
import { Expressions } from '../../lib/output/expressions';
import type { OutputResource, OutputStack } from '../../lib/output/stack';

export interface NamedJob {
  /** The construct's id, which is its key in `lakehouse.yml`. */
  readonly id: string;
  readonly name: string;
}

/** What a `databricks_job` of `cdk.tf.json` is called. */
export function namesOf({ constructPath, name, values, stack }: OutputResource): NamedJob {
  const id = (constructPath ?? name).replace(/\/Resource$/, '').replace(/.*\//, '');
  return { id, name: new Expressions(stack).textIfKnown(values.name) || id };
}

export function jobResources(stacks: readonly OutputStack[]): OutputResource[] {
  return stacks
    .flatMap(({ resources }) => resources)
    .filter(({ mode, type }) => mode === 'managed' && type === 'databricks_job');
}

export interface DeclaredJob extends NamedJob {
  readonly resource: OutputResource;
}

export function declaredJobs(stacks: readonly OutputStack[]): DeclaredJob[] {
  return jobResources(stacks).map((resource) => ({ ...namesOf(resource), resource }));
}

/** The job with this id or name, which may be left out where there is only one. */
export function chooseJob<T extends NamedJob>(jobs: readonly T[], wanted: string | undefined): T {
  if (jobs.length === 0) throw new LakehouseError('There is no job. Add one.');
  const idIsUnique = (id: string): boolean => jobs.filter((job) => job.id === id).length === 1;
  const choices = jobs.map(({ id, name }) => (idIsUnique(id) ? id : name));
  const named = jobs.filter(({ name }) => name === wanted);
  const exact = jobs.filter(({ id }) => wanted === undefined || id === wanted);
  const loose = jobs.filter(({ id }) => id.toLowerCase() === wanted?.toLowerCase());
  const found = [exact, named, loose].find(({ length }) => length === 1)?.[0];
  if (found) return found;
  throw new LakehouseError(
    wanted === undefined || exact.length > 1
      ? `There are several jobs. Name one of: ${choices.join(', ')}.`
      : `There is no job ${quote(wanted)}. ${suggest(wanted, choices)}`,
  );
}
