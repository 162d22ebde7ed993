import { sortedBy, sortedUnique } from '../../../lib/core/collections';
import { LakehouseError } from '../../../lib/core/errors';
import type { StateUser } from '../../../lib/core/stack-notes';
import { quote } from '../../../lib/core/suggest';
import { objectAt, type Block } from '../../../lib/output/json';
import { providerBlocks, type OutputStack } from '../../../lib/output/stack';
import { cloudOfHost } from '../../../lib/workspace/host';
import { environmentOf } from '../../app/environments';
import { requiredVariables } from '../../files/variable-files';
import type { Starter } from '../starter-config';
import { localStateError } from '../state';
import type { CiEnvironment } from './pipeline';

/** By type, whether a resource keeps out a hosted runner, whose address is not known beforehand. */
const SHUTS_OUT: Readonly<Record<string, (values: Block) => boolean>> = {
  azurerm_databricks_workspace: (it) => it.public_network_access_enabled === false,
  azurerm_key_vault: (it) => objectAt(it.network_acls).default_action === 'Deny',
  databricks_mws_private_access_settings: (it) => it.public_access_enabled !== true,
  databricks_ip_access_list: (it) => it.list_type === 'ALLOW',
};

/** The environments of a configuration that init is about to write, but for the personal `dev`. */
export function environmentsOfStarter(starter: Starter): CiEnvironment[] {
  const { environments, target, answers, state } = starter;
  const entra = target === 'azure' || cloudOfHost(answers.host ?? '') === 'azure';
  return environments
    .filter((name) => name !== 'dev')
    .map((name) => ({
      name,
      production: true,
      azure: entra || state?.kind === 'azurerm',
      awsRegion: target === 'aws' || state?.kind === 's3' ? answers.region : undefined,
      databricks: entra ? 'entra' : 'federation',
      private: false,
      variables: [],
      lacksStateReader: state?.kind === 'workspace',
    }));
}

function describe(name: string, stacks: readonly OutputStack[]): CiEnvironment {
  const providers = (type: string): Block[] => stacks.flatMap((it) => providerBlocks(it, type));
  const backends = stacks.map(({ json }) => objectAt(json, 'terraform', 'backend'));
  const buckets = backends.map((it) => objectAt(it.s3));
  const modes = stacks.flatMap(({ notes }) => Object.values(objectAt(notes.modes)));
  const entra =
    providers('azurerm').length > 0 ||
    providers('databricks').some(({ host }) => cloudOfHost(String(host)) === 'azure');
  const regions = [...providers('aws'), ...buckets].map(({ region }) => region);
  const signIns = [
    [providers('databricks'), 'auth_type', 'workspace.authType', 'DATABRICKS_AUTH_TYPE'],
    [providers('databricks'), 'profile', 'workspace.profile', 'DATABRICKS_CONFIG_PROFILE'],
    [providers('aws'), 'profile', 'aws.profile', 'AWS_PROFILE'],
    [buckets, 'profile', 'state.s3.profile', 'AWS_PROFILE'],
  ] as const;
  return {
    name,
    ownSignIn: signIns
      .filter(([blocks, key]) => blocks.some((it) => it[key] !== undefined))
      .map(([, , setting, variable]) => [setting, variable]),
    lacksStateReader: stacks.some(({ notes }) =>
      (notes.stateUsers as StateUser[] | undefined)?.every(({ level }) => level !== 'CAN_READ'),
    ),
    production: modes.length === 0 || modes.includes('production'),
    azure: entra || backends.some((it) => 'azurerm' in it),
    awsRegion: regions.find(
      (it): it is string => typeof it === 'string' && /^[a-z0-9-]+$/.test(it),
    ),
    databricks: entra ? 'entra' : 'federation',
    private: stacks.some(({ resources }) =>
      resources.some(({ mode, type, values }) => mode === 'managed' && SHUTS_OUT[type]?.(values)),
    ),
    variables: sortedUnique(stacks.flatMap(requiredVariables)),
  };
}

function hasLocalState({ json }: OutputStack): boolean {
  const { backend, cloud } = objectAt(json.terraform);
  return !cloud && (!backend || 'local' in objectAt(backend));
}

/** The environments of a synthesized app, but for personal ones, with those in development first. Refuses local state. */
export function environmentsOfOutput(all: readonly OutputStack[]): CiEnvironment[] {
  const stacks = all.filter(({ notes }) => !notes.personal);
  if (stacks.length === 0) {
    throw new LakehouseError(
      'A personal environment is deployed by each developer, and there is no other for CI to deploy. Add one such as prod.',
    );
  }
  const local = stacks.filter(hasLocalState).map(({ name }) => name);
  if (local.length > 0) {
    throw localStateError(
      `${local.join(', ')} ${local.length === 1 ? 'has' : 'have'}`,
      'Run "lakehouse bootstrap", or set "state" to the workspace, an S3 bucket or an Azure container; or leave an environment out of CI by choosing the other with --env.',
    );
  }
  const grouped = Map.groupBy(stacks, (stack) => {
    const name = environmentOf(stack.name);
    if (name !== undefined && /^[A-Za-z][\w-]*$/.test(name)) return name;
    throw new LakehouseError(
      `The pipelines deploy environments, and ${quote(stack.name)} is in none. Name it <environment>-workload.`,
    );
  });
  const environments = [...grouped].map(([name, own]) => describe(name, own));
  // Among production environments, the one that is called so comes after those such as staging.
  return sortedBy(
    environments,
    ({ name, production }) => `${Number(production)}${Number(/^prod/i.test(name))}`,
  );
}
