import type { Command } from 'commander';
import { loadEnvironment } from '../app/load-environment';
import { addEnvironmentOptions, type EnvironmentOptions } from '../app/options';
import { destroyStacks } from '../deploy/destroy';

export const examples = ['lakehouse destroy -e dev'];

export function define(command: Command): void {
  addEnvironmentOptions(command, 'only these stacks')
    .option('-y, --yes', 'do not ask')
    .action((options: EnvironmentOptions & { readonly yes?: boolean }) =>
      destroyStacks(loadEnvironment(options), options),
    );
}
