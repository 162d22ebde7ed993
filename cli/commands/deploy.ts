import type { Command } from 'commander';
import { loadEnvironment } from '../app/load-environment';
import { addEnvironmentOptions, type EnvironmentOptions } from '../app/options';
import { readApproved } from '../deploy/approval';
import { deployStacks, type DeployOptions } from '../deploy/deploy';

interface Options extends EnvironmentOptions, Omit<DeployOptions, 'approved'> {
  readonly expect?: string;
}

export const examples = [
  'lakehouse deploy                              the only environment, or your personal one',
  'lakehouse preview -e prod --json > plan.json',
  'lakehouse deploy -e prod --expect plan.json   in CI: only what was approved',
];

export function define(command: Command): void {
  addEnvironmentOptions(
    command,
    'only these stacks, and those they depend on that are not deployed yet',
  )
    .option('-y, --yes', 'do not ask')
    .option('--allow-data-loss', 'go on although the plan deletes data')
    .option('--expect <file>', 'apply without asking, if the plan is within this preview --json')
    .option('--no-doctor', "leave out the doctor's checks")
    .option('--upgrade', 'choose the newest providers that are allowed')
    .option('--migrate-state', 'copy the state from where this checkout had it before')
    .action((options: Options) => {
      const approved =
        options.expect === undefined ? undefined : readApproved(options.expect, options);
      return deployStacks(loadEnvironment(options), { ...options, approved });
    });
}
