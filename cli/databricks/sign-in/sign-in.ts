import { LakehouseError } from '../../../lib/core/errors';
import { quote } from '../../../lib/core/suggest';
import { normalizeHost } from '../../../lib/workspace/host';
import { DatabricksClient } from '../client';
import { SignInError } from '../errors';
import { Transport } from '../transport';
import * as azure from './azure';
import { Credentials, type TokenSource } from './credentials';
import * as databricks from './databricks';
import { azureDevOpsIdToken, fileIdToken, githubIdToken, variableIdToken } from './id-tokens';
import type { Method, SignInContext } from './method';
import { resolveSettings, type Settings } from './settings';

const { federation } = databricks;
const GITHUB_JOB = 'a GitHub job with "id-token: write"';

/** By `auth_type`, in the order in which the provider tries them, so that both are the same caller. */
const METHODS = new Map<string, readonly [method: Method, needs: string]>([
  ['pat', [databricks.personalAccessToken, 'DATABRICKS_TOKEN']],
  ['oauth-m2m', [databricks.machineToMachine, 'DATABRICKS_CLIENT_ID and DATABRICKS_CLIENT_SECRET']],
  ['databricks-cli', [databricks.cli, 'the Databricks CLI']],
  ['metadata-service', [databricks.editorExtension, 'DATABRICKS_METADATA_SERVICE_URL']],
  ['github-oidc', [federation('GitHub Actions', githubIdToken), GITHUB_JOB]],
  ['azure-devops-oidc', [federation('Azure Pipelines', azureDevOpsIdToken), 'SYSTEM_ACCESSTOKEN']],
  ['env-oidc', [federation('a variable', variableIdToken), 'DATABRICKS_OIDC_TOKEN']],
  ['file-oidc', [federation('a file', fileIdToken), 'DATABRICKS_OIDC_TOKEN_FILEPATH']],
  ['github-oidc-azure', [azure.fromGithub, `ARM_CLIENT_ID, ARM_TENANT_ID and ${GITHUB_JOB}`]],
  ['azure-msi', [azure.managedIdentity, 'ARM_USE_MSI=true']],
  [
    'azure-client-secret',
    [azure.clientSecret, 'ARM_CLIENT_ID, ARM_CLIENT_SECRET and ARM_TENANT_ID'],
  ],
  ['azure-cli', [azure.cli, 'a workspace on Azure']],
]);

/** The provider has a way to sign in that these commands lack. */
export class UnsupportedSignIn extends LakehouseError {}

export interface SignInOptions {
  /** @default those of this process */
  readonly env?: NodeJS.ProcessEnv;
  readonly transport?: Transport;
}

function candidates(context: SignInContext): TokenSource[] {
  const chosen = context.settings.auth_type;
  if (chosen === undefined)
    return [...METHODS.values()].flatMap(([method]) => method(context) ?? []);
  const [method, needs] = METHODS.get(chosen) ?? [];
  if (!method) {
    throw new UnsupportedSignIn(
      `This command cannot sign in with the auth type ${quote(chosen)}. Use one of ${[...METHODS.keys()].join(', ')}.`,
    );
  }
  const source = method(context);
  if (source) return [source];
  throw new SignInError(`The auth type ${chosen} needs ${needs}.`);
}

function routingHeaders(settings: Settings): Record<string, string> {
  const { workspace_id: id, azure_workspace_resource_id: resource } = settings;
  return {
    ...(id && { 'x-databricks-workspace-id': id, 'x-databricks-org-id': id }),
    ...(resource && { 'x-databricks-azure-workspace-resource-id': resource }),
  };
}

/** Signs in as the Databricks provider would with this block. */
export async function signIn(
  block: Settings,
  { env = process.env, transport = new Transport() }: SignInOptions = {},
): Promise<DatabricksClient> {
  const settings = resolveSettings(block, env);
  if (!settings.host) {
    throw new SignInError(
      'No workspace is named. Set DATABRICKS_HOST or DATABRICKS_CONFIG_PROFILE, or give the provider a host.',
    );
  }
  const host = normalizeHost(settings.host);
  const failures: string[] = [];
  for (const source of candidates({ host, settings, env, transport })) {
    const credentials = new Credentials(source, routingHeaders(settings));
    try {
      await credentials.current();
      return new DatabricksClient(host, credentials, transport);
    } catch (error) {
      failures.push(`  Tried ${source.description}: ${(error as Error).message}`);
    }
  }
  const profile = settings.profile ? ` --profile ${settings.profile}` : '';
  const advice = `Sign in with "databricks auth login --host ${host}${profile}", set DATABRICKS_TOKEN, or name a profile in DATABRICKS_CONFIG_PROFILE.`;
  throw new SignInError([`Not signed in to ${host}.`, ...failures, advice].join('\n'));
}
