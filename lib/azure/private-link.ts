import { PrivateDnsZone } from '@cdktf/provider-azurerm/lib/private-dns-zone';
import { PrivateDnsZoneVirtualNetworkLink } from '@cdktf/provider-azurerm/lib/private-dns-zone-virtual-network-link';
import { PrivateEndpoint } from '@cdktf/provider-azurerm/lib/private-endpoint';
import { ResourceGroupTemplateDeployment } from '@cdktf/provider-azurerm/lib/resource-group-template-deployment';
import { MwsNccPrivateEndpointRule } from '@cdktf/provider-databricks/lib/mws-ncc-private-endpoint-rule';
import type { ITerraformDependable, TerraformStack } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { defaultName } from '../cloud/names';
import { PrivateLinkBase, type PrivateLinkOptions } from '../cloud/private-link';
import { mapValues } from '../core/collections';
import { ValidationError } from '../core/errors';
import { addResource } from '../core/resource-config';
import { StackDefaults } from '../providers/stack-defaults';
import { wait } from '../providers/time';
import { checkOptional } from '../core/validate';
import type { IWorkspace } from '../workspace/workspace-base';
import { approvalTemplate } from './endpoint-approval';
import type { FirewallOptions } from './firewall';
import { GROUP_ID } from './names';
import type { IAzureNetwork } from './network';
import { addInGroup, inGroup } from './placement';
import type { IResourceGroup } from './resource-group';
import type { Tags } from './tags';

/** Private Link for a workspace on Azure. */
export interface AzurePrivateLinkOptions extends PrivateLinkOptions {
  /**
   * The id of a resource group that has the private DNS zones `privatelink.azuredatabricks.net`,
   * `privatelink.dfs.core.windows.net`, `privatelink.blob.core.windows.net` and
   * `privatelink.vaultcore.azure.net`, which the workspace's network resolves already.
   * @default the zones are made beside the workspace, and linked to its network
   */
  readonly dnsResourceGroupId?: string;
}

/** What a storage account or a vault takes to be private. */
export interface PrivateLinkMemberOptions {
  /**
   * Gives it private endpoints in a workspace's network. A new one is also closed to all but that
   * link's `allowedIps` and its own `firewall`.
   * @default that of the stack's workspace, if it has one
   */
  readonly privateLink?: AzurePrivateLink | false;
}

/** Where a link's resources go. */
interface Site {
  readonly resourceGroup: IResourceGroup;
  readonly network: IAzureNetwork;
  readonly tags: Tags | undefined;
}

const ZONES = {
  workspace: 'privatelink.azuredatabricks.net',
  dfs: 'privatelink.dfs.core.windows.net',
  blob: 'privatelink.blob.core.windows.net',
  vault: 'privatelink.vaultcore.azure.net',
};
type Zone = keyof typeof ZONES;

const defaults = new StackDefaults<AzurePrivateLink>('privateLink', 'private workspaces');

/** The link that a storage account or a vault belongs to, if any. */
export function privateLinkOf(
  scope: IConstruct,
  { privateLink }: PrivateLinkMemberOptions,
): AzurePrivateLink | undefined {
  return (privateLink ?? defaults.find(scope)) || undefined;
}

/** A firewall that a link has closed, and whether anything still comes in from outside the link. */
export function closedBy(
  link: AzurePrivateLink | undefined,
  own: FirewallOptions | undefined,
): { firewall: FirewallOptions | undefined; publicNetworkAccessEnabled: boolean | undefined } {
  if (!link) return { firewall: own, publicNetworkAccessEnabled: undefined };
  if (link.publicAccess) return { firewall: own, publicNetworkAccessEnabled: true };
  const allowedIps = [...link.allowedIps, ...(own?.allowedIps ?? [])];
  const { subnetIds = [] } = own ?? {};
  return {
    firewall: { allowedIps, subnetIds },
    publicNetworkAccessEnabled: allowedIps.length + subnetIds.length > 0,
  };
}

/**
 * The private endpoints and DNS zones of a workspace, its storage and its vaults. An
 * `AzureWorkspace` makes it from its `privateLink`.
 *
 * @example
 * new AzureWorkspace(stack, 'Workspace', { accountId, privateLink: { allowedIps: ['203.0.113.0/24'] } });
 */
export class AzurePrivateLink extends PrivateLinkBase {
  /** Completes "Terraform must run in …". */
  protected readonly privateRoute =
    "the workspace's virtual network or one that is peered with it and resolves its private DNS zones";
  private readonly subnetId: string;
  private readonly zoneIds: Readonly<Record<string, string>>;
  private readonly links: ITerraformDependable[] = [];

  /** @hidden */
  constructor(
    workspace: IWorkspace & Construct,
    private readonly site: Site,
    options: AzurePrivateLinkOptions,
  ) {
    super(workspace, site.resourceGroup.location, options);
    this.subnetId = site.network.endpointSubnetId?.() ?? this.refuseNetwork();
    const prop = 'privateLink.dnsResourceGroupId';
    const hub = checkOptional(workspace, prop, options.dnsResourceGroupId, GROUP_ID);
    this.zoneIds = mapValues(ZONES, (name, key) =>
      hub === undefined
        ? this.addZone(key, name)
        : `${hub.replace(/\/resourcegroups\//i, '/resourceGroups/')}/providers/Microsoft.Network/privateDnsZones/${name}`,
    );
  }

  /** Makes this link the default of a stack's storage accounts and vaults. */
  attachTo(stack: TerraformStack): void {
    defaults.offer(stack, this);
    // Noted now, because the provider needs it also once the last storage account has left.
    if (this.connectivity) this.site.resourceGroup.subscription.noteApprovals(stack);
  }

  /** @hidden */
  connectWorkspace(resourceId: string, workspaceId: number): ITerraformDependable[] {
    // Each of these updates the workspace, and Azure refuses a second update during the first.
    let last = this.addEndpoint(this, resourceId, 'databricks_ui_api', 'workspace');
    if (!this.hasPublicEndpoint)
      last = this.addEndpoint(this, resourceId, 'browser_authentication', 'workspace', [last]);
    return [last, ...this.bindServerless(workspaceId, [last])];
  }

  /** Gives a storage account endpoints for the clusters and for serverless compute, below `scope`. */
  connectStorage(scope: Construct, resourceId: string): ITerraformDependable[] {
    const made: ITerraformDependable[] = [];
    // One after another, because each updates the account.
    for (const service of ['dfs', 'blob'] as const) {
      made.push(this.addEndpoint(scope, resourceId, service, service, made.slice(-1)));
      made.push(...this.admitServerless(scope, resourceId, service, made.slice(-1)));
    }
    return made;
  }

  /** Gives a vault an endpoint, below `scope`. */
  connectVault(scope: Construct, resourceId: string): ITerraformDependable[] {
    return [this.addEndpoint(scope, resourceId, 'vault', 'vault')];
  }

  private refuseNetwork(): never {
    throw new ValidationError(
      this.workspace,
      'privateLink',
      'needs a subnet for its endpoints. Give the existing network an endpointSubnet: the name of a third subnet, which is not delegated.',
    );
  }

  private addZone(key: string, name: string): string {
    const scope = new Construct(this, `Zone-${key}`);
    const common = inGroup(this.site, this);
    const zone = addResource(PrivateDnsZone, scope, 'Resource', { ...common, name });
    const link = {
      ...common,
      name: 'workspace',
      privateDnsZoneName: zone.name,
      virtualNetworkId: this.site.network.virtualNetworkId,
    };
    this.links.push(addResource(PrivateDnsZoneVirtualNetworkLink, scope, 'Link', link));
    return zone.id;
  }

  private addEndpoint(
    owner: Construct,
    resourceId: string,
    service: string,
    zone: Zone,
    after: ITerraformDependable[] = [],
  ): ITerraformDependable {
    const scope = new Construct(owner, `Endpoint-${service}`);
    const name = defaultName(scope, 64);
    return addInGroup(this.site, PrivateEndpoint, scope, 'Resource', {
      name,
      subnetId: this.subnetId,
      privateServiceConnection: {
        name,
        privateConnectionResourceId: resourceId,
        subresourceNames: [service],
        isManualConnection: false,
      },
      privateDnsZoneGroup: { name: 'default', privateDnsZoneIds: [this.zoneIds[zone] as string] },
      dependsOn: [...this.links, ...after],
    });
  }

  /** Databricks asks for an endpoint from its own network, which the account's owner must approve. */
  private admitServerless(
    owner: Construct,
    resourceId: string,
    service: string,
    after: ITerraformDependable[],
  ): ITerraformDependable[] {
    if (!this.connectivity) return [];
    const { resourceGroup } = this.site;
    const scope = new Construct(owner, `Serverless-${service}`);
    resourceGroup.subscription.noteApprovals(scope);
    const rule = addResource(MwsNccPrivateEndpointRule, scope, 'Rule', {
      provider: this.workspace.accountProviderFor(scope),
      networkConnectivityConfigId: this.connectivity.networkConnectivityConfigId,
      resourceId,
      groupId: service,
      dependsOn: after,
    });
    const requested = wait(scope, 'Requested', {
      after: [rule],
      duration: resourceGroup.subscription.propagationDelay,
      triggers: { rule: rule.ruleId },
    });
    const parameters = { account: { value: resourceId }, endpoint: { value: rule.endpointName } };
    const config = {
      provider: resourceGroup.subscription.azurermFor(scope),
      name: defaultName(scope, 55),
      resourceGroupName: resourceGroup.name,
      deploymentMode: 'Incremental',
      templateContent: JSON.stringify(approvalTemplate()),
      parametersContent: JSON.stringify(parameters),
      dependsOn: [requested],
    };
    return [addResource(ResourceGroupTemplateDeployment, scope, 'Approval', config)];
  }
}
