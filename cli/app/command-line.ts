import { shellWord } from '../terminal/shell';
import type { EnvironmentOptions } from './options';

/** The options that choose what a command works on. */
export type Choice = Pick<EnvironmentOptions, 'config' | 'app' | 'env' | 'stack'>;

/** A command to suggest. Without the same choice it could work on another deployment. */
export function commandLine(
  name: string,
  { env, config, app, stack = [] }: Choice,
  ...rest: string[]
): string {
  const flags = { '-c': config, '--app': app, '-e': env };
  const choice = Object.entries(flags).flatMap(([flag, value]) => (value ? [flag, value] : []));
  const stacks = stack.flatMap((it) => ['--stack', it]);
  return ['npx', 'lakehouse', name, ...rest, ...choice, ...stacks].map(shellWord).join(' ');
}
