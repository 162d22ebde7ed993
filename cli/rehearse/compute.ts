/** What a task's compute gives it: libraries, settings, a runtime and an access mode. */
import {
  DEFAULT_SERVERLESS_ENVIRONMENT,
  parseRuntime,
  SERVERLESS_ENVIRONMENTS,
} from '../../lib/compute/runtimes';
import { recover } from '../../lib/core/errors';
import { Expressions } from '../../lib/output/expressions';
import type { Block } from '../../lib/output/read';
import type { OutputResource } from '../../lib/output/stack';
import { block, list } from './blocks';
import { madeAs } from './deployment';
import type { JobResource } from './find-job';
import type { TaskRuntime } from './runtime-packages';

export interface TaskCompute {
  readonly access: 'serverless' | 'standard' | 'dedicated';
  /** Whether it starts for this job, and so reads its libraries and secrets as the job's identity. */
  readonly startsForJob: boolean;
  readonly runtime: TaskRuntime | undefined;
  /** Lines of a pip requirements file: wheels by their path, `-r <path>`, and requirements. */
  readonly libraries: readonly string[];
  /** What may bring packages that `libraries` and the runtime do not account for. */
  readonly unknownLibraries: readonly string[];
  readonly variables: Readonly<Record<string, string>>;
  readonly sparkConf: Readonly<Record<string, string>>;
  /** What the task has on Databricks and lacks in a rehearsal. */
  readonly leftOut: readonly string[];
}

/** Some blocks, and what evaluates the stack that they are in. */
interface Source {
  readonly body: Block;
  readonly values: Expressions;
}

const sourceOf = ({ values, stack }: OutputResource): Source => ({
  body: values,
  values: new Expressions(stack),
});

/** Nothing for serverless, and an empty body for a cluster that no stack makes. */
function clusterOf(job: JobResource, task: Source): Source | undefined {
  const { existing_cluster_id: id, job_cluster_key: key, new_cluster: own } = task.body;
  if (id !== undefined) {
    const made = madeAs(task.values.target(id), 'cluster_name', job.allStacks);
    return made ? sourceOf(made) : { ...task, body: {} };
  }
  const shared = list(job.values.job_cluster).find((it) => it.job_cluster_key === key);
  const body = own ?? shared?.new_cluster;
  return body === undefined ? undefined : { ...task, body: block(body) };
}

function clusterRuntime({ body, values }: Source): TaskRuntime | undefined {
  const key = (values.textIfKnown(body.spark_version) ?? '').replace('-photon', '');
  const runtime = recover(
    () => parseRuntime(key),
    () => undefined,
  );
  if (!runtime) return undefined;
  const { version: name, pythonVersion } = runtime;
  const ml = runtime.ml || body.use_ml_runtime === true;
  return { name, version: Number.parseInt(name), serverless: false, ml, pythonVersion };
}

function serverlessRuntime(spec: Block, values: Expressions): TaskRuntime {
  const given = values.textIfKnown(spec.environment_version ?? spec.client);
  const version = given || DEFAULT_SERVERLESS_ENVIRONMENT;
  const pythonVersion = SERVERLESS_ENVIRONMENTS[version]?.python;
  const major = Number.parseInt(version);
  return { name: `client.${major}.0`, version: major, serverless: true, ml: false, pythonVersion };
}

/** Reads values, and keeps count of those that only a deploy would know. */
class Reader {
  readonly leftOut: string[] = [];
  readonly unknownLibraries: string[] = [];

  settings(source: Source | undefined, name: string): Record<string, string> {
    const entries = Object.entries(block(source?.body[name])).flatMap(([key, value]) => {
      const text = source?.values.textIfKnown(value);
      if (text === undefined) this.leftOut.push(`${key}, which is known only once it is deployed`);
      return text === undefined ? [] : [[key, text] as const];
    });
    return Object.fromEntries(entries);
  }

  libraries(source: Source | undefined, name: string): string[] {
    if (!source) return [];
    return list(source.body[name]).flatMap(({ whl, requirements, pypi, ...others }) => {
      const known = (value: unknown): string[] => this.library(source.values, value);
      if (whl) return known(whl);
      if (requirements) return known(requirements).map((it) => `-r ${it}`);
      if (!pypi) {
        this.leftOut.push(`${Object.keys(others).join(' ')} libraries`);
        return [];
      }
      const { repo, package: requirement } = block(pypi);
      const index = repo ? known(repo).map((url) => `--extra-index-url ${url}`) : [];
      return [...index, ...known(requirement)];
    });
  }

  library(values: Expressions, value: unknown): string[] {
    const text = values.textIfKnown(value);
    if (text === undefined) this.lacks('a library that is known only once it is deployed');
    return text === undefined ? [] : [text];
  }

  lacks(what: string): void {
    this.leftOut.push(what);
    this.unknownLibraries.push(what);
  }
}

export function computeOf(job: JobResource, body: Block, values: Expressions): TaskCompute {
  const task = { body, values };
  const cluster = clusterOf(job, task);
  const read = new Reader();
  const environment = list(job.values.environment).find(
    (it) => it.environment_key === body.environment_key,
  );
  const spec = block(environment?.spec);
  const runtime = cluster ? clusterRuntime(cluster) : serverlessRuntime(spec, values);
  if (cluster && Object.keys(cluster.body).length === 0) {
    read.lacks('the libraries and settings of a cluster that no stack makes');
  } else if (!runtime) read.unknownLibraries.push('a runtime that is known only once deployed');
  if (list(cluster?.body.init_scripts).length > 0) read.lacks("the cluster's init scripts");
  if (cluster?.body.docker_image) read.lacks("the cluster's Docker image");
  if (spec.base_environment) read.lacks('the base environment');
  const policy = madeAs(cluster?.values.target(cluster.body.policy_id), 'name', job.allStacks);
  const mode = cluster?.values.textIfKnown(cluster.body.data_security_mode) ?? '';
  const isStandard = /USER_ISOLATION|STANDARD/.test(mode) || (/AUTO/.test(mode) && !runtime?.ml);
  return {
    access: !cluster ? 'serverless' : isStandard ? 'standard' : 'dedicated',
    startsForJob: body.existing_cluster_id === undefined,
    runtime,
    libraries: [
      ...read.libraries(policy && sourceOf(policy), 'libraries'),
      ...read.libraries(cluster, 'library'),
      ...read.libraries(task, 'library'),
      ...list(spec.dependencies).flatMap((it) => read.library(values, it)),
    ],
    variables: read.settings(cluster, 'spark_env_vars'),
    sparkConf: read.settings(cluster, 'spark_conf'),
    leftOut: read.leftOut,
    unknownLibraries: read.unknownLibraries,
  };
}

/** Spark ML came to serverless with environment 4, and to standard clusters with runtime 17. */
export function hasSparkMl({ access, runtime }: TaskCompute): boolean {
  if (access === 'dedicated' || !runtime) return true;
  return runtime.version >= (runtime.serverless ? 4 : 17);
}
