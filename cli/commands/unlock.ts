import type { Command } from 'commander';
import { loadEnvironment } from '../app/load-environment';
import { addEnvironmentOptions, type EnvironmentOptions } from '../app/options';
import { unlockStacks } from '../deploy/unlock';

export const examples = ['lakehouse unlock -e prod'];

export function define(command: Command): void {
  addEnvironmentOptions(command, 'only these stacks and those they depend on')
    .option('-y, --yes', 'free each lock without asking')
    .action((options: EnvironmentOptions & { readonly yes?: boolean }) =>
      unlockStacks(loadEnvironment(options), options),
    );
}
