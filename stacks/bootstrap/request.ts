import type { TerraformStack } from 'cdktf';
import type { EnvironmentValues } from '../../config/keys';
import type {
  BootstrapEnvironmentOptions,
  BootstrapOptions,
  BootstrappedEnvironment,
} from '../../lib/cloud';

/** An environment that CI deploys. */
export interface CiEnvironmentValues {
  readonly name: string;
  readonly values: EnvironmentValues;
  /** Whether a local state file shows that it has been deployed. */
  readonly deployedLocally: boolean;
}

/** What to bootstrap: environments of one subscription or account. The first has the shared settings. */
export interface BootstrapRequest extends Pick<
  BootstrapOptions,
  'repository' | 'formerWorkspaceHosts'
> {
  readonly environments: readonly [CiEnvironmentValues, ...CiEnvironmentValues[]];
}

/** What the user is told of one environment. It is the stack's output. */
export interface EnvironmentResult extends Pick<BootstrappedEnvironment, 'variables'> {
  /** The keys to add to the environment in `lakehouse.yml`. */
  readonly keys: Readonly<Record<string, unknown>>;
}

/** A cloud's part of the bootstrap stack. */
export interface CloudBootstrap {
  readonly results: Readonly<Record<string, EnvironmentResult>>;
  /** Keeps the stack's state in the storage that it makes. */
  useOwnBackend(): void;
}

/** What differs between the clouds. */
export interface BootstrapCloud {
  /** The name of the state storage. */
  storageName(request: BootstrapRequest): string;
  build(stack: TerraformStack, request: BootstrapRequest): CloudBootstrap;
}

export function hasLocalState({ state = {} }: EnvironmentValues): boolean {
  return Object.keys(state).every((backend) => backend === 'local');
}

/** The one Databricks account of the environments, if any names it. */
export function databricksAccountOf({ environments }: BootstrapRequest): string | undefined {
  return environments.map(({ values }) => values.workspace?.accountId).find(Boolean);
}

/** What is the same on every cloud. Only an account admin may use most of the account's API. */
export function commonOptions({ name, values }: CiEnvironmentValues): BootstrapEnvironmentOptions {
  const { workspace = {}, groups = {}, azure, aws, bootstrap } = values;
  const { host, privateLink } = workspace;
  const serverless =
    typeof privateLink === 'object' ? privateLink.serverless !== false : privateLink;
  const makesGroups = Object.values(groups).some(({ existing }) => existing === undefined);
  const createMetastore = host === undefined && bootstrap?.createMetastore;
  const inAccount =
    host === undefined && Boolean(aws ?? azure?.metastore ?? (serverless || createMetastore));
  return { name, workspaceHost: host, createMetastore, accountAdmin: makesGroups || inAccount };
}

/**
 * What to tell of each environment that was made.
 * @param cloudKeys Gives the lines of the cloud's section, and of the new `backend` if it has one.
 */
export function resultsOf<Made extends BootstrappedEnvironment>(
  { environments }: BootstrapRequest,
  made: Readonly<Record<string, Made>>,
  cloudKeys: (result: Made, environment: CiEnvironmentValues) => { backend: object | undefined },
): CloudBootstrap['results'] {
  const results = environments.map((environment) => {
    const result = made[environment.name] as Made;
    const { backend, ...section } = cloudKeys(result, environment);
    const keys = {
      state: stateKeys(environment.values, result, backend),
      ...section,
      workspace: workspaceKeys(environment.values, result),
    };
    return [environment.name, { keys, variables: result.variables }] as const;
  });
  return Object.fromEntries(results);
}

/** A list in an environment replaces the top level's, so the lines repeat what it has. */
function workspaceKeys(
  { workspace = {} }: EnvironmentValues,
  { deployerGroup, previewer }: BootstrappedEnvironment,
): object | undefined {
  if (deployerGroup === undefined || previewer === undefined) return undefined;
  return {
    deployers: [deployerGroup, ...(workspace.deployers ?? [])],
    previewers:
      workspace.host === undefined ? [previewer, ...(workspace.previewers ?? [])] : undefined,
  };
}

/** A new backend switches off a local one. A state in the workspace lets the preview identity read it. */
function stateKeys(
  { state }: EnvironmentValues,
  { previewer }: BootstrappedEnvironment,
  backend: object | undefined,
): object | undefined {
  if (backend) return { ...(state?.local && { local: null }), ...backend };
  if (!state?.workspace || previewer === undefined) return undefined;
  return { workspace: { readers: [previewer, ...(state.workspace.readers ?? [])] } };
}
