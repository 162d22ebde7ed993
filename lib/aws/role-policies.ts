import type { AwsPartition } from './account';
import { iamArn, type ArnAccount } from './arns';
import { actions, type PolicyStatement, allow } from './policy-document';

/** Databricks' own identities, which our roles trust. */
const DATABRICKS = {
  aws: {
    account: '414351767826',
    unityCatalogRole: 'unity-catalog-prod-UCMasterRole-14S5ZJVKOTYTL',
    logDeliveryRole: 'SaasUsageDeliveryRole-prod-IAMRole-3PLHICCRR1TK',
  },
  'aws-us-gov': {
    account: '044793339203',
    unityCatalogRole: 'unity-catalog-prod-UCMasterRole-1QRFA8SGY15OJ',
    logDeliveryRole: 'SaasUsageDeliveryRole-prod-aws-gov-IAMRole-L4QM0RCHYQ1G',
  },
} satisfies Record<AwsPartition, object>;

/** The AWS account that Databricks' control plane works from. */
export function controlPlaneArn(partition: AwsPartition): string {
  return `arn:${partition}:iam::${DATABRICKS[partition].account}:root`;
}

function trust(
  Sid: string,
  Principal: PolicyStatement['Principal'],
  Condition?: PolicyStatement['Condition'],
): PolicyStatement {
  return { Sid, Effect: 'Allow', Principal, Action: 'sts:AssumeRole', Condition };
}

const withExternalId = (id: string): PolicyStatement['Condition'] => ({
  StringEquals: { 'sts:ExternalId': id },
});

function databricksRole(
  partition: AwsPartition,
  role: 'unityCatalogRole' | 'logDeliveryRole',
): string {
  const { account: accountId, [role]: name } = DATABRICKS[partition];
  return iamArn({ partition, accountId }, 'role', name);
}

/** Lets the control plane assume a role, but only on behalf of one Databricks account. */
export function controlPlaneTrust(partition: AwsPartition, accountId: string): PolicyStatement[] {
  return [trust('ControlPlane', { AWS: controlPlaneArn(partition) }, withExternalId(accountId))];
}

/** The same for the role that delivers logs. */
export function logDeliveryTrust(partition: AwsPartition, accountId: string): PolicyStatement[] {
  const principal = { AWS: databricksRole(partition, 'logDeliveryRole') };
  return [trust('LogDelivery', principal, withExternalId(accountId))];
}

export const RUN_CLUSTERS = actions(
  'ec2',
  `AssignPrivateIpAddresses AssociateIamInstanceProfile AttachVolume AuthorizeSecurityGroupEgress
  AuthorizeSecurityGroupIngress CancelSpotInstanceRequests CreateFleet CreateLaunchTemplate
  CreateLaunchTemplateVersion CreateTags CreateVolume DeleteFleets DeleteLaunchTemplate
  DeleteLaunchTemplateVersions DeleteTags DeleteVolume DescribeAvailabilityZones
  DescribeFleetHistory DescribeFleetInstances DescribeFleets DescribeIamInstanceProfileAssociations
  DescribeInstanceStatus DescribeInstances DescribeInternetGateways DescribeLaunchTemplateVersions
  DescribeLaunchTemplates DescribeNatGateways DescribeNetworkAcls DescribePrefixLists
  DescribeReservedInstancesOfferings DescribeRouteTables DescribeSecurityGroups
  DescribeSpotInstanceRequests DescribeSpotPriceHistory DescribeSubnets DescribeVolumes
  DescribeVpcAttribute DescribeVpcs DetachVolume DisassociateIamInstanceProfile
  GetLaunchTemplateData GetSpotPlacementScores ModifyFleet ModifyLaunchTemplate
  ReplaceIamInstanceProfileAssociation RequestSpotInstances RevokeSecurityGroupEgress
  RevokeSecurityGroupIngress RunInstances TerminateInstances`,
);

/** What the control plane needs to run clusters in a VPC that it does not manage. */
export function crossAccountRights(partition: AwsPartition): PolicyStatement[] {
  return [allow('RunClusters', RUN_CLUSTERS, '*'), spotRights(partition)];
}

/** The first spot instance of an account makes a role for EC2. */
export function spotRights(partition: AwsPartition): PolicyStatement {
  return {
    Sid: 'UseSpotInstances',
    Effect: 'Allow',
    Action: actions('iam', 'CreateServiceLinkedRole PutRolePolicy'),
    Resource: `arn:${partition}:iam::*:role/aws-service-role/spot.amazonaws.com/AWSServiceRoleForEC2Spot`,
    Condition: { StringLike: { 'iam:AWSServiceName': 'spot.amazonaws.com' } },
  };
}

/**
 * Lets Unity Catalog assume a role, and the role itself, as Unity Catalog demands. IAM refuses a
 * principal that does not exist yet, so the role is named in a condition on its account.
 */
export function unityCatalogTrust(
  { partition, accountId }: ArnAccount,
  roleArn: string,
  externalId: string,
): PolicyStatement[] {
  const databricks = { AWS: databricksRole(partition, 'unityCatalogRole') };
  const own = { AWS: `arn:${partition}:iam::${accountId}:root` };
  const condition = withExternalId(externalId);
  return [
    trust('UnityCatalog', databricks, condition),
    trust('Itself', own, { ...condition, ArnEquals: { 'aws:PrincipalArn': roleArn } }),
  ];
}

export const EC2_TRUST: readonly PolicyStatement[] = [
  trust('Nodes', { Service: 'ec2.amazonaws.com' }),
];
