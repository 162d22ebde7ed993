import { MwsNetworks } from '@cdktf/provider-databricks/lib/mws-networks';
import { MwsWorkspaces } from '@cdktf/provider-databricks/lib/mws-workspaces';
import type { TerraformStack, ITerraformDependable } from 'cdktf';
import type { Construct } from 'constructs';
import { claimSubnets } from '../cloud/subnet-claims';
import { setUpWorkspace } from '../cloud/workspace';
import { Deployment, removalPolicyOf } from '../core/deployment';
import { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { guardData } from '../core/removal-policy';
import { addResource } from '../core/resource-config';
import { keepGuard, oneWaySetting } from '../core/retention';
import { wait } from '../providers/time';
import { checkName, type NameRule } from '../core/validate';
import { WorkspaceBase } from '../workspace/workspace-base';
import { accountHostIn, type IAwsAccount } from './account';
import { deliverAuditLogs } from './audit-logs';
import { AwsPrivateLink } from './private-link';
import { registerInAccount } from './registration';
import type { IBucket } from './storage';
import { AwsNetwork, type IAwsNetwork } from './network';
import { Placement } from './placement';
import { addMember } from './workspace-members';
import { addRootBucket, crossAccountRole } from './workspace-parts';
import type { AwsWorkspaceProps } from './workspace-props';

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
    const bucket = (this.rootBucket = props.rootBucket ?? addRootBucket(place, props));
    const network = (this.network =
      props.network ?? new AwsNetwork(this, 'Network', { account, tags: props.tags }));
    claimSubnets(this, network, network.subnetIds);
    const role = crossAccountRole(place, props, network);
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
    this.resource = keepGuard(
      addResource(MwsWorkspaces, this, 'Resource', {
        provider,
        accountId,
        workspaceName: name,
        awsRegion: account.region,
        ...registered,
        networkId,
        privateAccessSettingsId: link?.settings.privateAccessSettingsId,
        customTags: place.tags,
        dependsOn: link?.prerequisites,
        lifecycle: guardData(removalPolicyOf(this, props.removalPolicy)),
        transform: transform?.workspace,
      }),
    );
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
