import type { IConstruct } from 'constructs';
import { checkChoice } from '../core/validate';
import type { Entitlement } from '../workspace/principal';

export type { Entitlement };

/** Each entitlement's attribute in a resource, and its label in the workspace's settings. */
export const ENTITLEMENTS = {
  sql: { attribute: 'databricksSqlAccess', label: 'Databricks SQL access' },
  createClusters: { attribute: 'allowClusterCreate', label: 'Allow unrestricted cluster creation' },
  createPools: { attribute: 'allowInstancePoolCreate', label: 'Allow pool creation' },
} as const satisfies Record<Entitlement, object>;

type EntitlementConfig = Partial<
  Record<'workspaceAccess' | (typeof ENTITLEMENTS)[Entitlement]['attribute'], boolean>
>;

/** The resource attributes for `entitlements`. The `users` group no longer hands any down. */
export function entitlementConfig(
  scope: IConstruct,
  entitlements: readonly Entitlement[] = [],
): EntitlementConfig {
  const choices = Object.keys(ENTITLEMENTS) as Entitlement[];
  const config: EntitlementConfig = { workspaceAccess: true };
  for (const entitlement of entitlements) {
    config[ENTITLEMENTS[checkChoice(scope, 'entitlements', entitlement, choices)].attribute] = true;
  }
  return config;
}
