import type { Construct, IConstruct } from 'constructs';
import { RUNTIME_PACKAGE } from '../artifacts/runtime';
import { runtimeWheel } from '../artifacts/runtime-wheel';
import type { ICatalog } from '../catalog/catalog';
import { Schema, Volume } from '../catalog/namespace';
import type { GrantOptions } from '../catalog/securable';
import { Checks } from '../checks/checks';
import type { Cluster } from '../compute/cluster';
import { ClusterBase } from '../compute/cluster-base';
import type { JobCluster } from '../compute/job-cluster';
import { warn } from '../core/annotations';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { RemovalPolicy } from '../core/removal-policy';
import { checkName, type NameRule } from '../core/validate';
import type { IPrincipal } from '../identity/principal';
import { Job } from '../jobs/job';
import type { Compute, WheelTask } from '../jobs/task';
import { allOf, type Grant } from '../workspace/access-list';
import { sameWorkspace } from '../workspace/identity';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';

/** The settings of a {@link SparkCache}. */
export interface SparkCacheProps extends WorkspaceConstructProps {
  /**
   * Gets a schema for the cached tables, with a volume for their metadata.
   * @default the Hive metastore and DBFS, which only older workspaces have
   */
  readonly catalog?: ICatalog;
  /**
   * The schema's or Hive database's name. It gets the development prefix.
   * @default `<deployment>_<id>`
   */
  readonly name?: string;
  /**
   * For Hive: the metadata's folder, as dbutils takes it. No other cache may share it.
   * @default `/dbfs/FileStore/tables/<name>/`
   */
  readonly folder?: string;
  /**
   * For Hive: the folder that holds the metastore's databases.
   * @default '/dbfs/user/hive/warehouse/'
   */
  readonly warehouseFolder?: string;
  /**
   * Makes `cacheToDbfs()` on a classic cluster use Spark's own cache and write no table.
   * @default false, although the library's own default is true
   */
  readonly preferSparkCache?: boolean;
  /**
   * The version of dbfs-spark-cache to install.
   * @default '0.5.1'
   */
  readonly libraryVersion?: string;
  /**
   * Whether Terraform may delete the cache's schema and volume with what they hold.
   * @default destroy, also in production, since a cache can be computed again
   */
  readonly removalPolicy?: RemovalPolicy;
}

// The library writes these names into SQL without quotes.
const PLAIN_NAME: NameRule = { pattern: /^\w{1,128}$/, allowed: 'letters, digits and "_"' };
const FOLDER: NameRule = {
  pattern: /^(dbfs:)?(\/(?!\.\.?\/)[^/*?]+){2,}\/$/,
  allowed: 'an absolute folder at least two levels deep, such as /dbfs/FileStore/tables/cache/',
};
const VERSION: NameRule = { pattern: /^\d+(\.\d+)+\w*$/, allowed: 'a version such as 0.5.1' };

/**
 * The database and folder in which the package dbfs-spark-cache persists DataFrames. Clean it with
 * a `CacheCleanupJob`.
 *
 * @example
 * const cache = new SparkCache(stack, 'Cache', { catalog: Catalog.fromName(stack, 'Main', 'main') });
 * cache.attachTo(new Cluster(stack, 'Shared'));
 */
export class SparkCache extends WorkspaceConstruct {
  /** `catalog.schema`, or a Hive database's name. */
  readonly database: string;
  /** The metadata's folder. It ends in a slash, which the library relies on. */
  readonly folder: string;
  /** The four settings that the library reads from the environment. */
  readonly environmentVariables: Readonly<Record<string, string>>;
  /** Unset for Hive. */
  readonly schema: Schema | undefined;
  /** Unset for Hive. */
  readonly volume: Volume | undefined;
  private readonly requirement: string;
  private readonly attached = new Set<IConstruct>();

  constructor(scope: Construct, id: string, props: SparkCacheProps = {}) {
    const { catalog, removalPolicy = RemovalPolicy.DESTROY } = props;
    super(scope, id, { workspace: catalog?.workspace ?? props.workspace });
    const deployment = Deployment.of(this);
    const name = props.name ?? deployment.defaultName(this, '_');
    checkName(this, 'name', name, PLAIN_NAME);
    let warehouse: string;
    if (catalog) {
      this.checkUnityCatalogProps(props, catalog);
      const comment = 'DataFrames cached by dbfs-spark-cache';
      this.schema = new Schema(this, 'Schema', { catalog, name, comment, removalPolicy });
      this.volume = new Volume(this, 'Files', { schema: this.schema, removalPolicy });
      if (removalPolicy === RemovalPolicy.DESTROY && deployment.mode === 'production') {
        Checks.waive(this.schema, 'force-destroy', 'A cache can be computed again.');
      }
      this.database = this.schema.fullName;
      this.folder = `${this.volume.path}/metadata/`;
      // Managed tables have no folder that the library could list, so it is given an empty one.
      warehouse = `${this.volume.path}/warehouse/`;
    } else {
      if (this.workspace.unityCatalog) {
        warn(
          this,
          'The cache uses the Hive metastore and DBFS, which new workspaces lack. Give it a catalog.',
        );
      }
      this.database = deployment.prefixed(name, '_').toLowerCase();
      this.folder = this.checkFolder(
        'folder',
        props.folder ?? `/dbfs/FileStore/tables/${this.database}`,
      );
      warehouse = this.checkFolder(
        'warehouseFolder',
        props.warehouseFolder ?? '/dbfs/user/hive/warehouse',
      );
      this.checkFolderIsOwn();
    }
    this.requirement = `dbfs-spark-cache==${checkName(this, 'libraryVersion', props.libraryVersion ?? '0.5.1', VERSION)}`;
    this.environmentVariables = {
      SPARK_CACHE_DIR: this.folder,
      CACHE_DATABASE: this.database,
      DATABASE_PATH: warehouse,
      PREFER_SPARK_CACHE: String(props.preferSparkCache ?? false),
    };
  }

  /**
   * Installs the library and points it at this cache. A job's identity, or the one that a cluster
   * is dedicated to, may then write to the cache; for a shared cluster's users call `grantWrite`.
   */
  attachTo(target: Cluster | JobCluster | Job): void {
    if (this.attached.has(target)) return;
    this.attached.add(target);
    if (target instanceof Job) return this.attachToJob(target);
    target.addLibrary({ pypi: this.requirement });
    for (const [name, value] of Object.entries(this.environmentVariables)) {
      target.addEnvironmentVariable(name, value);
    }
    if (target.kind === 'cluster' && target.dedicatedTo) this.grantWrite(target.dedicatedTo);
  }

  /** Lets `principal` use the cache. Hive and DBFS have no grants that Terraform could make. */
  grantWrite(principal: IPrincipal, options: Pick<GrantOptions, 'scope'> = {}): Grant {
    return this.grantWith(principal, ['SELECT', 'MODIFY', 'CREATE_TABLE'], options);
  }

  /** Lets `principal` drop anyone's tables in the cache's schema, and nowhere else. */
  grantClean(principal: IPrincipal, options: Pick<GrantOptions, 'scope'> = {}): Grant {
    return this.grantWith(principal, ['SELECT', 'MANAGE'], options);
  }

  /**
   * The task that creates a Hive database, for which the provider has no resource.
   * @internal
   */
  setupTask(job: Job): WheelTask {
    return {
      key: `prepare_${this.database}`.slice(0, 100),
      packageName: RUNTIME_PACKAGE,
      entryPoint: 'prepare_cache',
      parameters: [this.database, this.folder],
      libraries: [{ wheel: runtimeWheel(job, this.workspace) }],
    };
  }

  private grantWith(
    principal: IPrincipal,
    privileges: readonly string[],
    { scope = this }: GrantOptions,
  ): Grant {
    return allOf(
      this.schema?.grant(principal, privileges, { scope }),
      this.volume?.grantWrite(principal, { scope }),
    );
  }

  private attachToJob(job: Job): void {
    job.onCompute((compute) => this.attachToCompute(job, compute));
    if (job.runAs) job.waitFor(this.grantWrite(job.runAs, { scope: job }));
    if (this.volume) job.waitFor(this.volume);
    else job.addSetupTask(this.setupTask(job));
  }

  private attachToCompute(job: Job, compute: Compute): void {
    if (compute instanceof ClusterBase) return this.attachTo(compute as Cluster | JobCluster);
    const refuse = (problem: string): ValidationError =>
      new ValidationError(job, 'sparkCache', problem);
    if (compute.kind !== 'serverless') {
      throw refuse(
        `${compute.node.path} is not made here, so the cache's settings cannot be put on it. Use a job cluster.`,
      );
    }
    if (!this.volume)
      throw refuse('serverless has no DBFS. Give the cache a catalog, or use a job cluster.');
    if (!hasLauncher(job)) {
      throw refuse(
        "serverless has no environment variables, and only a Kedro job's launcher can set them. Use a job cluster.",
      );
    }
    compute.addLibrary({ pypi: this.requirement });
    for (const [name, value] of Object.entries(this.environmentVariables)) {
      job.addEnvironmentVariable(name, value);
    }
  }

  private checkUnityCatalogProps(props: SparkCacheProps, catalog: ICatalog): void {
    checkName(this, 'catalog', catalog.fullName, PLAIN_NAME);
    const hiveOnly = (['folder', 'warehouseFolder'] as const).find(
      (prop) => props[prop] !== undefined,
    );
    if (hiveOnly) {
      throw new ValidationError(
        this,
        hiveOnly,
        `is for Hive; in a catalog the cache has a volume. Remove ${hiveOnly} or catalog.`,
      );
    }
  }

  private checkFolder(prop: string, folder: string): string {
    return checkName(this, prop, folder.replace(/\/*$/, '/'), FOLDER);
  }

  /** Each clean-up would take the other cache's metadata for orphans. */
  private checkFolderIsOwn(): void {
    const twin = this.node.root.node
      .findAll()
      .find(
        (it) =>
          it instanceof SparkCache &&
          it !== this &&
          sameWorkspace(it.workspace, this.workspace) &&
          it.folder === this.folder,
      );
    if (twin) {
      throw new ValidationError(
        this,
        'folder',
        `${twin.node.path} uses ${this.folder} too. Give each cache its own folder.`,
      );
    }
  }
}

function hasLauncher(
  job: Job,
): job is Job & { addEnvironmentVariable(name: string, value: string): void } {
  return 'addEnvironmentVariable' in job;
}
