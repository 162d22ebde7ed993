import { AzurermBackend } from 'cdktf';
import type { AzureConfig } from '../../config/keys/azure';
import { AzureBootstrap, AzureSubscription, type AzureBootstrapEnvironment } from '../../lib/azure';
import { stateAccountName } from '../../lib/azure/state-storage';
import { sortedUnique } from '../../lib/core/collections';
import { LakehouseError } from '../../lib/core/errors';
import { slug } from '../../lib/core/names';
import { commonOptions, databricksAccountOf, hasLocalState, resultsOf } from './request';
import type { BootstrapCloud, BootstrapRequest, CiEnvironmentValues } from './request';

function azureOf({ values }: CiEnvironmentValues): AzureConfig {
  return values.azure as AzureConfig;
}

function storageName({ environments: [first] }: BootstrapRequest): string {
  return stateAccountName(first.values.name, azureOf(first).subscriptionId);
}

/**
 * An environment that may be deployed keeps the group that it makes itself: naming another in the
 * file would delete that one. So only a new environment, or one that has it already, gets ours.
 */
function groupOf(environment: CiEnvironmentValues): AzureBootstrapEnvironment['resourceGroup'] {
  const { name, values, deployedLocally } = environment;
  const { resourceGroup, location } = azureOf(environment);
  const { existing } = resourceGroup ?? {};
  if (existing !== undefined)
    return existing === `${slug(`${values.name} ${name}`)}-data` ? undefined : { existing };
  if (location === undefined) return 'none';
  return !resourceGroup && hasLocalState(values) && !deployedLocally ? undefined : 'subscription';
}

function containerOf(environment: CiEnvironmentValues, ours: string): string | undefined {
  const { name, values } = environment;
  const { azurerm } = values.state ?? {};
  if (hasLocalState(values) || azurerm?.storageAccountName === ours) return undefined;
  if (!azurerm) return 'none';
  const { subscriptionId = azureOf(environment).subscriptionId, resourceGroupName } = azurerm;
  if (resourceGroupName === undefined) {
    throw new LakehouseError(
      `${name} keeps its state in ${azurerm.storageAccountName}, where its identities need a role. Add state.azurerm.resourceGroupName; or, if that account does not exist, remove "state" to have one made.`,
    );
  }
  return `/subscriptions/${subscriptionId}/resourceGroups/${resourceGroupName}/providers/Microsoft.Storage/storageAccounts/${azurerm.storageAccountName}/blobServices/default/containers/${azurerm.containerName}`;
}

function idsOf(...ids: (string | undefined)[]): string[] {
  return sortedUnique(ids.flatMap((id) => id?.replace(/\/$/, '') ?? []));
}

/** What the file names that the environment does not make. */
function usedBy(
  environment: CiEnvironmentValues,
): Pick<AzureBootstrapEnvironment, 'resourceIds' | 'auditLogIds' | 'dnsResourceGroupId'> {
  const { workspace: { privateLink } = {}, mounts = {} } = environment.values;
  const { network, keyVault, privateKeyVault, storage, auditLogs } = azureOf(environment);
  return {
    resourceIds: idsOf(
      ...[network, keyVault, privateKeyVault, storage].map((it) => it?.existing),
      storage?.accessConnector,
      ...Object.values(mounts).map((it) => it.storageAccount),
    ),
    auditLogIds: idsOf(auditLogs?.logAnalyticsWorkspaceId, auditLogs?.storageAccountId),
    dnsResourceGroupId:
      typeof privateLink === 'object' ? privateLink.dnsResourceGroupId : undefined,
  };
}

function usesEntra({ servicePrincipals = {}, keyVault, privateKeyVault }: AzureConfig): boolean {
  const looksUpDatabricks = [keyVault, privateKeyVault].some(
    (vault) => vault?.accessModel === 'rbac' && vault.databricksObjectId === undefined,
  );
  return (
    looksUpDatabricks ||
    Object.values(servicePrincipals).some(({ objectId }) => objectId === undefined)
  );
}

export const azureBootstrap: BootstrapCloud = {
  storageName,
  build(stack, request) {
    const { environments, ...options } = request;
    const [first] = environments;
    const { subscriptionId, tenantId, tags, propagationDelay } = azureOf(first);
    const location = environments.map((it) => azureOf(it).location).find(Boolean);
    if (location === undefined)
      throw new LakehouseError(
        'The state storage needs a region. Set azure.location, such as westeurope.',
      );
    new AzureSubscription(stack, 'Azure', { subscriptionId, tenantId, tags, propagationDelay });
    const storageAccountName = storageName(request);
    const made = new AzureBootstrap(stack, 'Bootstrap', {
      ...options,
      location,
      databricksAccountId: databricksAccountOf(request),
      administratorObjectIds: first.values.bootstrap?.administratorObjectIds,
      environments: environments.map((it) => ({
        ...commonOptions(it),
        location: azureOf(it).location,
        resourceGroup: groupOf(it),
        ...usedBy(it),
        stateContainerId: containerOf(it, storageAccountName),
        entraApplications: usesEntra(azureOf(it)),
        entraGroups: Boolean(azureOf(it).deployerGroupNames?.length),
      })),
    });
    const results = resultsOf(request, made.environments, (result, environment) => {
      const { deployerObjectIds = [], previewerObjectIds = [] } = azureOf(environment);
      const containerName = result.stateContainerName;
      const azurerm = { subscriptionId, storageAccountName, containerName };
      return {
        backend: containerName ? { azurerm } : undefined,
        azure: {
          resourceGroup: result.resourceGroupName,
          deployerObjectIds: [result.objectIds.deploy, ...deployerObjectIds],
          previewerObjectIds: [result.objectIds.preview, ...previewerObjectIds],
          metastore: result.metastoreId,
        },
      };
    });
    return { results, useOwnBackend: () => new AzurermBackend(stack, made.backend) };
  },
};
