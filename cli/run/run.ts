import * as path from 'node:path';
import { LakehouseError } from '../../lib/core/errors';
import { stateFolder } from '../../lib/python/cache';
import { Scratch } from '../../lib/system/scratch';
import { chooseJob, declaredJobs } from '../app/choose-job';
import { commandLine } from '../app/command-line';
import { loadEnvironment } from '../app/load-environment';
import type { EnvironmentOptions } from '../app/options';
import { runParameters } from '../app/parameters';
import { getRun, hasEnded, lastRuns, stateOf, type Run } from '../databricks/jobs';
import { runsLocalCode } from '../deployed/code';
import { Deployed } from '../deployed/deployed';
import { explainDenial, findDeployed, type DeployedJob } from '../deployed/jobs';
import { stateInWords, succeeded, timeTaken } from '../deployed/run-state';
import { duration } from '../terminal/duration';
import { interruptible } from '../terminal/interrupts';
import { withTerminal } from '../terminal/questions';
import { wrap } from '../terminal/style';
import { chooseTasks } from './choose-tasks';
import { failureReport, plainText } from './failures';
import { ConnectionLost, Follower } from './follow';
import { repairRun, startRun, type RunRequest } from './start';
import { closeTracking } from './tracking';

export interface RunOptions extends EnvironmentOptions {
  readonly param?: readonly string[];
  readonly only?: readonly string[];
  /** False for `--no-wait`. */
  readonly wait: boolean;
  readonly repair?: boolean;
  readonly attach?: boolean;
  /** The run to repair or attach to. @default the job's latest */
  readonly run?: number;
}

export const INTERRUPTED = 130;

const tell = (line: string): void => console.error(wrap(line, process.stderr));

function requestOf({ settings }: DeployedJob, { param = [], only }: RunOptions): RunRequest {
  const defaults = new Map((settings.parameters ?? []).map((it) => [it.name, it.default ?? '']));
  // Only those given are sent, since a default may be a dynamic value.
  const given = [...runParameters(defaults, param)].filter(([name]) =>
    param.some((it) => it.startsWith(`${name}=`)),
  );
  return {
    parameters: given.length > 0 ? Object.fromEntries(given) : undefined,
    tasks: only && chooseTasks(settings.tasks ?? [], only),
  };
}

async function existingRun(
  { client, job_id, name }: DeployedJob,
  options: RunOptions,
): Promise<Run> {
  const id = options.run ?? (await lastRuns(client, job_id, 1))[0]?.run_id;
  if (id === undefined)
    throw new LakehouseError(`${name} has no run yet. Start one without --repair or --attach.`);
  const run = await getRun(client, id);
  if (run.job_id === job_id) return run;
  throw new LakehouseError(
    `Run ${id} is not a run of ${name}. "${commandLine('status', options)}" lists its last runs.`,
  );
}

async function begin(
  job: DeployedJob,
  options: RunOptions,
  folder: string,
): Promise<{ id: number; doing: string; before?: Run }> {
  const request = requestOf(job, options);
  if (!options.repair && !options.attach) {
    const { id, resumed } = await startRun(job, request, folder);
    return { id, doing: resumed ? 'The last attempt had no answer. Going on with' : 'Started' };
  }
  const run = await existingRun(job, options);
  if (options.attach) return { id: run.run_id, doing: hasEnded(run) ? 'Showing' : 'Following' };
  await repairRun(job, run, request);
  return { id: run.run_id, doing: 'Repairing', before: run };
}

/** False also when nobody is there to ask, or on another Ctrl-C. */
function wantsToCancel(): Promise<boolean> {
  return withTerminal(async (ask) => {
    const answer = await ask?.('\nCancel the run in Databricks too? [y/N] ').catch(() => undefined);
    return /^y(es)?$/i.test(answer?.trim() ?? '');
  });
}

/** A repaired run keeps the time of its first start, so a repair counts from its own first task. */
function timeOf(run: Run, before: Run | undefined): number | undefined {
  const starts = (run.tasks ?? [])
    .filter(({ run_id }) => before?.tasks?.every((old) => old.run_id !== run_id))
    .flatMap(({ start_time }) => start_time || []);
  return timeTaken(starts.length > 0 ? { ...run, start_time: Math.min(...starts) } : run);
}

async function report(
  job: DeployedJob,
  run: Run,
  before: Run | undefined,
  folder: string,
  repair: string,
): Promise<void> {
  await closeTracking(job, run);
  const failures = await failureReport(job, run, path.join(folder, `${run.run_id}`));
  for (const paragraph of failures) console.error(`\n${paragraph}`);
  const taken = timeOf(run, before);
  const verb = stateInWords(run).replace(/^(canceled|skipped)/, 'was $1');
  const verdict = `${job.name} ${verb}${taken ? ` after ${duration(taken)}` : ''}.`;
  console.log(`\n${wrap(verdict, process.stdout)}`);
  if (succeeded(run)) return;
  const message = plainText(run.state?.state_message);
  if (failures.length > 0) tell(`To run only what failed, after a fix and a deploy: ${repair}`);
  else if (message) console.error(message);
  else if (stateOf(run) === 'MAXIMUM_CONCURRENT_RUNS_REACHED') {
    tell(
      'Another run of it has not ended, and the job has no queue. Wait for that run, or cancel it.',
    );
  }
}

/** Starts a deployed job and follows it. Returns the exit status. */
export async function runJob(wanted: string | undefined, options: RunOptions): Promise<number> {
  const environment = loadEnvironment({ ...options, quiet: true });
  const declared = chooseJob(declaredJobs(environment.stacks), wanted);
  const job = await findDeployed(new Deployed(), declared);
  const deploy = commandLine('deploy', options);
  if (!job)
    throw new LakehouseError(`${declared.name} is not deployed. Deploy it first: ${deploy}`);
  if (!job.state)
    tell(
      `note: no Terraform state of ${environment.name} can be read here, so the job was found by its name.`,
    );
  if (!options.attach && !runsLocalCode(job)) {
    tell(
      `warning: the code here is not what is deployed, and this runs what is deployed. To run your code, first: ${deploy}`,
    );
  }
  // A project that cannot be written to has none.
  const folder = path.join(stateFolder(environment.directory) ?? new Scratch().path, 'runs');
  const { id, before, follower, again, ended } = await interruptible(async (signal) => {
    const { id, doing, before } = await begin(job, options, folder);
    const again = (flag: string): string =>
      commandLine('run', options, ...(wanted ? [wanted] : []), flag, '--run', `${id}`);
    console.log(
      `${wrap(`${doing} run ${id} of ${job.name}`, process.stdout)}\n${job.url}/runs/${id}`,
    );
    const follower = new Follower(job.client, id, before);
    const ended =
      options.wait && (await follower.untilEnd(signal).catch(explainLoss(again('--attach'))));
    return { id, before, follower, again, ended };
  });
  if (ended) {
    await report(job, ended, before, folder, again('--repair'));
    return succeeded(ended) ? 0 : 1;
  }
  if (!options.wait || !(await wantsToCancel())) {
    tell(`The run goes on. To follow it: ${again('--attach')}`);
    return options.wait ? INTERRUPTED : 0;
  }
  await job.client
    .post('2.2/jobs/runs/cancel', { run_id: id }, { repeatable: true })
    .catch(explainDenial(job.name, 'Can Manage Run'));
  tell('Canceling. Databricks goes on with that if you press Ctrl-C again.');
  const canceled = await interruptible((signal) => follower.untilEnd(signal));
  if (canceled) await report(job, canceled, before, folder, again('--repair'));
  return INTERRUPTED;
}

function explainLoss(attach: string): (error: unknown) => never {
  return (error) => {
    if (!LakehouseError.isLakehouseError(error)) throw error;
    const lost = error instanceof ConnectionLost ? 'The connection was lost. ' : '';
    throw new LakehouseError(`${lost}${error.message}\nThe run goes on. To follow it: ${attach}`);
  };
}
