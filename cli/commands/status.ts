import type { Command } from 'commander';
import { loadEnvironment } from '../app/load-environment';
import { addEnvironmentOptions, type EnvironmentOptions } from '../app/options';
import { gatherStatus } from '../status/gather';
import { renderStatus } from '../status/render';

export const examples = ['lakehouse status', 'lakehouse status -e prod --json'];

export function define(command: Command): void {
  addEnvironmentOptions(command, 'only these stacks')
    .option('--json', 'print it as JSON')
    .action(async (options: EnvironmentOptions & { readonly json?: boolean }) => {
      const environment = loadEnvironment({ ...options, quiet: true });
      const status = await gatherStatus(environment);
      console.log(
        options.json
          ? JSON.stringify(status, undefined, 2)
          : renderStatus(status, environment.choice),
      );
      if (status.jobs.some(({ error }) => error)) process.exitCode = 1;
    });
}
