// The Terraform output of each job, which the command line reads. This file loads no bindings.
// A deployed stack may be older than the command that reads it, so only add to the value.
import { addressIn } from '../output/expressions';
import { objectAt, type Block } from '../output/json';

export const JOB_OUTPUT_PREFIX = 'lakehouse_job_';

/** The value of a job's output. */
export interface JobOutput {
  readonly id: string;
  /** The job's page in the workspace. */
  readonly url: string;
}

/** The name of each job's output in one `cdk.tf.json`, by the address of its `databricks_job`. */
export function jobOutputNames(json: Block): Map<string | undefined, string> {
  const names = Object.keys(objectAt(json.output)).filter((it) => it.startsWith(JOB_OUTPUT_PREFIX));
  return new Map(names.map((name) => [addressIn(objectAt(json.output, name, 'value').id), name]));
}
