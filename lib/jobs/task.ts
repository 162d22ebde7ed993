import type { JobTask } from '@cdktf/provider-databricks/lib/job';
import type { ISchema } from '../catalog/namespace-types';
import type { ICluster } from '../compute/cluster';
import type { JobCluster } from '../compute/job-cluster';
import type { IFile, Library } from '../compute/library';
import type { Serverless } from '../compute/serverless';
import type { Duration } from '../core/duration';
import type { Transform } from '../core/transform';
import type { ILakeflowPipeline } from '../lakeflow/pipeline';
import type { ISqlWarehouse } from '../sql/warehouse';
import type { IJob } from './job';
import type { Notifications } from './notifications';

/** Where a task runs. */
export type Compute = JobCluster | Serverless | ICluster;

/** When a task runs, given how the tasks that it depends on ended. */
export type RunIf =
  | 'ALL_SUCCESS'
  | 'ALL_DONE'
  | 'NONE_FAILED'
  | 'AT_LEAST_ONE_SUCCESS'
  | 'ALL_FAILED'
  | 'AT_LEAST_ONE_FAILED';

/** One outcome of a condition task. */
export interface TaskOutcome {
  /** The key of a task. */
  readonly task: string;
  /**
   * What the condition must come to.
   * @default none, for a task that is no condition
   */
  readonly outcome?: boolean | 'true' | 'false';
}

/**
 * The key of another task, or an outcome of a condition. In a Kedro job, `kedro` stands for the
 * whole pipeline, and `node:<name>`, `tag:<name>` and `namespace:<name>` for a part of it.
 */
export type TaskDependency = string | TaskOutcome;

/** How long a task may take and how often it is tried. */
export interface TaskAttempts {
  /**
   * How often a failed task is run again.
   * @default the job's, else 0
   */
  readonly retries?: number;
  /**
   * The wait before a retry.
   * @default the job's, else at once
   */
  readonly retryInterval?: Duration;
  /**
   * How long one attempt may take.
   * @default no limit but the job's
   */
  readonly timeout?: Duration;
}

/** Where a task runs, how long it may take and how often it is tried. */
export interface TaskSettings extends TaskAttempts {
  /**
   * Where the task runs.
   * @default the job's
   */
  readonly compute?: Compute;
}

/** What every task takes: its name, and its place among the others. */
export interface TaskBase {
  /** Unique in the job: up to 100 letters, digits, `_` and `-`. */
  readonly key: string;
  /**
   * The tasks that come first.
   * @default none
   */
  readonly dependsOn?: readonly TaskDependency[];
  /**
   * The tasks that wait for this one, such as those of a Kedro pipeline. On a condition, give the
   * outcome that each waits for.
   * @default none
   */
  readonly before?: readonly TaskDependency[];
  /**
   * When it runs, given how the tasks that come first ended.
   * @default 'ALL_SUCCESS'
   */
  readonly runIf?: RunIf;
  /**
   * Shown in the workspace.
   * @default none
   */
  readonly description?: string;
  /**
   * Changes to the task's block in the job.
   * @default the block is as the props make it
   */
  readonly transform?: { readonly task?: Transform<JobTask> };
}

/** What every task takes that does some work, and so can fail. */
export interface WorkTaskOptions extends TaskBase, TaskAttempts {
  /**
   * Who hears of this task, beside those who hear of the job.
   * @default nobody
   */
  readonly notifications?: Notifications;
}

/** What every task takes that runs code on a cluster or on serverless compute. */
export interface TaskOptions extends WorkTaskOptions, TaskSettings {
  /**
   * Installed on top of the compute's own.
   * @default none
   */
  readonly libraries?: readonly Library[];
}

/** A task that Databricks runs without any compute of the job's. */
export interface WithoutCompute {
  /** @hidden */
  readonly compute?: never;
  /** @hidden */
  readonly libraries?: never;
}

/** Calls an entry point of a wheel, which is among the task's or the compute's libraries. */
export interface WheelTask extends TaskOptions {
  /** The name of the wheel's package. */
  readonly packageName: string;
  /** An entry point in the wheel's metadata, or a function of the package. */
  readonly entryPoint: string;
  /**
   * A list is passed as it is; write `{{job.parameters.name}}` for a job parameter. A map is
   * passed as `--name=value`, and Databricks adds every job parameter to it.
   * @default none
   */
  readonly parameters?: readonly string[] | Readonly<Record<string, string>>;
}

/** Runs a Python script. */
export interface PythonFileTask extends TaskOptions {
  /** An upload, an absolute path or URL, or a path within the job's Git repository. */
  readonly pythonFile: IFile | string;
  /**
   * Its command-line arguments.
   * @default none
   */
  readonly parameters?: readonly string[];
}

/** Runs a notebook. */
export interface NotebookTask extends TaskOptions {
  /** An upload, an absolute workspace path, or a path within the job's Git repository. */
  readonly notebook: IFile | string;
  /**
   * Widget values. Databricks adds every job parameter.
   * @default none
   */
  readonly parameters?: Readonly<Record<string, string>>;
  /**
   * Runs a SQL notebook on this warehouse, or the one with this id, instead of on compute.
   * @default none
   */
  readonly warehouse?: ISqlWarehouse | string;
}

/** Runs the main class of a JAR, which is among the task's or the compute's libraries. */
export interface JarTask extends TaskOptions {
  /** Such as `com.example.Report`. */
  readonly mainClass: string;
  /**
   * Its command-line arguments.
   * @default none
   */
  readonly parameters?: readonly string[];
}

/** A dbt project, and what to do with it. */
export interface DbtRun {
  /** Run in this order, such as `dbt deps` and `dbt build`. */
  readonly commands: readonly string[];
  /**
   * The folder with `dbt_project.yml`: an upload, a workspace path, or a path in the job's Git
   * repository.
   * @default the root of the job's Git repository
   */
  readonly project?: IFile | string;
  /**
   * The folder with `profiles.yml`, relative to the project. Not with `warehouse`.
   * @default the project's folder
   */
  readonly profiles?: string;
  /**
   * Where the models go, which the run-as identity may then write to. Needs `warehouse`.
   * @default the schema `default` of the warehouse's catalog
   */
  readonly schema?: ISchema;
}

/** Runs dbt. The task gets `dbt-databricks`, unless its libraries bring it. */
export interface DbtTask extends TaskOptions {
  /** The project and the commands. */
  readonly dbt: DbtRun;
  /**
   * Runs the SQL, by a profile that Databricks writes.
   * @default what the project's `profiles.yml` names
   */
  readonly warehouse?: ISqlWarehouse | string;
  /** @hidden */
  readonly parameters?: never;
}

/** What the tasks that run on a SQL warehouse take. */
export interface SqlTaskOptions extends WorkTaskOptions, WithoutCompute {
  /** A warehouse, or the id of one. */
  readonly warehouse: ISqlWarehouse | string;
  /**
   * Values for `:name` in the SQL. Databricks adds every job parameter.
   * @default none
   */
  readonly parameters?: Readonly<Record<string, string>>;
}

/** Runs the statements of a SQL file on a warehouse. */
export interface SqlFileTask extends SqlTaskOptions {
  /** A workspace file, its path, or a path within the job's Git repository. */
  readonly sqlFile: IFile | string;
}

/** Runs a query that is saved in the workspace. */
export interface SqlQueryTask extends SqlTaskOptions {
  /** The id in the query's link. */
  readonly queryId: string;
}

/** Refreshes a published dashboard, and sends it to subscribers. */
export interface DashboardTask extends WorkTaskOptions, WithoutCompute {
  /** The id in the dashboard's link. */
  readonly dashboardId: string;
  /**
   * A warehouse, or the id of one.
   * @default the dashboard's own
   */
  readonly warehouse?: ISqlWarehouse | string;
  /**
   * Who gets a snapshot: user names, and ids of notification destinations.
   * @default nobody
   */
  readonly subscribers?: readonly string[];
  /**
   * The subject of the snapshot's email.
   * @default Databricks' own
   */
  readonly subject?: string;
  /** @hidden */
  readonly parameters?: never;
}

/** Runs an update of a Lakeflow pipeline. */
export interface PipelineTask extends WorkTaskOptions, WithoutCompute {
  /** A pipeline, or the id of one. */
  readonly pipelineId: ILakeflowPipeline | string;
  /**
   * Empties the pipeline's tables and computes them again.
   * @default false
   */
  readonly fullRefresh?: boolean;
  /** @hidden */
  readonly parameters?: never;
}

/** Runs another job, and waits for it. */
export interface RunJobTask extends WorkTaskOptions, WithoutCompute {
  /** A job, or the id of one. */
  readonly runJob: IJob | string;
  /**
   * Values for that job's parameters. Databricks adds this job's.
   * @default that job's defaults
   */
  readonly parameters?: Readonly<Record<string, string>>;
}

/** `==` and `!=` compare text; the others compare numbers. Databricks' names work too. */
export type ConditionOperator =
  | '=='
  | '!='
  | '>'
  | '>='
  | '<'
  | '<='
  | 'EQUAL_TO'
  | 'NOT_EQUAL'
  | 'GREATER_THAN'
  | 'GREATER_THAN_OR_EQUAL'
  | 'LESS_THAN'
  | 'LESS_THAN_OR_EQUAL';

/** A comparison that a run makes. */
export interface Condition {
  /** A value, or a reference such as `{{tasks.check.values.rows}}`. */
  readonly left: string | number | boolean;
  /** How the two are compared. */
  readonly op: ConditionOperator;
  /** A value, or a reference such as `{{job.parameters.least_rows}}`. */
  readonly right: string | number | boolean;
}

/** A task that only steers others, and so has no attempts, notifications or parameters. */
export interface SteeringTaskOptions extends TaskBase, WithoutCompute {
  /** @hidden */
  readonly retries?: never;
  /** @hidden */
  readonly retryInterval?: never;
  /** @hidden */
  readonly timeout?: never;
  /** @hidden */
  readonly parameters?: never;
}

/** Comes to true or false. Other tasks depend on one of the outcomes. */
export interface ConditionTask extends SteeringTaskOptions {
  /** What is compared. */
  readonly condition: Condition;
}

/** A task, and the inputs that it is run for. */
export interface ForEach {
  /** A list, or a reference to one such as `{{tasks.list.values.regions}}`. */
  readonly inputs: string | readonly unknown[];
  /** Its parameters get each input through `{{input}}`, or a field through `{{input.name}}`. */
  readonly task: RepeatedTask;
  /**
   * How many run at once, up to 100.
   * @default 1
   */
  readonly concurrency?: number;
}

/** Runs a task once for each input. */
export interface ForEachTask extends SteeringTaskOptions {
  /** The task and its inputs. */
  readonly forEach: ForEach;
}

/** A task that does some work. */
export type WorkTask =
  | WheelTask
  | PythonFileTask
  | NotebookTask
  | JarTask
  | DbtTask
  | SqlFileTask
  | SqlQueryTask
  | DashboardTask
  | PipelineTask
  | RunJobTask;

/** A task as a job holds it. Tell the types apart with `in`, such as `'notebook' in task`. */
export type AnyTask = WorkTask | ConditionTask | ForEachTask;

/** The props that any type of task has. */
export type TaskProp<T = AnyTask> = T extends unknown ? keyof T : never;

/** Each type of `T`, without the props of the other types. */
export type OneTaskType<T> = T extends unknown
  ? T & { readonly [Prop in Exclude<TaskProp, keyof T>]?: never }
  : never;

/** A task of exactly one type. */
export type Task = OneTaskType<AnyTask>;

/** Each type of `T` without a place among the job's tasks. Its key is `<outer key>_iteration`. */
export type Repeated<T> = T extends unknown
  ? Omit<T, 'key' | 'dependsOn' | 'before' | 'runIf'> & { readonly key?: string }
  : never;

/** The task within a for-each task. */
export type RepeatedTask = Repeated<OneTaskType<WorkTask>>;
