/** One run of a job: its graph, its retries and timeouts, and the tasks that steer other tasks. */
import * as fs from 'node:fs';
import * as path from 'node:path';
import { readJson } from '../../lib/system/text';
import type { Progress } from '../terminal/task-progress';
import { holds, inputsOf } from './conditions';
import { isCode, readJob, type Action, type Job, type JobTask } from './job';
import { Turns, withTimeLimit } from './limits';
import { namedParameters, resolveReferences, TaskError, type RunContext } from './references';
import { isFailure, runGraph, runStatus, type RunStatus, type TaskState } from './run-if';
import type { Stage } from './stage';
import type { Attempt, Ending, TaskRunner } from './task-runner';
import { localId } from './tracking';

// Databricks takes -1 for no limit.
const RETRIES_WHEN_UNLIMITED = 3;

/** What a job's run shares with the runs that it starts. */
export interface Shared {
  readonly stage: Stage;
  readonly runner: TaskRunner;
  readonly progress: Progress;
  /** One for each process that may run. */
  readonly turns: Turns;
  /** Why each task that did not succeed did not, by its label. */
  readonly problems: Map<string, Required<Ending>>;
  nextRunId(): string;
}

type Of<Kind> = Extract<Action, { kind: Kind }>;

/** Where a task runs: in the job itself, or for one item of a for-each task. */
interface Place {
  readonly label: string;
  readonly states: RunContext['states'];
  readonly signal: AbortSignal;
  readonly input?: string;
}

export class JobRun {
  readonly id: string;
  private readonly startTime = new Date();
  private readonly outcomes = new Map<string, string>();
  private readonly values: string;

  /** @param prefix The label of the task that started it, if one did. */
  constructor(
    private readonly shared: Shared,
    private readonly job: Job,
    private readonly parameters: ReadonlyMap<string, string>,
    private readonly prefix?: string,
  ) {
    this.id = shared.nextRunId();
    this.values = shared.stage.sandbox.scratch('values', this.id);
    fs.mkdirSync(this.values, { recursive: true });
    for (const { key } of job.tasks) fs.writeFileSync(this.valuesFile(key), '{}');
  }

  run(outer: AbortSignal): Promise<RunStatus> {
    const { tasks, values } = this.job;
    const limit = Number(values.timeout_seconds) || undefined;
    const labelOf = (key: string): string => (this.prefix ? `${this.prefix}.${key}` : key);
    return withTimeLimit(outer, limit, `The job ran past its ${limit} s limit.`, async (signal) => {
      const states = await runGraph(tasks, {
        run: (task, soFar) =>
          this.runTask(task, { label: labelOf(task.key), states: soFar, signal }),
        skipped: ({ key }, state) => this.shared.progress.ended(labelOf(key), state),
        outcomeOf: (key) => this.outcomes.get(key),
      });
      return signal.aborted ? 'failed' : runStatus(tasks, states);
    });
  }

  private valuesFile(name: string): string {
    return path.join(this.values, `${name}.json`);
  }

  /** Only a task with a process of its own takes a turn, so that none waits for one inside it. */
  private runTask(task: JobTask, place: Place): Promise<TaskState> {
    const work = (): Promise<TaskState> => this.withRetries(task, place);
    return isCode(task) ? this.shared.turns.take(work) : work();
  }

  private async withRetries(task: JobTask, place: Place): Promise<TaskState> {
    const { progress, problems, runner } = this.shared;
    const { label } = place;
    const retries = task.retries < 0 ? RETRIES_WHEN_UNLIMITED : task.retries;
    const isQuick = ['unsupported', 'condition'].includes(task.action.kind);
    for (let attempt = 1; !place.signal.aborted; attempt++) {
      for (const it of problems.keys()) if (`${it}.`.startsWith(`${label}.`)) problems.delete(it);
      if (!isQuick) progress.started(label, attempt);
      const { state, error } = await this.withinTime(task, place, attempt);
      if (error) problems.set(label, { state, error: runner.redact(error) });
      const again = state === 'failed' || (state === 'timedout' && task.retryOnTimeout);
      if (!again || attempt > retries) {
        const outcome = task.action.kind === 'condition' && this.outcomes.get(task.key);
        progress.ended(label, state, outcome ? `is ${outcome}` : undefined);
        return state;
      }
    }
    progress.ended(label, 'canceled');
    return 'canceled';
  }

  private withinTime(task: JobTask, place: Place, attempt: number): Promise<Ending> {
    const { key, timeoutSeconds } = task;
    const { job } = this;
    const { label, states, input } = place;
    const context: RunContext = {
      ...{ jobName: job.name, runId: this.id, startTime: this.startTime, states, input },
      ...{ parameters: this.parameters, taskKey: key, attempt, isNested: !!this.prefix },
      valuesOf: (other) => this.valuesOf(other),
    };
    // No other task can read what one item's run sets.
    const taskValues = this.valuesFile(input === undefined ? key : label);
    const reason = `It ran past its ${timeoutSeconds} s limit.`;
    return withTimeLimit(place.signal, timeoutSeconds, reason, async (signal) => {
      const ending = await this.perform(task, { job, label, context, taskValues, signal });
      if (ending.state === 'success' || !signal.aborted) return ending;
      return {
        state: place.signal.aborted ? 'canceled' : 'timedout',
        error: String(signal.reason),
      };
    });
  }

  private valuesOf(key: string): Record<string, string> {
    const isOurs = this.job.tasks.some((it) => it.key === key);
    return isOurs ? readJson(this.valuesFile(key)) : {};
  }

  private async perform({ action, compute }: JobTask, attempt: Attempt): Promise<Ending> {
    try {
      switch (action.kind) {
        case 'unsupported':
          return { state: 'not_rehearsed', error: action.reason };
        case 'condition':
          return this.decide(action, attempt);
        case 'forEach':
          return await this.forEach(action, attempt);
        case 'job':
          return await this.runOther(action, attempt);
        default:
          return await this.shared.runner.run(action, compute, attempt);
      }
    } catch (error) {
      if (error instanceof TaskError) return { state: 'failed', error: error.message };
      throw error;
    }
  }

  private decide({ left, op, right }: Of<'condition'>, { context }: Attempt): Ending {
    const outcome = holds(resolveReferences(left, context), op, resolveReferences(right, context));
    this.outcomes.set(context.taskKey, String(outcome));
    return { state: 'success' };
  }

  /** Every item runs, also after one has failed. */
  private async forEach(
    { inputs, concurrency, task }: Of<'forEach'>,
    { label, context, signal }: Attempt,
  ): Promise<Ending> {
    const turns = new Turns(concurrency);
    const runs = inputsOf(resolveReferences(inputs, context)).map((input, index) => {
      const place = { label: `${label}.${index + 1}`, states: context.states, signal, input };
      return turns.take(() => this.runTask(task, place));
    });
    const states = await Promise.all(runs);
    if (states.some(isFailure)) return { state: 'failed' };
    return { state: states.includes('not_rehearsed') ? 'not_rehearsed' : 'success' };
  }

  private async runOther(action: Of<'job'>, { label, context, signal }: Attempt): Promise<Ending> {
    const job = readJob(action.job, (it) => localId(this.shared.stage.tracking, it));
    const parameters = new Map([...job.parameters, ...namedParameters(action.named, context)]);
    const status = await new JobRun(this.shared, job, parameters, label).run(signal);
    if (status === 'incomplete') return { state: 'not_rehearsed' };
    return { state: status === 'failed' ? 'failed' : 'success' };
  }
}
