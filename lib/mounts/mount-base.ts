import { Mount, type MountConfig } from '@cdktf/provider-databricks/lib/mount';
import type { ITerraformDependable, TerraformResource } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import type { ICluster } from '../compute/cluster';
import type { IInstanceProfile } from '../compute/cluster-options';
import { warn } from '../core/annotations';
import { unlessEmpty } from '../core/collections';
import { addressOf, inSameStack, revision, stackScope } from '../core/dependencies';
import { blame, ValidationError } from '../core/errors';
import { shortHash } from '../core/hash';
import { isWithin, pathInStack, slug } from '../core/names';
import { sharedTable } from '../core/registry';
import type { Transform } from '../core/transform';
import { checkKnown, checkName, type NameRule } from '../core/validate';
import type { IUsable } from '../identity/principal';
import type { Cloud } from '../workspace/host';
import { workspaceTable } from '../workspace/identity';
import { requireCloud, type IWorkspace } from '../workspace/workspace-base';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import { MountCluster } from './mount-cluster';
import { inDbfs, normalizeMountPoint, overlap } from './mount-point';
import { MountOrder } from './mount-order';
import { remountProblems } from './remount-guard';

/** Cloud storage at a path in DBFS. A job that uses one waits for it. */
export interface IMount extends IConstruct, IUsable {
  /** The path for Spark and `dbutils`, such as `/mnt/lake/gold`. */
  readonly mountPoint: string;
  /** The path for pandas and other local file access, such as `/dbfs/mnt/lake/gold`. */
  readonly localPath: string;
  /** The URL that is mounted. */
  readonly source: string;
  /** Whether writing through the mount is refused. */
  readonly readOnly: boolean;
}

/** What the mounts of every cloud take. */
export interface MountOptions extends WorkspaceConstructProps {
  /**
   * A folder below `/mnt`.
   * @default named after the storage
   */
  readonly mountPoint?: string;
  /**
   * A folder of the storage to mount in place of all of it.
   * @default all of it
   */
  readonly directory?: string;
  /**
   * Where Terraform makes and checks the mount. Changing it remounts.
   * @default one small cluster for all the mounts of the stack
   */
  readonly cluster?: MountCluster | ICluster;
}

/** What a cloud decides about a mount. */
export interface MountSettings {
  /** The source and its credentials, as the provider takes them. */
  readonly config: Pick<MountConfig, 'abfs' | 's3' | 'uri' | 'extraConfigs' | 'encryptionType'>;
  /** The storage, and the rights on it. */
  readonly dependsOn: readonly ITerraformDependable[];
  /** A change to one of these resources remounts. Those of other stacks are passed over. */
  readonly remountOn?: readonly TerraformResource[];
  /** A change to one of these values remounts. They must not be secrets. */
  readonly remountValues?: Readonly<Record<string, string>>;
  /** The role that the mount cluster needs. */
  readonly instanceProfile?: IInstanceProfile | string;
  /** Changes to the Terraform resources inside. */
  readonly transform?: Transform<MountConfig>;
}

// The provider pastes this text into Python source.
const DIRECTORY: NameRule = {
  pattern: /^((?!\.\.?(\/|$))[^/\\"*?#\p{Cc}]+(\/|$))*$/u,
  allowed: 'a folder such as landing/meters, without quotes, backslashes, wildcards or ".."',
};

const mountsIn = workspaceTable<IMount[]>('mounts', () => []);
const warned = sharedTable<'deprecated', true>('mounts.warned');

/** The mount of this app, so far, that holds a path such as `/dbfs/mnt/lake/x.csv` or `dbfs:/mnt/lake`. */
export function mountAt(workspace: IWorkspace, path: string): IMount | undefined {
  return mountsIn(workspace).find(({ mountPoint }) => isWithin(inDbfs(path), mountPoint));
}

/**
 * The cluster, checks and remounting that `AdlsMount` and `S3Mount` share.
 *
 * @example
 * job.use(mount);
 */
export abstract class MountBase extends WorkspaceConstruct implements IMount {
  abstract readonly source: string;
  abstract readonly readOnly: boolean;
  /** The Terraform resource. */
  abstract readonly resource: Mount;
  readonly mountPoint: string;
  readonly localPath: string;
  /** Empty, or a path with a leading slash and no closing one. */
  protected readonly directory: string;
  private readonly cluster: MountCluster | ICluster;

  protected constructor(
    scope: Construct,
    id: string,
    options: MountOptions,
    storage: { readonly cloud: Cloud; readonly defaultMountPoint: string },
  ) {
    super(scope, id, options);
    requireCloud(this, this.workspace, storage.cloud);
    const folder = (options.directory ?? '').replace(/^\/+|\/+$/g, '');
    this.directory = checkName(this, 'directory', folder, DIRECTORY) && `/${folder}`;
    const point = checkKnown(this, 'mountPoint', options.mountPoint ?? storage.defaultMountPoint);
    this.mountPoint = blame(this, 'mountPoint', () => normalizeMountPoint(point));
    this.localPath = `/dbfs${this.mountPoint}`;
    this.claimMountPoint();
    this.cluster = options.cluster ?? MountCluster.shared(this, this.workspace);
  }

  /** @hidden */
  prepareFor(): ITerraformDependable[] {
    return [this.resource];
  }

  /** Ends a subclass's constructor. */
  protected createMount(settings: MountSettings): Mount {
    const { cluster, mountPoint } = this;
    const ours = cluster instanceof MountCluster;
    if (ours && settings.instanceProfile)
      cluster.useInstanceProfile(this, settings.instanceProfile);
    // The address follows the mount point. Under a new address, a renamed construct would be
    // mounted and unmounted at the same point at once.
    const hash = shortHash(`${pathInStack(this.workspace)}\n${mountPoint}`);
    const name = mountPoint.slice('/mnt/'.length);
    const home = stackScope(this, `Mount-${slug(name)}-${hash}`);
    const triggers = (settings.remountOn ?? []).filter((resource) => inSameStack(this, resource));
    if (settings.remountValues) triggers.push(revision(home, settings.remountValues));
    const replaceTriggeredBy = unlessEmpty(triggers.map(addressOf));
    const config = {
      ...settings.config,
      name,
      clusterId: ours ? cluster.resource.id : cluster.clusterIdIn(this),
      dependsOn: [...settings.dependsOn, ...triggers, MountOrder.add(this, mountPoint)],
      lifecycle: replaceTriggeredBy && { replaceTriggeredBy },
    };
    const mount = new Mount(home, 'Resource', this.configure(config, settings.transform));
    this.node.defaultChild = mount;
    this.node.addValidation({ validate: () => remountProblems(mount) });
    return mount;
  }

  private claimMountPoint(): void {
    const mounts = mountsIn(this.workspace);
    for (const other of mounts) {
      const clash = overlap(this.mountPoint, other.mountPoint);
      if (clash === undefined) continue;
      throw new ValidationError(
        this,
        'mountPoint',
        `${this.mountPoint} ${clash} ${other.node.path}, and mounts cannot overlap. Choose another mountPoint.`,
      );
    }
    mounts.push(this);
    if (!warned(this).has('deprecated')) {
      warned(this).set('deprecated', true);
      warn(
        this,
        'Mounts are deprecated, and new workspaces do not have them. Everyone in the workspace can use a mount. Prefer Unity Catalog volumes.',
      );
    }
  }
}
