import * as path from 'node:path';
import { sortedUnique } from '../../lib/core/collections';
import type { OutputStack } from '../../lib/output/stack';
import { relativePath } from '../../lib/system/files';
import { loadApp } from '../app/load';
import { chooseStacks, environmentOf, withUpstream } from '../app/environments';
import type { EnvironmentOptions } from '../app/options';
import { repositoryRoot } from '../files/repository';

export interface Selection {
  /** The folder of the configuration, or else the working directory. */
  readonly directory: string;
  readonly all: readonly OutputStack[];
  /** The stacks that were asked for, and those that they depend on. */
  readonly chosen: readonly OutputStack[];
  readonly environments: readonly string[];
}

/** A path within its repository, since the checkout's own place differs between CI machines. */
function inRepository(file: string): string {
  const absolute = path.resolve(file);
  return relativePath(repositoryRoot(path.dirname(absolute)) ?? process.cwd(), absolute);
}

/** The same on each run of one preview, also when a pull request adds a stack or breaks the synth. */
export function previewKey({ app, config, env, stack = [] }: EnvironmentOptions): string {
  return JSON.stringify([inRepository(app ?? config ?? 'lakehouse.yml'), env, sortedUnique(stack)]);
}

/** Synthesizes the project, or reads the app that `--app` names, and chooses its stacks. */
export function selectStacks(options: EnvironmentOptions): Selection {
  const { env, stack: patterns = [] } = options;
  const { directory, stacks: all } = loadApp(options);
  const asked = chooseStacks(all, env, patterns);
  const environments = env
    ? [env]
    : sortedUnique(asked.flatMap(({ name }) => environmentOf(name) ?? []));
  return { directory, all, chosen: withUpstream(asked, all), environments };
}
