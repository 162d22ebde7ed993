import type { Command } from 'commander';
import type { RehearseOptions } from '../rehearse/options';
import { rehearse } from '../rehearse/rehearse';
import { atLeast, repeated } from '../app/options';

export const examples = [
  'lakehouse rehearse',
  'lakehouse rehearse nightly -e prod --param day=2026-03-01',
  "lakehouse rehearse --isolated       with the job's libraries freshly installed",
];

export function define(command: Command): void {
  command
    .argument('[job]', 'the job, which may be left out when there is one')
    .option('-p, --param <name=value>', 'a job parameter for this run; may be repeated', repeated)
    .option('--sandbox <dir>', 'where files, tables and runs go (default: .lakehouse/rehearsal)')
    .option('--keep', "start from the previous rehearsal's files and tables")
    .option('--isolated', "install the job's libraries into a clean environment")
    .option(
      '--pass-env <name>',
      'give the tasks a variable of your shell; may be repeated',
      repeated,
    )
    .option('--skip-grants', 'list the grants that runAs lacks, and do not fail for them')
    .option(
      '--parallel <count>',
      'the most tasks to run at once (default: the cores, at least 4)',
      atLeast(1),
    )
    .option('--verbose', "show the tasks' output as it comes")
    .action(async (job: string | undefined, options: RehearseOptions) => {
      if (!(await rehearse(job, options))) process.exitCode = 1;
    });
}
