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
import { readJson } from '../../lib/system/text';
import { filesUnder, globPattern } from '../../lib/system/walk';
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
  const isOutput = (name: string): boolean => outputs.some((it) => it.test(name));
  let copied = 0;
  const copy = (root: string, input: string): void => {
    for (const { name } of isOutput(input) ? [] : filesUnder(project.folder, input, isOutput)) {
      if (fs.existsSync(sandbox.locate(`${root}/${name}`))) continue;
      sandbox.put(`${root}/${name}`, { file: path.join(project.folder, name) });
      copied++;
    }
  };
  // Kedro's Databricks starter has its user upload data/ to a folder of DBFS.
  for (const input of project.inDbfsRoot ?? []) {
    const [, root, relative] = /^(\/dbfs\/.*?)\/(data\/.+)$/.exec(input) ?? [];
    if (root && relative) copy(root, relative);
  }
  if (dataRoot) for (const input of project.inputs) copy(dataRoot, input);
  return copied;
}
