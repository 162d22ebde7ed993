import * as path from 'node:path';
import type { Command } from 'commander';
import type { DagOutput } from '../../lib/airflow/outputs';
import { chooseDags, dagsIn } from '../dag/read';
import { renderDag } from '../dag/render';
import { dagChange } from '../dag/write';
import { loadApp } from '../app/load';
import { stacksIn } from '../app/environments';
import { addAppOption, addOutOption, type AppOptions, type OutOptions } from '../app/options';
import { applyChanges } from '../files/user-file';

interface Options extends AppOptions, OutOptions {
  readonly force?: boolean;
}

async function dag(name: string | undefined, options: Options): Promise<void> {
  const { out } = options;
  const toFolder = out !== undefined && !out.endsWith('.py');
  const stacks = stacksIn(loadApp(options, { onlyOne: true }).stacks, options.env);
  const chosen = chooseDags(dagsIn(stacks, options), name, toFolder);
  const dags: DagOutput[] = [];
  for (const each of chosen) dags.push(await each.read());
  if (out === undefined) {
    for (const each of dags) process.stdout.write(renderDag(each));
    return;
  }
  applyChanges(
    dags.map((each) => {
      const file = toFolder ? path.join(out, `${each.dagId}.py`) : out;
      return dagChange(file, renderDag(each), options.force);
    }),
  );
}

export const examples = ['lakehouse dag -e prod -o dags/'];

export function define(command: Command): void {
  addAppOption(command);
  addOutOption(command, 'path', 'a .py file, or a folder (default: standard output)')
    .argument('[dag]', 'the DAG (default: the only one, or all of them into a folder)')
    .option('--force', 'replace a file that this command did not write')
    .action(dag);
}
