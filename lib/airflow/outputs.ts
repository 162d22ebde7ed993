// What the constructs publish as Terraform outputs, and `lakehouse dag` reads.
// A deployed stack may be older than the command that reads it, so only add to these.
import type { Block } from '../output/json';

export const DAG_OUTPUT_PREFIX = 'airflow_dag_';

export const AIRFLOW_OPERATORS = ['runNow', 'submitRun', 'taskGroup'] as const;

/**
 * How Airflow runs a job. `runNow` starts the deployed job. With `submitRun` and `taskGroup` the
 * DAG holds a copy of a notebook job's definition, and runs it as Airflow's own principal.
 */
export type AirflowOperator = (typeof AIRFLOW_OPERATORS)[number];

/** Text that arrives as it is, or a Jinja template for Airflow to render, such as `{{ ds }}`. */
export type AirflowValue = string | { readonly template: string };

export interface StepOutput {
  readonly id: string;
  readonly operator: AirflowOperator;
  readonly jobName: string;
  readonly after: readonly string[];
  readonly parameters: Readonly<Record<string, AirflowValue>>;
  /** The job's attributes and its `access_control`, where Airflow owns the definition. */
  readonly definition?: Block;
}

export interface DagOutput {
  /** The construct's id. */
  readonly name: string;
  readonly dagId: string;
  readonly connectionId: string;
  readonly description?: string;
  /** Unix cron. */
  readonly schedule?: string;
  readonly timezone: string;
  readonly catchUpFrom?: string;
  readonly paused?: boolean;
  readonly tags: readonly string[];
  readonly pollSeconds?: number;
  readonly deferrable?: boolean;
  readonly steps: readonly StepOutput[];
}
