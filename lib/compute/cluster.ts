import {
  Cluster as ClusterResource,
  clusterLibraryToTerraform,
  type ClusterConfig,
} from '@cdktf/provider-databricks/lib/cluster';
import { DataDatabricksCluster } from '@cdktf/provider-databricks/lib/data-databricks-cluster';
import type { PermissionsConfig } from '@cdktf/provider-databricks/lib/permissions';
import { Lazy, TerraformResource, TerraformStack, type ITerraformDependable } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { inform } from '../core/annotations';
import { attributesOf } from '../core/attributes';
import { isBefore } from '../core/collections';
import { comesLater, dependOn, inSameStack } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import type { Duration } from '../core/duration';
import { blame, ValidationError } from '../core/errors';
import { escapeDeep, escapeText } from '../core/escape';
import type { Transform } from '../core/transform';
import { ObjectReference } from '../identity/object-reference';
import type { IPrincipal, IUsable } from '../identity/principal';
import { AccessList, type Grant } from '../workspace/access-list';
import { lazyBlocks } from '../workspace/lazy-blocks';
import { idIn } from '../workspace/lookup';
import { addInWorkspace, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import { ClusterBase } from './cluster-base';
import type { ClusterOptions } from './cluster-options';
import type { ComputeFeatures, ICompute, SettingValue } from './compute';
import { classicLibrary } from './library';
import { keptUnderPolicy } from './nodes';
import { replaceOnRemoval, type StickySettings } from './sticky-settings';

/** An all-purpose cluster, created or referred to. */
export interface ICluster extends ICompute, IUsable {
  /** Tells it from other compute. */
  readonly kind: 'cluster';
  /** Its id, for use in the stack that holds `scope`. */
  clusterIdIn(scope: IConstruct): string;
}

/** What an all-purpose cluster takes. */
export interface ClusterProps extends ClusterOptions {
  /**
   * It gets the development prefix, and other stacks find the cluster by it.
   * @default `<deployment>-<id>`
   */
  readonly name?: string;
  /**
   * Makes it a dedicated cluster, for this user, group or service principal alone.
   * @default standard mode, shared by all who may attach
   */
  readonly dedicatedTo?: IPrincipal;
  /**
   * How long it may be idle before it stops, from 10 to 10,000 minutes.
   * @default 30 minutes
   */
  readonly autoTermination?: Duration;
  /**
   * Keeps the cluster listed; Databricks forgets one that has been stopped for 30 days. Only an
   * admin may pin.
   * @default true if another stack uses it and its own stack takes an admin anyway, else false
   */
  readonly pinned?: boolean;
  /**
   * Changes to its Terraform resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly cluster?: Transform<ClusterConfig>;
    readonly permissions?: Transform<PermissionsConfig>;
  };
}

const FIRST_FOR_GROUPS = '15.4';
const ADMIN_ONLY = [
  'databricks_service_principal',
  'databricks_cluster_policy',
  'databricks_instance_profile',
  'databricks_entitlements',
];

/** Unless the driver's type is written, it stays what the node type was. */
function stickySettings(cluster: Record<string, unknown>): StickySettings {
  const kept = keptUnderPolicy(cluster);
  const follows = kept.driver_node_type_id === false;
  const machine = cluster.node_type_id ?? cluster.instance_pool_id;
  return { ...kept, ...(follows && { node_type_id: String(machine) }) };
}

class ClusterReference extends ObjectReference implements ICluster {
  readonly kind = 'cluster';
  readonly features: ComputeFeatures = {
    accessMode: undefined,
    runtime: undefined,
    pythonVersion: undefined,
    fullSpark: undefined,
  };

  clusterIdIn(): string {
    return this.objectId;
  }

  /** @hidden */
  onRequirement(): void {
    // Whoever made the cluster has given it what it needs.
  }
}

/**
 * An all-purpose cluster, for notebooks and IDEs. A job is cheaper on a `JobCluster`.
 *
 * @example
 * new Cluster(stack, 'Shared', { workers: { min: 1, max: 4 } }).grantRestart(analysts);
 */
export class Cluster extends ClusterBase implements ICluster {
  /** Refers to a cluster that exists already. */
  static fromId(
    scope: Construct,
    id: string,
    clusterId: string,
    options: WorkspaceConstructProps = {},
  ): ICluster {
    return new ClusterReference(scope, id, 'cluster', clusterId, options);
  }

  /** Tells it from other compute. */
  readonly kind = 'cluster';
  /** Its name in the workspace, with the development prefix. */
  readonly name: string;
  /** Who alone may use it, if it is dedicated. */
  readonly dedicatedTo: IPrincipal | undefined;
  /** The `databricks_cluster`. */
  readonly resource: ClusterResource;
  private readonly pinnedAsAsked: boolean;
  private readonly access: AccessList<'CAN_ATTACH_TO' | 'CAN_RESTART' | 'CAN_MANAGE'>;

  constructor(scope: Construct, id: string, props: ClusterProps = {}) {
    const { dedicatedTo } = props;
    super(scope, id, props, dedicatedTo ? 'dedicated' : 'standard');
    this.name = Deployment.of(this).nameFor(this, props.name);
    this.dedicatedTo = dedicatedTo;
    const spec = this.spec({
      clusterName: this.name,
      singleUserName: dedicatedTo?.nameIn(this),
      kind: dedicatedTo?.kind === 'group' ? this.kindForGroup(dedicatedTo) : undefined,
      autoterminationMinutes: this.idleMinutes(props.autoTermination),
      policyId: props.policy?.policyIdIn(this),
    });
    const library = lazyBlocks(clusterLibraryToTerraform, () =>
      this.libraries.map((each) => escapeDeep(classicLibrary(this, each))),
    );
    this.resource = addInWorkspace(ClusterResource, this, 'Resource', {
      ...spec,
      library,
      isPinned: props.pinned,
      dependsOn: dedicatedTo?.dependencies,
      transform: (config) => this.finish<ClusterConfig>(config, props.transform?.cluster),
    });
    if (props.policy && !('resource' in props.policy))
      replaceOnRemoval(this, this.resource, stickySettings);
    this.pinnedAsAsked = props.pinned !== undefined;
    this.node.addValidation({ validate: () => this.policyProblems(attributesOf(this.resource)) });
    this.onRequirement((needed) => this.startAfter(needed.prepareFor(this, dedicatedTo)));
    this.access = new AccessList(
      this,
      { clusterId: this.resource.id },
      props.transform?.permissions,
    );
    if (dedicatedTo) this.grantRestart(dedicatedTo);
  }

  override addSparkConf(key: string, value: SettingValue): void {
    super.addSparkConf(key, value);
    this.addToResource('sparkConf', key);
  }

  override addEnvironmentVariable(name: string, value: SettingValue): void {
    super.addEnvironmentVariable(name, value);
    this.addToResource('sparkEnvVars', name);
  }

  /** Lets `principal` run code on the cluster while it is up. */
  grantAttach(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_ATTACH_TO');
  }

  /** Lets `principal` also start and stop it. */
  grantRestart(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_RESTART');
  }

  /** Lets `principal` also change it, its libraries and its permissions. */
  grantManage(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_MANAGE');
  }

  clusterIdIn(scope: IConstruct): string {
    if (!inSameStack(scope, this)) this.pinIfAdminDeploys();
    return idIn(scope, this, DataDatabricksCluster, { clusterName: this.name });
  }

  /** @hidden */
  prepareFor(consumer: IConstruct, identity: IPrincipal | undefined): ITerraformDependable[] {
    const { dedicatedTo } = this;
    if (
      identity &&
      dedicatedTo &&
      dedicatedTo.kind !== 'group' &&
      dedicatedTo.key !== identity.key
    ) {
      throw new ValidationError(
        consumer,
        'compute',
        `${this.node.path} is dedicated to ${dedicatedTo.displayName}, so ${identity.displayName} cannot run on it. Use a job cluster.`,
      );
    }
    return [this.resource, ...(identity ? this.grantRestart(identity).dependencies : [])];
  }

  /** The look-up by name fails once Databricks has forgotten the cluster. */
  private pinIfAdminDeploys(): void {
    if (this.pinnedAsAsked || this.resource.isPinnedInput !== undefined) return;
    const takesAdmin = (): boolean =>
      TerraformStack.of(this)
        .node.findAll()
        .some(
          (it) =>
            TerraformResource.isTerraformResource(it) &&
            ADMIN_ONLY.includes(it.terraformResourceType),
        );
    this.resource.isPinned = Lazy.anyValue({ produce: () => takesAdmin() || undefined });
  }

  /** Only a cluster with a `kind` takes a group's name as its single user. */
  private kindForGroup(group: IPrincipal): string {
    const version = this.features.runtime?.version ?? '';
    const isOld = isBefore(version, FIRST_FOR_GROUPS);
    if (this.workspace.unityCatalog && !isOld) return 'CLASSIC_PREVIEW';
    const needs = isOld
      ? `runtime ${FIRST_FOR_GROUPS} or later, but it has ${version}`
      : 'Unity Catalog, which the workspace lacks';
    throw new ValidationError(
      this,
      'dedicatedTo',
      `${group.displayName} is a group, and a cluster that is dedicated to a group needs ${needs}. Dedicate it to one user or service principal, or share it by removing dedicatedTo.`,
    );
  }

  private startAfter(dependencies: readonly ITerraformDependable[]): void {
    dependOn(this.resource, dependencies);
    if (!dependencies.some((dependency) => comesLater(this, dependency))) return;
    // Moving the grant here would not do: its old stack, which is deployed later, would clear it.
    if (this.resource.noWaitInput === undefined) this.resource.noWait = true;
    inform(
      this,
      'The cluster needs a grant that a later stack makes, so the deploy does not wait for its first start, which can fail. It starts normally once every stack is deployed.',
    );
  }

  private addToResource(attribute: 'sparkConf' | 'sparkEnvVars', key: string): void {
    // The base class adds the settings from the props before there is a resource.
    const resource = this.resource as ClusterResource | undefined;
    if (!resource) return;
    const value = escapeText(this.spec()[attribute]?.[key] ?? '');
    resource[attribute] = { ...resource[`${attribute}Input`], [escapeText(key)]: value };
  }

  private idleMinutes(given: Duration | undefined): number {
    const minutes = given
      ? blame(this, 'autoTermination', () => given.toMinutes())
      : Number(this.fromPolicy('autotermination_minutes') ?? 30);
    if (minutes < 10 || minutes > 10_000) {
      throw new ValidationError(
        this,
        'autoTermination',
        `${minutes} minutes is not allowed. Use 10 to 10000 minutes.`,
      );
    }
    return minutes;
  }
}
