// The ways to sign in whose tokens Databricks itself issues.
import { SignInError } from '../errors';
import type { IdToken } from './id-tokens';
import { askTool, oauthToken, requestJson, requestToken, textField } from './method';
import type { Method, SignInContext } from './method';

const SCOPE = 'all-apis';

const ofProfile = ({ settings }: SignInContext): string =>
  settings.profile ? ` of the profile ${settings.profile}` : '';

async function tokenEndpoint(context: SignInContext): Promise<string> {
  const { host, settings } = context;
  const url = settings.discovery_url ?? `${host}/oidc/.well-known/oauth-authorization-server`;
  const json = await requestJson(context, { method: 'GET', url: new URL(url) });
  return textField(json, 'token_endpoint');
}

export const personalAccessToken: Method = (context) => {
  const value = context.settings.token;
  if (!value) return undefined;
  const fromVariable = context.env.DATABRICKS_TOKEN?.trim() === value;
  return {
    description: `the token${fromVariable ? ' in DATABRICKS_TOKEN' : ofProfile(context)}`,
    fixed: true,
    fetch: async () => ({ value }),
  };
};

export const machineToMachine: Method = (context) => {
  const { client_id: id, client_secret: secret } = context.settings;
  if (!id || !secret) return undefined;
  const basic = btoa([id, secret].map(encodeURIComponent).join(':'));
  const form = { grant_type: 'client_credentials', scope: SCOPE };
  const proof = { headers: { authorization: `Basic ${basic}` }, secrets: [secret, basic] };
  return {
    description: `the OAuth secret of ${id}`,
    fetch: async () => requestToken(context, await tokenEndpoint(context), form, proof),
  };
};

export const cli: Method = (context) => {
  const { profile, databricks_cli_path: tool = 'databricks' } = context.settings;
  const which = profile ? ['--profile', profile] : ['--host', context.host];
  const fetch = async () => {
    const json = askTool(context, tool, ['auth', 'token', ...which]);
    const expires = Date.parse(String(json.expiry)) || undefined;
    return { value: textField(json, 'access_token'), expires };
  };
  return { description: `the Databricks CLI's login${ofProfile(context)}`, fetch };
};

/** What Databricks' extension for VS Code offers to the terminals that it opens. */
export const editorExtension: Method = (context) => {
  const address = context.settings.metadata_service_url;
  if (!address) return undefined;
  const fetch = async () => {
    const url = new URL(address);
    if (!/^(localhost|127\.0\.0\.1)$/.test(url.hostname)) {
      throw new SignInError('DATABRICKS_METADATA_SERVICE_URL must be on this machine');
    }
    const headers = { 'x-databricks-metadata-version': '1', 'x-databricks-host': context.host };
    try {
      return oauthToken(await requestJson(context, { method: 'GET', url, headers }));
    } catch {
      // The address is the secret, and the error names it.
      throw new SignInError('it gave no token. Open a new terminal in the editor');
    }
  };
  return { description: "the editor's login", fetch };
};

/** Exchanges a CI host's token for one of Databricks, under a federation policy. */
export function federation(
  issuer: string,
  idTokenOf: (context: SignInContext) => IdToken | undefined,
): Method {
  return (context) => {
    const idToken = idTokenOf(context);
    if (!idToken) return undefined;
    const { audience, client_id } = context.settings;
    const fetch = async () => {
      const endpoint = await tokenEndpoint(context);
      const subject = await idToken(audience ?? endpoint);
      const form = {
        grant_type: 'urn:ietf:params:oauth:grant-type:token-exchange',
        subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
        subject_token: subject,
        scope: SCOPE,
        ...(client_id && { client_id }),
      };
      return requestToken(context, endpoint, form, { secrets: [subject] });
    };
    return { description: `the OIDC token of ${issuer}`, fetch };
  };
}
