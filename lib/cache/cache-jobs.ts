import type { Construct } from 'constructs';
import { RUNTIME_PACKAGE } from '../artifacts/runtime';
import { runtimeWheel } from '../artifacts/runtime-wheel';
import { childOf } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import type { IPrincipal } from '../identity/principal';
import { ServicePrincipal } from '../identity/service-principal';
import { Job } from '../jobs/job';
import type { JobOptions } from '../jobs/job-props';
import { jobParameter } from '../jobs/parameters';
import type { JobTriggers } from '../jobs/triggers';
import { Schedule } from '../schedule/schedule';
import type { SparkCache } from './spark-cache';

/** The settings of a {@link CacheSetupJob}. */
export interface CacheSetupJobProps extends Omit<JobOptions, 'workspace' | keyof JobTriggers> {
  /** The cache that the job looks after. */
  readonly cache: SparkCache;
  /**
   * Who the job runs as.
   * @default a service principal of the cache's own, or in a personal deployment its developer
   */
  readonly runAs?: IPrincipal;
  /**
   * How long a run may take.
   * @default 2 hours
   */
  readonly timeout?: Duration;
}

/** The settings of a {@link CacheCleanupJob}. */
export interface CacheCleanupJobProps extends CacheSetupJobProps, Pick<JobOptions, 'paused'> {
  /**
   * How long a table is kept after it was created. A run can override it with `retention_days`.
   * @default 7 days
   */
  readonly retention?: Duration;
  /**
   * Only prints what would be removed. A run can override it with `dry_run`.
   * @default false
   */
  readonly dryRun?: boolean;
  /**
   * When the job runs.
   * @default daily at 04:00 UTC
   */
  readonly schedule?: Schedule;
}

const DAY = Duration.days(1).toSeconds();

function jobOptions({ cache, ...options }: CacheSetupJobProps): JobOptions {
  const { workspace } = cache;
  const ownPrincipal = (): IPrincipal =>
    childOf(cache, 'Cleaner', () => new ServicePrincipal(cache, 'Cleaner', { workspace }));
  return {
    ...options,
    workspace,
    runAs: options.runAs ?? (Deployment.of(cache).developer ? undefined : ownPrincipal()),
    timeout: options.timeout ?? Duration.hours(2),
  };
}

function checkCompute(job: Job, cache: SparkCache): void {
  if (!cache.volume && job.compute.kind === 'serverless') {
    throw new ValidationError(
      job,
      'compute',
      'serverless has no DBFS, which a Hive cache is in. Use a job cluster.',
    );
  }
}

/**
 * Removes a Spark cache's old tables and their metadata, and nothing else. A run fails if the
 * database is missing or something old survives.
 *
 * @example
 * new CacheCleanupJob(stack, 'CacheCleanup', { cache, retention: Duration.days(3) });
 */
export class CacheCleanupJob extends Job {
  constructor(scope: Construct, id: string, props: CacheCleanupJobProps) {
    const { cache, retention = Duration.days(7), schedule = Schedule.daily({ hour: 4 }) } = props;
    super(scope, id, { ...jobOptions(props), schedule });
    checkCompute(this, cache);
    if (retention.toSeconds() === 0) {
      throw new ValidationError(
        this,
        'retention',
        'zero would remove every table. Use a duration such as 7 days.',
      );
    }
    const parameters = {
      retention_days: String(retention.toSeconds() / DAY),
      dry_run: String(props.dryRun ?? false),
    };
    for (const [name, value] of Object.entries(parameters)) this.addParameter(name, value);
    this.addTask({
      key: 'clean',
      packageName: RUNTIME_PACKAGE,
      entryPoint: 'clean_cache',
      parameters: [
        cache.database,
        cache.folder,
        ...Object.keys(parameters).map((name) => `${name}=${jobParameter(name)}`),
      ],
      libraries: [{ wheel: runtimeWheel(this, this.workspace) }],
    });
    if (this.runAs) this.waitFor(cache.grantClean(this.runAs, { scope: this }));
  }
}

/**
 * Creates the database and folder of a Hive cache. Run it once before a shared cluster uses the
 * cache. It is apart from the clean-up, so that a missing database is still noticed there.
 *
 * @example
 * new CacheSetupJob(stack, 'CacheSetup', { cache });
 */
export class CacheSetupJob extends Job {
  constructor(scope: Construct, id: string, props: CacheSetupJobProps) {
    const { cache } = props;
    super(scope, id, jobOptions(props));
    if (cache.schema) {
      throw new ValidationError(
        this,
        'cache',
        'is in Unity Catalog, where the deploy creates it. Remove this job.',
      );
    }
    checkCompute(this, cache);
    this.addTask(cache.setupTask(this));
  }
}
