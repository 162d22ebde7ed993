import { IpAccessList } from '@cdktf/provider-databricks/lib/ip-access-list';
import { MwsNccBinding } from '@cdktf/provider-databricks/lib/mws-ncc-binding';
import { MwsNetworkConnectivityConfig } from '@cdktf/provider-databricks/lib/mws-network-connectivity-config';
import { WorkspaceConf } from '@cdktf/provider-databricks/lib/workspace-conf';
import { Token, type ITerraformDependable, type TerraformStack } from 'cdktf';
import { Construct } from 'constructs';
import { inform } from '../core/annotations';
import { sortedUnique } from '../core/collections';
import { stackScope } from '../core/dependencies';
import { blame, LakehouseError, ValidationError } from '../core/errors';
import { pathInStack } from '../core/names';
import { addResource } from '../core/resource-config';
import { oneWaySetting } from '../core/retention';
import { quote } from '../core/suggest';
import type { IWorkspace } from '../workspace/workspace-base';
import { addResourceIn } from '../workspace/workspace-construct';
import { isPrivate, prefixOf } from './cidr';
import { defaultName } from './names';

/** What Private Link takes on every cloud. */
export interface PrivateLinkOptions {
  /**
   * Public IPv4 addresses or ranges that may still reach the workspace, the lake and the secrets.
   * @default none: public access is off
   */
  readonly allowedIps?: readonly string[];
  /**
   * Lets every address reach them, with a sign-in, while clusters keep their private endpoints.
   * Private Link cannot be taken off a workspace, so this is the way to open one again.
   * @default false
   */
  readonly publicAccess?: boolean;
  /**
   * Gives the workspace's serverless compute a network configuration, and a way to the lake. It
   * takes the workspace's `accountId`, and a deployer who is an account admin.
   * @default true, except in AWS GovCloud
   */
  readonly serverless?: boolean;
}

function checkPublic(range: string): string {
  if (prefixOf(range) === 0) {
    throw new LakehouseError(
      `${quote(range)} is every address. List those of your own networks, or set publicAccess in its place.`,
    );
  }
  if (!isPrivate(range)) return range;
  throw new LakehouseError(
    `${quote(range)} is private, and only public addresses belong here. A private network gets in through the private endpoints.`,
  );
}

/**
 * What Private Link is on every cloud: the addresses that are still let in, and the network
 * configuration of serverless compute. A workspace makes it from its `privateLink`.
 *
 * @example
 * const addresses = workspace.privateLink?.allowedIps;
 */
export abstract class PrivateLinkBase extends Construct {
  /** The public addresses that are let in. With none, and no `publicAccess`, there is no way in from the internet. */
  readonly allowedIps: readonly string[];
  /** Whether every address is let in. */
  readonly publicAccess: boolean;
  /** The network connectivity configuration of serverless compute, for rules of your own. */
  readonly connectivity: MwsNetworkConnectivityConfig | undefined;

  protected constructor(
    /** The workspace that is reached privately. */
    protected readonly workspace: IWorkspace & Construct,
    region: string,
    { allowedIps = [], publicAccess = false, serverless = true }: PrivateLinkOptions,
  ) {
    super(workspace, 'PrivateLink');
    this.allowedIps = sortedUnique(allowedIps).map((range) =>
      Token.isUnresolved(range)
        ? range
        : blame(workspace, 'privateLink.allowedIps', () => checkPublic(range)),
    );
    this.publicAccess = publicAccess;
    if (publicAccess && allowedIps.length > 0) {
      throw new ValidationError(
        workspace,
        'privateLink.publicAccess',
        'lets every address in, so allowedIps would limit nothing. Remove one of them.',
      );
    }
    oneWaySetting(this, 'Serverless', serverless);
    if (!serverless) return;
    if (workspace.accountId === undefined) {
      throw new ValidationError(
        workspace,
        'privateLink',
        'connects serverless compute through the Databricks account. Give the workspace its accountId, or set "serverless: false" here.',
      );
    }
    const config = {
      provider: workspace.accountProviderFor(this),
      name: defaultName(workspace, 30),
      region,
    };
    this.connectivity = addResource(MwsNetworkConnectivityConfig, this, 'Serverless', config);
  }

  /**
   * Whether anything reaches the workspace from the internet.
   * @hidden
   */
  get hasPublicEndpoint(): boolean {
    return this.publicAccess || this.allowedIps.length > 0;
  }

  /**
   * What the workspace must be made after. A configuration cannot be taken off a workspace, so a
   * destroy has to delete the workspace first.
   * @hidden
   */
  get prerequisites(): ITerraformDependable[] {
    return this.connectivity ? [this.connectivity] : [];
  }

  /**
   * Closes the workspace to all but the allowed addresses, and says where Terraform must run.
   * @hidden
   */
  limitAccess(contents: TerraformStack): ITerraformDependable[] {
    if (this.publicAccess) return [];
    const { workspace, allowedIps } = this;
    const listed = allowedIps.length > 0;
    inform(
      workspace,
      `The workspace is private. To plan or deploy ${contents.node.id} and the stacks after it, Terraform must run ${listed ? 'from one of privateLink.allowedIps, or ' : ''}in ${this.privateRoute}. CI needs a runner there too.`,
    );
    if (!listed) return [];
    const scope = stackScope(contents, `${pathInStack(workspace)}Access`);
    const customConfig = { enableIpAccessLists: 'true' };
    const enabled = addResourceIn(workspace, WorkspaceConf, scope, 'Enabled', { customConfig });
    const list = { label: 'lakehouse', listType: 'ALLOW', ipAddresses: [...allowedIps] };
    return [
      addResourceIn(workspace, IpAccessList, scope, 'List', { ...list, dependsOn: [enabled] }),
    ];
  }

  /** Completes "Terraform must run in …". */
  protected abstract readonly privateRoute: string;

  /** Attaches the configuration of serverless compute to the workspace. */
  protected bindServerless(
    workspaceId: number,
    dependsOn: ITerraformDependable[],
  ): ITerraformDependable[] {
    if (!this.connectivity) return [];
    const config = {
      provider: this.workspace.accountProviderFor(this),
      networkConnectivityConfigId: this.connectivity.networkConnectivityConfigId,
      workspaceId,
      dependsOn,
    };
    return [addResource(MwsNccBinding, this, 'ServerlessBinding', config)];
  }
}
