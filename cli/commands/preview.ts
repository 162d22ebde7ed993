import type { Command } from 'commander';
import { preview, type PreviewOptions } from '../preview/run';
import { addOutOption, addEnvironmentOptions, atLeast } from '../app/options';

export const examples = [
  'lakehouse preview -e prod --comment            in a pull request',
  'lakehouse preview -e prod --json > plan.json   for deploy --expect',
];

export function define(command: Command): void {
  addEnvironmentOptions(command, 'only these stacks and those they depend on');
  addOutOption(command, 'file', 'write the Markdown to a file instead of standard output')
    .option('--json', 'print the report as JSON')
    .option('--comment', "keep the report in the pull request's comment")
    .option('--detailed-exitcode', 'exit with 2 if there are changes')
    .option('--refresh-mounts', 'refresh stacks with mounts too, which starts a cluster')
    .option('--parallel <count>', 'how many stacks to plan at once', atLeast(1), 4)
    .option('--max-size <bytes>', 'drop detail until the Markdown fits', atLeast(2000))
    .action(async (options: PreviewOptions) => {
      process.exitCode = await preview(options);
    });
}
