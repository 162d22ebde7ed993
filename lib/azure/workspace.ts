import {
  DatabricksWorkspace,
  type DatabricksWorkspaceConfig,
} from '@cdktf/provider-azurerm/lib/databricks-workspace';
import type { DatabricksProviderConfig } from '@cdktf/provider-databricks/lib/provider';
import { Token, type TerraformStack } from 'cdktf';
import type { Construct } from 'constructs';
import { defaultName } from '../cloud/names';
import { claimSubnets } from '../cloud/subnet-claims';
import { setUpWorkspace } from '../cloud/workspace';
import { stackScope } from '../core/dependencies';
import { removalPolicyOf } from '../core/deployment';
import { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { shortHash } from '../core/hash';
import { pathInStack } from '../core/names';
import { oneWaySetting } from '../core/retention';
import type { Transform } from '../core/transform';
import { checkChoice, checkName, type NameRule } from '../core/validate';
import {
  WorkspaceAssignment,
  type WorkspaceAssignmentTransforms,
} from '../identity/workspace-assignment';
import { ACCOUNT_HOSTS } from '../workspace/host';
import type { MetastoreTransforms } from '../workspace/metastore';
import type { NewWorkspaceOptions } from '../workspace/new-workspace-options';
import { WorkspaceBase, type ProviderTransforms } from '../workspace/workspace-base';
import { deliverAuditLogs, type AzureAuditLogOptions } from './audit-logs';
import { nameKey } from './names';
import { AzureNetwork, type IAzureNetwork } from './network';
import { addInGroup, placeOf, type AzureConstructProps } from './placement';
import { AzurePrivateLink, type AzurePrivateLinkOptions } from './private-link';
import { GROUP_NAME, type IResourceGroup } from './resource-group';

/** The settings of a new workspace on Azure. */
export interface AzureWorkspaceProps extends NewWorkspaceOptions, AzureConstructProps {
  /**
   * Changing it replaces the workspace.
   * @default a new `AzureNetwork`
   */
  readonly network?: IAzureNetwork;
  /**
   * A change to `trial` replaces the workspace.
   * @default 'premium'
   */
  readonly sku?: 'premium' | 'trial';
  /**
   * The group that Azure makes for the clusters. It must not exist. Changing it replaces the workspace.
   * @default `<name>-managed-<hash of the resource group>`
   */
  readonly managedResourceGroupName?: string;
  /**
   * Private endpoints for the workspace and for the storage accounts and vaults of its stacks,
   * with public access off or limited to `allowedIps`. `{}` turns it on.
   * @default the workspace is reached over the internet, with a sign-in
   */
  readonly privateLink?: AzurePrivateLinkOptions;
  /**
   * Where the workspace's audit logs are delivered.
   * @default only to Databricks' system tables
   */
  readonly auditLogs?: AzureAuditLogOptions;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: ProviderTransforms &
    MetastoreTransforms &
    WorkspaceAssignmentTransforms & { readonly workspace?: Transform<DatabricksWorkspaceConfig> };
}

const WORKSPACE_NAME: NameRule = {
  pattern: /^[\w-]{3,64}$/,
  allowed: '3 to 64 letters, digits, "_" and "-"',
};

/**
 * A new Azure Databricks workspace, in a network of its own, whose nodes have no public address.
 * For one that exists, see `Workspace.fromHost`.
 *
 * @example
 * new AzureWorkspace(stack, 'Workspace', { accountId, metastore: { id: metastoreId } });
 */
export class AzureWorkspace extends WorkspaceBase {
  /** The cloud that it runs in. */
  readonly cloud = 'azure';
  readonly host: string;
  /** Its name. */
  readonly name: string;
  /** The resource group that it is in. */
  readonly resourceGroup: IResourceGroup;
  /** The network that its clusters run in. */
  readonly network: IAzureNetwork;
  /** The `azurerm_databricks_workspace`. */
  readonly resource: DatabricksWorkspace;
  /** Set if the workspace is private. */
  readonly privateLink: AzurePrivateLink | undefined;

  constructor(scope: Construct, id: string, props: AzureWorkspaceProps = {}) {
    super(scope, id, props);
    const { privateLink, transform } = props;
    const place = placeOf(this, props);
    const resourceGroup = (this.resourceGroup = place.resourceGroup);
    this.name = checkName(this, 'name', props.name ?? defaultName(this, 64), WORKSPACE_NAME);
    const network = (this.network = props.network ?? new AzureNetwork(this, 'Network', place));
    const { virtualNetworkId, hostSubnet, containerSubnet } = network;
    claimSubnets(this, network, [hostSubnet.id, containerSubnet.id]);
    const link = privateLink && new AzurePrivateLink(this, { ...place, network }, privateLink);
    this.privateLink = link;
    oneWaySetting(this, 'PrivateLink', link !== undefined);
    // Azure's default is named after the resource group alone, so a second workspace would clash.
    const managed =
      props.managedResourceGroupName ??
      `${this.name}-managed-${shortHash(nameKey(resourceGroup, resourceGroup.name))}`;
    const policy = removalPolicyOf(this, props.removalPolicy);
    resourceGroup.subscription.noteRemoval(this, 'workspace', policy);
    this.resource = addInGroup(place, DatabricksWorkspace, this, 'Resource', {
      name: this.name,
      sku: this.checkSku(props.sku ?? 'premium'),
      managedResourceGroupName: checkName(this, 'managedResourceGroupName', managed, GROUP_NAME),
      customParameters: {
        noPublicIp: true,
        virtualNetworkId,
        publicSubnetName: hostSubnet.name,
        publicSubnetNetworkSecurityGroupAssociationId: hostSubnet.securityGroupAssociationId,
        privateSubnetName: containerSubnet.name,
        privateSubnetNetworkSecurityGroupAssociationId: containerSubnet.securityGroupAssociationId,
      },
      ...(link && {
        publicNetworkAccessEnabled: link.hasPublicEndpoint,
        // Clusters then reach the control plane through the endpoint alone.
        networkSecurityGroupRulesRequired: 'NoAzureDatabricksRules',
      }),
      dependsOn: [...network.dependencies, ...(link?.prerequisites ?? [])],
      guard: policy,
      transform: transform?.workspace,
    });
    this.host = `https://${this.resource.workspaceUrl}`;
    this.prepare(props);
  }

  /** Makes this workspace, and its Private Link, the default of another stack's constructs too. */
  override attachTo(stack: TerraformStack): void {
    super.attachTo(stack);
    this.privateLink?.attachTo(stack);
  }

  /** Known before the workspace's own host is. */
  protected override accountHost(): string {
    return ACCOUNT_HOSTS.azure;
  }

  /** Lets a Contributor sign in before being a member. */
  protected override extraProviderConfig(): DatabricksProviderConfig {
    return { azureWorkspaceResourceId: this.resource.id };
  }

  private prepare(props: AzureWorkspaceProps): void {
    const { transform, auditLogs } = props;
    const { privateLink, resource } = this;
    const workspaceId = Token.asNumber(resource.workspaceId);
    const connected = privateLink?.connectWorkspace(resource.id, workspaceId) ?? [];
    if (auditLogs) {
      const target = { resourceId: resource.id, after: connected };
      deliverAuditLogs(this, this.resourceGroup.subscription, target, auditLogs);
    }
    setUpWorkspace(this, props, {
      resource,
      workspaceId,
      region: this.resourceGroup.location,
      delay: props.startDelay ?? Duration.seconds(30),
      connect: (ready) => {
        // Made now, because Terraform needs it also to delete a metastore assignment.
        if (this.accountId !== undefined) this.accountProviderFor(this);
        return [ready, ...connected];
      },
      admit: (member, contents) => {
        // One scope for all, so that a member keeps its address when it becomes a deployer.
        const scope = stackScope(contents, `${pathInStack(this)}Members`);
        const options = { ...member, workspace: this, transform };
        return new WorkspaceAssignment(scope, member.principal.key, options).entitlements;
      },
    });
  }

  private checkSku(sku: string): string {
    if (sku === 'standard') {
      throw new ValidationError(
        this,
        'sku',
        '"standard" is retired, and Azure refuses it. Use "premium".',
      );
    }
    return checkChoice(this, 'sku', sku, ['premium', 'trial']);
  }
}
