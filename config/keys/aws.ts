import {
  choice,
  creatable,
  duration,
  either,
  flag,
  integer,
  listOf,
  mapOf,
  object,
  removalPolicy,
  required,
  text,
  textList,
  verbatim,
} from '../fields';
import type { ValueOf } from '../fields';
import { PRINCIPAL, readOrWrite } from './access';
import { buckets } from './aws-buckets';
import { skipValidation, unityCatalog } from './lake';
import { metastore } from './metastore';

const uniqueName = text('Its name. Default: made of the name, the environment and a hash.');

const network = creatable(
  'The network of a new workspace. Default: a new VPC with a NAT gateway.',
  {
    existing: 'The id of a VPC. It needs `subnetIds` and `securityGroupIds`.',
    whenCreated: {
      cidr: text('Its range, from /16 to /23. Default: 10.10.0.0/16.'),
      zones: textList(
        "Two or three zones, by name or by letter. Default: the region's `a` and `b`.",
      ),
      natGateways: choice('One in all, or one in each zone. Default: `single`.', [
        'single',
        'perZone',
      ]),
      egressPorts: listOf(
        'TCP ports that nodes may call out on, besides 443, 3306, 8443 to 8451 and, in GovCloud, 2443.',
        integer(''),
      ),
    },
    always: {
      subnetIds: textList('Two or more private subnets of an existing VPC, each in its own zone.'),
      securityGroupIds: textList('One to five security groups of an existing VPC.'),
      endpointSubnetIds: textList(
        'Subnets of an existing VPC that clusters do not use, for `workspace.privateLink`.',
      ),
    },
    onlyExisting: ['subnetIds', 'securityGroupIds', 'endpointSubnetIds'],
  },
);

const secretsKeys = {
  prefix: text(
    "Goes before each secret's name, with a slash. Default: made of the name and the environment.",
  ),
  kmsKeyArn: text("An existing KMS key for the secrets. Default: the account's own."),
  readers: textList('The ARNs of IAM roles that may read every secret that is added.'),
  removalPolicy: removalPolicy('`retain` lets a deleted secret be restored for 30 days.'),
};

const storage = creatable('The bucket of the `lake`.', {
  existing: 'The name of a bucket that exists.',
  whenCreated: {
    name: uniqueName,
    keepVersions: either(
      'How long an overwritten or deleted object can be restored; false turns versioning off. Default: 30 days.',
      flag(''),
      duration(''),
    ),
  },
  always: {
    kmsKeyArn: text("The existing KMS key of its objects. Default: S3's own keys."),
    unityCatalog,
    roleName: text(
      "The name of Unity Catalog's new role. Default: made of the name, the environment and a hash.",
    ),
    roleArn: text('An existing role for Unity Catalog. Default: a new one.'),
    credential: text('The name of an existing storage credential. Default: a new one.'),
    skipValidation,
  },
});

const statement = object('', {
  actions: required(textList('Such as `sqs:SendMessage`.')),
  resources: required(textList('Their ARNs.')),
});

const instanceProfile = creatable('', {
  existing: 'The ARN of an instance profile that exists.',
  whenCreated: {
    name: uniqueName,
    layers: mapOf(
      '`read` or `write`, by layer of the `lake`. Mounts add what they need.',
      readOrWrite,
    ),
    buckets: mapOf(
      '`read` or `write`, by `<bucket>` or `<bucket>/<folder>`: a key of `aws.buckets`, or the name of one that exists.',
      readOrWrite,
    ),
    allow: listOf('Other rights.', statement),
    skipValidation: flag("Skips Databricks' trial start of a node. Default: false."),
  },
  always: {
    register: flag('Adds an existing one to the workspace. Default: false; the workspace has it.'),
    users: textList(
      `Who may use it besides the deployers and whoever a job with it runs as: each ${PRINCIPAL}.`,
    ),
  },
  onlyExisting: ['register'],
});

export const aws = object(
  'AWS. Without `workspace.host` it makes everything, from the network to the catalog.',
  {
    region: required(text('The region, such as `eu-west-1`.')),
    accountId: required(
      text("The AWS account's 12 digits. The Databricks account is `workspace.accountId`."),
    ),
    profile: text('A profile of the AWS configuration files. Default: the provider picks.'),
    assumeRoleArn: text('A role for Terraform to assume. Default: none.'),
    permissionsBoundaryArn: text('An IAM policy to bound every new role with. Default: none.'),
    tags: mapOf('Put on every resource that takes tags.', verbatim('')),
    propagationDelay: duration(
      'How long an apply waits for a new or changed role. Default: 60 seconds.',
    ),
    crossAccountRoleArn: text(
      'The existing role through which Databricks starts clusters. It may then pass the `instanceProfiles`. Default: a new workspace gets a new one.',
    ),
    network,
    workspace: object('A new workspace.', {
      name: text('Its name. Default: made of the name and the environment.'),
      rootBucket: text(
        'An existing bucket for its own files, whose policy lets Databricks in. Default: a new one.',
      ),
      restrictRole: flag(
        "Limits its new cross-account role to the workspace's VPC and to what Databricks has tagged. Default: false; it may terminate any instance.",
      ),
      startDelay: duration('How long an apply waits for its APIs. Default: 60 seconds.'),
      removalPolicy: removalPolicy('Whether a destroy may delete it and its root bucket.'),
    }),
    metastore,
    auditLogs: either(
      "Delivers a new workspace's audit logs to S3; true makes a bucket for them. Default: only to the system tables.",
      flag(''),
      object('', {
        bucket: text("The name of the company's bucket. Default: a new one."),
        prefix: text('The folder in it. Default: `audit-logs`.'),
      }),
    ),
    secretsManager: object(
      'The store of the `secrets`, which are mirrored into the `secretScope`.',
      secretsKeys,
    ),
    privateSecretsManager: object('The store of secrets that jobs must not read.', secretsKeys),
    storage,
    buckets,
    instanceProfiles: mapOf(
      'Roles for the nodes of clusters, which mounts need too.',
      instanceProfile,
    ),
  },
);

export type AwsConfig = ValueOf<typeof aws>;
