import * as path from 'node:path';
import type { Command } from 'commander';
import { PROFILE_NAME } from '../../lib/connect/outputs';
import { LakehouseError } from '../../lib/core/errors';
import { quote } from '../../lib/core/suggest';
import { defaultConfigFile, profileChange } from '../profile/databrickscfg';
import { deployedConnect } from '../profile/deployed';
import { instructions } from '../profile/instructions';
import { mlflowChange } from '../profile/mlflow-config';
import { loadApp } from '../app/load';
import { stacksIn } from '../app/environments';
import { addAppOption, type AppOptions } from '../app/options';
import { applyChanges } from '../files/user-file';

interface Options extends AppOptions {
  readonly profile?: string;
  readonly file?: string;
  readonly mlflow?: string | true;
  readonly force?: boolean;
}

// Databricks' tools prefer these to a profile's values.
const OVERRIDES = [
  'DATABRICKS_HOST',
  'DATABRICKS_CLUSTER_ID',
  'DATABRICKS_SERVERLESS_COMPUTE_ID',
  'SPARK_REMOTE',
];

async function profile(name: string | undefined, options: Options): Promise<void> {
  if (options.profile !== undefined && !PROFILE_NAME.pattern.test(options.profile)) {
    throw new LakehouseError(
      `--profile: ${quote(options.profile)} is not allowed. Use ${PROFILE_NAME.allowed}.`,
    );
  }
  const { stacks, environments } = loadApp(options, { onlyOne: true });
  const deployed = await deployedConnect(stacksIn(stacks, options.env), name, options);
  const connect = { ...deployed, profile: options.profile ?? deployed.profile };
  const file = options.file === undefined ? undefined : path.resolve(options.file);
  const changes = [profileChange(file ?? defaultConfigFile(), connect)];
  if (options.mlflow !== undefined) {
    const [main] = environments[0]?.kedroProjects.values() ?? [];
    const project = options.mlflow === true ? (main?.directory ?? '.') : options.mlflow;
    changes.push(mlflowChange(path.resolve(project), connect, options.force));
  }
  applyChanges(changes);
  for (const variable of OVERRIDES.filter((it) => process.env[it])) {
    console.error(`warning: ${variable} is set, and wins over the profile.`);
  }
  process.stdout.write(instructions(connect, file));
}

export const examples = ['lakehouse profile -e dev --mlflow'];

export function define(command: Command): void {
  addAppOption(command)
    .argument('[name]', 'the profile of one DatabricksConnect, where an app has several')
    .option('--profile <name>', 'the name to write it under (default: <name>-<environment>)')
    .option('--file <file>', 'the file (default: DATABRICKS_CONFIG_FILE, else ~/.databrickscfg)')
    .option('--mlflow [project]', "also write the Kedro project's conf/local/mlflow.yml")
    .option('--force', 'replace an mlflow.yml that has other content')
    .action(profile);
}
