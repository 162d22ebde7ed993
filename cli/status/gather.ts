// What is deployed, as the data that `status --json` prints. Scripts read it, so only add to it.
import { LakehouseError } from '../../lib/core/errors';
import type { OutputStack } from '../../lib/output/stack';
import { declaredJobs, type DeclaredJob } from '../app/choose-job';
import type { LoadedEnvironment } from '../app/load-environment';
import { WorkspaceUnknown } from '../databricks/connect';
import { SignInError } from '../databricks/errors';
import { lastRuns, stateOf, type Run } from '../databricks/jobs';
import { releaseOf, runsLocalCode, type DeployedRelease } from '../deployed/code';
import { Deployed } from '../deployed/deployed';
import { findDeployed } from '../deployed/jobs';
import { stateInWords } from '../deployed/run-state';
import { triggerOf, type Trigger } from './triggers';
import { mapConcurrently } from '../plan/concurrently';

const RUNS = 3;
const AT_ONCE = 8;

/** The resources that have a page in the workspace: what to call each, and the way to it. */
const PAGES: Readonly<Record<string, readonly [kind: string, route: string]>> = {
  databricks_mlflow_experiment: ['experiment', 'ml/experiments'],
  databricks_pipeline: ['pipeline', 'pipelines'],
  databricks_schema: ['schema', 'explore/data'],
  databricks_cluster: ['cluster', 'compute/clusters'],
  databricks_sql_endpoint: ['warehouse', 'sql/warehouses'],
};

export interface RunStatus {
  readonly id: string;
  /** Databricks' own word, such as `SUCCESS` or `RUNNING`. */
  readonly state: string;
  readonly summary: string;
  readonly started: string | null;
  readonly ended: string | null;
  readonly url: string;
}

interface Asked {
  /** Null if that could not be found out; `error` says why. */
  readonly deployed: boolean | null;
  readonly error?: string;
}

export interface JobStatus extends Asked {
  readonly key: string;
  readonly name: string;
  readonly id?: string;
  readonly url?: string;
  readonly runAs?: string | null;
  readonly release?: DeployedRelease | null;
  readonly matchesLocalCode?: boolean;
  readonly trigger?: Trigger | null;
  /** Newest first. */
  readonly lastRuns?: readonly RunStatus[];
}

export interface Link {
  readonly kind: string;
  readonly name: string;
  readonly url: string;
}

export interface Status {
  readonly environment: string;
  readonly stacks: readonly (Asked & { readonly name: string })[];
  readonly jobs: readonly JobStatus[];
  readonly links: readonly Link[];
}

const isoTime = (time: number | undefined): string | null =>
  time ? new Date(time).toISOString() : null;

function runStatus(run: Run, jobUrl: string): RunStatus {
  return {
    id: `${run.run_id}`,
    state: stateOf(run),
    summary: stateInWords(run),
    started: isoTime(run.start_time),
    ended: isoTime(run.end_time),
    url: `${jobUrl}/runs/${run.run_id}`,
  };
}

function unanswered(error: unknown): Asked {
  if (!LakehouseError.isLakehouseError(error)) throw error;
  return { deployed: null, error: error.message };
}

async function jobStatus(deployed: Deployed, declared: DeclaredJob): Promise<JobStatus> {
  const names = { key: declared.id, name: declared.name };
  try {
    const job = await findDeployed(deployed, declared);
    if (!job) return { ...names, deployed: false };
    const [release, runs] = await Promise.all([
      releaseOf(job),
      lastRuns(job.client, job.job_id, RUNS),
    ]);
    return {
      ...{ key: declared.id, name: job.name, deployed: true, id: `${job.job_id}`, url: job.url },
      runAs: job.run_as_user_name ?? null,
      release: release ?? null,
      matchesLocalCode: runsLocalCode(job),
      trigger: triggerOf(job.settings, new Date()),
      lastRuns: runs.map((run) => runStatus(run, job.url)),
    };
  } catch (error) {
    if (error instanceof SignInError) throw error;
    const neverDeployed =
      error instanceof WorkspaceUnknown &&
      !(await deployed.state(declared.resource.stack).catch(() => true));
    return { ...names, ...(neverDeployed ? { deployed: false } : unanswered(error)) };
  }
}

async function linksOf(deployed: Deployed, stack: OutputStack): Promise<Link[]> {
  const links: Link[] = [];
  for (const { address, type, attributes } of (await deployed.state(stack))?.resources ?? []) {
    const [kind, route] = PAGES[type] ?? [];
    if (!kind || !stack.resourceAt(address)) continue;
    const { host } = await deployed.client(stack, address);
    const id = String(attributes.id);
    const name = kind === 'schema' ? id : String(attributes.name ?? attributes.cluster_name);
    const page = id.split('.').map(encodeURIComponent).join('/');
    links.push({ kind, name, url: `${host}/${route}/${page}` });
  }
  return links;
}

export async function gatherStatus({ name, stacks }: LoadedEnvironment): Promise<Status> {
  const deployed = new Deployed();
  const jobs = await mapConcurrently(declaredJobs(stacks), AT_ONCE, (job) =>
    jobStatus(deployed, job),
  );
  const asked = stacks.map(async (stack) => ({
    name: stack.name,
    ...(await deployed
      .state(stack)
      .then((state) => ({ deployed: state !== undefined }), unanswered)),
  }));
  // What stops a link has been said of its stack or its jobs.
  const links = await Promise.all(stacks.map((stack) => linksOf(deployed, stack).catch(() => [])));
  return { environment: name, stacks: await Promise.all(asked), jobs, links: links.flat() };
}
