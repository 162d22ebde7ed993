import * as os from 'node:os';
import * as path from 'node:path';
import { Scratch } from '../../lib/system/scratch';
import { stacksOfOne } from '../app/environments';
import { loadAppWithNotes } from '../app/local-notes';
import { duration } from '../terminal/duration';
import { Progress } from '../terminal/task-progress';
import { installStandIns } from './environment';
import { findJob } from './find-job';
import { jobsFrom, readJob, type Job } from './job';
import { JobRun, type Shared } from './job-run';
import { releaseOf, secretsOf } from './kedro-tasks';
import { Launcher } from './launch';
import { Turns } from './limits';
import { runParameters } from '../app/parameters';
import { passedVariables, type RehearseOptions } from './options';
import { failureReport, resultReport } from './report';
import { Sandbox } from './sandbox';
import { checkSecrets } from './secrets';
import { stage, type Stage } from './stage';
import { TaskRunner } from './task-runner';
import { localId } from './tracking';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The tasks' labels, as far as they are known before the run. */
function labelsOf({ tasks }: Job): string[] {
  return tasks.flatMap(({ key, action }) => {
    if (action.kind === 'forEach') return `${key}.1`;
    return action.kind === 'job' ? labelsOf(readJob(action.job)).map((it) => `${key}.${it}`) : key;
  });
}

async function runJob(resource: Job, staged: Stage, start: number): Promise<boolean> {
  const { options, signal, tracking } = staged;
  const job = readJob(resource, (it) => localId(tracking, it));
  const progress = new Progress(labelsOf(job), !!options.verbose);
  let runs = 0;
  const shared: Shared = {
    stage: staged,
    progress,
    runner: new TaskRunner(staged, progress),
    turns: new Turns(options.parallel ?? Math.max(4, os.availableParallelism())),
    problems: new Map(),
    nextRunId: () => String(start + runs++),
  };
  const run = new JobRun(shared, job, runParameters(job.parameters, options.param ?? []));
  staged.sandbox.startWatching();
  const status = await run.run(signal).finally(() => progress.stop());

  for (const failure of failureReport(shared.problems, staged)) console.error(failure);
  const verb = status === 'incomplete' ? 'was rehearsed only in part' : status;
  console.log(`\n${job.name} ${verb} after ${duration(Date.now() - start)}.`);
  console.log(resultReport(staged, job, run.id).join('\n'));
  return status.startsWith('succeeded');
}

/** Refuses a mistake before the previous rehearsal's outputs are removed. */
function checkInputs(job: Job, jobs: readonly Job[], options: RehearseOptions): void {
  runParameters(job.parameters, options.param ?? []);
  passedVariables(options.passEnv ?? [], process.env);
  const releases = jobs.flatMap((it) => releaseOf(it) ?? []);
  checkSecrets(releases.flatMap(secretsOf), process.env);
}

/** Runs a job on this machine from what would be deployed, and returns whether it succeeded. */
export async function rehearse(
  jobName: string | undefined,
  options: RehearseOptions,
): Promise<boolean> {
  const scratch = new Scratch();
  const temporary = scratch.path;
  const stop = new AbortController();
  const { signal } = stop;
  const interrupt = (): void => stop.abort('The rehearsal was interrupted.');
  let sandbox: Sandbox | undefined;
  let launcher: Launcher | undefined;
  try {
    // The project's own cdktf.out stays as it is.
    const outDir = path.join(temporary, 'cdktf.out');
    const loaded = loadAppWithNotes(options, { outDir, onlyOne: true });
    const app = { ...loaded, stacks: stacksOfOne(loaded.stacks, options.env) };
    const job = readJob(findJob(app.stacks, jobName));
    const jobs = jobsFrom(job);
    checkInputs(job, jobs, options);
    const folder = options.sandbox ?? path.join(app.directory, '.lakehouse', 'rehearsal');
    sandbox = Sandbox.open(path.resolve(folder), !!options.keep);
    for (const name of SIGNALS) process.on(name, interrupt);
    const start = Date.now();
    console.error(`Rehearsing ${job.name} of ${job.stack.name}`);
    const rehearsal = { app, options, sandbox, signal, temporary, ...installStandIns(sandbox) };
    launcher = new Launcher(rehearsal);
    return await runJob(job, await stage(jobs, launcher, rehearsal), start);
  } finally {
    await launcher?.stop();
    interrupt();
    for (const name of SIGNALS) process.off(name, interrupt);
    sandbox?.close();
    scratch.remove();
  }
}
