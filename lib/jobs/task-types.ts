// The one table of task types. It loads no bindings, so that the command line can read it too.
import type { JobTask } from '@cdktf/provider-databricks/lib/job';
import { unlessEmpty } from '../core/collections';
import type { AnyTask, RunIf, SqlTaskOptions, Task, TaskProp } from './task';
import type { TaskConfig } from './task-config';

export interface TaskType<T = never> {
  /** What messages call it, before "task". */
  readonly noun: string;
  /** Where in the task's Terraform block the attribute is that says what it runs. */
  readonly subject: readonly [block: string, ...attribute: string[]];
  /** The props that it must have, beside the one that names its type. */
  readonly needs?: readonly TaskProp<T>[];
  /** The props that it may have, beside those of every task. */
  readonly takes: readonly TaskProp<T>[];
  /** The form of its `parameters`, if it has any. */
  readonly parameters?: 'list' | 'map' | 'either';
  render(task: T, config: TaskConfig): Partial<JobTask>;
}

const WORK = ['retries', 'retryInterval', 'timeout', 'notifications'] as const;
const CODE = [...WORK, 'compute', 'libraries'] as const;

const listOf = (values: readonly string[] = []): string[] | undefined => unlessEmpty([...values]);

function sqlTask(task: SqlTaskOptions, config: TaskConfig, what: object): Partial<JobTask> {
  const parameters = unlessEmpty(task.parameters);
  return { sqlTask: { warehouseId: config.idOf('warehouse'), parameters, ...what } };
}

/** The prop that says what a task runs, and so names its type. */
export type TaskTypeName =
  | 'notebook'
  | 'pythonFile'
  | 'entryPoint'
  | 'mainClass'
  | 'dbt'
  | 'sqlFile'
  | 'queryId'
  | 'dashboardId'
  | 'pipelineId'
  | 'runJob'
  | 'condition'
  | 'forEach';

export const TASK_TYPES: {
  readonly [Name in TaskTypeName]: TaskType<Extract<AnyTask, Record<Name, unknown>>>;
} = {
  notebook: {
    noun: 'notebook',
    subject: ['notebook_task', 'notebook_path'],
    takes: [...CODE, 'warehouse'],
    parameters: 'map',
    render(task, config) {
      const { path: notebookPath, source } = config.code('notebook', task.notebook);
      const baseParameters = unlessEmpty(task.parameters);
      const warehouseId = task.warehouse === undefined ? undefined : config.idOf('warehouse');
      return { notebookTask: { notebookPath, source, baseParameters, warehouseId } };
    },
  },
  pythonFile: {
    noun: 'script',
    subject: ['spark_python_task', 'python_file'],
    takes: CODE,
    parameters: 'list',
    render(task, config) {
      const { path: pythonFile, source } = config.code('pythonFile', task.pythonFile);
      return { sparkPythonTask: { pythonFile, source, parameters: listOf(task.parameters) } };
    },
  },
  entryPoint: {
    noun: 'wheel',
    subject: ['python_wheel_task', 'entry_point'],
    needs: ['packageName'],
    takes: CODE,
    parameters: 'either',
    render({ packageName, entryPoint, parameters }) {
      const values = Array.isArray(parameters)
        ? { parameters: listOf(parameters) }
        : { namedParameters: unlessEmpty(parameters as Record<string, string>) };
      return { pythonWheelTask: { packageName, entryPoint, ...values } };
    },
  },
  mainClass: {
    noun: 'JAR',
    subject: ['spark_jar_task', 'main_class_name'],
    takes: CODE,
    parameters: 'list',
    render: ({ mainClass, parameters }) => ({
      sparkJarTask: { mainClassName: mainClass, parameters: listOf(parameters) },
    }),
  },
  dbt: {
    noun: 'dbt',
    subject: ['dbt_task', 'commands'],
    takes: [...CODE, 'warehouse'],
    render: (task, config) => ({ dbtTask: config.dbt(task) }),
  },
  sqlFile: {
    noun: 'SQL',
    subject: ['sql_task', 'file', 'path'],
    needs: ['warehouse'],
    takes: WORK,
    parameters: 'map',
    render: (task, config) => sqlTask(task, config, { file: config.code('sqlFile', task.sqlFile) }),
  },
  queryId: {
    noun: 'SQL query',
    subject: ['sql_task', 'query', 'query_id'],
    needs: ['warehouse'],
    takes: WORK,
    parameters: 'map',
    render: (task, config) => sqlTask(task, config, { query: { queryId: config.idOf('queryId') } }),
  },
  dashboardId: {
    noun: 'dashboard',
    subject: ['dashboard_task', 'dashboard_id'],
    takes: [...WORK, 'warehouse', 'subscribers', 'subject'],
    render: (task, config) => ({
      dashboardTask: {
        dashboardId: config.idOf('dashboardId'),
        warehouseId: task.warehouse === undefined ? undefined : config.idOf('warehouse'),
        subscription: config.subscription(task),
      },
    }),
  },
  pipelineId: {
    noun: 'pipeline',
    subject: ['pipeline_task', 'pipeline_id'],
    takes: [...WORK, 'fullRefresh'],
    render: ({ fullRefresh }, config) => ({
      pipelineTask: { pipelineId: config.idOf('pipelineId'), fullRefresh },
    }),
  },
  runJob: {
    noun: 'run-job',
    subject: ['run_job_task', 'job_id'],
    takes: WORK,
    parameters: 'map',
    render({ parameters }, config) {
      const id = config.idOf('runJob');
      // Terraform reads text as a number, and text keeps every digit of a long id.
      const jobId = Number.isSafeInteger(Number(id)) ? Number(id) : (id as unknown as number);
      return { runJobTask: { jobId, jobParameters: unlessEmpty(parameters) } };
    },
  },
  condition: {
    noun: 'condition',
    subject: ['condition_task', 'left'],
    takes: [],
    render: ({ condition }, config) => ({ conditionTask: config.condition(condition) }),
  },
  forEach: {
    noun: 'for-each',
    subject: ['for_each_task', 'inputs'],
    takes: [],
    render: ({ forEach }, config) => ({ forEachTask: config.forEach(forEach) }),
  },
};

export const TASK_TYPE_NAMES = Object.keys(TASK_TYPES) as TaskTypeName[];

export const RUN_IF: readonly RunIf[] = [
  'ALL_SUCCESS',
  'ALL_DONE',
  'NONE_FAILED',
  'AT_LEAST_ONE_SUCCESS',
  'ALL_FAILED',
  'AT_LEAST_ONE_FAILED',
];

/** Databricks' name for each operator of a condition. */
export const OPERATORS: Readonly<Record<string, string>> = {
  '==': 'EQUAL_TO',
  '!=': 'NOT_EQUAL',
  '>': 'GREATER_THAN',
  '>=': 'GREATER_THAN_OR_EQUAL',
  '<': 'LESS_THAN',
  '<=': 'LESS_THAN_OR_EQUAL',
};

export function taskTypeOf(task: AnyTask): TaskTypeName | undefined {
  return TASK_TYPE_NAMES.find((name) => (task as Task)[name] !== undefined);
}

/** The type of a task's Terraform block, given what tells whether it has an attribute. */
export function typeOfBlock(has: (path: readonly string[]) => boolean): TaskTypeName | undefined {
  return TASK_TYPE_NAMES.find((name) => has(TASK_TYPES[name].subject));
}

/** Every prop of a type, beside those of every task. */
export function propsOf(name: TaskTypeName): TaskProp[] {
  const { needs = [], takes, parameters } = TASK_TYPES[name];
  return [name, ...needs, ...takes, ...(parameters ? ['parameters' as const] : [])];
}

/** Whether a task runs on a cluster or on serverless compute. */
export function needsCompute(task: AnyTask): boolean {
  const name = taskTypeOf(task);
  if (name === 'notebook') return (task as Task).warehouse === undefined;
  return name !== undefined && propsOf(name).includes('compute');
}

/** What is wrong with the set of props that a task has, as the prop at fault and the problem. */
export function shapeProblem(
  task: object,
): [prop: string | undefined, problem: string] | undefined {
  const values = task as Readonly<Record<string, unknown>>;
  const has = (prop: string): boolean => values[prop] !== undefined;
  const names = TASK_TYPE_NAMES.filter(has);
  const [name] = names;
  if (name === undefined && has('packageName')) {
    return [undefined, 'a wheel task needs both packageName and entryPoint.'];
  }
  if (name === undefined || names.length > 1) {
    const choices = TASK_TYPE_NAMES.join(', ').replace('entryPoint', 'packageName with entryPoint');
    return [
      undefined,
      `has ${names.join(' and ') || 'nothing to run'}. Give exactly one of ${choices}.`,
    ];
  }
  const { noun, needs = [], parameters } = TASK_TYPES[name];
  const missing = needs.find((prop) => !has(prop));
  if (missing) return [undefined, `a ${noun} task needs both ${missing} and ${name}.`];
  const foreign = TASK_TYPE_NAMES.flatMap(propsOf).find(
    (prop) => has(prop) && !propsOf(name).includes(prop),
  );
  if (foreign) {
    const fix = name === 'forEach' ? 'Move it to forEach.task.' : 'Remove it.';
    return [foreign, `a ${noun} task takes no ${foreign}. ${fix}`];
  }
  const unused = ['compute', 'libraries'].find(has);
  if (unused && !needsCompute(task as AnyTask)) {
    return [unused, `a notebook on a warehouse takes no ${unused}. Remove one of them.`];
  }
  const form = Array.isArray(values.parameters) ? 'list' : 'map';
  if (has('parameters') && parameters !== 'either' && parameters !== form) {
    return ['parameters', `a ${noun} takes a ${parameters}, not a ${form}.`];
  }
  return undefined;
}
