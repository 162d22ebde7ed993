import type { Command } from 'commander';
import { QUESTIONS, TARGETS } from '../init/answers';
import { CI_HOSTS } from '../init/ci/pipeline';
import { planInit, type InitFlags } from '../init/plan';
import { writeAll } from '../init/new-files';
import { STATE_FORMS } from '../init/state';
import { summarize } from '../init/summary';
import { withTerminal } from '../terminal/questions';

export const examples = [
  'lakehouse init                      asks for what it needs',
  'lakehouse init --host dbc-1234.cloud.databricks.com --catalog main',
  'lakehouse init --ci github          adds a pipeline to a project that has its file',
];

export function define(command: Command): void {
  command
    .argument('[dir]', 'the Kedro project', '.')
    .option('--target <target>', `where it runs: ${TARGETS.join(', ')} (default: existing)`);
  for (const { flag, text, variable } of QUESTIONS) {
    command.option(flag, variable ? `${text} (default: $${variable})` : text);
  }
  command
    .option(
      '--name <name>',
      "starts the names of what is deployed (default: the project's package)",
    )
    .option(
      '--compute <kind>',
      'serverless or cluster (default: serverless in an existing workspace, if the project can run there)',
    )
    .option(
      '--notify <email>',
      "who is told when the job fails (default: in prod, a deployer's address)",
    )
    .option('--state <url>', `where Terraform keeps its state: ${STATE_FORMS}`)
    .option('--typescript', 'write main.ts instead of lakehouse.yml')
    .option('--ci <host>', `also, or later, write a pipeline: ${CI_HOSTS.join(', ')}`)
    .option('--branch <name>', "the branch that CI deploys (default: the repository's main one)")
    .option(
      '--cli [name]',
      'also install cdktn-cli, the CDKTF command line that runs on Node 26; the name is cdktn or cdktf, to the same effect',
    )
    .option('--package <spec>', 'where npm gets cdktf-lakehouse (default: this very copy)')
    .action(async (directory: string, flags: InitFlags) => {
      const plan = await withTerminal((ask) => planInit(directory, flags, ask));
      writeAll(plan.files);
      console.log(summarize(plan, process.stdout));
    });
}
