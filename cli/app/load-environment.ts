// The one environment that deploy, run, status, doctor and destroy work on.
import { ConfigFile } from '../../config/file';
import type { OutputStack } from '../../lib/output/stack';
import type { Choice } from './command-line';
import {
  chooseStacks,
  defaultEnvironment,
  environmentOf,
  groupsOf,
  withUpstream,
} from './environments';
import { loadApp } from './load';
import type { AppOptions, EnvironmentOptions } from './options';
import { ownProgram } from './program';

export interface LoadedEnvironment {
  readonly name: string;
  /** The folder of the configuration, or else the working directory. */
  readonly directory: string;
  /** In the order of deployment, with the stacks that they depend on. */
  readonly stacks: readonly OutputStack[];
  /** Those of `stacks` that others need too, or that were not asked for. */
  readonly borrowed: readonly OutputStack[];
  /** Every stack that was synthesized. */
  readonly all: readonly OutputStack[];
  /** What makes another command work on the same stacks. */
  readonly choice?: Choice;
}

function ofConfiguration({ config }: AppOptions): string {
  const file = ConfigFile.read(config);
  return defaultEnvironment(file.environmentNames, file.personalEnvironments);
}

/** In an app, an environment is named by its stacks, or ends in a stack that no other depends on. */
function ofStacks(all: readonly OutputStack[]): string {
  const last = all.filter(
    ({ name }) =>
      environmentOf(name) !== undefined || !all.some((it) => it.dependencies.includes(name)),
  );
  return defaultEnvironment(groupsOf(last), groupsOf(last.filter(({ notes }) => notes.personal)));
}

/** Chooses the only environment, the personal one or that of `-e`, and synthesizes it. */
export function loadEnvironment(options: EnvironmentOptions): LoadedEnvironment {
  const { stack: patterns = [] } = options;
  const configured = options.app === undefined && !ownProgram(options);
  const named = options.env ?? (configured ? ofConfiguration(options) : undefined);
  const { directory, stacks: all } = loadApp({ ...options, env: named });
  const chosen = named ?? (patterns.length > 0 ? undefined : ofStacks(all));
  const asked = chooseStacks(all, chosen, patterns);
  const stacks = withUpstream(asked, all);
  const others = all.filter((it) => !stacks.includes(it));
  const neededElsewhere = withUpstream(others, all);
  const wasNamed = named !== undefined || patterns.length > 0;
  const borrowed = stacks.filter(
    (it) => !asked.includes(it) && (wasNamed || neededElsewhere.includes(it)),
  );
  const name = chosen ?? groupsOf(asked).join(', ');
  return { name, directory, stacks, borrowed, all, choice: { ...options, env: chosen } };
}
