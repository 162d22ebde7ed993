// The ways to sign in whose tokens Microsoft Entra ID issues.
import { AUDIENCES } from '../../../lib/cloud/ci-repository';
import { cloudOfHost } from '../../../lib/workspace/host';
import type { Token, TokenSource } from './credentials';
import { githubIdToken } from './id-tokens';
import { askTool, oauthToken, requestJson, requestToken, textField } from './method';
import type { Method, SignInContext } from './method';

/** The application that stands for Azure Databricks in every tenant. */
const DATABRICKS = '2ff814a6-3304-4ab8-85cb-cd0e6f879c1d';

const CLOUDS = {
  public: ['https://login.microsoftonline.com', 'https://management.core.windows.net/'],
  usgovernment: ['https://login.microsoftonline.us', 'https://management.core.usgovcloudapi.net/'],
  china: ['https://login.chinacloudapi.cn', 'https://management.core.chinacloudapi.cn/'],
} as const;

function endpointsOf({ host, settings }: SignInContext): { login: string; management: string } {
  const named = settings.azure_environment?.toLowerCase();
  const is = (name: string, zone: string): boolean => named === name || host.endsWith(zone);
  const [login, management] = is('china', '.azure.cn')
    ? CLOUDS.china
    : is('usgovernment', '.azure.us')
      ? CLOUDS.usgovernment
      : CLOUDS.public;
  return { login, management };
}

function onAzure({ host, settings }: SignInContext): boolean {
  const cloud = settings.cloud?.toLowerCase() ?? cloudOfHost(host);
  return cloud === 'azure' || settings.azure_workspace_resource_id !== undefined;
}

function entraSource(
  context: SignInContext,
  description: string,
  tokenFor: (resource: string) => Promise<Token>,
): TokenSource | undefined {
  if (!onAzure(context)) return undefined;
  const fetch = async (): Promise<Token> => {
    const token = await tokenFor(DATABRICKS);
    if (!context.settings.azure_workspace_resource_id) return token;
    // A member of the workspace gets in without it.
    const management = await tokenFor(endpointsOf(context).management).catch(() => undefined);
    return { ...token, management: management?.value };
  };
  return { description, fetch };
}

/** The workspace's tenant, which a guest's Azure CLI would not choose by itself. */
async function tenantOf({ host, settings, transport }: SignInContext): Promise<string | undefined> {
  if (settings.azure_tenant_id) return settings.azure_tenant_id;
  const url = new URL(`${host}/aad/auth`);
  const { headers } = await transport.once({ method: 'GET', url, repeatable: true });
  return /^https:\/\/[^/]+\/([\da-f-]{36})\//i.exec(headers.location ?? '')?.[1];
}

export const cli: Method = (context) => {
  return entraSource(context, "the Azure CLI's login", async (resource) => {
    const args = ['account', 'get-access-token', '--resource', resource, '--output', 'json'];
    let json = askTool(context, 'az', args);
    const tenant = await tenantOf(context);
    if (tenant && tenant !== json.tenant)
      json = askTool(context, 'az', [...args, '--tenant', tenant]);
    // Before 2.54 the CLI gives only a local time.
    const expires = Number(json.expires_on) * 1000 || Date.parse(String(json.expiresOn));
    return { value: textField(json, 'accessToken'), expires: expires || undefined };
  });
};

type Proof = () => Promise<{ secret: string; form: Record<string, string> }>;

function application(context: SignInContext, kind: string, proof: Proof): TokenSource | undefined {
  const { azure_client_id: id, azure_tenant_id: tenant } = context.settings;
  if (!id || !tenant) return undefined;
  return entraSource(context, `${kind} of the Entra application ${id}`, async (resource) => {
    const { secret, form } = await proof();
    const url = `${endpointsOf(context).login}/${encodeURIComponent(tenant)}/oauth2/token`;
    const fields = { grant_type: 'client_credentials', client_id: id, resource, ...form };
    return requestToken(context, url, fields, { secrets: [secret] });
  });
}

export const clientSecret: Method = (context) => {
  const secret = context.settings.azure_client_secret;
  if (!secret) return undefined;
  const proof = { secret, form: { client_secret: secret } };
  return application(context, 'the secret', async () => proof);
};

export const fromGithub: Method = (context) => {
  const idToken = githubIdToken(context);
  if (!idToken) return undefined;
  return application(context, 'the federated credential', async () => {
    const secret = await idToken(AUDIENCES.entra);
    const client_assertion_type = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
    return { secret, form: { client_assertion_type, client_assertion: secret } };
  });
};

/** It asks the machine's metadata address, so it is tried only when the user chose it. */
export const managedIdentity: Method = (context) => {
  const { azure_use_msi: chosen, azure_client_id: id } = context.settings;
  if (!/^(true|1)$/i.test(chosen ?? '')) return undefined;
  return entraSource(context, "this machine's managed identity", async (resource) => {
    const query = { 'api-version': '2018-02-01', resource, ...(id && { client_id: id }) };
    const url = new URL('http://169.254.169.254/metadata/identity/oauth2/token');
    url.search = new URLSearchParams(query).toString();
    const headers = { metadata: 'true' };
    return oauthToken(await requestJson(context, { method: 'GET', url, headers }));
  });
};
