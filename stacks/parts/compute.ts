import {
  JobEnvironmentSpecOutputReference,
  JobJobClusterNewClusterOutputReference,
  type JobEnvironmentSpec,
  type JobJobClusterNewCluster,
} from '@cdktf/provider-databricks/lib/job';
import { Construct } from 'constructs';
import type { ClusterKeys, ComputeEntry, Settings } from '../../config/keys/compute';
import { Cluster, JobCluster, Serverless } from '../../lib/compute';
import type { ClusterOptions, ICluster, SettingValue } from '../../lib/compute';
import { mapValues } from '../../lib/core/collections';
import { childOf, stackSingleton } from '../../lib/core/dependencies';
import { LakehouseError } from '../../lib/core/errors';
import { quote, suggest } from '../../lib/core/suggest';
import type { Job } from '../../lib/jobs';
import type { Compute } from '../../lib/jobs/task';
import type { Entries } from '../build/entries';
import { exactly } from '../build/props';
import type { StackKind } from '../build/stack-set';
import type { Context } from '../context';
import { overridesAsTransform } from '../overrides';
import { homeOf, withPermissions } from './access';
import { fileIn, librariesIn } from './files';
import { MAIN_PROJECT } from './kedro';
import { findSecret } from './secrets';

/** The map of settings at `key`, with its secrets looked up. */
export function settingsOf(
  key: string,
  given: Settings | undefined,
  context: Context,
): Record<string, SettingValue> {
  return mapValues(given ?? {}, (value, name) =>
    typeof value === 'string'
      ? value
      : context.at([key, name, 'secret'], () => findSecret(value.secret, context)),
  );
}

/** Does what `sparkCache: true` below the current key asks for. */
export function attachCache(target: Job | Cluster | JobCluster, context: Context): void {
  const cache =
    context.sparkCache() ??
    context.refuse(
      'sparkCache',
      'is asked for, but the environment has none. Add "sparkCache: true" at the top.',
    );
  context.at('sparkCache', () => cache.attachTo(target));
}

/** The keys of `Entry` that are a cluster's own, beside the options that all clusters take. */
type OwnKeys<Entry> = Omit<Entry, keyof ClusterKeys> & ClusterOptions;

/** Calls `create` with the props that `entry` gives a cluster in the stack `kind`. */
function buildCluster<Entry extends ClusterKeys, T extends Cluster | JobCluster>(
  kind: StackKind,
  entry: Entry,
  context: Context,
  create: (props: OwnKeys<Entry>) => T,
): T {
  const { projectDependencies, sparkCache, ...keys }: ClusterKeys = entry;
  const options: ClusterOptions = exactly({
    ...keys,
    libraries: librariesIn(kind, keys.libraries, context),
    sparkConf: settingsOf('sparkConf', keys.sparkConf, context),
    environmentVariables: settingsOf('environmentVariables', keys.environmentVariables, context),
    initScripts: context.list('initScripts', keys.initScripts, (it) => fileIn(kind, it, context)),
    policy: context.policies.at('policy', keys.policy),
    instanceProfile: context.instanceProfiles.at('instanceProfile', keys.instanceProfile),
  });
  const cluster = context.register(create(options as OwnKeys<Entry>));
  context.given('projectDependencies', projectDependencies || undefined, (given) => {
    if (given === true && !context.kedroProjects.has(MAIN_PROJECT)) {
      throw new LakehouseError('needs a Kedro project. Add "kedro: <its folder>".');
    }
    const project = context.kedroProjects.get(given === true ? MAIN_PROJECT : given);
    for (const library of project.libraries) cluster.addLibrary(library);
  });
  if (sparkCache) attachCache(cluster, context);
  return cluster;
}

function addJobCompute(
  scope: Construct,
  id: string,
  entry: ComputeEntry,
  context: Context,
): Compute {
  const { serverless, environmentVersion, performanceOptimized, ...keys } = entry;
  if (!serverless) {
    const cluster = overridesAsTransform<JobJobClusterNewCluster>(
      entry,
      JobJobClusterNewClusterOutputReference,
      context,
    );
    return buildCluster(
      'workload',
      keys,
      context,
      (props) => new JobCluster(scope, id, exactly({ ...props, transform: { cluster } })),
    );
  }
  const libraries = librariesIn('workload', entry.libraries, context);
  const transform = {
    environment: overridesAsTransform<JobEnvironmentSpec>(
      entry,
      JobEnvironmentSpecOutputReference,
      context,
    ),
  };
  return new Serverless(scope, id, {
    environmentVersion,
    performanceOptimized,
    libraries,
    transform,
  });
}

function findCompute(name: string, context: Context): Compute {
  if (context.compute.has(name)) return context.compute.get(name);
  if (context.clusters.has(name)) return context.clusters.get(name);
  if (name.toLowerCase() === 'serverless') {
    return stackSingleton(
      context.stacks.workload,
      'Serverless',
      (it, id) => new Serverless(it, id),
    );
  }
  const choices = ['serverless', ...context.compute.names, ...context.clusters.names];
  throw new LakehouseError(
    `${quote(name)} is not under compute or clusters. ${suggest(name, choices)}`,
  );
}

/** The `compute` below the current key. A map becomes `id` among the compute of the job `owner`. */
export function computeFor(
  owner: string,
  id: string,
  given: string | ComputeEntry | undefined,
  context: Context,
): Compute | undefined {
  return context.given('compute', given, (it) => {
    if (typeof it === 'string') return findCompute(it, context);
    const all = context.scope('workload', 'JobCompute');
    const scope = childOf(all, owner, () => new Construct(all, owner));
    return addJobCompute(scope, id, it, context);
  });
}

export function clustersPart(context: Context): Entries<ICluster> {
  return context.entries('clusters', context.config.clusters, (entry, key) => {
    const { existing, permissions, name = context.nameFor(key), ...keys } = entry;
    const scope = context.scope(homeOf(entry), 'Clusters');
    if (existing) return Cluster.fromId(scope, key, existing);
    const dedicatedTo = context.principals.at('dedicatedTo', entry.dedicatedTo);
    const made = buildCluster(
      'platform',
      keys,
      context,
      (props) => new Cluster(scope, key, exactly({ ...props, name, dedicatedTo })),
    );
    return withPermissions(made, permissions, context);
  });
}

export function computePart(context: Context): Entries<Compute> {
  return context.entries('compute', context.config.compute, (entry, key) => {
    if (context.clusters.has(key))
      throw new LakehouseError('is a key of clusters too. Choose another.');
    return addJobCompute(context.scope('workload', 'Compute'), key, entry, context);
  });
}
