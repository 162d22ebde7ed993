import { NatGateway, type NatGatewayConfig } from '@cdktf/provider-azurerm/lib/nat-gateway';
import { NatGatewayPublicIpAssociation } from '@cdktf/provider-azurerm/lib/nat-gateway-public-ip-association';
import {
  NetworkSecurityGroup,
  type NetworkSecurityGroupConfig,
} from '@cdktf/provider-azurerm/lib/network-security-group';
import { PublicIp, type PublicIpConfig } from '@cdktf/provider-azurerm/lib/public-ip';
import { Subnet, type SubnetConfig } from '@cdktf/provider-azurerm/lib/subnet';
import { SubnetNatGatewayAssociation } from '@cdktf/provider-azurerm/lib/subnet-nat-gateway-association';
import { SubnetNetworkSecurityGroupAssociation } from '@cdktf/provider-azurerm/lib/subnet-network-security-group-association';
import {
  VirtualNetwork,
  type VirtualNetworkConfig,
} from '@cdktf/provider-azurerm/lib/virtual-network';
import { Token, type ITerraformDependable } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { defaultName } from '../cloud/names';
import { inform } from '../core/annotations';
import { blame, ValidationError } from '../core/errors';
import { addResource } from '../core/resource-config';
import { quote } from '../core/suggest';
import type { Transform } from '../core/transform';
import { checkKnown, checkName, checkOptional, type NameRule } from '../core/validate';
import { checkSubnets, defaultSubnets, freeEndpointRange, type SubnetRanges } from './subnets';
import { parseResourceId } from './names';
import { addInGroup, placeOf, type AzureConstructProps } from './placement';
import type { IResourceGroup } from './resource-group';

/** A subnet that is delegated to Databricks. */
export interface WorkspaceSubnet {
  /** The subnet's resource id. */
  readonly id: string;
  /** Its name. */
  readonly name: string;
  /** The id of its tie to a security group. */
  readonly securityGroupAssociationId: string;
}

/** A virtual network for one workspace, created or referred to. */
export interface IAzureNetwork extends IConstruct {
  /** The virtual network's resource id. */
  readonly virtualNetworkId: string;
  /** The one that Azure's API calls public. Neither has public addresses. */
  readonly hostSubnet: WorkspaceSubnet;
  /** The one that Azure's API calls private. */
  readonly containerSubnet: WorkspaceSubnet;
  /** What must exist before a cluster can reach the control plane. */
  readonly dependencies: readonly ITerraformDependable[];
  /** The subnet for private endpoints, if there is one. A new network makes it on first use. */
  endpointSubnetId?(): string | undefined;
}

/** A virtual network that exists already. */
export interface AzureNetworkAttributes {
  /** The virtual network's resource id. */
  readonly virtualNetworkId: string;
  /** The name of a delegated subnet that has a security group and a way out to the internet. */
  readonly hostSubnet: string;
  /** The name of a second such subnet. */
  readonly containerSubnet: string;
  /**
   * The name of a third subnet, which is not delegated, for private endpoints.
   * @default none; Private Link needs one
   */
  readonly endpointSubnet?: string;
}

/** The settings of a new virtual network. */
export interface AzureNetworkProps extends AzureConstructProps {
  /**
   * Changing it replaces the network and its workspace.
   * @default `<deployment>-<environment>-<id>`
   */
  readonly name?: string;
  /**
   * From /16 to /24. Azure refuses to change subnets that clusters are running in.
   * @default '10.20.0.0/16'
   */
  readonly cidr?: string;
  /**
   * Each /26 or larger. A node takes one address in each.
   * @default the first two quarters of `cidr`
   */
  readonly subnets?: SubnetRanges;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly virtualNetwork?: Transform<VirtualNetworkConfig>;
    readonly subnet?: Transform<SubnetConfig>;
    readonly securityGroup?: Transform<NetworkSecurityGroupConfig>;
    readonly natGateway?: Transform<NatGatewayConfig>;
    readonly publicIp?: Transform<PublicIpConfig>;
  };
}

const NETWORK_NAME: NameRule = {
  pattern: /^[a-z0-9][\w.-]{0,62}\w$/i,
  allowed: '2 to 64 letters, digits and "_.-", with a letter or digit at each end',
};
const SUBNET_NAME: NameRule = {
  pattern: /^[\w.-]{1,80}$/,
  allowed: "the subnet's name, not its id",
};
const DELEGATED_ACTIONS = ['join', 'prepareNetworkPolicies', 'unprepareNetworkPolicies'].map(
  (action) => `Microsoft.Network/virtualNetworks/subnets/${action}/action`,
);

class AzureNetworkReference extends Construct implements IAzureNetwork {
  readonly virtualNetworkId: string;
  readonly hostSubnet: WorkspaceSubnet;
  readonly containerSubnet: WorkspaceSubnet;
  readonly dependencies = [];
  private readonly endpointSubnet: string | undefined;

  constructor(scope: Construct, id: string, attributes: AzureNetworkAttributes) {
    super(scope, id);
    const { virtualNetworkId, endpointSubnet } = attributes;
    this.virtualNetworkId = parseResourceId(
      this,
      'virtualNetworkId',
      virtualNetworkId,
      'network',
    ).id;
    const subnet = (prop: 'hostSubnet' | 'containerSubnet'): WorkspaceSubnet => {
      const name = checkName(this, prop, attributes[prop], SUBNET_NAME);
      const subnetId = `${this.virtualNetworkId}/subnets/${name}`;
      // An association has the id of its subnet.
      return { name, id: subnetId, securityGroupAssociationId: subnetId };
    };
    this.hostSubnet = subnet('hostSubnet');
    this.containerSubnet = subnet('containerSubnet');
    this.endpointSubnet = checkOptional(this, 'endpointSubnet', endpointSubnet, SUBNET_NAME);
    if (attributes.hostSubnet.toLowerCase() === attributes.containerSubnet.toLowerCase()) {
      throw new ValidationError(
        this,
        'containerSubnet',
        `${quote(attributes.containerSubnet)} is the host subnet too. A workspace needs two.`,
      );
    }
    inform(
      this,
      'Both subnets need a delegation to Microsoft.Databricks/workspaces, a security group, and a NAT gateway or a route to a firewall. Without a way out the workspace deploys, but no cluster starts.',
    );
  }

  endpointSubnetId(): string | undefined {
    return this.endpointSubnet && `${this.virtualNetworkId}/subnets/${this.endpointSubnet}`;
  }
}

/**
 * A virtual network for one workspace: two delegated subnets that reach out through a NAT gateway.
 *
 * @example
 * new AzureNetwork(stack, 'Network', { cidr: '10.42.0.0/20' });
 */
export class AzureNetwork extends Construct implements IAzureNetwork {
  /** Refers to subnets that exist already. */
  static fromAttributes(
    scope: Construct,
    id: string,
    attributes: AzureNetworkAttributes,
  ): IAzureNetwork {
    return new AzureNetworkReference(scope, id, attributes);
  }

  /** The resource group that it is in. */
  readonly resourceGroup: IResourceGroup;
  readonly virtualNetworkId: string;
  readonly hostSubnet: WorkspaceSubnet;
  readonly containerSubnet: WorkspaceSubnet;
  readonly dependencies: ITerraformDependable[] = [];
  /** The addresses that clusters call out from, for others' allow lists. */
  readonly outboundIps: readonly string[];
  /** The `azurerm_virtual_network`. */
  readonly resource: VirtualNetwork;
  /** The security group of both subnets. */
  readonly securityGroup: NetworkSecurityGroup;
  /** The gateway through which clusters call out. */
  readonly natGateway: NatGateway;
  private readonly ranges: SubnetRanges & { readonly cidr: string };
  private endpointSubnet?: Subnet;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AzureNetworkProps = {},
  ) {
    super(scope, id);
    const { cidr = '10.20.0.0/16', transform } = props;
    const place = placeOf(this, props);
    this.resourceGroup = place.resourceGroup;
    const name = checkName(this, 'name', props.name ?? defaultName(this, 64), NETWORK_NAME);
    const ranges = (this.ranges = { ...this.chooseRanges(cidr), cidr });
    this.resource = addInGroup(place, VirtualNetwork, this, 'Resource', {
      name,
      addressSpace: [cidr],
      transform: transform?.virtualNetwork,
    });
    this.virtualNetworkId = this.resource.id;
    // It has no rules of ours: Databricks adds its own, and a list here would remove them.
    this.securityGroup = addInGroup(place, NetworkSecurityGroup, this, 'SecurityGroup', {
      name,
      transform: transform?.securityGroup,
    });
    this.natGateway = addInGroup(place, NatGateway, this, 'NatGateway', {
      name,
      skuName: 'Standard',
      transform: transform?.natGateway,
    });
    const address = addInGroup(place, PublicIp, this, 'OutboundIp', {
      name,
      allocationMethod: 'Static',
      sku: 'Standard',
      transform: transform?.publicIp,
    });
    this.outboundIps = [address.ipAddress];
    this.dependencies.push(
      new NatGatewayPublicIpAssociation(this, 'NatGatewayIp', {
        provider: this.resourceGroup.subscription.azurermFor(this),
        natGatewayId: this.natGateway.id,
        publicIpAddressId: address.id,
      }),
    );
    this.hostSubnet = this.addSubnet('Host', ranges.host);
    this.containerSubnet = this.addSubnet('Container', ranges.container);
  }

  /** The subnet for private endpoints, made on first use in the network's last free /27. */
  endpointSubnetId(): string {
    const { ranges } = this;
    checkKnown(this, 'subnets', ranges.cidr + ranges.host + ranges.container);
    this.endpointSubnet ??= addResource(Subnet, this, 'Endpoints', {
      provider: this.resourceGroup.subscription.azurermFor(this),
      name: 'endpoints',
      resourceGroupName: this.resource.resourceGroupName,
      virtualNetworkName: this.resource.name,
      addressPrefixes: [blame(this, 'subnets', () => freeEndpointRange(ranges.cidr, ranges))],
      defaultOutboundAccessEnabled: false,
    });
    return this.endpointSubnet.id;
  }

  private chooseRanges(cidr: string): SubnetRanges {
    const { subnets } = this.props;
    const quarters = (): SubnetRanges =>
      blame(this, 'cidr', () => defaultSubnets(checkKnown(this, 'cidr', cidr)));
    if (!subnets) return quarters();
    const known = !Token.isUnresolved(cidr);
    if (known) quarters();
    if (!Token.isUnresolved(subnets.host + subnets.container)) {
      blame(this, 'subnets', () => checkSubnets(known ? cidr : undefined, subnets));
    }
    return subnets;
  }

  private addSubnet(id: string, range: string): WorkspaceSubnet {
    const scope = new Construct(this, id);
    const provider = this.resourceGroup.subscription.azurermFor(this);
    const serviceDelegation = {
      name: 'Microsoft.Databricks/workspaces',
      actions: DELEGATED_ACTIONS,
    };
    const subnet = addResource(Subnet, scope, 'Resource', {
      provider,
      name: id.toLowerCase(),
      resourceGroupName: this.resource.resourceGroupName,
      virtualNetworkName: this.resource.name,
      addressPrefixes: [range],
      defaultOutboundAccessEnabled: false,
      // Firewalls can then name the subnet, and storage traffic skips the gateway and its price.
      serviceEndpoints: ['Microsoft.KeyVault', 'Microsoft.Storage'],
      delegation: [{ name: 'databricks', serviceDelegation }],
      transform: this.props.transform?.subnet,
    });
    const secured = new SubnetNetworkSecurityGroupAssociation(scope, 'SecurityGroup', {
      provider,
      subnetId: subnet.id,
      networkSecurityGroupId: this.securityGroup.id,
    });
    this.dependencies.push(
      new SubnetNatGatewayAssociation(scope, 'NatGateway', {
        provider,
        subnetId: subnet.id,
        natGatewayId: this.natGateway.id,
      }),
    );
    return { id: subnet.id, name: subnet.name, securityGroupAssociationId: secured.id };
  }
}
