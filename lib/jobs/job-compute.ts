import type {
  JobEnvironment,
  JobEnvironmentSpec,
  JobJobCluster,
  JobTask,
} from '@cdktf/provider-databricks/lib/job';
import {
  classicLibrary,
  fileOf,
  pathOf,
  serverlessDependencies,
  type Library,
} from '../compute/library';
import type { Serverless } from '../compute/serverless';
import { getOrCreate, sortedBy, unlessEmpty } from '../core/collections';
import { ValidationError } from '../core/errors';
import { escapeDeep } from '../core/escape';
import { shortHash } from '../core/hash';
import { slug } from '../core/names';
import { applyTransform } from '../core/transform';
import { sameWorkspace } from '../workspace/identity';
import type { Job } from './job';
import type { AnyTask, Compute } from './task';
import { taskTypeOf } from './task-types';

const MOST_CLUSTERS = 100;
const MOST_ENVIRONMENTS = 10;
const FIRST_WITH_JARS = 4;

/** Serverless installs libraries for each environment, so tasks with the same ones share one. */
interface Environment {
  readonly key: string;
  readonly serverless: Serverless;
  readonly libraries: readonly Library[];
}

function distinct<T>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

function jarsIn(libraries: readonly Library[]): string[] {
  return libraries.flatMap((library) => ('jar' in library ? [pathOf(library.jar)] : []));
}

/** The clusters and serverless environments of one job. */
export class JobCompute {
  private readonly keys = new Map<Compute, string>();
  private readonly clusters: (() => JobJobCluster)[] = [];
  private readonly environments = new Map<string, Environment>();
  private readonly listeners: ((compute: Compute) => void)[] = [];

  constructor(private readonly job: Job) {}

  listen(listener: (compute: Compute) => void): void {
    this.listeners.push(listener);
    for (const compute of this.used) listener(compute);
  }

  /** Every compute that a task runs on. */
  get used(): Compute[] {
    return [...this.keys.keys()];
  }

  /** Puts `task` on `compute`, and returns what renders that part of the task at synth. */
  assign(task: AnyTask, compute: Compute): () => Partial<JobTask> {
    const { job } = this;
    const { libraries = [] } = task;
    const key = getOrCreate(this.keys, compute, () => this.adopt(compute));
    for (const file of libraries.map(fileOf)) if (typeof file === 'object') job.use(file);
    if (compute.kind === 'serverless') {
      const environmentKey = this.environmentFor(key, compute, task);
      // Serverless retries a failed task by itself unless it is told not to.
      return () => ({ environmentKey, disableAutoOptimization: true });
    }
    const own = libraries.map((library) => classicLibrary(job, library));
    if (compute.kind === 'cluster') {
      const existingClusterId = compute.clusterIdIn(job);
      return () => ({ existingClusterId, library: unlessEmpty(own) });
    }
    // Databricks accepts and ignores libraries on a job cluster: they belong on each task.
    return () => {
      const shared = compute.libraries.map((library) => classicLibrary(compute, library));
      return { jobClusterKey: key, library: unlessEmpty(distinct([...shared, ...own])) };
    };
  }

  renderClusters(): JobJobCluster[] {
    return sortedBy(
      this.clusters.map((render) => render()),
      ({ jobClusterKey }) => jobClusterKey,
    );
  }

  renderEnvironments(): JobEnvironment[] {
    return sortedBy(this.environments.values(), ({ key }) => key).map(
      ({ key, serverless, libraries }) => {
        const all = [...serverless.libraries, ...libraries];
        const lines = all.flatMap((it) => serverlessDependencies(this.job, it));
        const spec = escapeDeep({
          environmentVersion: serverless.environmentVersion,
          dependencies: unlessEmpty(distinct(lines)),
          javaDependencies: unlessEmpty(distinct(jarsIn(all))),
        });
        return {
          environmentKey: key,
          spec: applyTransform<JobEnvironmentSpec>(spec, serverless.transformEnvironment),
        };
      },
    );
  }

  /** The job's `performance_target`: the faster one if any of its serverless compute asks for it. */
  performanceTarget(): string | undefined {
    const wishes = this.used.map((it) =>
      it.kind === 'serverless' ? it.performanceOptimized : undefined,
    );
    return wishes.includes(true)
      ? 'PERFORMANCE_OPTIMIZED'
      : wishes.includes(false)
        ? 'STANDARD'
        : undefined;
  }

  private adopt(compute: Compute): string {
    const { job } = this;
    if (!sameWorkspace(compute.workspace, job.workspace)) {
      throw new ValidationError(
        job,
        'compute',
        `${compute.node.path} is in another workspace than the job. Use one of ${job.workspace.node.path}.`,
      );
    }
    const plain = slug(compute.node.id, '_').slice(0, 80);
    const key = [...this.keys.values()].includes(plain)
      ? `${plain}_${shortHash(compute.node.path)}`
      : plain;
    compute.onRequirement((requirement) => job.use(requirement));
    if (compute.kind === 'cluster') job.use(compute);
    if (compute.kind === 'jobCluster') {
      const render = compute.bind(job, job.runAs);
      this.clusters.push(() => ({ jobClusterKey: key, newCluster: render() }));
      this.checkLimit(this.clusters.length, MOST_CLUSTERS, 'job clusters');
    }
    for (const listener of this.listeners) listener(compute);
    return key;
  }

  private environmentFor(
    computeKey: string,
    serverless: Serverless,
    task: AnyTask,
  ): string | undefined {
    const { libraries = [] } = task;
    // A notebook brings its own environment, unless the job chooses one or installs something.
    const all = [...serverless.libraries, ...libraries];
    if (taskTypeOf(task) === 'notebook' && all.length === 0 && !serverless.isChosen)
      return undefined;
    if (jarsIn(all).length > 0) this.checkJars(serverless, task);
    const lines = libraries.flatMap((library) => serverlessDependencies(this.job, library));
    const id = JSON.stringify([computeKey, lines, jarsIn(libraries)]);
    const { key } = getOrCreate(this.environments, id, () => ({
      key: this.freeEnvironmentKey(computeKey),
      serverless,
      libraries,
    }));
    this.checkLimit(
      this.environments.size,
      MOST_ENVIRONMENTS,
      'serverless environments, one for each set of libraries',
    );
    return key;
  }

  /** Such as `fast`, then `fast_2`, unless another compute's id has given that. */
  private freeEnvironmentKey(computeKey: string): string {
    const taken = new Set(this.environments.values().map(({ key }) => key));
    let key = computeKey;
    for (let count = 2; taken.has(key); count++) key = `${computeKey}_${count}`;
    return key;
  }

  private checkJars({ environmentVersion }: Serverless, task: AnyTask): void {
    if (taskTypeOf(task) === 'mainClass' && Number(environmentVersion) >= FIRST_WITH_JARS) return;
    throw new ValidationError(
      this.job,
      `tasks.${task.key}.libraries`,
      `serverless installs a JAR only for a JAR task, from environment version ${FIRST_WITH_JARS} on. Use a job cluster.`,
    );
  }

  private checkLimit(count: number, limit: number, what: string): void {
    if (count > limit) {
      throw new ValidationError(
        this.job,
        'compute',
        `a job takes at most ${limit} ${what}. Let more tasks share one.`,
      );
    }
  }
}
