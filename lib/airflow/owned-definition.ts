import { Lazy, TerraformResource, type IResolvable } from 'cdktf';
import type { Construct } from 'constructs';
import { warn } from '../core/annotations';
import { attributesOf } from '../core/attributes';
import { ValidationError } from '../core/errors';
import type { Job } from '../jobs/job';
import type { Block } from '../output/json';
import { checkAirflowMayStart, type IAirflowConnection } from './connection';

// The name, identity and triggers are Airflow's to choose.
const COPIED = [
  'description',
  'email_notifications',
  'environment',
  'git_source',
  'health',
  'job_cluster',
  'max_concurrent_runs',
  'notification_settings',
  'parameter',
  'performance_target',
  'tags',
  'task',
  'timeout_seconds',
  'webhook_notifications',
];

/** What a DAG needs to run the tasks of `job` without it. Already escaped. */
export function definitionOf(job: Job): IResolvable {
  return Lazy.anyValue({
    produce: (context) => {
      const attributes = attributesOf(job.resource);
      const permissions = job.node.tryFindChild('Permissions');
      const access = TerraformResource.isTerraformResource(permissions)
        ? (context.resolve(attributesOf(permissions).access_control) as Block[])
        : [];
      return {
        ...Object.fromEntries(COPIED.map((name) => [name, attributes[name]])),
        // People keep their view of the runs. Airflow's principal owns them, and takes no entry.
        access_control: access.filter((entry) => entry.service_principal_name === undefined),
      };
    },
  });
}

/** Gives Airflow's principal what the tasks of `job` need, since they will run as it. */
export function prepareToOwn(
  dag: Construct,
  prop: string,
  connection: IAirflowConnection,
  job: Job,
): void {
  checkAirflowMayStart(connection, job);
  const other = job.tasks.find((task) => !('notebook' in task) || task.warehouse !== undefined);
  if (other) {
    throw new ValidationError(
      dag,
      prop,
      `Airflow can own only a job of notebooks, but task ${other.key} of ${job.name} is none. Use runNow.`,
    );
  }
  const count = job.tasks.length;
  const late = `${prop}: ${job.name} got more tasks after the DAG was given it. Add the tasks first.`;
  dag.node.addValidation({ validate: () => (job.tasks.length === count ? [] : [late]) });

  const { principal } = connection;
  if (!principal) {
    warn(
      dag,
      `The Airflow connection ${connection.connectionId} needs the right to create the compute of ${job.name}, and access to its notebooks, secrets and data.`,
    );
    return;
  }
  if (job.runAs && job.runAs.key !== principal.key) {
    warn(
      dag,
      `Airflow runs the notebooks of ${job.name} as ${principal.displayName}, which lacks the data grants of ${job.runAs.displayName}. Run the job as Airflow's principal, or use runNow.`,
    );
  }
  for (const compute of job.computeInUse) {
    if (compute.kind === 'jobCluster') compute.bind(dag, principal);
  }
  job.onRequirement((requirement) => requirement.prepareFor(dag, principal));
}
