// Terraform removes an object's permissions before the object, and with them the right of a deployer
// who did not create it to delete it. They go with the object anyway, so they are only forgotten.
import type { PlannedStack } from '../plan/stack';
import {
  addressInState,
  changesIn,
  child,
  isDeleted,
  valuesOf,
  type Json,
  type PlannedResource,
} from '../terraform/format';
import type { Operation } from './operation';

/** For each type that gives access: the attributes that name its object, with that object's type. */
const OBJECTS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  databricks_permissions: {
    job_id: 'databricks_job',
    sql_endpoint_id: 'databricks_sql_endpoint',
    experiment_id: 'databricks_mlflow_experiment',
    directory_path: 'databricks_directory',
    notebook_id: 'databricks_notebook',
    notebook_path: 'databricks_notebook',
    repo_id: 'databricks_repo',
  },
  databricks_secret_acl: { scope: 'databricks_secret_scope' },
  databricks_grant: {
    catalog: 'databricks_catalog',
    schema: 'databricks_schema',
    volume: 'databricks_volume',
    function: 'databricks_registered_model',
    external_location: 'databricks_external_location',
    storage_credential: 'databricks_storage_credential',
  },
};

/** Other access is still revoked, in case the object then cannot be deleted. */
function givesManagement(values: Json | undefined): boolean {
  const levels = [
    child(values, 'permission'),
    ...valuesOf(child(values, 'privileges')),
    ...valuesOf(child(values, 'access_control')).map((it) => child(it, 'permission_level')),
  ];
  return levels.some((level) => /^(MANAGE|CAN_MANAGE|IS_OWNER)$/.test(String(level)));
}

/** The addresses of the rights to manage that a plan deletes together with their object. */
export function outlivedAccess(changes: readonly PlannedResource[]): string[] {
  const deleted = changes.filter(isDeleted);
  const gone = new Set(
    deleted.flatMap(({ type, change }) =>
      ['id', 'object_id'].map((key) => `${type} ${child(change.before, key) ?? ''}`),
    ),
  );
  const goesWithObject = ({ type, change }: PlannedResource): boolean =>
    Object.entries(OBJECTS[type] ?? {}).some(([attribute, objectType]) => {
      const name = child(change.before, attribute);
      return Boolean(name) && gone.has(`${objectType} ${name}`);
    });
  return deleted
    .filter((it) => goesWithObject(it) && givesManagement(it.change.before))
    .map(addressInState);
}

/**
 * Returns whether the plan must be made again.
 * @param held Deletions that are not applied yet.
 */
export function forgetOutlivedAccess(
  { terraform }: Operation,
  stack: PlannedStack,
  held: readonly PlannedResource[] = [],
): Promise<boolean> {
  const changes = changesIn(stack.plan).filter((it) => !held.includes(it));
  return terraform.forget(stack, outlivedAccess(changes));
}
