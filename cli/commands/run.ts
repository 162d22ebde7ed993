import { Option, type Command } from 'commander';
import { LakehouseError } from '../../lib/core/errors';
import { addEnvironmentOptions, atLeast, repeated } from '../app/options';
import { INTERRUPTED, runJob, type RunOptions } from '../run/run';

export const examples = [
  'lakehouse run',
  'lakehouse run train -e prod --param day=2026-03-01',
  'lakehouse run --only split+     that task, and those after it',
  'lakehouse run --repair          what failed in the last run',
];

export function define(command: Command): void {
  addEnvironmentOptions(command, 'look for the job in these stacks')
    .argument('[job]', 'the job, which may be left out when there is one')
    .option('-p, --param <name=value>', 'a job parameter for this run; may be repeated', repeated)
    .option(
      '--only <task>',
      'run only this task; +task adds those before it, and task+ those after; may be repeated',
      repeated,
    )
    .option('--no-wait', "print the run's link and leave")
    .option('--repair', "run the last run's failed tasks again, and those after them")
    .addOption(
      new Option('--attach', 'follow the last run, and start none').conflicts([
        'repair',
        'param',
        'only',
      ]),
    )
    .option('--run <id>', 'the run to repair or to attach to', atLeast(1))
    .action(async (job: string | undefined, options: RunOptions) => {
      if (options.run !== undefined && !options.repair && !options.attach) {
        throw new LakehouseError('--run names a run that exists. Add --repair or --attach.');
      }
      process.exitCode = await runJob(job, options);
      // A request that waits for a workspace which does not answer must not outlast Ctrl-C.
      if (process.exitCode === INTERRUPTED) process.exit();
    });
}
