import { LakehouseError } from '../core/errors';
import { quote } from '../core/suggest';

/** The cloud that a workspace runs in. */
export type Cloud = 'azure' | 'aws' | 'gcp';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** A workspace's origin, from a URL as people paste it: with a path, or without a scheme. */
export function normalizeHost(given: string): string {
  const text = String(given).trim();
  const withScheme = /^[a-z]+:\/\//i.test(text) ? text : `https://${text}`;
  const url = URL.canParse(withScheme) ? new URL(withScheme) : undefined;
  if (url?.username || url?.password) {
    throw new LakehouseError('the URL holds a user name or password. Give the address alone.');
  }
  const local = url !== undefined && LOOPBACK.test(url.hostname);
  const secure = url?.protocol === 'https:' || (local && url.protocol === 'http:');
  if (!url || !secure || !(local || /^[\w-]+(\.[\w-]+)+$/.test(url.hostname))) {
    throw new LakehouseError(
      `${quote(given)} is not a workspace's address. Use its https URL, such as "https://dbc-1234.cloud.databricks.com".`,
    );
  }
  if (/^accounts\..*databricks/.test(url.hostname)) {
    throw new LakehouseError(
      `${quote(given)} is the account console. Open the workspace and use its URL.`,
    );
  }
  return url.origin;
}

/** The cloud that a host name shows, if any. */
export function cloudOfHost(host: string): Cloud | undefined {
  if (/\.(azuredatabricks\.net|databricks\.azure\.(us|cn))$/.test(host)) return 'azure';
  if (/\.gcp\.databricks\.com$/.test(host)) return 'gcp';
  return /\.cloud\.databricks\.(com|us|mil)$/.test(host) ? 'aws' : undefined;
}

export const ACCOUNT_HOSTS: Readonly<Record<Cloud, string>> = {
  azure: 'https://accounts.azuredatabricks.net',
  aws: 'https://accounts.cloud.databricks.com',
  gcp: 'https://accounts.gcp.databricks.com',
};

export const GOVCLOUD_ACCOUNT_HOST = 'https://accounts.cloud.databricks.us';

/** The account console of a workspace. GovCloud and its DoD part each have their own. */
export function accountHostOf(host: string, cloud: Cloud): string {
  if (host.endsWith('.cloud.databricks.us')) return GOVCLOUD_ACCOUNT_HOST;
  if (host.endsWith('.cloud.databricks.mil')) return 'https://accounts-dod.cloud.databricks.mil';
  return ACCOUNT_HOSTS[cloud];
}
