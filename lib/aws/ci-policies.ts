import type { CiRole, TrustedTokens } from '../cloud/ci-repository';
import { STACK_KINDS } from '../core/stack-kinds';
import { bucketArn, iamArn, type ArnAccount } from './arns';
import { actions, allow, applicable, deny, type PolicyStatement } from './policy-document';
import { spotRights } from './role-policies';

/** The tag that tells which environment a part of a network belongs to. */
export const ENVIRONMENT_TAG = 'lakehouse-environment';

/** Where one environment's states are. */
export interface StatePlace {
  /** The bucket's name. */
  readonly bucket: string;
  /** The folder of the states. */
  readonly keyPrefix: string;
  /**
   * The ARN of the key that they are encrypted with.
   * @default S3's own keys
   */
  readonly kmsKeyArn?: string;
  /**
   * The table that locks them.
   * @default a lock file
   */
  readonly dynamodbTable?: string;
}

/** Names of things in an account. Each may end in `*`. */
interface Names {
  readonly buckets: readonly string[];
  /** Of roles, users and instance profiles. */
  readonly iamNames: readonly string[];
  readonly secrets: readonly string[];
}

/** All that one environment may touch. */
export interface Reach extends Names, ArnAccount {
  readonly region: string;
  readonly environment: string;
  /** `<deployment>-<environment>`. */
  readonly name: string;
  /** The same, of the other environments. */
  readonly otherNames: readonly string[];
  readonly state: StatePlace | undefined;
  /** The bucket of the bootstrap's own state. */
  readonly stateBucket: string;
  readonly network: boolean;
  readonly kmsKeyArns: readonly string[];
  /** The ARN of the cross-account role that it adds policies to, if there is one. */
  readonly existingRoles: readonly string[];
}

/** The secrets of an environment that has the default prefixes. */
export function defaultSecrets(name: string): string[] {
  return [`${name}/*`, `${name}-private/*`];
}

function arnsOf(
  reach: Reach,
  names: Names = reach,
): Record<'buckets' | 'objects' | 'identities' | 'secrets', string[]> {
  const { partition, region, accountId } = reach;
  const buckets = names.buckets.map((name) => bucketArn(partition, name));
  return {
    buckets,
    objects: buckets.map((bucket) => `${bucket}/*`),
    identities: ['role', 'user', 'instance-profile'].flatMap((kind) =>
      names.iamNames.map((name) => iamArn(reach, kind, name)),
    ),
    secrets: names.secrets.map(
      (name) => `arn:${partition}:secretsmanager:${region}:${accountId}:secret:${name}`,
    ),
  };
}

/** Lets a CI job assume a role with its host's token. */
export function ciTrust(
  providerArn: string,
  { issuer, audience, subjects }: TrustedTokens,
): PolicyStatement[] {
  const key = issuer.replace('https://', '');
  const wildcard = subjects.some((subject) => subject.endsWith('*'));
  const [aud, sub] = [{ [`${key}:aud`]: audience }, { [`${key}:sub`]: subjects }];
  return [
    {
      Sid: 'Pipeline',
      Effect: 'Allow',
      Principal: { Federated: providerArn },
      Action: 'sts:AssumeRoleWithWebIdentity',
      Condition: wildcard
        ? { StringEquals: aud, StringLike: sub }
        : { StringEquals: { ...aud, ...sub } },
    },
  ];
}

function stateRights(reach: Reach, role: CiRole): PolicyStatement[] {
  const { state, environment, partition, accountId } = reach;
  if (!state) return [];
  const bucket = bucketArn(partition, state.bucket);
  // One by one, because prod-* would also be the states of prod-eu.
  const files = STACK_KINDS.map(
    (kind) => `${bucket}/${state.keyPrefix}/${environment}-${kind}.tfstate`,
  );
  const writes = role === 'deploy';
  const table = `arn:${partition}:dynamodb:*:${accountId}:table/${state.dynamodbTable}`;
  const tables = state.dynamodbTable ? [table] : [];
  const keys = state.kmsKeyArn ? [state.kmsKeyArn] : [];
  const locks = writes ? files.map((it) => `${it}.tflock`) : [];
  return [
    allow('ListStates', ['s3:ListBucket'], [bucket]),
    allow('States', actions('s3', writes ? 'GetObject PutObject' : 'GetObject'), files),
    allow('Locks', actions('s3', 'DeleteObject GetObject PutObject'), locks),
    allow(
      'LockTable',
      actions('dynamodb', writes ? 'DeleteItem GetItem PutItem' : 'GetItem'),
      tables,
    ),
    allow('StateKey', actions('kms', writes ? 'Decrypt GenerateDataKey' : 'Decrypt'), keys),
  ];
}

/** Names that start like this environment's, such as those of prod-eu beside prod, are not its own. */
function notOthers(reach: Reach, names: readonly string[]): PolicyStatement {
  const starts = names.map((name) => `${name}-*`);
  const secrets = names.flatMap(defaultSecrets);
  const theirs = arnsOf(reach, { buckets: starts, iamNames: starts, secrets });
  return deny(
    'NotOtherEnvironments',
    ['*'],
    [...theirs.buckets, ...theirs.identities, ...theirs.secrets],
  );
}

function longerNames({ name, otherNames }: Reach): string[] {
  return otherNames.filter((other) => other.startsWith(`${name}-`));
}

// A bucket's ARN that ends in * also matches its objects, so no action here may be an object's.
const READ_BUCKETS = actions(
  's3',
  `GetAccelerateConfiguration GetBucket* GetEncryptionConfiguration GetLifecycleConfiguration
  GetReplicationConfiguration ListBucket ListTagsForResource`,
);
const READ_SECRETS = actions(
  'secretsmanager',
  'DescribeSecret GetResourcePolicy GetSecretValue ListSecretVersionIds',
);

/** What a plan reads: settings and secrets, but no file of the lake. */
export function previewRights(reach: Reach): PolicyStatement[] {
  const own = arnsOf(reach);
  const folders = own.objects.map((it) => `${it}/`);
  return applicable([
    ...stateRights(reach, 'preview'),
    allow('ReadNetwork', ['ec2:Describe*'], reach.network ? ['*'] : []),
    allow('ReadIam', actions('iam', 'Get* List*'), [...own.identities, ...reach.existingRoles]),
    allow('ReadBuckets', READ_BUCKETS, own.buckets),
    allow('ReadFolders', actions('s3', 'GetObject GetObjectTagging'), folders),
    allow('ReadSecrets', READ_SECRETS, own.secrets),
    allow('Keys', actions('kms', 'Decrypt DescribeKey'), reach.kmsKeyArns),
    notOthers(reach, longerNames(reach)),
  ]);
}

const CHANGE_NETWORK = actions(
  'ec2',
  `AllocateAddress AssociateRouteTable AttachInternetGateway AuthorizeSecurityGroupEgress
  AuthorizeSecurityGroupIngress CreateInternetGateway CreateNatGateway CreateRoute CreateRouteTable
  CreateSecurityGroup CreateSubnet CreateTags CreateVpc CreateVpcEndpoint DeleteInternetGateway
  DeleteNatGateway DeleteRoute DeleteRouteTable DeleteSecurityGroup DeleteSubnet DeleteTags DeleteVpc
  DeleteVpcEndpoints DetachInternetGateway DisassociateAddress DisassociateRouteTable
  ModifySecurityGroupRules ModifySubnetAttribute ModifyVpcAttribute ModifyVpcEndpoint ReleaseAddress
  ReplaceRoute ReplaceRouteTableAssociation RevokeSecurityGroupEgress RevokeSecurityGroupIngress`,
);

function notOtherNetworks({ name }: Reach, denied: readonly string[]): PolicyStatement {
  const tag = `aws:ResourceTag/${ENVIRONMENT_TAG}`;
  return deny('NotOtherNetworks', denied, ['*'], {
    StringNotEquals: { [tag]: name },
    Null: { [tag]: 'false' },
  });
}

function networkRights(reach: Reach): PolicyStatement[] {
  return [
    allow('Network', ['ec2:Describe*', ...CHANGE_NETWORK], ['*'], {
      StringEquals: { 'aws:RequestedRegion': reach.region },
    }),
    // An endpoint's private DNS is a hosted zone that EC2 attaches as the caller.
    allow('EndpointDns', ['route53:AssociateVPCWithHostedZone'], ['*']),
    notOtherNetworks(reach, ['ec2:*']),
  ];
}

const MAKE_IDENTITIES = actions(
  'iam',
  'CreateRole CreateUser PutRolePermissionsBoundary PutRolePolicy PutUserPermissionsBoundary PutUserPolicy',
);
const MANAGE_IDENTITIES = actions(
  'iam',
  `AddRoleToInstanceProfile CreateAccessKey CreateInstanceProfile DeleteAccessKey
  DeleteInstanceProfile DeleteRole DeleteRolePolicy DeleteUser DeleteUserPolicy Get* List* PassRole
  RemoveRoleFromInstanceProfile Tag* Untag* UpdateAssumeRolePolicy UpdateRole UpdateRoleDescription`,
);
const EDIT_POLICIES = actions('iam', 'DeleteRolePolicy GetRolePolicy PutRolePolicy');

/** What an apply does. Every role that it makes must have the boundary, so it cannot widen its own rights. */
export function deployRights(reach: Reach, boundaryArn: string): PolicyStatement[] {
  const own = arnsOf(reach);
  return applicable([
    ...stateRights(reach, 'deploy'),
    ...(reach.network ? networkRights(reach) : []),
    allow('Buckets', ['s3:*'], [...own.buckets, ...own.objects]),
    allow('Secrets', ['secretsmanager:*'], own.secrets),
    // It names no secret, and blockPublicPolicy calls it.
    allow('CheckSecretPolicies', ['secretsmanager:ValidateResourcePolicy'], ['*']),
    allow('Keys', actions('kms', 'Decrypt DescribeKey GenerateDataKey'), reach.kmsKeyArns),
    allow('BoundedIdentities', MAKE_IDENTITIES, own.identities, {
      StringEquals: { 'iam:PermissionsBoundary': boundaryArn },
    }),
    allow('Identities', MANAGE_IDENTITIES, own.identities),
    allow('PassProfiles', EDIT_POLICIES, reach.existingRoles),
    notOthers(reach, longerNames(reach)),
  ]);
}

// An environment's clusters may still start in a VPC that it shares with another.
const DISTURB_NETWORK = actions(
  'ec2',
  `Associate* Attach* Authorize* CreateRoute CreateTags Delete* Detach* Disassociate*
  Modify* Release* Replace* Revoke* Stop* Terminate*`,
);

/** The most that a role of the environment can get: no IAM, no state, and nothing of the other environments. */
export function boundary(reach: Reach): PolicyStatement[] {
  const { name, state, stateBucket } = reach;
  const roles = reach.iamNames.map((it) => iamArn(reach, 'role', it));
  const buckets = [...new Set([stateBucket, state?.bucket ?? stateBucket])];
  const states = arnsOf(reach, { ...reach, buckets });
  const others = reach.otherNames.filter((other) => !name.startsWith(`${other}-`));
  return applicable([
    {
      Sid: 'AllButIdentity',
      Effect: 'Allow',
      NotAction: ['account:*', 'iam:*', 'identitystore:*', 'organizations:*', 'sso:*', 'sts:*'],
      Resource: '*',
    },
    allow('OwnRoles', ['iam:PassRole', 'sts:AssumeRole', 'sts:TagSession'], roles),
    spotRights(reach.partition),
    deny('NoState', ['s3:*'], [...states.buckets, ...states.objects]),
    notOtherNetworks(reach, DISTURB_NETWORK),
    notOthers(reach, others),
  ]);
}
