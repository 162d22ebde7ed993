/** What a rehearsal does for the tasks of a Kedro job, beyond running them. */
import * as fs from 'node:fs';
import * as path from 'node:path';
import { mapValues } from '../../lib/core/collections';
import {
  RUNTIME_PACKAGE,
  type LocalProject,
  type Release,
  type ReleaseSecret,
} from '../../lib/kedro/release';
import { globPattern } from '../../lib/python/files';
import { readJson } from '../../lib/system/text';
import { uploadsOf } from './deployment';
import { withoutOutside } from './environment';
import { codeTasksOf, type Code, type Job } from './job';
import type { Sandbox } from './sandbox';
import { secretValue } from './secrets';

export const EXPERIMENT_ARGUMENT = 4;

export function launcherArguments(action: Code): readonly string[] {
  const launches =
    action.kind === 'wheel' &&
    action.packageName === RUNTIME_PACKAGE &&
    ['run_nodes', 'close_failed_run'].includes(action.entryPoint);
  return launches ? action.arguments : [];
}

export function releaseOf(job: Job): Release | undefined {
  const [wanted] = codeTasksOf(job).flatMap(({ action }) => launcherArguments(action));
  const source = uploadsOf(job.allStacks).find((upload) => upload.path === wanted)?.source;
  return source && 'file' in source ? readJson<Release>(source.file) : undefined;
}

/** The launcher's experiment argument, if it tracks. */
export function launcherExperiment(action: Code): string | undefined {
  const id = launcherArguments(action)[EXPERIMENT_ARGUMENT];
  return id && id !== '-' ? id : undefined;
}

export function secretsOf(release: Release): ReleaseSecret[] {
  const variables = Object.values(release.variables).filter((it) => typeof it === 'object');
  return [...release.credentials, ...variables];
}

/** The variables that the launcher sets before it imports anything. */
export function launcherVariables(release: Release, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const values = mapValues(release.variables, (it) =>
    typeof it === 'string' ? it : secretValue(it, env),
  );
  return { KEDRO_ENV: release.env, ...withoutOutside(values) };
}

/** Copies in the project's input files that no stack uploads, and returns how many there were. */
export function copyInputs(
  project: LocalProject,
  dataRoot: string | undefined,
  sandbox: Sandbox,
): number {
  // A checkpoint of a local run may lie among the inputs.
  const outputs = (project.outputs ?? []).map((it) => new RegExp(`^${globPattern(it)}$`));
  const copy = (root: string, relative: string): number => {
    if (outputs.some((it) => it.test(relative))) return 0;
    const file = path.join(project.folder, relative);
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (stats?.isDirectory()) {
      return fs.readdirSync(file).reduce((sum, it) => sum + copy(root, `${relative}/${it}`), 0);
    }
    const target = `${root}/${relative}`;
    if (!stats || fs.existsSync(sandbox.locate(target))) return 0;
    sandbox.put(target, { file });
    return 1;
  };
  // Kedro's Databricks starter has its user upload data/ to a folder of DBFS.
  const inDbfs = (project.inDbfsRoot ?? []).map((input) => {
    const [, root, relative] = /^(\/dbfs\/.*?)\/(data\/.+)$/.exec(input) ?? [];
    return root && relative ? copy(root, relative) : 0;
  });
  const inRoot = dataRoot ? project.inputs.map((input) => copy(dataRoot, input)) : [];
  return [...inRoot, ...inDbfs].reduce((sum, count) => sum + count, 0);
}
