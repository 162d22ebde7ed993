// The settings of a job that the provider cannot take away.
import type { Job as JobResource } from '@cdktf/provider-databricks/lib/job';
import type { Construct } from 'constructs';
import { keptUnderPolicy } from '../compute/nodes';
import { replaceOnRemoval } from '../compute/sticky-settings';
import { resolveIn } from '../core/resolve';
import { NO_BLANK_ADDRESS } from './blank-address';

interface ClusterBlock {
  readonly job_cluster_key: string;
  readonly new_cluster?: Record<string, unknown>;
}

/** Makes a deploy replace the job, or stop, where an update would leave a removed setting behind. */
export function guardStickySettings(job: Construct, resource: JobResource): void {
  replaceOnRemoval(job, resource, ({ run_as: runAs, job_cluster: clusters }) => {
    const blocks = [resolveIn(job, clusters) ?? []].flat() as ClusterBlock[];
    const ofClusters = blocks.flatMap((it) =>
      Object.entries(keptUnderPolicy(it.new_cluster ?? {})).map(([name, isSet]) => [
        `${name} of ${it.job_cluster_key}`,
        isSet,
      ]),
    );
    return { run_as: Boolean(runAs), ...Object.fromEntries(ofClusters) };
  });
  const { lifecycle } = resource;
  resource.lifecycle = {
    ...lifecycle,
    postcondition: [...(lifecycle?.postcondition ?? []), NO_BLANK_ADDRESS],
  };
}
