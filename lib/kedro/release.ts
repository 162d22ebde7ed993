/**
 * The contract between synth, the launcher (`python/lakehouse_runtime`) and `lakehouse rehearse`.
 *
 * Each job has one release file. Every task is a wheel task of {@link RUNTIME_PACKAGE} whose
 * positional arguments name that file and the task, and carry what is known only at apply or run
 * time. Nothing in this file is public API.
 */
import * as path from 'node:path';
import { RUNTIME_PACKAGE, type RUNTIME_ENTRY_POINTS } from '../artifacts/runtime';
import { byCodeUnit, isPlainObject, sortedBy, sortedUnique } from '../core/collections';
import { writeFileAtomically } from '../system/files';
import type { WheelTask } from '../jobs/task';
import { jobParameter } from '../jobs/parameters';
import type { KedroTask } from './graph';

export { RUNTIME_PACKAGE };

export const RELEASE_FORMAT = 1;
export const RELEASE_FILE_NAME = 'release.json';

/** The job parameter that pins versioned datasets: `name:version`, with commas between. */
export const LOAD_VERSIONS = 'loadVersions';

/**
 * Holds the git commit, or nothing outside a repository. It is uploaded into the release file's
 * folder, from a `source` that does not depend on its content and with `ignore_changes = [md5]`.
 * So it is written when the release changes, and a commit alone changes no plan.
 */
export const COMMIT_FILE_NAME = 'commit.txt';
/** That file's second line, if the project had edits beyond the commit. */
export const UNCOMMITTED = 'uncommitted';

/** How the launcher reads a job parameter's text. `list`, `map` and `any` are JSON or YAML. */
export type ParameterType = 'string' | 'integer' | 'number' | 'boolean' | 'list' | 'map' | 'any';

/** Where a secret is. Its value is read at run time. */
export interface ReleaseSecret {
  readonly scope: string;
  readonly key: string;
}

/** Puts a secret at `path` in Kedro's credentials, such as `['warehouse', 'password']`. */
export interface ReleaseCredential extends ReleaseSecret {
  readonly path: readonly string[];
}

/** Plain data: it holds no token, no secret value and no path of the machine that made it. */
export interface Release {
  readonly format: typeof RELEASE_FORMAT;
  /** The job's name, for MLflow's tags. */
  readonly job: string;
  /** The deployment's environment, such as `prod`, for MLflow's tags. */
  readonly environment?: string;
  /** The project's import name. */
  readonly packageName: string;
  /** The content hash of the project's wheel. */
  readonly codeHash: string;
  readonly pipeline: string;
  /** The Kedro environment: a folder of the conf archive. */
  readonly env: string;
  /**
   * A `.zip` with the configuration in `conf/` and {@link shippedPaths} in `files/`: absolute, or
   * relative to the release file's folder.
   */
  readonly confArchive: string;
  /** Stands in for the project's folder: `data/a.csv` is `<dataRoot>/data/a.csv`. Never a URL. */
  readonly dataRoot?: string;
  /** `SequentialRunner`, `ThreadRunner`, `ParallelRunner` or a dotted class path. */
  readonly runner: string;
  /** Set before Kedro or the project is imported. A secret is read from its scope. */
  readonly variables: Readonly<Record<string, string | ReleaseSecret>>;
  readonly credentials: readonly ReleaseCredential[];
  /** The job parameters that override the Kedro parameter of the same dotted name. */
  readonly parameters: Readonly<Record<string, ParameterType>>;
  /** The full node names of each task that runs nodes. */
  readonly tasks: Readonly<Record<string, readonly string[]>>;
  /** The task that creates the job run's MLflow run: see {@link openingTask}. */
  readonly openingTask: string;
  /** The pipeline's nodes that `select` leaves out. A task fails on a node that is in neither list. */
  readonly unselectedNodes?: readonly string[];
  /** Run-time parameters that the deployment gives, such as `lakehouse.schema`. */
  readonly runtimeParameters?: Readonly<Record<string, string>>;
  /** The versioned datasets that the job writes, without transcoding suffixes. */
  readonly savedVersions?: readonly string[];
  /** The versioned datasets that {@link LOAD_VERSIONS} may name. */
  readonly loadedVersions?: readonly string[];
  /** Where the project has its configuration and its code. A task's folder has them there too. */
  readonly confFolder?: string;
  readonly sourceFolder?: string;
  /** Files and folders of the source folder that the catalog reads from the conf archive. */
  readonly shippedPaths?: readonly string[];
  /** Whether the package is run from the source folder, because it finds files by `__file__`. */
  readonly locatesItself?: boolean;
}

/** The release file's content, the same whatever order its maps were filled in. */
export function renderRelease(release: Release): string {
  const ordered = (_key: string, value: unknown): unknown =>
    isPlainObject(value)
      ? Object.fromEntries(sortedBy(Object.entries(value), ([key]) => key))
      : value;
  return `${JSON.stringify(release, ordered, 2)}\n`;
}

/** The type that a job parameter's default gives it. */
export function parameterType(value: unknown): ParameterType {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'number';
  if (Array.isArray(value)) return 'list';
  return isPlainObject(value) ? 'map' : 'any';
}

/** A default as the text of a job parameter. */
export function parameterText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}

export interface LaunchOptions {
  /** Where the release file is uploaded to. May be a token. */
  readonly releasePath: string;
  /** May be a token. Without it the launcher tracks nothing. */
  readonly experimentId?: string;
  /** The keys of {@link Release.parameters}. */
  readonly parameterNames: readonly string[];
  /** Whether the job has the parameter {@link LOAD_VERSIONS}. */
  readonly loadsVersions?: boolean;
}

type TaskEdges = Pick<KedroTask, 'key' | 'dependsOn'>;

// Databricks may drop an empty argument.
const NO_EXPERIMENT = '-';

/** A call of the launcher. It still needs compute, and the runtime's and the project's wheels. */
function launcherTask(
  { key, dependsOn }: TaskEdges,
  entryPoint: keyof typeof RUNTIME_ENTRY_POINTS,
  { releasePath, experimentId = NO_EXPERIMENT }: LaunchOptions,
  more: readonly string[] = [],
): WheelTask {
  const parameters = [releasePath, key, '{{job.id}}', '{{job.run_id}}', experimentId, ...more];
  return { key, dependsOn, packageName: RUNTIME_PACKAGE, entryPoint, parameters };
}

/** Arguments: `RELEASE TASK JOB_ID RUN_ID EXPERIMENT_ID [@OPTION=VALUE]... [NAME=VALUE]...`. */
export function nodeTask(task: TaskEdges, options: LaunchOptions): WheelTask {
  return launcherTask(task, 'run_nodes', options, [
    // The one version that all tasks of a run save under.
    '@started={{job.start_time.timestamp_ms}}',
    ...(options.loadsVersions ? [`@${LOAD_VERSIONS}=${jobParameter(LOAD_VERSIONS)}`] : []),
    ...sortedUnique(options.parameterNames).map((name) => `${name}=${jobParameter(name)}`),
  ]);
}

/**
 * No task is added to open the MLflow run. One root creates it, so there is no race; a task that
 * starts earlier is attached later. The last task to succeed closes it.
 */
export function openingTask(tasks: readonly TaskEdges[]): string {
  const roots = tasks.filter(({ dependsOn }) => dependsOn.length === 0);
  return roots.map(({ key }) => key).sort(byCodeUnit)[0] ?? '';
}

/** No task that runs nodes may have this key. */
export const CLOSING_TASK_KEY = 'mlflow_on_failure';

/**
 * The one extra task of a job that has an experiment. It runs only after a failure, closes the
 * MLflow runs that a killed task left open, and fails, since it is the leaf that gives the job
 * its status. It needs MLflow, so give it the other tasks' libraries.
 */
export function closingTask(tasks: readonly TaskEdges[], options: LaunchOptions): WheelTask {
  const awaited = new Set(tasks.flatMap(({ dependsOn }) => dependsOn));
  const dependsOn = tasks.map(({ key }) => key).filter((key) => !awaited.has(key));
  return {
    ...launcherTask({ key: CLOSING_TASK_KEY, dependsOn }, 'close_failed_run', options),
    description: 'After a failure, closes the MLflow run as failed.',
    runIf: 'AT_LEAST_ONE_FAILED',
    retries: 0,
  };
}

/** What a rehearsal needs to know of this machine, and `cdktf.out` must not hold. */
export interface LocalProject {
  /** As {@link Release.packageName}. */
  readonly packageName: string;
  /** The absolute path of the project's interpreter. */
  readonly python: string;
  /** The absolute path of the project's folder. */
  readonly folder: string;
  /** Files or folders, relative to `folder`, that pipelines read and no node writes. */
  readonly inputs: readonly string[];
  /** What pipelines write, which may be inside an input, as a checkpoint is. `*` is a wildcard. */
  readonly outputs?: readonly string[];
  /** What pipelines read from the DBFS root and no node writes, as `/dbfs/…`. */
  readonly inDbfsRoot?: readonly string[];
}

/** Names a folder while `lakehouse rehearse` synthesizes, in its own process or in the app's. */
export const LOCAL_PROJECTS_VARIABLE = 'LAKEHOUSE_LOCAL_PROJECTS';

/** Called at synth, warm or cold, by each project. Does nothing outside a rehearsal. */
export function recordLocalProject(project: LocalProject): void {
  const folder = process.env[LOCAL_PROJECTS_VARIABLE];
  if (!folder) return;
  writeFileAtomically(path.join(folder, `${project.packageName}.json`), JSON.stringify(project));
}
