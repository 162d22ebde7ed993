// Shows a run's tasks as they start and end.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { LakehouseError } from '../../lib/core/errors';
import type { DatabricksClient } from '../databricks/client';
import { DatabricksError } from '../databricks/errors';
import { getRun, hasEnded, latestAttempts, stateOf } from '../databricks/jobs';
import type { Run, TaskRun } from '../databricks/jobs';
import { stateInWords, timeTaken } from '../deployed/run-state';
import { Progress, type TaskState } from '../terminal/task-progress';

const SHORTEST_POLL_MS = 250;
const LONGEST_POLL_MS = 5000;
const PATIENCE_MS = 15 * 60_000;

const ENDINGS: Readonly<Record<string, [TaskState, text?: string]>> = {
  SUCCESS: ['success'],
  TIMEDOUT: ['timedout'],
  CANCELED: ['canceled'],
  UPSTREAM_FAILED: ['upstream_failed'],
  UPSTREAM_CANCELED: ['upstream_failed', 'skipped: the run was canceled'],
  EXCLUDED: ['excluded'],
  SKIPPED: ['excluded', 'skipped'],
};

/** The workspace has not answered for a long time. The run is not affected. */
export class ConnectionLost extends LakehouseError {}

export class Follower {
  /** The attempts whose start has been shown, and those whose end has. */
  private readonly started = new Map<string, number>();
  private readonly ended = new Set<number>();
  private progress: Progress | undefined;
  private queueShown = false;

  /** @param before The run as it had ended, if it is being repaired. */
  constructor(
    private readonly client: DatabricksClient,
    private readonly runId: number,
    private readonly before?: Run,
  ) {
    for (const { run_id } of before?.tasks ?? []) this.ended.add(run_id);
  }

  /** The run once it has ended, or nothing if `signal` comes first. It can be called again. */
  async untilEnd(signal: AbortSignal): Promise<Run | undefined> {
    const stopped = once(signal, 'abort').then(() => undefined);
    const began = Date.now();
    let lostAt: number | undefined;
    try {
      while (!signal.aborted) {
        try {
          const run = await Promise.race([getRun(this.client, this.runId), stopped]);
          if (!run) break;
          if (lostAt !== undefined) this.say('The workspace answers again.');
          lostAt = undefined;
          this.show(run);
          // Just after a repair was asked for, the run may still look as it had ended.
          if (hasEnded(run) && (!this.before || run.end_time !== this.before.end_time)) return run;
        } catch (error) {
          if (!(error instanceof DatabricksError && (error.uncertain || error.status === 429)))
            throw error;
          if (lostAt === undefined)
            this.say(
              `The workspace does not answer (${error.said}). The run goes on; trying again.`,
            );
          lostAt ??= Date.now();
          if (Date.now() - lostAt > PATIENCE_MS) throw new ConnectionLost(error.message);
        }
        const pause = Math.min(SHORTEST_POLL_MS + (Date.now() - began) / 20, LONGEST_POLL_MS);
        await sleep(pause, undefined, { signal }).catch(() => undefined);
      }
      return undefined;
    } finally {
      this.progress?.stop();
      this.progress = undefined;
      this.started.clear();
    }
  }

  private say(text: string): void {
    if (this.progress) this.progress.say(text);
    else console.error(text);
  }

  private show(run: Run): void {
    if (stateOf(run) === 'QUEUED' && !this.queueShown) {
      this.queueShown = true;
      this.say(`  Queued: ${run.state?.queue_reason ?? 'another run of the job has not ended'}`);
    }
    const tasks = latestAttempts(run).filter((it) => stateOf(it) !== 'DISABLED');
    if (tasks.length === 0 || stateOf(run) === 'QUEUED') return;
    const keys = tasks.map(({ task_key }) => task_key);
    this.progress ??= new Progress(keys, false);
    for (const task of tasks) this.showTask(this.progress, task, run);
  }

  private showTask(progress: Progress, task: TaskRun, { tasks = [] }: Run): void {
    const { task_key: key, run_id, condition_task } = task;
    const state = stateOf(task);
    if (state === 'BLOCKED' || this.ended.has(run_id)) return;
    const isOwn = (it: TaskRun): boolean =>
      it.task_key === key && !this.before?.tasks?.some((old) => old.run_id === it.run_id);
    const attempt = tasks.filter(isOwn).length;
    if (this.started.get(key) !== run_id && (attempt > 1 || !hasEnded(task))) {
      this.started.set(key, run_id);
      progress.started(key, attempt, task.start_time || undefined);
    }
    if (!hasEnded(task)) return progress.doing(key, stateInWords(task));
    this.ended.add(run_id);
    const [ending, text] = ENDINGS[state] ?? ['failed'];
    const outcome = condition_task?.outcome && `was ${condition_task.outcome}`;
    const ran = ending !== 'excluded' && ending !== 'upstream_failed';
    progress.ended(key, ending, outcome || text, ran ? timeTaken(task) : undefined);
  }
}
