/** Makes the sandbox what a deploy would make the workspace, and readies each task to run in it. */
import * as fs from 'node:fs';
import { sortedUnique } from '../../lib/core/collections';
import { chooseInterpreter } from '../../lib/python/interpreter';
import { note, type Rehearsal } from './context';
import { notebooksOf, securablesOf, uploadsOf } from './deployment';
import { grantsOf } from './grants';
import { withInstallations, type StagedTask } from './installations';
import { codeTasksOf, type Job } from './job';
import { copyInputs, releaseOf } from './kedro-tasks';
import type { Launcher } from './launch';
import { Notebooks } from './notebooks';
import { prepareTask, type PreparedTask } from './prepared-tasks';
import type { Sandbox } from './sandbox';
import { experimentsFor, openStore, type Tracking } from './tracking';

export interface Stage extends Rehearsal {
  /** The tasks that run Python, of all jobs. */
  readonly tasks: readonly StagedTask[];
  readonly launcher: Launcher;
  readonly tracking: Tracking;
  /** The file of the notebooks' cells, if a task runs one. */
  readonly notebooks: string | undefined;
  /** The jobs whose grants are beyond the rehearsal's checks, and why. */
  readonly uncheckedGrants: readonly string[];
}

/** Lays out the uploads and each project's inputs, and finds what each task needs. */
function layOut(
  jobs: readonly Job[],
  grants: ReadonlyMap<Job, string>,
  { app, sandbox }: Rehearsal,
): { prepared: PreparedTask[]; notebooks: string | undefined } {
  const { stacks, projects } = app;
  for (const volume of securablesOf(stacks, 'volume')) {
    fs.mkdirSync(sandbox.locate(`/Volumes/${volume.replaceAll('.', '/')}`), { recursive: true });
  }
  for (const { path, source } of uploadsOf(stacks)) sandbox.put(path, source);
  const notebooks = new Notebooks(sandbox, notebooksOf(stacks));
  const prepared = jobs.flatMap((job) => {
    const release = releaseOf(job);
    const project = projects.find((it) => it.packageName === release?.packageName);
    if (project && copyInputs(project, release?.dataRoot, sandbox) > 0) {
      note(`Inputs were copied from ${project.folder}. A deploy does not upload them.`);
    }
    const python = (project ?? projects[0])?.python ?? chooseInterpreter(app.directory, undefined);
    const ofJob = { job, python, release, grants: grants.get(job) };
    return codeTasksOf(job).map((task) => prepareTask(task, ofJob, sandbox, notebooks));
  });
  const hasNotebooks = jobs.flatMap(codeTasksOf).some(({ action }) => action.kind === 'notebook');
  return { prepared, notebooks: hasNotebooks ? notebooks.write() : undefined };
}

/** Writes the grants of each job's identity. Returns the files, and the jobs that have none. */
function writeGrants(
  jobs: readonly Job[],
  { sandbox, options }: Rehearsal,
): { files: Map<Job, string>; notChecked: string[] } {
  const withCode = jobs.filter((it) => codeTasksOf(it).length > 0);
  const all = withCode.map((job) => ({ job, grants: grantsOf(job) }));
  const identities = new Set(all.map(({ grants }) => 'identity' in grants && grants.identity));
  const [files, notChecked] = [new Map<Job, string>(), new Array<string>()];
  for (const { job, grants } of all) {
    if ('unknown' in grants) {
      notChecked.push(`the grants of ${job.name}: ${grants.unknown}`);
      continue;
    }
    const file = sandbox.scratch(`grants-${files.size}.json`);
    const how = { enforced: !options.skipGrants, is_alone: identities.size === 1 };
    fs.writeFileSync(file, JSON.stringify({ ...grants, ...how }));
    files.set(job, file);
  }
  return { files, notChecked };
}

function notesOn(tasks: readonly StagedTask[], sandbox: Sandbox): string[] {
  const interpreters = tasks.map(({ installation }) => installation.interpreter);
  const differences = sortedUnique(interpreters.flatMap((it) => it.differences));
  const plugins = sortedUnique(
    tasks.flatMap((it) => (it.release ? it.installation.interpreter.lackingPlugins : [])),
  );
  return [
    plugins.length > 0 &&
      `The job does not install ${plugins.join(', ')}, whose hooks run in kedro run. If it needs them, add them to the project's dependencies.`,
    interpreters.some((it) => it.hasDatabricksConnect) &&
      'Databricks Connect has no local Spark. For Spark tasks, use an interpreter with pyspark.',
    differences.length > 0 &&
      `The job installs other versions than the interpreter has: ${differences.join(', ')}. Install those, or use --isolated.`,
    ...sortedUnique(tasks.flatMap((it) => it.compute.leftOut)).map((it) => `Left out: ${it}.`),
    sandbox.keptFiles > 0 && `Keeping ${sandbox.keptFiles} of your files in the sandbox.`,
  ].filter((it) => it !== false);
}

/** @param jobs The job to rehearse, and then those that it runs. */
export async function stage(
  jobs: readonly Job[],
  launcher: Launcher,
  rehearsal: Rehearsal,
): Promise<Stage> {
  const { isolated } = rehearsal.options;
  const grants = writeGrants(jobs, rehearsal);
  const { prepared, notebooks } = layOut(jobs, grants.files, rehearsal);
  if (isolated) note("Installing the job's libraries into a clean environment.");
  const tasks = await withInstallations(prepared, rehearsal);
  const experiments = experimentsFor(jobs, tasks);
  const tracking = await openStore(tasks, experiments, launcher, rehearsal);
  if (experiments?.length && !tracking.experimentIds && tasks[0]) {
    const where = isolated ? "the job's libraries" : tasks[0].python;
    const fix = isolated ? 'Add mlflow to them.' : 'To track it: pip install mlflow';
    note(`MLflow is not installed in ${where}, so this rehearsal is not tracked. ${fix}`);
  }
  notesOn(tasks, rehearsal.sandbox).forEach(note);
  return { ...rehearsal, tasks, launcher, tracking, notebooks, uncheckedGrants: grants.notChecked };
}
