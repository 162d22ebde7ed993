import { existsSync } from 'node:fs';
import * as path from 'node:path';
import { sortedUnique } from '../../lib/core/collections';
import { upstreamOf, type OutputStack } from '../../lib/output/stack';
import { relativePath } from '../../lib/system/files';
import { loadApp } from '../app/load';
import { environmentOf, stacksIn, stacksMatching } from '../app/environments';
import type { AppOptions } from '../app/options';

export interface SelectOptions extends AppOptions {
  readonly stack?: readonly string[];
}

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
  let root = path.dirname(absolute);
  while (!existsSync(path.join(root, '.git')) && root !== path.dirname(root))
    root = path.dirname(root);
  const base = existsSync(path.join(root, '.git')) ? root : process.cwd();
  return relativePath(base, absolute);
}

/** The same on each run of one preview, also when a pull request adds a stack or breaks the synth. */
export function previewKey({ app, config, env, stack = [] }: SelectOptions): string {
  return JSON.stringify([inRepository(app ?? config ?? 'lakehouse.yml'), env, sortedUnique(stack)]);
}

/** Synthesizes the project, or reads the app that `--app` names, and chooses its stacks. */
export function selectStacks(options: SelectOptions): Selection {
  const { env, stack: patterns = [] } = options;
  const { directory, stacks: all } = loadApp(options);
  const candidates = stacksIn(all, env);
  const asked =
    patterns.length > 0 ? patterns.flatMap((it) => stacksMatching(it, candidates)) : candidates;
  const needed = new Set(asked.flatMap((stack) => [stack, ...upstreamOf(stack, all)]));
  const environments = env
    ? [env]
    : sortedUnique(asked.flatMap(({ name }) => environmentOf(name) ?? []));
  return { directory, all, chosen: all.filter((stack) => needed.has(stack)), environments };
}
