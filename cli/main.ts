#!/usr/bin/env node
import { enableCompileCache } from 'node:module';
import { join } from 'node:path';
import { Command } from 'commander';
import { LakehouseError } from '../lib/core/errors';
import { ownManifest, packageRoot } from '../lib/system/package-root';

/** What each file of `commands/` exports. */
interface CommandFile {
  readonly examples: readonly string[];
  define(command: Command): void;
}

const COMMANDS = {
  init: 'add deployment files to a Kedro project',
  synth: 'write the Terraform to cdktf.out',
  rehearse: 'run a job locally, from what would be deployed',
  graph: "draw a job's tasks and nodes",
  preview: 'plan every stack and write one Markdown report',
  doctor: 'ask the workspace whether you can deploy one environment',
  deploy: 'show what would change in one environment, ask, and apply it',
  run: 'start a deployed job, and follow it',
  status: 'show what is deployed, and its next and last runs',
  destroy: 'delete what one environment has deployed',
  unlock: "show the locks on an environment's state, and free them",
  terraform: 'run a Terraform command in one stack',
  check: 'run the policy rules',
  bootstrap: 'make the state storage and the identities of CI',
  profile: 'write a Databricks Connect profile',
  dag: 'write an Airflow DAG',
};

function environmentHelp(command: string): string {
  if (['doctor', 'deploy', 'run', 'status', 'destroy', 'unlock'].includes(command))
    return 'the environment (default: the only one, or the personal one)';
  if (['rehearse', 'graph', 'profile', 'dag'].includes(command))
    return 'the environment (default: the first)';
  if (command === 'terraform') return "the environment (default: the stack's own)";
  return 'only this environment (default: all)';
}

function program(argv: readonly string[]): Command {
  const root = new Command('lakehouse')
    .description('Provision Databricks and deploy Kedro pipelines into it, with CDKTF.')
    .version(ownManifest().version ?? '');
  for (const [name, description] of Object.entries(COMMANDS)) {
    const command = root
      .command(name)
      .description(description)
      .option('-c, --config <file>', 'the configuration (default: lakehouse.yml)')
      .option('-e, --env <name>', environmentHelp(name));
    // Only the command that runs is loaded, with its dependencies.
    if (!argv.includes(name)) continue;
    const { define, examples } = require(`./commands/${name}`) as CommandFile;
    const heading = examples.length > 1 ? '\nExamples:' : '\nExample:';
    define(command.addHelpText('after', [heading, ...examples].join('\n  ')));
  }
  return root;
}

/** The message for a mistake that the user can correct; nothing for a fault of ours. */
function userMessage(error: unknown): string | undefined {
  if (LakehouseError.isLakehouseError(error)) return error.message;
  const refusedBySystem = error instanceof Error && 'syscall' in error;
  return refusedBySystem ? error.message : undefined;
}

async function main(): Promise<void> {
  // Most of a short command is compiling the bindings, which Node can keep between runs.
  // It is kept with the package, since the default is a folder that all users of a machine share.
  enableCompileCache(join(packageRoot, '.cache', 'compiled'));
  // A reader such as `head` may leave before the output ends.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  try {
    await program(process.argv.slice(2, 4)).parseAsync();
  } catch (error) {
    const message = userMessage(error);
    if (message === undefined) throw error;
    console.error(`error: ${message}`);
    process.exitCode = 1;
  }
}

void main();
