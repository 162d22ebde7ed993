import * as fs from 'node:fs';
import type { Progress } from '../terminal/task-progress';
import type { TaskCompute } from './compute';
import type { JobResource } from './find-job';
import type { Code } from './job';
import { EXPERIMENT_ARGUMENT } from './kedro-tasks';
import { argumentsOf, namedParameters, type RunContext } from './references';
import type { TaskState } from './run-if';
import { redactor } from './secrets';
import type { Stage } from './stage';
import { localId } from './tracking';

const LINES_OF_A_CRASH = 15;

/** One attempt at a task. */
export interface Attempt {
  readonly job: JobResource;
  /** Its key, after those of the tasks that it runs inside. */
  readonly label: string;
  readonly context: RunContext;
  /** The file of the values that it sets. */
  readonly taskValues: string;
  readonly signal: AbortSignal;
}

export interface Ending {
  readonly state: TaskState;
  /** Why it did not succeed, unless a task inside it says so. */
  readonly error?: string;
}

/** Runs the code of tasks, each attempt in a process of its own. */
export class TaskRunner {
  readonly redact = redactor(process.env);
  private started = 0;

  constructor(
    private readonly stage: Stage,
    private readonly progress: Progress,
  ) {}

  async run(action: Code, compute: TaskCompute, attempt: Attempt): Promise<Ending> {
    const { job, label, context, taskValues, signal } = attempt;
    const { sandbox, launcher, tracking, tasks, notebooks } = this.stage;
    const staged = tasks.find((it) => it.job.address === job.address && it.key === context.taskKey);
    if (!staged) throw new Error(`The task ${context.taskKey} was not staged.`);
    if (staged.problem) return { state: 'not_rehearsed', error: staged.problem };
    const { reads, secrets, experiment } = staged;
    const request = { ...this.resolved(action, experiment, context), reads, secrets, notebooks };
    fs.writeFileSync(taskValues, '{}');
    const log = fs.openSync(sandbox.logOf(label), 'a');
    let last: string[] = [];
    const onLine = (raw: string): void => {
      const line = this.redact(raw);
      fs.writeSync(log, `${line}\n`);
      last = [...last.slice(1 - LINES_OF_A_CRASH), line];
      this.progress.output(label, line);
    };
    if (context.attempt > 1) onLine(`Attempt ${context.attempt}`);
    const home = sandbox.scratch('tasks', String(++this.started));
    // It was staged before the experiments had ids, which its compute's settings may hold.
    const task = { ...staged, compute };
    const { ending, error, notRehearsed } = await launcher
      .run(task, request, { home, trackingUri: tracking.uri, taskValues, signal, onLine })
      .finally(() => fs.closeSync(log));
    if (ending === undefined) return { state: 'success' };
    if (notRehearsed) return { state: 'not_rehearsed', error: notRehearsed };
    return { state: 'failed', error: error ?? [...last, `The process ${ending}.`].join('\n') };
  }

  /** The code as one attempt calls it, with the local id of the launcher's `experiment`. */
  private resolved(action: Code, experiment: string | undefined, context: RunContext): Code {
    const { sandbox, tracking } = this.stage;
    if (action.kind === 'notebook') {
      return { ...action, named: Object.fromEntries(namedParameters(action.named, context)) };
    }
    const given = argumentsOf(action, context);
    if (experiment) given[EXPERIMENT_ARGUMENT] = localId(tracking, experiment);
    if (action.kind === 'wheel') return { ...action, arguments: given };
    return { ...action, arguments: given, file: sandbox.locate(action.file) };
  }
}
