// The tokens with which a CI host vouches for a job.
import { readText } from '../../../lib/system/text';
import { requestJson, textField, type SignInContext } from './method';

export type IdToken = (audience: string) => Promise<string>;

export function githubIdToken(context: SignInContext): IdToken | undefined {
  const { actions_id_token_request_url: address, actions_id_token_request_token: token } =
    context.settings;
  if (!address || !token) return undefined;
  return async (audience) => {
    const url = new URL(address);
    url.searchParams.set('audience', audience);
    const headers = { authorization: `Bearer ${token}` };
    const json = await requestJson(context, { method: 'GET', url, headers, secrets: [token] });
    return textField(json, 'value');
  };
}

export function azureDevOpsIdToken(context: SignInContext): IdToken | undefined {
  const parts = [
    'ACCESSTOKEN',
    'TEAMFOUNDATIONCOLLECTIONURI',
    'TEAMPROJECTID',
    'HOSTTYPE',
    'PLANID',
    'JOBID',
  ].map((name) => context.env[`SYSTEM_${name}`] ?? '');
  if (parts.includes('')) return undefined;
  const [token, collection = '', project, hub, plan, job] = parts;
  return async () => {
    const url = new URL(
      `${collection.replace(/\/$/, '')}/${project}/_apis/distributedtask/hubs/${hub}/plans/${plan}/jobs/${job}/oidctoken?api-version=7.2-preview.1`,
    );
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const json = await requestJson(context, { method: 'POST', url, headers, secrets: [token] });
    return textField(json, 'oidcToken');
  };
}

export function variableIdToken({ settings, env }: SignInContext): IdToken | undefined {
  const token = env[settings.oidc_token_env ?? 'DATABRICKS_OIDC_TOKEN']?.trim();
  return token ? async () => token : undefined;
}

export function fileIdToken({ settings }: SignInContext): IdToken | undefined {
  const file = settings.databricks_id_token_filepath;
  // Read each time, since whatever wrote it replaces it before it expires.
  return file ? async () => readText(file).trim() : undefined;
}
