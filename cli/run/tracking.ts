// A Kedro job's tasks open and close its MLflow run. Where only some of them ran, or the run was
// stopped, none of them can know that it is over, so that is done from here.
import { LakehouseError } from '../../lib/core/errors';
import { CLOSING_TASK_KEY } from '../../lib/kedro/release';
import { allPages, type DatabricksClient } from '../databricks/client';
import { latestAttempts, stateOf, type Run } from '../databricks/jobs';
import type { DeployedJob } from '../deployed/jobs';
import { succeeded } from '../deployed/run-state';

// As in the launcher's job_run.py.
const JOB_RUN = 'lakehouse.job_run_id';
const TASK = 'lakehouse.task';
const OUTCOME = 'lakehouse.outcome';
const PARENT = 'mlflow.parentRunId';
/** Its place among the launcher's arguments. */
const EXPERIMENT_ARGUMENT = 4;

interface TrackedRun {
  readonly info: { readonly run_id: string; readonly status: string };
  readonly data?: { readonly tags?: readonly { readonly key: string; readonly value: string }[] };
}

const tagOf = ({ data }: TrackedRun, name: string): string | undefined =>
  data?.tags?.find(({ key }) => key === name)?.value;

/** The job's experiment, unless its tasks have closed the run there. */
function experimentLeftOpen(
  { settings: { tasks = [] } }: DeployedJob,
  run: Run,
): string | undefined {
  const closing = tasks.find(({ task_key }) => task_key === CLOSING_TASK_KEY);
  const states = new Map(latestAttempts(run).map((it) => [it.task_key, stateOf(it)]));
  const closed =
    states.get(CLOSING_TASK_KEY) === 'FAILED' ||
    tasks.every((it) => it === closing || states.get(it.task_key) === 'SUCCESS');
  return closed ? undefined : closing?.python_wheel_task?.parameters?.[EXPERIMENT_ARGUMENT];
}

async function trackedRuns(
  client: DatabricksClient,
  experiment: string,
  { run_id }: Run,
): Promise<TrackedRun[]> {
  const search = { experiment_ids: [experiment], filter: `tags.\`${JOB_RUN}\` = '${run_id}'` };
  const route = '2.0/mlflow/runs/search';
  const pages = await allPages(route, (page_token) =>
    client.post<{ runs?: TrackedRun[] }>(route, { ...search, page_token }, { repeatable: true }),
  );
  return pages.flatMap(({ runs = [] }) => runs);
}

async function createParent(
  client: DatabricksClient,
  experiment_id: string,
  child: TrackedRun,
  { run_id, start_time }: Run,
): Promise<TrackedRun> {
  const tags = child.data?.tags?.filter(
    ({ key }) =>
      /^lakehouse\.|^mlflow\.source\.git\.commit$/.test(key) && key !== TASK && key !== OUTCOME,
  );
  const run_name = `${tagOf(child, 'lakehouse.job')} ${run_id}`;
  const body = { experiment_id, run_name, start_time, tags };
  return (await client.post<{ run: TrackedRun }>('2.0/mlflow/runs/create', body)).run;
}

async function close(client: DatabricksClient, experiment: string, run: Run): Promise<void> {
  const all = await trackedRuns(client, experiment, run);
  const [first] = all;
  if (!first) return;
  const children = all.filter((it) => tagOf(it, TASK) !== undefined);
  const parent =
    all.find((it) => !children.includes(it)) ??
    (await createParent(client, experiment, first, run));
  const change = (action: string, { info }: TrackedRun, body: object): Promise<unknown> =>
    client.post(
      `2.0/mlflow/runs/${action}`,
      { run_id: info.run_id, ...body },
      { repeatable: true },
    );
  for (const child of children.filter((it) => tagOf(it, PARENT) === undefined))
    await change('set-tag', child, { key: PARENT, value: parent.info.run_id });
  const status = succeeded(run) ? 'FINISHED' : stateOf(run) === 'CANCELED' ? 'KILLED' : 'FAILED';
  for (const open of [...children, parent].filter(({ info }) => info.status === 'RUNNING'))
    await change('update', open, { status, end_time: run.end_time });
}

/** Gives the tasks of a run that has ended a parent in MLflow, and ends what is still running. */
export async function closeTracking(job: DeployedJob, run: Run): Promise<void> {
  const experiment = experimentLeftOpen(job, run);
  if (experiment === undefined) return;
  try {
    await close(job.client, experiment, run);
  } catch (error) {
    if (!LakehouseError.isLakehouseError(error)) throw error;
    console.error(
      `warning: the MLflow run could not be closed, which takes "Can Edit" on the experiment. ${error.message}`,
    );
  }
}
