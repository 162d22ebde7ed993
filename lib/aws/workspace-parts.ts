import { Token } from 'cdktf';
import { ValidationError } from '../core/errors';
import { checkOptional, refuseProps } from '../core/validate';
import { bucketArn } from './arns';
import type { IAwsNetwork } from './network';
import { restrictedRights } from './restricted-role';
import { Bucket, type IBucket } from './storage';
import { controlPlaneAccess } from './storage-policies';
import { ROLE_ARN } from './names';
import type { Placement } from './placement';
import { addRoleAndWait, type ReadyRole } from './roles';
import { controlPlaneTrust, crossAccountRights } from './role-policies';
import type { AwsWorkspaceProps } from './workspace-props';

/** The role through which Databricks starts a workspace's clusters, and what to wait for. */
export function crossAccountRole(
  place: Placement,
  props: AwsWorkspaceProps,
  network: IAwsNetwork,
): ReadyRole {
  const prop = 'crossAccountRoleArn';
  const given = checkOptional(place.scope, prop, props[prop], ROLE_ARN);
  const { restrictRole = false } = props;
  if (given !== undefined) {
    const why = 'is for a new cross-account role, but an existing one was given';
    if (restrictRole) refuseProps(place.scope, props, ['restrictRole'], why);
    return { arn: given, dependencies: [] };
  }
  if (restrictRole && Token.isUnresolved(network.securityGroupIds)) {
    throw new ValidationError(
      place.scope,
      'restrictRole',
      'names each security group in a policy, but only the apply knows the list. List the groups one by one.',
    );
  }
  const { partition } = place.account;
  return addRoleAndWait(place, {
    name: place.roleName(prop, undefined),
    description: 'Lets Databricks start the clusters of a workspace',
    trust: controlPlaneTrust(partition, props.accountId),
    rights: restrictRole ? restrictedRights(place.account, network) : crossAccountRights(partition),
    transform: props.transform,
  });
}

/** The bucket for a workspace's own files. */
export function addRootBucket(place: Placement, props: AwsWorkspaceProps): IBucket {
  const { account } = place;
  const name = place.bucketName('rootBucket', undefined);
  const arn = bucketArn(account.partition, name);
  return new Bucket(place.scope, 'RootBucket', {
    account,
    name,
    tags: props.tags,
    // Databricks rewrites its own files all the time, and advises against versions here.
    keepVersions: false,
    statements: [controlPlaneAccess(account.partition, arn, props.accountId)],
    removalPolicy: props.removalPolicy,
    transform: props.transform,
  });
}
