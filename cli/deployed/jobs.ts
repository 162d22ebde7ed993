// From a job of the configuration to the job in the workspace.
import { LakehouseError, ignoreUserError } from '../../lib/core/errors';
import { quote } from '../../lib/core/suggest';
import { jobOutputNames } from '../../lib/jobs/outputs';
import { objectAt } from '../../lib/output/json';
import type { OutputResource } from '../../lib/output/stack';
import type { DeclaredJob } from '../app/choose-job';
import type { DatabricksClient } from '../databricks/client';
import { DatabricksError, unlessMissing } from '../databricks/errors';
import { getJob, jobsNamed, type Job } from '../databricks/jobs';
import type { State } from '../terraform/state';
import type { Deployed } from './deployed';

export interface DeployedJob extends Job {
  readonly declared: DeclaredJob;
  readonly client: DatabricksClient;
  readonly name: string;
  readonly url: string;
  /** Unset if the job was found by its name. */
  readonly state: State | undefined;
}

/** A state from before jobs had outputs still has the resource. */
function recorded(
  state: State | undefined,
  { address, stack }: OutputResource,
): Record<string, unknown> {
  const output = state?.outputs[jobOutputNames(stack.json).get(address) ?? ''];
  return objectAt(output ?? state?.resources.find((it) => it.address === address)?.attributes);
}

async function idByName(
  client: DatabricksClient,
  { name }: DeclaredJob,
): Promise<number | undefined> {
  const ids = (await jobsNamed(client, name)).map(({ job_id }) => job_id);
  if (ids.length < 2) return ids[0];
  throw new LakehouseError(
    `${ids.length} jobs in ${client.host} are named ${quote(name)} (${ids.join(', ')}), and Terraform's state is not here to say which is meant. Run this where the state can be read, or rename the others.`,
  );
}

/**
 * Nothing if the job is not deployed. One who may run a job need not be able to read its state, so
 * without the state it is found by its name.
 */
export async function findDeployed(
  deployed: Deployed,
  declared: DeclaredJob,
): Promise<DeployedJob | undefined> {
  const { resource } = declared;
  const client = await deployed.client(resource.stack, resource.address);
  const state = await deployed.state(resource.stack).catch(ignoreUserError);
  const { id, url } = recorded(state, resource);
  const elsewhere = typeof url === 'string' && URL.canParse(url) && new URL(url).origin;
  if (elsewhere && elsewhere !== client.host) {
    throw new LakehouseError(
      `${declared.name} was deployed to ${elsewhere}, but the sign-in is for ${client.host}. Sign in to the workspace that it is in.`,
    );
  }
  const jobId = state ? (id as string | undefined) : await idByName(client, declared);
  if (jobId === undefined) return undefined;
  const job = await unlessMissing(getJob(client, jobId)).catch(
    explainDenial(declared.name, 'Can View'),
  );
  if (!job) return undefined;
  const name = job.settings.name ?? declared.name;
  return { ...job, declared, client, name, state, url: `${client.host}/jobs/${job.job_id}` };
}

export function explainDenial(job: string, level: string): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof DatabricksError && error.denied)) throw error;
    throw new LakehouseError(
      `${error.said.replace(/\.?$/, '.')} Ask for "${level}" on the job ${job}, which its permissions in the configuration give.`,
    );
  };
}
