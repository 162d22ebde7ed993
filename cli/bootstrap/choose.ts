// Which environments of the file one run covers.
import * as fs from 'node:fs';
import * as path from 'node:path';
import type { ConfigFile } from '../../config/file';
import type { EnvironmentValues } from '../../config/keys';
import { ConfigError, showPath } from '../../config/report';
import { sortedUnique } from '../../lib/core/collections';
import { LakehouseError } from '../../lib/core/errors';
import { STACK_KINDS } from '../../lib/core/stack-kinds';
import {
  hasLocalState,
  type BootstrapRequest,
  type CiEnvironmentValues,
} from '../../stacks/bootstrap';

export interface Chosen extends Omit<BootstrapRequest, 'repository'> {
  /** The subscription's or the AWS account's id. */
  readonly account: string;
  /** Whether the file has environments in other accounts too. */
  readonly shared: boolean;
}

function accountOf({ azure, aws }: EnvironmentValues): string | undefined {
  return azure?.subscriptionId.toLowerCase() ?? aws?.accountId;
}

function deployedLocally(directory: string, name: string, values: EnvironmentValues): boolean {
  const folder = path.resolve(directory, values.state?.local?.directory ?? '.');
  const files = STACK_KINDS.map((kind) => `terraform.${name}-${kind}.tfstate`);
  return hasLocalState(values) && files.some((file) => fs.existsSync(path.join(folder, file)));
}

function chooseAccount(all: readonly CiEnvironmentValues[], named: string | undefined): string {
  const candidates = all.filter(({ name }) => named === undefined || name === named);
  const [account, other] = sortedUnique(
    candidates.flatMap(({ values }) => accountOf(values) ?? []),
  );
  if (account === undefined) {
    throw new LakehouseError(
      `${named ?? 'The configuration'} has no azure or aws section, so there is no subscription or account to bootstrap. Add one: beside a workspace.host it makes nothing by itself.`,
    );
  }
  if (other === undefined) return account;
  const where = all.map(({ name, values }) => `${name} in ${accountOf(values) ?? 'none'}`);
  throw new LakehouseError(
    `Each subscription or account is bootstrapped by itself, and there are several: ${where.join(', ')}. Choose one by an environment in it, with -e.`,
  );
}

/** Every environment that CI deploys in one account. Leaving one out would delete its identities. */
export function chooseEnvironments(config: ConfigFile, named: string | undefined): Chosen {
  if (named !== undefined) config.resolve(named);
  const problems = config.problemsIn(config.environmentNames);
  if (problems.length > 0) throw new ConfigError(problems, config.source);
  const all = config.environmentNames.map((name) => {
    const { values } = config.resolve(name);
    return { name, values, deployedLocally: deployedLocally(config.directory, name, values) };
  });
  const account = chooseAccount(all, named);
  const here = all.filter(({ values }) => accountOf(values) === account);
  const skipped = here.filter(({ values }) => values.bootstrap?.skip || values.personal);
  const [first, ...rest] = here.filter((it) => !skipped.includes(it));
  if (!first) {
    throw new LakehouseError(
      `CI deploys no environment in ${account}: each is personal, or has bootstrap.skip. Add one such as prod.`,
    );
  }
  const environments = [first, ...rest] as const;
  for (const { name } of environments) {
    const open = config
      .resolve(name)
      .warnings.find(({ message }) => message.includes('placeholder'));
    if (open)
      throw new LakehouseError(
        `${showPath(open.path)} of ${name} is a placeholder. Replace it first.`,
      );
  }
  const databricks = sortedUnique(
    environments.flatMap(({ values }) => values.workspace?.accountId?.toLowerCase() ?? []),
  );
  if (databricks.length > 1) {
    throw new LakehouseError(
      `The environments in ${account} name several Databricks accounts: ${databricks.join(', ')}. One bootstrap serves one. Give the others "bootstrap: { skip: true }".`,
    );
  }
  if (first.values.aws && databricks.length === 0) {
    throw new LakehouseError(
      'On AWS the pipeline signs in to Databricks through the Databricks account. Set workspace.accountId to the id that the account console shows under your name.',
    );
  }
  const formerWorkspaceHosts = skipped.flatMap(
    ({ values }) => (values.bootstrap?.skip && values.workspace?.host) || [],
  );
  const shared = all.some(({ values }) => (accountOf(values) ?? account) !== account);
  return { account, shared, environments, formerWorkspaceHosts };
}
