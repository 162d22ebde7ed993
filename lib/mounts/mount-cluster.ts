import { Cluster, type ClusterConfig } from '@cdktf/provider-databricks/lib/cluster';
import type { PermissionsConfig } from '@cdktf/provider-databricks/lib/permissions';
import type { Construct, IConstruct } from 'constructs';
import { ClusterBase, type ClusterSpec } from '../compute/cluster-base';
import type { ClusterOptions, IInstanceProfile } from '../compute/cluster-options';
import { dependOn, stackSingleton } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { escapeText } from '../core/escape';
import { pathInStack } from '../core/names';
import type { Transform } from '../core/transform';
import type { IPrincipal } from '../identity/principal';
import { AccessList } from '../workspace/access-list';
import type { IWorkspace } from '../workspace/workspace-base';
import { addInWorkspace, WorkspaceConstruct } from '../workspace/workspace-construct';

/** The settings of a {@link MountCluster}. */
export interface MountClusterProps extends Pick<
  ClusterOptions,
  'workspace' | 'runtime' | 'nodeType' | 'tags'
> {
  /**
   * It gets the development prefix.
   * @default `<deployment>-mounts`
   */
  readonly name?: string;
  /**
   * Who deploys, for a workspace that forbids clusters without isolation.
   * @default no isolation, so that every deployer can use it
   */
  readonly dedicatedTo?: IPrincipal;
  /**
   * Only an admin may pin. Databricks forgets a cluster that is not pinned 30 days after it
   * stops, and Terraform then loses track of the mounts.
   * @default true
   */
  readonly pinned?: boolean;
  /**
   * Changes to the Terraform resources inside.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly cluster?: Transform<ClusterConfig>;
    readonly permissions?: Transform<PermissionsConfig>;
  };
}

const IDLE_MINUTES = 10;

/** The library's defaults and checks for a cluster of one machine. */
class SingleNode extends ClusterBase {
  readonly kind = 'cluster';
  readonly attributes: ClusterSpec;

  constructor(scope: Construct, { workspace, runtime, nodeType, tags }: MountClusterProps) {
    super(scope, 'Node', { workspace, runtime, nodeType, tags }, 'dedicated');
    this.attributes = this.spec();
  }
}

function arnOf(profile: IInstanceProfile | string): string {
  return typeof profile === 'string' ? profile : profile.instanceProfileArn;
}

/**
 * The single node on which Terraform makes and checks mounts. It stops after ten idle minutes.
 * The mounts of a stack share one unasked; make your own to change its settings.
 *
 * @example
 * const cluster = new MountCluster(stack, 'Mounts', { nodeType: 'Standard_D4s_v5' });
 */
export class MountCluster extends WorkspaceConstruct {
  /** @internal */
  static shared(scope: IConstruct, workspace: IWorkspace): MountCluster {
    return stackSingleton(
      scope,
      `MountCluster-${pathInStack(workspace)}`,
      (stack, id) => new MountCluster(stack, id, { workspace }),
    );
  }

  /** The Terraform resource. */
  readonly resource: Cluster;
  private profile?: { readonly arn: string; readonly mount: IConstruct };

  constructor(scope: Construct, id: string, props: MountClusterProps = {}) {
    super(scope, id, props);
    const { dedicatedTo, transform } = props;
    const deployment = Deployment.of(this);
    this.resource = addInWorkspace(Cluster, this, 'Resource', {
      ...new SingleNode(this, props).attributes,
      clusterName: deployment.nameFor(this, props.name ?? `${deployment.name}-mounts`),
      // Mounting uses the JVM's Spark context, which standard mode hides.
      dataSecurityMode: dedicatedTo ? 'SINGLE_USER' : 'NONE',
      singleUserName: dedicatedTo?.nameIn(this),
      autoterminationMinutes: IDLE_MINUTES,
      isPinned: props.pinned ?? true,
      dependsOn: dedicatedTo?.dependencies,
      transform: transform?.cluster,
    });
    new AccessList(this, { clusterId: this.resource.id }, transform?.permissions);
  }

  /** @internal */
  useInstanceProfile(mount: IConstruct, profile: IInstanceProfile | string): void {
    this.profile ??= { arn: arnOf(profile), mount };
    if (this.profile.arn !== arnOf(profile)) {
      throw new ValidationError(
        mount,
        'instanceProfile',
        `${this.profile.mount.node.path} shares the mount cluster and has another instance profile, but a cluster has only one. Use the same profile, or give this mount its own MountCluster.`,
      );
    }
    this.resource.awsAttributes.instanceProfileArn = escapeText(this.profile.arn);
    if (typeof profile === 'object') dependOn(this.resource, profile.prepareFor(this, undefined));
  }
}
