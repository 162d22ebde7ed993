import * as fs from 'node:fs';
import * as path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { App } from 'cdktf';
import { ConfigFile } from '../../config/file';
import { LakehouseError } from '../../lib/core/errors';
import { readOutput } from '../../lib/output/read';
import type { OutputStack } from '../../lib/output/stack';
import { shownPath } from '../../lib/system/files';
import {
  BOOTSTRAP_OUTPUT,
  BOOTSTRAP_STACK,
  buildBootstrap,
  stateStorageOf,
} from '../../stacks/bootstrap';
import type { BootstrapRequest } from '../../stacks/bootstrap';
import type { ConfigOptions } from '../app/options';
import { publish } from '../app/publish';
import { deployStacks } from '../deploy/deploy';
import type { AdviceChoice } from '../plan/known-errors';
import { deployedValue } from '../terraform/outputs';
import { failure, withTerraform } from '../terraform/runner';
import { parseState } from '../terraform/state';
import { advice, type Outcome } from './advice';
import { chooseEnvironments } from './choose';
import { chooseRepository } from './repository';

export interface BootstrapOptions extends ConfigOptions {
  readonly yes?: boolean;
  readonly allowDataLoss?: boolean;
}

const LOCAL_STATE = 'terraform.bootstrap.tfstate';
/** Says that the state has moved, until the file has the lines that say so. */
const MOVED = 'state-moved';

/** It is not in `cdktf.out`, so that no deploy or destroy of the app's stacks can reach it. */
function synthesize(folder: string, request: BootstrapRequest, local: boolean): OutputStack {
  const write = (outdir: string): void => {
    const app = new App({ outdir, stackTraces: false });
    buildBootstrap(app, request, local ? path.join(folder, LOCAL_STATE) : undefined);
    app.synth();
  };
  publish(folder, write, () => false);
  return readOutput(folder).stacks[0] as OutputStack;
}

function namesStorage({ environments }: BootstrapRequest, storage: string): boolean {
  return environments.some(({ values: { bootstrap, state } }) =>
    [bootstrap?.ownState, state?.azurerm?.storageAccountName, state?.s3?.bucket].includes(storage),
  );
}

/** Copies the local state into the storage, and deletes it only once it has been read back from there. */
async function moveState(folder: string, stack: OutputStack, storage: string): Promise<void> {
  const file = path.join(folder, LOCAL_STATE);
  const local = parseState(fs.readFileSync(file, 'utf8'));
  await withTerraform({ migrateState: true }, async (terraform) => {
    const { errors } = await terraform.init(stack);
    if (errors.length > 0) {
      throw failure(
        `Everything was made, but the state could not be moved into ${storage}. A new role can take some minutes: keep ${file}, and run this again.`,
        errors,
      );
    }
    if (isDeepStrictEqual((await terraform.state(stack))?.resources, local?.resources)) return;
    throw new LakehouseError(
      `${storage} holds another state of the bootstrap already, so ${file} was not moved. Compare the two, and delete the one that is out of date.`,
    );
  });
  fs.writeFileSync(path.join(folder, MOVED), '');
  for (const name of [LOCAL_STATE, `${LOCAL_STATE}.backup`])
    fs.rmSync(path.join(folder, name), { force: true });
  console.log(`Moved the bootstrap's own state into ${storage}.`);
}

/** Makes, or brings up to date, the state storage and the CI identities of one subscription or account. */
export async function bootstrap(options: BootstrapOptions): Promise<void> {
  const config = ConfigFile.read(options.config);
  const { account, shared, ...chosen } = chooseEnvironments(config, options.env);
  const { environments } = chosen;
  const { repository, keys } = chooseRepository(config.directory, environments[0].values.bootstrap);
  const request = { ...chosen, repository };
  const storage = stateStorageOf(request);
  const folder = path.join(config.directory, '.lakehouse', BOOTSTRAP_STACK, storage);
  const has = (name: string): boolean => fs.existsSync(path.join(folder, name));
  const local = !has(MOVED) && (has(LOCAL_STATE) || !namesStorage(request, storage));

  console.log(`Bootstrapping ${account} for ${environments.map(({ name }) => name).join(', ')}.`);
  let stack = synthesize(folder, request, local);
  const choice: AdviceChoice = { app: shownPath(folder), bootstrap: options };
  await deployStacks(
    {
      name: BOOTSTRAP_STACK,
      directory: config.directory,
      stacks: [stack],
      borrowed: [],
      all: [stack],
      choice,
    },
    { yes: options.yes, allowDataLoss: options.allowDataLoss, doctor: false },
  );
  if (local) {
    stack = synthesize(folder, request, false);
    await moveState(folder, stack, storage);
  }
  const results = (await deployedValue({
    stack,
    name: BOOTSTRAP_OUTPUT,
    value: undefined,
  })) as Outcome['results'];
  const outcome = {
    host: repository.host,
    config: options.config,
    keys: { ...keys, ownState: storage },
    environments,
    shared,
    results,
  };
  console.log(`\n${advice(outcome, path.basename(config.file ?? 'lakehouse.yml'))}`);
}
