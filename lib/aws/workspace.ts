import type { MwsCredentialsConfig } from '@cdktf/provider-databricks/lib/mws-credentials';
import { MwsNetworks, type MwsNetworksConfig } from '@cdktf/provider-databricks/lib/mws-networks';
import type { MwsPermissionAssignmentConfig } from '@cdktf/provider-databricks/lib/mws-permission-assignment';
import type { MwsStorageConfigurationsConfig } from '@cdktf/provider-databricks/lib/mws-storage-configurations';
import {
  MwsWorkspaces,
  type MwsWorkspacesConfig,
} from '@cdktf/provider-databricks/lib/mws-workspaces';
import { Token, type ITerraformDependable, type TerraformStack } from 'cdktf';
import type { Construct } from 'constructs';
import { claimSubnets } from '../cloud/subnet-claims';
import { setUpWorkspace } from '../cloud/workspace';
import { Deployment, removalPolicyOf } from '../core/deployment';
import { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { addResource } from '../core/resource-config';
import { oneWaySetting } from '../core/retention';
import type { Transform } from '../core/transform';
import { wait } from '../providers/time';
import { checkName, refuseProps, type NameRule } from '../core/validate';
import type { MetastoreTransforms } from '../workspace/metastore';
import type { NewWorkspaceOptions } from '../workspace/new-workspace-options';
import { WorkspaceBase, type ProviderTransforms } from '../workspace/workspace-base';
import { accountHostIn, type AwsConstructProps, type IAwsAccount } from './account';
import { deliverAuditLogs, type AwsAuditLogOptions } from './audit-logs';
import { ROLE_ARN } from './names';
import { AwsPrivateLink, type AwsPrivateLinkOptions } from './private-link';
import { registerInAccount } from './registration';
import { restrictedRights } from './restricted-role';
import { controlPlaneTrust, crossAccountRights } from './role-policies';
import { addRoleAndWait, type ReadyRole, type RoleTransforms } from './roles';
import { Bucket, type IBucket } from './storage';
import { AwsNetwork, type IAwsNetwork } from './network';
import { Placement } from './placement';
import { controlPlaneAccess } from './storage-policies';
import type { BucketTransforms } from './storage-settings';
import { addMember } from './workspace-members';

/** The settings of a new workspace on AWS. */
export interface AwsWorkspaceProps extends NewWorkspaceOptions, AwsConstructProps {
  /** The Databricks account's id, not the AWS account's. */
  readonly accountId: string;
  /**
   * Databricks does not let Terraform swap it in one apply.
   * @default a new `AwsNetwork`
   */
  readonly network?: IAwsNetwork;
  /**
   * An existing role through which Databricks starts clusters.
   * @default a new one
   */
  readonly crossAccountRoleArn?: string;
  /**
   * An existing bucket for the workspace's own files, whose policy lets Databricks in. Changing it
   * replaces the workspace.
   * @default a new one
   */
  readonly rootBucket?: IBucket;
  /**
   * Limits the new cross-account role: it starts only Databricks' images, only in the workspace's
   * VPC, and changes or terminates only what carries Databricks' tag.
   * @default false: Databricks' standard policy, which may terminate any instance of the account
   */
  readonly restrictRole?: boolean;
  /**
   * VPC endpoints for the workspace, with public access off or limited to `allowedIps`, also to the
   * lakes and secrets of its stacks. `{}` turns it on.
   * @default the workspace is reached over the internet, with a sign-in
   */
  readonly privateLink?: AwsPrivateLinkOptions;
  /**
   * Where the workspace's audit logs are delivered. `{}` makes a bucket for them.
   * @default only to Databricks' system tables
   */
  readonly auditLogs?: AwsAuditLogOptions;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: ProviderTransforms &
    MetastoreTransforms &
    RoleTransforms &
    BucketTransforms & {
      readonly workspace?: Transform<MwsWorkspacesConfig>;
      readonly credentials?: Transform<MwsCredentialsConfig>;
      readonly networkConfiguration?: Transform<MwsNetworksConfig>;
      readonly storageConfiguration?: Transform<MwsStorageConfigurationsConfig>;
      readonly assignment?: Transform<MwsPermissionAssignmentConfig>;
    };
}

const WORKSPACE_NAME: NameRule = {
  pattern: /^[\w-][\w -]{2,98}[\w-]$/,
  allowed: '4 to 100 letters, digits, "_", "-" and inner spaces',
};

/**
 * A new Databricks workspace on AWS, in a network of its own, whose nodes have no public address.
 * For one that exists, see `Workspace.fromHost`.
 *
 * @example
 * new AwsWorkspace(stack, 'Workspace', { accountId, metastore: { id: metastoreId } });
 */
export class AwsWorkspace extends WorkspaceBase {
  /** The cloud that it runs in. */
  readonly cloud = 'aws';
  /** The Databricks account's id. */
  declare readonly accountId: string;
  readonly host: string;
  /** Its name. */
  readonly name: string;
  /** The AWS account and region that it is in. */
  readonly account: IAwsAccount;
  /** The network that its clusters run in. */
  readonly network: IAwsNetwork;
  /** The bucket of the workspace's own files. */
  readonly rootBucket: IBucket;
  /** The role through which Databricks starts clusters. */
  readonly crossAccountRoleArn: string;
  /** The `databricks_mws_workspaces`. */
  readonly resource: MwsWorkspaces;
  /** Set if the workspace is private. */
  readonly privateLink: AwsPrivateLink | undefined;
  /** The role that writes the audit logs, for the policy of a bucket in another account. */
  readonly auditLogRoleArn: string | undefined;

  constructor(scope: Construct, id: string, props: AwsWorkspaceProps) {
    super(scope, id, props);
    const { accountId, transform } = props;
    if (accountId === undefined) {
      throw new ValidationError(
        this,
        'accountId',
        'is missing. A workspace on AWS is made in a Databricks account: give the id that the account console shows under your name.',
      );
    }
    const place = new Placement(this, props);
    const account = (this.account = place.account);
    const name = props.name ?? Deployment.of(this).accountNameFor(this);
    this.name = checkName(this, 'name', name, WORKSPACE_NAME);
    const provider = this.accountProviderFor(this);
    const bucket = (this.rootBucket = props.rootBucket ?? this.addRootBucket(place, props));
    const network = (this.network =
      props.network ?? new AwsNetwork(this, 'Network', { account, tags: props.tags }));
    claimSubnets(this, network, network.subnetIds);
    const role = this.crossAccountRole(place, props);
    this.crossAccountRoleArn = role.arn;
    const link = (this.privateLink =
      props.privateLink && new AwsPrivateLink(this, place, network, props.privateLink));
    oneWaySetting(this, 'PrivateLink', link !== undefined);

    const registered = registerInAccount(this, this, { name, role, bucket }, transform);
    const { networkId } = addResource(MwsNetworks, this, 'NetworkConfiguration', {
      provider,
      accountId,
      networkName: name,
      vpcId: network.vpcId,
      subnetIds: [...network.subnetIds],
      securityGroupIds: [...network.securityGroupIds],
      // Any change replaces it, and Databricks deletes only one that the workspace has left.
      ...(link && {
        networkName: `${name}-private`,
        vpcEndpoints: link.registered,
        lifecycle: { createBeforeDestroy: true },
      }),
      dependsOn: [...network.dependencies],
      transform: transform?.networkConfiguration,
    });
    this.resource = addResource(MwsWorkspaces, this, 'Resource', {
      provider,
      accountId,
      workspaceName: name,
      awsRegion: account.region,
      ...registered,
      networkId,
      privateAccessSettingsId: link?.settings.privateAccessSettingsId,
      customTags: place.tags,
      dependsOn: link?.prerequisites,
      guard: removalPolicyOf(this, props.removalPolicy),
      transform: transform?.workspace,
    });
    this.host = this.resource.workspaceUrl;
    this.prepare(props);
    const source = { workspaceId: this.resource.workspaceId, removalPolicy: props.removalPolicy };
    this.auditLogRoleArn =
      props.auditLogs && deliverAuditLogs(this, place, source, props.auditLogs);
  }

  /** Makes this workspace, and its PrivateLink, the default of another stack's constructs too. */
  override attachTo(stack: TerraformStack): void {
    super.attachTo(stack);
    this.privateLink?.attachTo(stack);
  }

  /** GovCloud has an account console of its own. */
  protected override accountHost(): string {
    return accountHostIn(this.account.partition);
  }

  private addRootBucket(place: Placement, props: AwsWorkspaceProps): IBucket {
    const { account } = place;
    const name = place.bucketName('rootBucket', undefined);
    return new Bucket(this, 'RootBucket', {
      account,
      name,
      tags: props.tags,
      // Databricks rewrites its own files all the time, and advises against versions here.
      keepVersions: false,
      statements: [controlPlaneAccess(account.partition, name, props.accountId)],
      removalPolicy: props.removalPolicy,
      transform: props.transform,
    });
  }

  private crossAccountRole(place: Placement, props: AwsWorkspaceProps): ReadyRole {
    const { account, network } = this;
    const { restrictRole, crossAccountRoleArn: given } = props;
    if (given !== undefined) {
      checkName(this, 'crossAccountRoleArn', given, ROLE_ARN);
      const why = 'is for a new cross-account role, but an existing one was given';
      if (restrictRole) refuseProps(this, props, ['restrictRole'], why);
      return { arn: given, dependencies: [] };
    }
    if (restrictRole && Token.isUnresolved(network.securityGroupIds)) {
      throw new ValidationError(
        this,
        'restrictRole',
        'names each security group in a policy, but only the apply knows the list. List the groups one by one.',
      );
    }
    const { partition } = account;
    return addRoleAndWait(place, {
      name: place.roleName('crossAccountRoleArn', undefined),
      description: 'Lets Databricks start the clusters of a workspace',
      trust: controlPlaneTrust(partition, props.accountId),
      rights: restrictRole ? restrictedRights(account, network) : crossAccountRights(partition),
      transform: props.transform,
    });
  }

  private prepare(props: AwsWorkspaceProps): void {
    const { resource, privateLink } = this;
    const { workspaceId } = resource;
    const delay = props.startDelay ?? Duration.seconds(60);
    const transform = props.transform?.assignment;
    let after: ITerraformDependable;
    setUpWorkspace(this, props, {
      resource,
      workspaceId,
      region: this.account.region,
      delay,
      connect: (ready) => {
        // The API for members appears only some time after the workspace has a metastore.
        const pause = { after: [ready], duration: delay, triggers: { workspace: resource.id } };
        after = props.metastore ? wait(this, 'MetastoreReady', pause) : ready;
        return [after, ...(privateLink?.connectWorkspace(workspaceId, after) ?? [])];
      },
      admit: (member, contentsStack) =>
        addMember(this, member, { workspaceId, after, contentsStack, transform }),
    });
  }
}
