import type { Command } from 'commander';
import { bootstrap, type BootstrapOptions } from '../bootstrap/bootstrap';

export const examples = ['lakehouse bootstrap -e prod'];

export function define(command: Command): void {
  command
    .option('-y, --yes', 'apply the plan without asking')
    .option('--allow-data-loss', "go on although it deletes a removed environment's state or group")
    .action((options: BootstrapOptions) => bootstrap(options));
}
