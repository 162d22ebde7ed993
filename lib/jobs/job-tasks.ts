import type { JobTask } from '@cdktf/provider-databricks/lib/job';
import { warn } from '../core/annotations';
import { sortedBy, unlessEmpty } from '../core/collections';
import { ValidationError } from '../core/errors';
import { escapeDeep } from '../core/escape';
import { quote, suggest } from '../core/suggest';
import { applyTransform } from '../core/transform';
import { checkKnown, checkName, type NameRule } from '../core/validate';
import type { Job } from './job';
import type { JobCompute } from './job-compute';
import type { JobProps } from './job-props';
import { nestingProblems } from './nesting';
import { parameterProblems, strayInputs, valueSources } from './parameters';
import type { AnyTask, Task } from './task';
import { librariesOf, TaskConfig } from './task-config';
import { MOST_TASKS, orderTasks, tasksBefore, type TaskGroups, type TaskOrder } from './task-graph';
import { needsCompute } from './task-types';

const TASK_KEY: NameRule = {
  pattern: /^[\w-]{1,100}$/,
  allowed: '1 to 100 letters, digits, "_" and "-"',
};
// The API lists tasks in pages of this size, which some provider versions do not follow.
const TASKS_PER_PAGE = 100;
const NOT_REPEATED = ['condition', 'forEach', 'dependsOn', 'before', 'runIf'] as const;

/** The tasks of one job. */
export class JobTasks {
  private readonly byKey = new Map<string, Task>();
  /** With those of the tasks within for-each tasks. */
  private readonly keys = new Set<string>();
  private readonly renderers = new Map<string, () => JobTask>();
  private readonly setupKeys: string[] = [];

  constructor(
    private readonly job: Job,
    private readonly props: JobProps,
    private readonly computes: JobCompute,
    private readonly groups: TaskGroups,
  ) {}

  get all(): AnyTask[] {
    return [...this.byKey.values()];
  }

  add(task: Task, { setup = false } = {}): void {
    if (this.byKey.size === MOST_TASKS) {
      throw new ValidationError(
        this.job,
        'tasks',
        `a job takes at most ${MOST_TASKS} tasks. Split it into several jobs.`,
      );
    }
    this.renderers.set(task.key, this.prepare(`tasks.${task.key}`, task));
    this.byKey.set(task.key, task);
    if (setup) this.setupKeys.push(task.key);
  }

  /** The blocks, escaped and transformed. */
  render(): JobTask[] {
    const { waits } = this.order();
    // The provider sorts tasks when it reads them; in another order settings change places.
    return sortedBy(this.renderers, ([key]) => key).map(([key, render]) => {
      const dependsOn = unlessEmpty([...(waits.get(key) ?? [])]);
      const block = { ...render(), ...escapeDeep({ dependsOn }) };
      const transforms = [this.props.transform?.task, this.byKey.get(key)?.transform?.task];
      return transforms.reduce<JobTask>(applyTransform, block);
    });
  }

  /** What Databricks would refuse, or every run would fail on. */
  problems(): string[] {
    const { job } = this;
    const count = this.byKey.size;
    if (count > TASKS_PER_PAGE) {
      warn(
        job,
        `The job has ${count} tasks. Past ${TASKS_PER_PAGE}, older providers cannot import it and may show false changes. Consider grouping them.`,
      );
    }
    for (const message of this.all.flatMap(strayInputs)) warn(job, message);
    const order = this.order();
    const waiting = [...order.waits].find(([, waits]) => waits.length > 0)?.[0];
    return [
      ...order.problems,
      ...nestingProblems(job),
      ...(this.props.continuous && waiting
        ? [
            `continuous: the tasks of a continuous job cannot wait for each other, and ${waiting} does. Use one task, or another trigger.`,
          ]
        : []),
      ...this.all.flatMap((task) => parameterProblems(task, job.parameters)),
      ...[...this.byKey.values()].flatMap((task) => this.valueProblems(task, order)),
    ];
  }

  private order(): TaskOrder {
    return orderTasks(this.byKey, this.groups, this.setupKeys);
  }

  /** Checks a task and gives the job what it needs. Returns what renders it, escaped, at synth. */
  private prepare(at: string, task: Task): () => JobTask {
    const { job } = this;
    checkName(job, at, checkKnown(job, 'tasks', task.key), TASK_KEY);
    if (this.keys.has(task.key)) {
      throw new ValidationError(
        job,
        at,
        `there is a task ${quote(task.key)} already. Choose another key.`,
      );
    }
    const config = new TaskConfig(job, this.props, at, task).render();
    this.keys.add(task.key);
    const { forEachTask } = config;
    if (forEachTask) {
      const inner = this.prepareRepeated(`${at}.forEach.task`, task);
      return () => ({
        ...escapeDeep(config),
        forEachTask: { ...escapeDeep(forEachTask), task: inner() },
      });
    }
    if (!needsCompute(task)) return () => escapeDeep(config);
    const compute = task.compute ?? job.compute;
    const libraries = librariesOf(task, compute);
    const placement = this.computes.assign({ ...task, libraries } as AnyTask, compute);
    return () => escapeDeep({ ...config, ...placement() });
  }

  private prepareRepeated(at: string, outer: Task): () => JobTask {
    const given = outer.forEach?.task;
    const inner = { ...given, key: given?.key ?? `${outer.key.slice(0, 90)}_iteration` } as Task;
    const foreign = NOT_REPEATED.find((prop) => inner[prop] !== undefined);
    if (foreign) {
      throw new ValidationError(
        this.job,
        `${at}.${foreign}`,
        `the task within a for-each task takes no ${foreign}. Put it on the outer task, or repeat a job with runJob.`,
      );
    }
    const render = this.prepare(at, inner);
    return () => applyTransform(render(), inner.transform?.task);
  }

  /** A task that steers by a value that is not there yet fails in every run. Others get text. */
  private valueProblems(task: Task, order: TaskOrder): string[] {
    const sources = valueSources(task);
    if (sources.length === 0 || order.problems.length > 0) return [];
    const earlier = tasksBefore(order, task.key);
    const problems = sources
      .filter(({ name }) => !earlier.has(name))
      .map(({ prop, name }) =>
        this.byKey.has(name)
          ? `${prop}: reads a value of ${quote(name)}, but does not wait for it. Add it to dependsOn.`
          : `${prop}: there is no task ${quote(name)}. ${suggest(name, this.byKey.keys())}`,
      );
    if (task.condition ?? task.forEach) return problems;
    for (const problem of problems) warn(this.job, problem);
    return [];
  }
}
