import type {
  JobTask,
  JobTaskDashboardTaskSubscription,
  JobTaskForEachTaskTask,
} from '@cdktf/provider-databricks/lib/job';
import { Token } from 'cdktf';
import { pathOf, type IFile, type Library } from '../compute/library';
import { warn } from '../core/annotations';
import { sortedUnique } from '../core/collections';
import { ValidationError } from '../core/errors';
import { quote } from '../core/suggest';
import { checkChoice, checkName, checkRange, UUID } from '../core/validate';
import { needsPermission, OBJECT_KINDS } from '../identity/object-reference';
import { parseJson } from '../system/text';
import { sameWorkspace } from '../workspace/identity';
import type { Job } from './job';
import type { JobProps } from './job-props';
import { notificationConfig, RECIPIENT } from './notifications';
import { checkParameterValue } from './parameters';
import type { AnyTask, Compute, Condition, DashboardTask, DbtTask, ForEach, Task } from './task';
import { OPERATORS, propsOf, RUN_IF, shapeProblem, TASK_TYPES, taskTypeOf } from './task-types';
import type { TaskType, TaskTypeName } from './task-types';

/** The kind of object that each prop refers to. */
const KINDS = {
  warehouse: 'warehouse',
  runJob: 'job',
  pipelineId: 'pipeline',
  queryId: 'query',
  dashboardId: 'dashboard',
} as const;
const DBT: Library = { pypi: 'dbt-databricks>=1.8,<2' };
const DBT_COMMAND = { pattern: /^dbt\s+\S/, allowed: 'a command that starts with dbt' };
const MOST_DBT_COMMANDS = 10;
const NOTEBOOK_ENDING = /\.(py|sql|scala|r|ipynb)$/i;

const isFilledInLater = (text: string): boolean => text.includes('{{') || Token.isUnresolved(text);

/** The libraries of a task on `compute`. Databricks installs dbt for no task by itself. */
export function librariesOf(task: Task, compute: Compute): readonly Library[] {
  const { libraries = [] } = task;
  if (!task.dbt) return libraries;
  const all = [...libraries, ...('libraries' in compute ? (compute.libraries as Library[]) : [])];
  const mayHaveDbt = all.some(
    (it) => 'requirements' in it || ('pypi' in it && /^dbt[-_]databricks/i.test(it.pypi)),
  );
  return mayHaveDbt ? libraries : [...libraries, DBT];
}

/** Makes the block of one task. Each method checks its props, and gives the job what they refer to. */
export class TaskConfig {
  /** @param at The task's place among the job's props, such as `tasks.report`. */
  constructor(
    private readonly job: Job,
    private readonly props: JobProps,
    private readonly at: string,
    private readonly task: Task,
  ) {}

  /** The block, apart from its dependencies, compute and libraries. Not yet escaped. */
  render(): JobTask {
    const { job, at, task } = this;
    const [prop, problem] = shapeProblem(task) ?? [];
    if (problem) throw new ValidationError(job, prop ? `${at}.${prop}` : at, problem);
    const name = taskTypeOf(task) as TaskTypeName;
    for (const [parameter, value] of Object.entries(task.parameters ?? {})) {
      checkParameterValue(job, `${at}.parameters.${parameter}`, parameter, value);
    }
    return {
      taskKey: task.key,
      description: task.description,
      runIf: task.runIf && checkChoice(job, `${at}.runIf`, task.runIf, RUN_IF),
      ...(propsOf(name).includes('retries') && this.retries()),
      timeoutSeconds: task.timeout?.toSeconds(),
      ...notificationConfig(job, `${at}.notifications`, task.notifications),
      ...(TASK_TYPES[name] as TaskType<AnyTask>).render(task, this),
    };
  }

  /**
   * The path of some code, and whether it is in the workspace or in the job's repository. That is
   * always spelled out, or the provider carries it over from another task.
   */
  code(prop: string, file: IFile | string): { path: string; source: string } {
    const path = pathOf(file);
    if (typeof file === 'object') this.job.use(file);
    if (prop === 'sqlFile' && /^(\/Volumes\/|\w+:\/)/.test(path)) {
      this.refuse(
        prop,
        `${quote(path)} is not in the workspace. Use a workspace file, or set git.`,
      );
    }
    if (/^(\/|\w+:\/)/.test(path) || Token.isUnresolved(path)) return { path, source: 'WORKSPACE' };
    if (this.props.git) {
      // Databricks finds nothing after "./", and no notebook by its extension.
      const inRepository = path.replace(/^(\.\/)+(?=.)/, '');
      return {
        path: prop === 'notebook' ? inRepository.replace(NOTEBOOK_ENDING, '') : inRepository,
        source: 'GIT',
      };
    }
    return this.refuse(
      prop,
      `${quote(path)} is a relative path, but the job has no Git source. Upload the file, give its workspace path, or set git.`,
    );
  }

  /** The id of what a prop refers to. */
  idOf(prop: keyof typeof KINDS): string {
    const { job } = this;
    const given = this.task[prop];
    const kind = KINDS[prop];
    if (typeof given !== 'object') {
      const id = checkName(job, `${this.at}.${prop}`, String(given), OBJECT_KINDS[kind]);
      if (job.runAs && prop === 'warehouse') job.runAs.requireEntitlement('sql', job);
      if (job.runAs && !Token.isUnresolved(id)) warn(job, needsPermission(job.runAs, kind, id));
      return id;
    }
    if (given === job) this.refuse(prop, 'a job cannot run itself. Name another.');
    if (!sameWorkspace(given.workspace, job.workspace)) {
      this.refuse(prop, `${given.node.path} is in another workspace. Use a ${kind} of the job's.`);
    }
    job.use(given);
    if ('jobIdIn' in given) return given.jobIdIn(job);
    return 'pipelineIdIn' in given ? given.pipelineIdIn(job) : given.warehouseIdIn(job);
  }

  condition(condition: Condition): JobTask['conditionTask'] {
    const choices = Object.entries(OPERATORS).flat();
    const given = checkChoice(this.job, `${this.at}.condition.op`, condition.op, choices);
    const op = OPERATORS[given] ?? given;
    const side = (name: 'left' | 'right'): string => {
      const prop = `condition.${name}`;
      if (condition[name] === undefined) this.refuse(prop, 'is missing. Give a value.');
      const text = this.text(prop, condition[name]);
      const isNumber = text.trim() !== '' && Number.isFinite(Number(text));
      if (op.includes('THAN') && !isNumber && !isFilledInLater(text)) {
        this.refuse(
          prop,
          `${quote(text)} is not a number, which ${given} compares. Give a number, or a reference such as {{job.parameters.limit}}.`,
        );
      }
      return text;
    };
    return { left: side('left'), op, right: side('right') };
  }

  forEach({ inputs, concurrency = 1 }: ForEach): JobTask['forEachTask'] {
    const text = this.text(
      'forEach.inputs',
      typeof inputs === 'string' ? inputs : JSON.stringify(inputs),
    );
    if (!isFilledInLater(text) && !Array.isArray(parseJson(text))) {
      this.refuse(
        'forEach.inputs',
        `${quote(inputs)} is not a list. Give one, or a reference such as {{tasks.list.values.items}}.`,
      );
    }
    return {
      inputs: text,
      concurrency: checkRange(this.job, `${this.at}.forEach.concurrency`, concurrency, 1, 100),
      // Put in at synth, when its compute is known.
      task: undefined as unknown as JobTaskForEachTaskTask,
    };
  }

  dbt({ dbt, warehouse }: DbtTask): JobTask['dbtTask'] {
    const { job } = this;
    const { commands, project, profiles, schema } = dbt;
    if (commands.length === 0 || commands.length > MOST_DBT_COMMANDS) {
      this.refuse('dbt.commands', `has ${commands.length}. Give 1 to ${MOST_DBT_COMMANDS}.`);
    }
    if (warehouse !== undefined && profiles !== undefined) {
      this.refuse('dbt.profiles', 'Databricks writes the profile for a warehouse. Remove one.');
    }
    if (warehouse === undefined && schema) {
      this.refuse('dbt.schema', 'needs warehouse. Add one, or name the schema in profiles.yml.');
    }
    if (project === undefined && !this.props.git) {
      this.refuse('dbt', 'has no project, and the job has no Git source. Give one of them.');
    }
    const place = project === undefined ? undefined : this.code('dbt.project', project);
    if (schema) job.use(schema);
    return {
      commands: commands.map((command) =>
        checkName(job, `${this.at}.dbt.commands`, this.text('dbt.commands', command), DBT_COMMAND),
      ),
      source: place?.source ?? 'GIT',
      projectDirectory: place?.path,
      profilesDirectory: profiles,
      warehouseId: warehouse === undefined ? undefined : this.idOf('warehouse'),
      catalog: schema?.parent.fullName,
      schema: schema?.name,
    };
  }

  subscription({
    subscribers = [],
    subject,
  }: DashboardTask): JobTaskDashboardTaskSubscription | undefined {
    if (subscribers.length === 0) {
      return subject === undefined
        ? undefined
        : this.refuse('subject', 'nobody gets the email. Add subscribers, or remove it.');
    }
    return {
      customSubject: subject,
      subscribers: sortedUnique(subscribers).map((name) =>
        UUID.pattern.test(checkName(this.job, `${this.at}.subscribers`, name, RECIPIENT))
          ? { destinationId: name }
          : { userName: name },
      ),
    };
  }

  private retries(): Partial<JobTask> {
    const { job, props, task } = this;
    const prop = task.retries === undefined ? 'retries' : `${this.at}.retries`;
    const retries = checkRange(job, prop, task.retries ?? props.retries ?? 0, 0);
    if (retries === 0) return {};
    if (props.continuous) {
      throw new ValidationError(
        job,
        prop,
        'Databricks retries a continuous job itself. Remove it.',
      );
    }
    const interval = task.retryInterval ?? props.retryInterval;
    return { maxRetries: retries, minRetryIntervalMillis: interval && interval.toSeconds() * 1000 };
  }

  private text(prop: string, value: unknown): string {
    return checkParameterValue(this.job, `${this.at}.${prop}`, '', value);
  }

  private refuse(prop: string, problem: string): never {
    throw new ValidationError(this.job, `${this.at}.${prop}`, problem);
  }
}
