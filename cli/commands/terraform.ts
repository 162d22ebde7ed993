import type { Command } from 'commander';
import { LakehouseError } from '../../lib/core/errors';
import { quote, suggest } from '../../lib/core/suggest';
import { environmentOf } from '../app/environments';
import { loadApp } from '../app/load';
import { addAppOption, type AppOptions } from '../app/options';
import { diagnosticText } from '../terraform/messages';
import { failure, withTerraform } from '../terraform/runner';

async function terraform(name: string, args: string[], options: AppOptions): Promise<void> {
  const { stacks, directory } = loadApp({ ...options, env: options.env ?? environmentOf(name) });
  const stack = stacks.find((it) => it.name === name);
  if (!stack) {
    const names = stacks.map((it) => it.name);
    throw new LakehouseError(`There is no stack ${quote(name)}. ${suggest(name, names)}`);
  }
  const { status, errors } = await withTerraform({ project: directory }, async (runner) => {
    // Always, since what the command then prints cannot be read for a sign that it was needed.
    const { errors } = await runner.init(stack, true);
    if (errors.length > 0) throw failure(`Could not initialize ${name}.`, errors);
    return runner.runInitialized(stack, args, { attached: true });
  });
  // Terraform has printed its own errors. Of a state in the workspace, it knows only the status.
  const reasons = errors.filter(({ summary }) => summary !== `${args[0]} failed`);
  for (const reason of reasons) console.error(diagnosticText(reason));
  process.exitCode = status ?? 1;
}

export const examples = [
  'lakehouse terraform prod-workload -- state list',
  'lakehouse terraform prod-workload -- state pull > backup.tfstate',
];

export function define(command: Command): void {
  addAppOption(command)
    .argument('<stack>', 'such as prod-workload')
    .argument('<arguments...>', "Terraform's own, after --")
    .action(terraform);
}
