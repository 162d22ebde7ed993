// What is left for the administrator to do.
import { stringify } from 'yaml';
import type { EnvironmentValues } from '../../config/keys';
import type { BootstrapConfig } from '../../config/keys/bootstrap';
import { sqlName } from '../../lib/catalog/privileges';
import { identityName, type CiHost } from '../../lib/cloud/ci-repository';
import { DEPLOYER_PRIVILEGES } from '../../lib/cloud/metastore-grants';
import { mapValues } from '../../lib/core/collections';
import { slug } from '../../lib/core/names';
import type { CiEnvironmentValues, EnvironmentResult } from '../../stacks/bootstrap';
import { commandLine } from '../app/command-line';
import { repositoryWide } from '../init/ci/settings';
import { shellWord } from '../terminal/shell';

export interface Outcome {
  readonly host: CiHost;
  /** The `-c` of this run. */
  readonly config?: string;
  /** What pins this run's choices, for the top of the file. */
  readonly keys: BootstrapConfig;
  readonly environments: readonly CiEnvironmentValues[];
  /** Whether the file has environments in other accounts, which have another `ownState`. */
  readonly shared: boolean;
  readonly results: Readonly<Record<string, EnvironmentResult>>;
}

/** The lines for `lakehouse.yml`. On a second run a list holds the new id already, so it is listed once. */
export function configLines({ keys, results, shared, environments }: Outcome): string {
  // They are the whole of `bootstrap`, so that it loses nothing if they replace it.
  const settingsOf = (name: string | undefined): BootstrapConfig =>
    environments.find((it) => it.name === name)?.values.bootstrap ?? {};
  const all = { ...settingsOf(environments[0]?.name), ...keys };
  const content = {
    bootstrap: { ...all, createMetastore: undefined, ownState: shared ? undefined : keys.ownState },
    environments: mapValues(results, (result, name) => {
      const { createMetastore } = settingsOf(name);
      const own = { createMetastore, ownState: shared ? keys.ownState : undefined };
      return { ...result.keys, bootstrap: createMetastore || shared ? own : undefined };
    }),
  };
  const once = (_key: unknown, value: unknown): unknown =>
    Array.isArray(value) ? [...new Set(value)] : value;
  return stringify(content, once, { lineWidth: 0, aliasDuplicateObjects: false }).trimEnd();
}

function setVariables(
  host: CiHost,
  identity: string,
  variables: Readonly<Record<string, string>>,
): string[] {
  const entries = Object.entries(variables);
  switch (host) {
    case 'github':
      return entries.map(
        ([name, value]) =>
          `gh variable set ${repositoryWide(identity, name)} --body ${shellWord(value)}`,
      );
    case 'gitlab':
      return entries.map(
        ([name, value]) => `glab variable set ${name} ${shellWord(value)} --scope ${identity}`,
      );
    case 'azure-devops': {
      const pairs = entries.map(([name, value]) => shellWord(`${name}=${value}`));
      return [
        `az pipelines variable-group create --name lakehouse-${identity} --variables ${pairs.join(' ')}`,
      ];
    }
  }
}

/** What only the owners of an existing metastore or catalog can give the deployers. */
function grantsToAskFor(name: string, values: EnvironmentValues): string[] {
  const { azure, aws, workspace = {}, bootstrap = {}, catalog, lake } = values;
  const { metastore, storage } = azure ?? aws ?? {};
  const deployers = `\`${slug(`${values.name} ${name}`)}-deployers\``;
  const privileges = DEPLOYER_PRIVILEGES.map((it) => it.replaceAll('_', ' ')).join(', ');
  const createsInMetastore =
    workspace.host === undefined
      ? metastore && 'id' in metastore && !bootstrap.createMetastore
      : (lake ?? storage) || (catalog && catalog.existing === undefined);
  const existing = catalog ? catalog.existing : workspace.host && 'main';
  const grants = [
    createsInMetastore &&
      `A metastore admin must run: GRANT ${privileges} ON METASTORE TO ${deployers}`,
    existing &&
      `The owner of the catalog ${existing} must run: GRANT USE CATALOG, CREATE SCHEMA ON CATALOG ${sqlName(existing)} TO ${deployers}\nIf ${name} gives other principals access in it, add MANAGE.`,
  ];
  return workspace.unityCatalog === false ? [] : grants.filter((it): it is string => Boolean(it));
}

function notesOn(
  { name, values, deployedLocally }: CiEnvironmentValues,
  { host, config }: Outcome,
): string[] {
  const { azure, aws, state, workspace = {}, bootstrap = {} } = values;
  const unconnected = (['deploy', 'preview'] as const)
    .map((role) => identityName(name, role))
    .filter(
      (identity) => azure && host === 'azure-devops' && !bootstrap.serviceConnections?.[identity],
    );
  const notes = [
    deployedLocally &&
      `${name} has a local state. After adding the lines, move it: ${commandLine('deploy', { config, env: name })} --migrate-state`,
    ...unconnected.map(
      (identity) =>
        `Nothing can sign in as ${identity} yet. Create the service connection lakehouse-${identity} (workload identity federation, manual) with its ids above, put the subject identifier that it shows in bootstrap.serviceConnections.${identity}, and run this again.`,
    ),
    workspace.accountId === undefined &&
      `${name} has no workspace.accountId, so its identities are not in the Databricks account and a preview cannot sign in to the workspace. Set it, and run this again.`,
    ...[azure?.keyVault, azure?.privateKeyVault].map(
      (vault) =>
        vault?.existing &&
        `${name} uses the vault ${vault.existing.replace(/.*\/vaults\//i, '')}. Have its owner let the object ids above at its secrets: the deployer to write them, and the previewer to read them.`,
    ),
    ...Object.entries({ aws, 'state.s3': aws && state?.s3 }).map(
      ([section, keys]) =>
        keys?.assumeRoleArn !== undefined &&
        `${name} sets ${section}.assumeRoleArn, and its CI roles may assume no other. Remove the key, and assume that role through AWS_PROFILE on your own machine.`,
    ),
    ...(workspace.accountId === undefined ? [] : grantsToAskFor(name, values)),
  ];
  return notes.filter((note) => typeof note === 'string');
}

export function advice(outcome: Outcome, file: string): string {
  const { host, results, environments } = outcome;
  const commands = Object.entries(results).flatMap(([name, { variables }]) =>
    (['deploy', 'preview'] as const).flatMap((role) =>
      setVariables(host, identityName(name, role), variables[role]),
    ),
  );
  return [
    `1. Merge these lines into ${file}:`,
    configLines(outcome),
    '2. Give the CI host these variables. None is a secret.',
    commands.join('\n'),
    `3. Write the pipeline, if you have none: npx lakehouse init --ci ${host}`,
    ...environments.flatMap((it) => notesOn(it, outcome)),
  ].join('\n\n');
}
