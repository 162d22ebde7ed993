import { SecurityGroup } from '@cdktf/provider-aws/lib/security-group';
import { VpcEndpoint } from '@cdktf/provider-aws/lib/vpc-endpoint';
import { VpcSecurityGroupEgressRule } from '@cdktf/provider-aws/lib/vpc-security-group-egress-rule';
import { VpcSecurityGroupIngressRule } from '@cdktf/provider-aws/lib/vpc-security-group-ingress-rule';
import type { MwsNetworksVpcEndpoints } from '@cdktf/provider-databricks/lib/mws-networks';
import { MwsPrivateAccessSettings } from '@cdktf/provider-databricks/lib/mws-private-access-settings';
import { MwsVpcEndpoint } from '@cdktf/provider-databricks/lib/mws-vpc-endpoint';
import { Fn, Token, type ITerraformDependable, type TerraformStack } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { prefixOf, PRIVATE_RANGES } from '../cloud/cidr';
import { defaultName } from '../cloud/names';
import { PrivateLinkBase, type PrivateLinkOptions } from '../cloud/private-link';
import { sortedUnique, unlessEmpty } from '../core/collections';
import { blame, ValidationError } from '../core/errors';
import { shortHash } from '../core/hash';
import { addResource } from '../core/resource-config';
import { StackDefaults } from '../providers/stack-defaults';
import { checkKnown } from '../core/validate';
import type { IWorkspace } from '../workspace/workspace-base';
import { endpointServicesIn, type EndpointServices } from './endpoint-services';
import { AwsNetwork, type IAwsNetwork } from './network';
import { Placement } from './placement';
import type { PolicyStatement } from './policy-document';

/** PrivateLink for a workspace on AWS. It needs Databricks' Enterprise tier. */
export interface AwsPrivateLinkOptions extends PrivateLinkOptions {
  /**
   * The private ranges from which people and Terraform reach the endpoints.
   * @default 10.0.0.0/8, 172.16.0.0/12 and 192.168.0.0/16: whatever is routed to the VPC
   */
  readonly clientCidrs?: readonly string[];
  /**
   * The names of Databricks' endpoint services, for a region that the library does not know.
   * @default those of the region
   */
  readonly services?: EndpointServices;
}

/** What a lake or a store of secrets takes to be private. */
export interface PrivateLinkMemberOptions {
  /**
   * Refuses reads from outside a workspace's VPC and that link's `allowedIps`.
   * @default that of the stack's workspace, if it has one
   */
  readonly privateLink?: AwsPrivateLink | false;
}

// HTTPS, the relay with and without FIPS, and the control plane's own APIs.
const NODE_PORTS = [
  [443, 443],
  [2443, 2443],
  [6666, 6666],
  [8443, 8451],
] as const;
// Clusters call the first two, and Terraform the third.
const AWS_SERVICES = ['sts', 'kinesis-streams', 'secretsmanager'];

const defaults = new StackDefaults<AwsPrivateLink>('privateLink', 'private workspaces');

/** The link that closes a lake or a store of secrets to other networks, if any. */
export function privateLinkOf(
  scope: IConstruct,
  { privateLink }: PrivateLinkMemberOptions,
): AwsPrivateLink | undefined {
  const link = privateLink ?? defaults.find(scope);
  return link && !link.publicAccess ? link : undefined;
}

/**
 * The VPC endpoints of a workspace, and of the AWS services that its clusters use. An
 * `AwsWorkspace` makes it from its `privateLink`.
 *
 * @example
 * new AwsWorkspace(stack, 'Workspace', { accountId, privateLink: { allowedIps: ['203.0.113.0/24'] } });
 */
export class AwsPrivateLink extends PrivateLinkBase {
  /** The endpoints as the Databricks account knows them. */
  readonly registered: MwsNetworksVpcEndpoints;
  /** The workspace's private access settings. */
  readonly settings: MwsPrivateAccessSettings;
  /** Completes "Terraform must run in …". */
  protected readonly privateRoute =
    "the workspace's VPC or a network that is routed to it and uses its DNS";
  private readonly place: Placement;
  private readonly reachable: ITerraformDependable[] = [];

  /** @hidden */
  constructor(
    workspace: IWorkspace & Construct,
    outer: Placement,
    private readonly network: IAwsNetwork,
    options: AwsPrivateLinkOptions,
  ) {
    const { region, partition } = outer.account;
    super(workspace, region, { ...options, serverless: options.serverless ?? partition === 'aws' });
    this.place = new Placement(this, outer);
    const services = options.services ?? endpointServicesIn(region);
    const subnetIds = network.endpointSubnetIds?.();
    if (!services || !subnetIds) {
      throw new ValidationError(
        workspace,
        'privateLink',
        services
          ? 'needs subnets for its endpoints. Give the existing network endpointSubnetIds: subnets that clusters do not use, each in its own zone.'
          : `Databricks' endpoint services in ${region} are not known. Give their names, from Databricks' list of regions, as services: { workspace, relay }.`,
      );
    }
    const name = defaultName(workspace, 200);
    const securityGroupIds = [this.addSecurityGroup(name, options.clientCidrs ?? PRIVATE_RANGES)];
    const endpoint = (id: string, serviceName: string): VpcEndpoint =>
      this.place.add(VpcEndpoint, this, `Endpoint-${id}`, {
        vpcId: network.vpcId,
        serviceName,
        vpcEndpointType: 'Interface',
        privateDnsEnabled: true,
        subnetIds: [...subnetIds],
        securityGroupIds,
        tags: { Name: `${name}-${id}`, ...this.place.tags },
      });
    // A VPC takes one such endpoint for each service, and the team's own may have them.
    for (const service of network instanceof AwsNetwork ? AWS_SERVICES : [])
      this.reachable.push(endpoint(service, `com.amazonaws.${region}.${service}`));
    const provider = workspace.accountProviderFor(this);
    const register = (kind: keyof EndpointServices): string[] => {
      const config = {
        provider,
        accountId: workspace.accountId,
        vpcEndpointName: `${name}-${kind}`,
        awsVpcEndpointId: endpoint(kind, services[kind]).id,
        region,
      };
      return [addResource(MwsVpcEndpoint, this, `Registered-${kind}`, config).vpcEndpointId];
    };
    this.registered = { restApi: register('workspace'), dataplaneRelay: register('relay') };
    this.settings = addResource(MwsPrivateAccessSettings, this, 'Settings', {
      provider,
      privateAccessSettingsName: name,
      region,
      publicAccessEnabled: this.hasPublicEndpoint,
      privateAccessLevel: 'ACCOUNT',
    });
  }

  /** @hidden */
  override get prerequisites(): ITerraformDependable[] {
    return [...super.prerequisites, ...this.reachable];
  }

  /** Makes this link the default of a stack's lakes and stores of secrets. */
  attachTo(stack: TerraformStack): void {
    defaults.offer(stack, this);
  }

  /** @hidden */
  connectWorkspace(workspaceId: number, after: ITerraformDependable): ITerraformDependable[] {
    return this.bindServerless(workspaceId, [after]);
  }

  /**
   * The condition of a policy's `Deny` that holds outside the VPC and the allowed addresses.
   * @param exemptRoleArns Roles that are let in from anywhere.
   */
  outsideCondition(
    exemptRoleArns: readonly string[] = [],
  ): NonNullable<PolicyStatement['Condition']> {
    const addresses = unlessEmpty(this.allowedIps);
    const roles = unlessEmpty(sortedUnique(exemptRoleArns));
    // A negated test holds for a request that lacks its key, and a Deny needs all of them to hold.
    return {
      StringNotEquals: { 'aws:SourceVpc': this.network.vpcId },
      ...(addresses && { NotIpAddress: { 'aws:SourceIp': addresses } }),
      ...(roles && { ArnNotEquals: { 'aws:PrincipalArn': roles } }),
      BoolIfExists: { 'aws:PrincipalIsAWSService': 'false' },
    };
  }

  private addSecurityGroup(name: string, clientCidrs: readonly string[]): string {
    const { place, network, workspace } = this;
    const { tags } = place;
    const { id } = place.add(SecurityGroup, this, 'Endpoints', {
      vpcId: network.vpcId,
      name: `${name}-endpoints`,
      description: 'The private endpoints of a Databricks workspace',
      tags,
    });
    const nodes = Token.isUnresolved(network.securityGroupIds)
      ? Fn.element(network.securityGroupIds as string[], 0)
      : network.securityGroupIds[0];
    // Every node has all of the workspace's groups, so one of them stands for the nodes.
    for (const [fromPort, toPort] of NODE_PORTS) {
      const rule = { ipProtocol: 'tcp', fromPort, toPort, tags, description: 'Nodes to endpoints' };
      const inward = { ...rule, securityGroupId: id, referencedSecurityGroupId: nodes };
      const outward = { ...rule, securityGroupId: nodes, referencedSecurityGroupId: id };
      this.reachable.push(
        place.add(VpcSecurityGroupIngressRule, this, `Ingress-${fromPort}`, inward),
        place.add(VpcSecurityGroupEgressRule, this, `Egress-${fromPort}`, outward),
      );
    }
    const prop = 'privateLink.clientCidrs';
    for (const range of sortedUnique(clientCidrs)) {
      const prefix = blame(workspace, prop, () => prefixOf(checkKnown(workspace, prop, range)));
      const rule = {
        securityGroupId: id,
        description: 'People and Terraform',
        ipProtocol: 'tcp',
        fromPort: 443,
        toPort: 443,
        cidrIpv4: `${range.split('/')[0]}/${prefix}`,
        tags,
      };
      this.reachable.push(
        place.add(VpcSecurityGroupIngressRule, this, `Clients-${shortHash(range)}`, rule),
      );
    }
    return id;
  }
}
