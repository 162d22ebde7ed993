import { DefaultSecurityGroup } from '@cdktf/provider-aws/lib/default-security-group';
import { Eip } from '@cdktf/provider-aws/lib/eip';
import { InternetGateway } from '@cdktf/provider-aws/lib/internet-gateway';
import { NatGateway, type NatGatewayConfig } from '@cdktf/provider-aws/lib/nat-gateway';
import { Route } from '@cdktf/provider-aws/lib/route';
import { RouteTable } from '@cdktf/provider-aws/lib/route-table';
import { RouteTableAssociation } from '@cdktf/provider-aws/lib/route-table-association';
import type { SecurityGroupConfig } from '@cdktf/provider-aws/lib/security-group';
import { Subnet, type SubnetConfig } from '@cdktf/provider-aws/lib/subnet';
import { Vpc, type VpcConfig } from '@cdktf/provider-aws/lib/vpc';
import { VpcEndpoint, type VpcEndpointConfig } from '@cdktf/provider-aws/lib/vpc-endpoint';
import { Token, type ITerraformDependable } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { Deployment } from '../core/deployment';
import { blame, ValidationError } from '../core/errors';
import type { Transform } from '../core/transform';
import { checkChoice, checkKnown, checkName } from '../core/validate';
import type { AwsConstructProps } from './account';
import { ec2Id } from './names';
import { Placement } from './placement';
import { addNodeSecurityGroup } from './firewall';
import { chooseZones, planSubnets, type ZoneSubnets } from './subnets';

/** The ids of a network that a workspace can use. */
export interface AwsNetworkAttributes {
  /** It must have DNS support and DNS host names on. */
  readonly vpcId: string;
  /** Two or more private subnets of /17 to /25, each in its own zone and with a route out. */
  readonly subnetIds: readonly string[];
  /** One to five groups that let the nodes reach each other and Databricks. */
  readonly securityGroupIds: readonly string[];
}

/** The network of a workspace's clusters, created or referred to. */
export interface IAwsNetwork extends IConstruct, AwsNetworkAttributes {
  /** The routes and rules without which no cluster starts. */
  readonly dependencies: readonly ITerraformDependable[];
  /** The subnets for VPC endpoints, if there are any. A new network makes them on first use. */
  endpointSubnetIds?(): readonly string[] | undefined;
}

/** A network that exists already. */
export interface ExistingAwsNetworkAttributes extends AwsNetworkAttributes {
  /**
   * Subnets that clusters do not use, each in its own zone, for VPC endpoints.
   * @default none; PrivateLink needs them
   */
  readonly endpointSubnetIds?: readonly string[];
}

/** The layout of a new VPC. */
export interface AwsNetworkOptions {
  /**
   * The VPC's range, from /16 to /23. Each zone gets a quarter of it, and a node takes two
   * addresses. Changing it replaces the network.
   * @default '10.10.0.0/16'
   */
  readonly cidr?: string;
  /**
   * Two or three zones, by name or by letter. Add a third at the end: another order replaces the subnets.
   * @default the region's `a` and `b`
   */
  readonly zones?: readonly string[];
  /**
   * One gateway costs less. One for each zone keeps clusters working when a zone fails.
   * @default 'single'
   */
  readonly natGateways?: 'single' | 'perZone';
  /**
   * TCP ports that nodes may call out on, besides 443, 3306, 8443 to 8451 and, in GovCloud, 2443.
   * @default none
   */
  readonly egressPorts?: readonly number[];
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly vpc?: Transform<VpcConfig>;
    readonly privateSubnet?: Transform<SubnetConfig>;
    readonly publicSubnet?: Transform<SubnetConfig>;
    readonly natGateway?: Transform<NatGatewayConfig>;
    readonly s3Endpoint?: Transform<VpcEndpointConfig>;
    readonly securityGroup?: Transform<SecurityGroupConfig>;
  };
}

/** The settings of a new VPC. */
export interface AwsNetworkProps extends AwsNetworkOptions, AwsConstructProps {}

const ANYWHERE = '0.0.0.0/0';

class AwsNetworkReference extends Construct implements IAwsNetwork {
  readonly vpcId: string;
  readonly subnetIds: readonly string[];
  readonly securityGroupIds: readonly string[];
  readonly dependencies = [];
  private readonly endpointIds: readonly string[] | undefined;

  constructor(scope: Construct, id: string, attributes: ExistingAwsNetworkAttributes) {
    super(scope, id);
    const { vpcId, subnetIds, securityGroupIds, endpointSubnetIds: endpoints } = attributes;
    this.endpointIds = endpoints && this.checkIds('endpointSubnetIds', endpoints, 'subnet', 1);
    this.vpcId = checkName(this, 'vpcId', vpcId, ec2Id('vpc'));
    this.subnetIds = this.checkIds('subnetIds', subnetIds, 'subnet', 2);
    this.securityGroupIds = this.checkIds('securityGroupIds', securityGroupIds, 'sg', 1, 5);
  }

  endpointSubnetIds(): readonly string[] | undefined {
    return this.endpointIds;
  }

  private checkIds(
    prop: string,
    ids: readonly string[],
    kind: 'subnet' | 'sg',
    min: number,
    max = Infinity,
  ): readonly string[] {
    if (Token.isUnresolved(ids)) return ids;
    const distinct = [...new Set(ids)].map((id) => checkName(this, prop, id, ec2Id(kind)));
    if (distinct.length >= min && distinct.length <= max) return distinct;
    const range = max === Infinity ? `${min} or more` : `${min} to ${max}`;
    throw new ValidationError(
      this,
      prop,
      `got ${distinct.length} different ids, but a workspace needs ${range}.`,
    );
  }
}

/**
 * A VPC for one workspace: private subnets, a way out through NAT, and a gateway endpoint that
 * keeps S3 traffic off the NAT. `AwsWorkspace` makes one unless it is given one.
 *
 * @example
 * new AwsNetwork(stack, 'Network', { cidr: '10.20.0.0/20', natGateways: 'perZone' });
 */
export class AwsNetwork extends Construct implements IAwsNetwork {
  /** Refers to the team's own network. */
  static fromAttributes(
    scope: Construct,
    id: string,
    attributes: ExistingAwsNetworkAttributes,
  ): IAwsNetwork {
    return new AwsNetworkReference(scope, id, attributes);
  }

  /** The `aws_vpc`. */
  readonly resource: Vpc;
  readonly vpcId: string;
  readonly subnetIds: string[] = [];
  readonly securityGroupIds: readonly string[];
  /** The private subnets' route tables, for routes of your own. */
  readonly routeTableIds: string[] = [];
  /** The addresses that clusters call out from, for others' allow lists. */
  readonly outboundIps: string[] = [];
  readonly dependencies: ITerraformDependable[] = [];
  private readonly place: Placement;
  private readonly plan: readonly ZoneSubnets[];
  private endpointIds?: readonly string[];

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AwsNetworkProps = {},
  ) {
    super(scope, id);
    const place = (this.place = new Placement(this, props));
    const { region } = place.account;
    const { natGateways = 'single', transform } = props;
    checkChoice(this, 'natGateways', natGateways, ['single', 'perZone']);
    const cidrBlock = checkKnown(this, 'cidr', props.cidr ?? '10.10.0.0/16');
    const zones = blame(this, 'zones', () => chooseZones(region, props.zones));
    const plan = (this.plan = blame(this, 'cidr', () => planSubnets(cidrBlock, zones)));
    this.resource = place.add(Vpc, this, 'Resource', {
      cidrBlock,
      enableDnsSupport: true,
      enableDnsHostnames: true,
      tags: this.named('vpc'),
      transform: transform?.vpc,
    });
    const vpcId = (this.vpcId = this.resource.id);
    // Taken over so that it has no rules.
    place.add(DefaultSecurityGroup, this, 'DefaultGroup', { vpcId, tags: place.tags });

    const wayOut = this.addInternetRoute();
    let gateway: NatGateway | undefined;
    for (const subnets of plan) {
      const zone = new Construct(this, subnets.zone);
      if (!gateway || natGateways === 'perZone') gateway = this.addNat(zone, subnets, wayOut);
      this.addPrivateSubnet(zone, subnets, gateway);
    }
    const endpoint = place.add(VpcEndpoint, this, 'S3Endpoint', {
      vpcId,
      serviceName: `com.amazonaws.${region}.s3`,
      vpcEndpointType: 'Gateway',
      routeTableIds: this.routeTableIds,
      tags: this.named('s3'),
      transform: transform?.s3Endpoint,
    });
    const { group, rules } = addNodeSecurityGroup(place, {
      vpcId,
      name: 'databricks-nodes',
      egressPorts: props.egressPorts ?? [],
      transform: transform?.securityGroup,
    });
    this.securityGroupIds = [group.id];
    this.dependencies.push(endpoint, ...rules);
  }

  /** A small subnet in each zone for VPC endpoints, with no way out. They are made on first use. */
  endpointSubnetIds(): readonly string[] {
    const { place, vpcId } = this;
    return (this.endpointIds ??= this.plan.map(({ zone, endpointCidr: cidrBlock }) => {
      const config = {
        vpcId,
        availabilityZone: zone,
        cidrBlock,
        tags: this.named(`endpoints-${zone}`),
      };
      return place.add(Subnet, this.node.findChild(zone), 'EndpointSubnet', config).id;
    }));
  }

  private named(part: string): Record<string, string> {
    return { Name: `${Deployment.of(this).qualifiedName}-${part}`, ...this.place.tags };
  }

  private addInternetRoute(): Route {
    const { place, vpcId } = this;
    const shared = { vpcId, tags: this.named('public') };
    const gateway = place.add(InternetGateway, this, 'InternetGateway', shared);
    const table = place.add(RouteTable, this, 'PublicRoutes', shared);
    const route = { routeTableId: table.id, destinationCidrBlock: ANYWHERE, gatewayId: gateway.id };
    return place.add(Route, this, 'InternetRoute', route);
  }

  private addNat(scope: Construct, { zone, publicCidr }: ZoneSubnets, wayOut: Route): NatGateway {
    const { place, vpcId } = this;
    const { transform } = this.props;
    const tags = this.named(`public-${zone}`);
    const { id: subnetId } = place.add(Subnet, scope, 'PublicSubnet', {
      vpcId,
      availabilityZone: zone,
      cidrBlock: publicCidr,
      tags,
      transform: transform?.publicSubnet,
    });
    const routed = place.add(RouteTableAssociation, scope, 'PublicAssociation', {
      subnetId,
      routeTableId: wayOut.routeTableId,
    });
    const address = place.add(Eip, scope, 'NatAddress', { domain: 'vpc', tags });
    this.outboundIps.push(address.publicIp);
    return place.add(NatGateway, scope, 'Nat', {
      subnetId,
      allocationId: address.allocationId,
      tags,
      dependsOn: [routed],
      transform: transform?.natGateway,
    });
  }

  private addPrivateSubnet(scope: Construct, subnets: ZoneSubnets, gateway: NatGateway): void {
    const { place, vpcId } = this;
    const tags = this.named(`private-${subnets.zone}`);
    const { id: subnetId } = place.add(Subnet, scope, 'PrivateSubnet', {
      vpcId,
      availabilityZone: subnets.zone,
      cidrBlock: subnets.privateCidr,
      tags,
      transform: this.props.transform?.privateSubnet,
    });
    const routeTableId = place.add(RouteTable, scope, 'Routes', { vpcId, tags }).id;
    const route = { routeTableId, destinationCidrBlock: ANYWHERE, natGatewayId: gateway.id };
    this.dependencies.push(
      place.add(Route, scope, 'NatRoute', route),
      place.add(RouteTableAssociation, scope, 'Association', { subnetId, routeTableId }),
    );
    this.subnetIds.push(subnetId);
    this.routeTableIds.push(routeTableId);
  }
}
