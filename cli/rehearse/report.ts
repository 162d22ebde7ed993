/** What a rehearsal says when it is over. */
import * as fs from 'node:fs';
import * as path from 'node:path';
import { sortedUnique } from '../../lib/core/collections';
import { CLOSING_TASK_KEY } from '../../lib/kedro/release';
import { isGivenUnasked } from './environment';
import type { StagedTask } from './installations';
import type { Job } from './job';
import type { RehearseOptions } from './options';
import type { Stage } from './stage';
import type { Ending } from './task-runner';
import { shownPath } from '../../lib/system/files';

const MOST_OUTPUTS = 30;
const UNPACKED_WHEEL =
  /File "[^"]*[/\\](run[/\\]libraries[/\\]\w+|lakehouse-task-\w+[/\\]project)[/\\]/g;

const indented = (text: string): string => text.trimEnd().replace(/^/gm, '  ');

/** The datasets among written files: a folder of Spark's part files counts as one. */
export function datasetsOf(files: readonly string[]): string[] {
  const internals = /[/\\](_delta_log|_SUCCESS|\.?part-\d|[^/\\]+=).*$/;
  const visible = files.filter((file) => !/^\..*\.crc$/.test(path.basename(file)));
  return sortedUnique(visible.map((file) => file.replace(internals, '')));
}

/** A variable that the error names, which the shell has and the task was not given. */
function withheldVariable(error: string, { passEnv = [] }: RehearseOptions): string | undefined {
  const message = error.replace(/^ {2}File .*\n( {4}.*\n)*/gm, '');
  const words = new Set(message.match(/\b[A-Z][A-Z\d_]{2,}\b|(?<=')\w+(?=')/g));
  return Object.keys(process.env).find(
    (name) => words.has(name) && !passEnv.includes(name) && !isGivenUnasked(name),
  );
}

function hintFor(error: string, { tasks, sandbox, options }: Stage): string | undefined {
  if (/ may not .*: it lacks /.test(error)) {
    return "Give it under that object's grants in lakehouse.yml, or list a secret under the job's secrets. If it is granted outside these stacks, rehearse with --skip-grants.";
  }
  if (error.includes('this interpreter has and the job does not')) return undefined;
  if (error.includes('No module named')) {
    const own = 'A module of your own must be in the wheel, or among the uploaded files.';
    return options.isolated
      ? `${own} A package must be among the project's dependencies or the task's libraries, which are all that --isolated installs.`
      : `${own} A package must be among the project's dependencies or the task's libraries, and in your interpreter too unless you use --isolated.`;
  }
  const variable = withheldVariable(error, options);
  if (variable) {
    return `Your shell has ${variable}, and the job does not. Set it under the job's environmentVariables. If the job gets it another way, rehearse with --pass-env ${variable}.`;
  }
  if (/JAVA_GATEWAY_EXITED|Java gateway process exited/.test(error)) {
    return "Spark did not start. It needs Java, and on first use Delta's jars from Maven Central or from the folder that LAKEHOUSE_DELTA_JARS names.";
  }
  const needsDelta = /DATA_SOURCE_NOT_FOUND.*delta|REQUIRES_SINGLE_PART_NAMESPACE|find a catalog/;
  if (needsDelta.test(error) && !tasks.some((it) => it.installation.interpreter.deltaVersion)) {
    return 'For Delta and for catalog.schema.table names, install delta-spark beside pyspark.';
  }
  if (error.includes('TABLE_OR_VIEW_NOT_FOUND')) {
    return `For a table that the job only reads, put a sample at ${shownPath(path.join(sandbox.root, 'samples'))}/<catalog>.<schema>.<table>.csv, .json or .parquet.`;
  }
  if (/No such file|FileNotFoundError|PATH_NOT_FOUND|Failed while loading data/.test(error)) {
    return `If the job reads a file that no stack uploads, put a sample at that path under ${shownPath(sandbox.root)}. Later rehearsals keep it. If another job writes it, rehearse that one first, then this one with --keep.`;
  }
  return undefined;
}

export function failureReport(
  problems: ReadonlyMap<string, Required<Ending>>,
  stage: Stage,
): string[] {
  // The closing task only repeats that another one failed.
  const isClosing = (label: string): boolean => label.split('.').at(-1) === CLOSING_TASK_KEY;
  const own = [...problems].filter(([label]) => !isClosing(label) || problems.size === 1);
  return own.map(([label, { state, error }]) => {
    if (state === 'not_rehearsed') return `\nTask ${label} cannot be rehearsed: ${error}.`;
    const { sandbox } = stage;
    const log = fs.existsSync(sandbox.logOf(label))
      ? `Log: ${shownPath(sandbox.logOf(label))}`
      : [];
    const brief = error
      .replace(UNPACKED_WHEEL, 'File "')
      .replaceAll(`File "${sandbox.root}`, 'File "');
    const lines = [brief, hintFor(error, stage) ?? [], log].flat();
    return [`\nTask ${label} failed:`, ...lines.map(indented)].join('\n');
  });
}

function otherPython(
  { compute, installation }: StagedTask,
  { isolated }: RehearseOptions,
): string[] {
  const { version, sparkVersion } = installation.interpreter;
  const wanted = compute.runtime?.pythonVersion ?? version;
  if (wanted === version) return [];
  const fix = sparkVersion
    ? `rehearse in a Python ${wanted} environment`
    : `${isolated ? 'install' : 'use --isolated, which takes an installed'} Python ${wanted}`;
  return [`every difference between Python ${version} and the job's ${wanted}; for that, ${fix}`];
}

function notCheckedReport({ sandbox, options, tasks, uncheckedGrants }: Stage): string[] {
  const file = sandbox.scratch('not-checked.txt');
  const found = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n') : [];
  const unknown = sortedUnique(tasks.flatMap((it) => it.installation.unknown));
  const all = [
    ...uncheckedGrants,
    ...unknown.map((it) => `which packages a task has, because of ${it}`),
    ...sortedUnique(found.filter(Boolean)),
    ...sortedUnique(tasks.flatMap((it) => otherPython(it, options))),
  ];
  return all.length === 0 ? [] : ['Not checked:', ...all.map(indented)];
}

export function resultReport(stage: Stage, job: Job, runId: string): string[] {
  const { sandbox, tracking, tasks } = stage;
  const outputs = datasetsOf(sandbox.written()).map((it) => shownPath(path.join(sandbox.root, it)));
  const more = outputs.length - MOST_OUTPUTS;
  const lines = [
    `Sandbox: ${shownPath(sandbox.root)}`,
    `Logs:    ${shownPath(path.join(sandbox.root, 'logs'))}`,
    outputs.length === 0 ? 'Outputs: none' : 'Outputs:',
    ...outputs.slice(0, MOST_OUTPUTS).map(indented),
    ...(more > 0 ? [`  and ${more} more`] : []),
    ...notCheckedReport(stage),
  ];
  const { experimentIds, uri } = tracking;
  if (!experimentIds) return lines;
  // The launcher names the run, once one of the job's Kedro tasks has started.
  const started = tasks.filter(
    (it) => it.job.address === job.address && fs.existsSync(sandbox.logOf(it.key)),
  );
  const jobLabel = started.find((it) => it.release)?.release?.job;
  const run = jobLabel ? `run "${jobLabel} ${runId}" in ` : '';
  const names = Object.keys(experimentIds).join(', ');
  return [
    ...lines,
    names ? `MLflow:  ${run}the experiment ${names}` : 'MLflow:',
    `  ${uri.startsWith('file:') ? 'MLFLOW_ALLOW_FILE_STORE=true ' : ''}mlflow ui --backend-store-uri '${uri.replaceAll("'", "'\\''")}'`,
  ];
}
