// Turns a job with Terraform's attribute names into requests for the Jobs API.
import type { StepOutput } from '../../lib/airflow/outputs';
import { mapValues, unlessEmpty } from '../../lib/core/collections';
import type { Block } from '../../lib/output/json';
import { concatenate, fromAirflowValue, type Jinja } from './templates';

export interface TaskDefinition extends Block {
  readonly task_key: string;
  readonly depends_on?: readonly { readonly task_key: string }[];
  readonly run_if?: string;
  readonly job_cluster_key?: string;
  readonly notebook_task?: { readonly base_parameters?: Readonly<Record<string, string>> };
}

interface JobDefinition extends Block {
  readonly task: readonly TaskDefinition[];
  readonly job_cluster?: readonly {
    readonly job_cluster_key: string;
    readonly new_cluster: { readonly custom_tags?: object };
  }[];
  readonly parameter?: readonly { readonly name: string; readonly default: string }[];
  readonly git_source?: Block;
  readonly tags?: object;
  readonly access_control?: readonly Block[];
}

type Values = Record<string, string | Jinja>;

const PARAMETER_REFERENCE = /\{\{\s*job\.parameters\.`?([\w.-]+)`?\s*\}\}/;

/** A blank clears a setting in Terraform. The provider leaves it out of its requests, and so must we. */
function withoutBlanks<T extends object>(cluster: T): T {
  const { aws_attributes: aws } = cluster as { aws_attributes?: object };
  const set = Object.entries(aws ?? {}).filter(([, value]) => value !== '' && value !== 0);
  return { ...cluster, aws_attributes: unlessEmpty(Object.fromEntries(set)) };
}

function definitionOf(step: StepOutput): JobDefinition {
  const job = step.definition as JobDefinition;
  const clusters = job.job_cluster?.map((it) => ({
    ...it,
    new_cluster: withoutBlanks(it.new_cluster),
  }));
  return { ...job, job_cluster: clusters };
}

/** The job's defaults, with the step's values over them. */
function parameterValues(step: StepOutput): Values {
  const defaults = (definitionOf(step).parameter ?? []).map((it) => [it.name, it.default] as const);
  return { ...Object.fromEntries(defaults), ...mapValues(step.parameters, fromAirflowValue) };
}

/** What a one-time run and a job have in common. */
function sharedSettings(job: JobDefinition): Block {
  const git = job.git_source;
  return {
    git_source: git && {
      git_url: git.url,
      git_provider: git.provider,
      git_branch: git.branch,
      git_tag: git.tag,
      git_commit: git.commit,
    },
    environments: job.environment,
    performance_target: job.performance_target,
    timeout_seconds: job.timeout_seconds,
    health: job.health,
    email_notifications: job.email_notifications,
    webhook_notifications: job.webhook_notifications,
    notification_settings: job.notification_settings,
    access_control_list: unlessEmpty(job.access_control),
  };
}

function apiTask({ library, ...task }: TaskDefinition): TaskDefinition {
  return { ...task, libraries: library };
}

/** A one-time run has no job parameters, so this does what Databricks would do with them. */
function widgetValues(task: TaskDefinition, values: Values): Values {
  const own = mapValues(task.notebook_task?.base_parameters ?? {}, (text) =>
    concatenate(
      text.split(PARAMETER_REFERENCE).map((part, at) => (at % 2 ? (values[part] ?? '') : part)),
    ),
  );
  return { ...own, ...values };
}

/** The body of `runs/submit`. Such a run cannot share a cluster, so each task gets a copy. */
export function submitRequest(step: StepOutput): Block {
  const job = definitionOf(step);
  const values = parameterValues(step);
  const tasks = job.task.map(apiTask).map(({ job_cluster_key: key, ...task }) => {
    const cluster = job.job_cluster?.find((it) => it.job_cluster_key === key)?.new_cluster;
    return {
      ...task,
      notebook_task: {
        ...task.notebook_task,
        base_parameters: unlessEmpty(widgetValues(task, values)),
      },
      new_cluster: cluster && {
        ...cluster,
        custom_tags: unlessEmpty({ ...job.tags, ...cluster.custom_tags }),
      },
    };
  });
  return { run_name: step.jobName, tasks, ...sharedSettings(job) };
}

/** The job that a task group creates. It does so for each run, so defaults carry the values. */
export function workflowOf(step: StepOutput): {
  clusters?: readonly object[];
  settings: Block;
  tasks: TaskDefinition[];
} {
  const job = definitionOf(step);
  const values = Object.entries(parameterValues(step));
  const settings = {
    description: job.description,
    max_concurrent_runs: job.max_concurrent_runs,
    parameters: unlessEmpty(values.map(([name, value]) => ({ name, default: value }))),
    tags: job.tags,
    ...sharedSettings(job),
  };
  return { clusters: job.job_cluster, settings, tasks: job.task.map(apiTask) };
}
