import { Fn, Token } from 'cdktf';
import type { IConstruct } from 'constructs';
import { lowerCase, stableKey } from '../core/names';
import { checkName, type NameRule } from '../core/validate';

export const GROUP_ID: NameRule = {
  pattern: /^\/subscriptions\/[0-9a-f-]{36}\/resourceGroups\/[^/\s]+$/i,
  allowed: "a resource group's id: /subscriptions/<id>/resourceGroups/<group>",
};

/** Tells Azure resources of one type apart at synth. Azure ignores letter case in names. */
export function nameKey(scope: IConstruct, name: string): string {
  return stableKey(scope, lowerCase(name));
}

const TYPES = {
  connector: 'Microsoft.Databricks/accessConnectors',
  logWorkspace: 'Microsoft.OperationalInsights/workspaces',
  network: 'Microsoft.Network/virtualNetworks',
  storage: 'Microsoft.Storage/storageAccounts',
  vault: 'Microsoft.KeyVault/vaults',
};

/** What an Azure resource id says. The parts are tokens if the id is one. */
export interface ResourceId {
  readonly id: string;
  readonly name: string;
  readonly resourceGroupName: string;
  readonly resourceGroupId: string;
}

/**
 * Reads the id of a resource of one kind. The portal and the command line vary the case of its
 * fixed words, which the provider refuses, so they are respelled.
 */
export function parseResourceId(
  scope: IConstruct,
  prop: string,
  given: string,
  kind: keyof typeof TYPES,
): ResourceId {
  const type = TYPES[kind];
  const rule: NameRule = {
    pattern: new RegExp(
      `^/subscriptions/[0-9a-f-]{36}/resourceGroups/[^/\\s]+/providers/${type.replace('.', '\\.')}/[\\w.-]+/?$`,
      'i',
    ),
    allowed: `a resource id: /subscriptions/<id>/resourceGroups/<group>/providers/${type}/<name>`,
  };
  checkName(scope, prop, given, rule);
  const parts = given.split('/');
  const at = (index: number): string =>
    parts.length > 8
      ? (parts[index] ?? '')
      : Token.asString(Fn.element(Fn.split('/', given), index));
  const [name, resourceGroupName] = [at(8), at(4)];
  const resourceGroupId = `/subscriptions/${at(2)}/resourceGroups/${resourceGroupName}`;
  const id = parts.length > 8 ? `${resourceGroupId}/providers/${type}/${name}` : given;
  return { id, name, resourceGroupName, resourceGroupId };
}
