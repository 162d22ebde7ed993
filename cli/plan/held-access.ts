// A new grant replaces what its principal already holds on the object, and no plan shows that.
import { LakehouseError } from '../../lib/core/errors';
import { encodePath, type DatabricksClient } from '../databricks/client';
import { DatabricksError, unlessMissing } from '../databricks/errors';
import type { Deployed } from '../deployed/deployed';
import { child, type Json, type PlannedResource } from '../terraform/format';
import { entriesFor, heldIn, type Entry } from '../terraform/workspace-state/folder';
import { mapConcurrently } from './concurrently';
import { SECURABLES } from './describe/access';
import { GrantSight } from './grant-sight';
import type { PlannedStack } from './stack';
import { pendingChanges } from './waiting';

const AT_ONCE = 8;

/** How to read what is held on one object, as values of the resource that will replace it. */
interface Reading {
  /** The name or id of the object. */
  readonly object: string;
  /** `null` if the caller is not shown it. */
  read(client: DatabricksClient, sight: GrantSight): Promise<Record<string, Json> | null>;
}

const PERMISSION_ROUTES: Readonly<Record<string, string>> = {
  cluster_id: 'clusters',
  cluster_policy_id: 'cluster-policies',
  directory_id: 'directories',
  directory_path: 'directories',
  experiment_id: 'experiments',
  instance_pool_id: 'instance-pools',
  job_id: 'jobs',
  notebook_id: 'notebooks',
  notebook_path: 'notebooks',
  pipeline_id: 'pipelines',
  repo_id: 'repos',
  repo_path: 'repos',
  sql_endpoint_id: 'warehouses',
};

function textIn(values: Json | undefined, key: string): string | undefined {
  const value = child(values, key);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

function grants(after: Json | undefined, single: boolean): Reading | undefined {
  const key = SECURABLES.find((it) => textIn(after, it)) ?? '';
  const [object, principal] = [textIn(after, key), textIn(after, 'principal')];
  if (!object || (single && !principal)) return undefined;
  const kind = { model: 'function', foreign_connection: 'connection' }[key] ?? key;
  const route = `2.1/unity-catalog/permissions/${kind}/${encodePath(object)}`;
  return {
    object,
    async read(client, sight): Promise<Record<string, Json> | null> {
      type Assignment = { principal: string; privileges?: string[] };
      const all = await client.list<Assignment>(route, 'privilege_assignments', { principal });
      if (!single) return (await sight.hidesOthers(client, after)) ? null : { grant: all };
      const privileges = all
        .filter((it) => it.principal.toLowerCase() === principal?.toLowerCase())
        .flatMap((it) => it.privileges ?? []);
      const isShown =
        privileges.length > 0 ||
        (await sight.isOwn(client, principal)) ||
        !(await sight.hidesOthers(client, after));
      return isShown ? { privileges } : null;
    },
  };
}

function permissions(after: Json | undefined): Reading | undefined {
  const key = Object.keys(PERMISSION_ROUTES).find((it) => textIn(after, it)) ?? '';
  const object = textIn(after, key);
  if (!object) return undefined;
  return {
    object,
    async read(client) {
      const { object_id: id } = key.endsWith('_path')
        ? await client.get<{ object_id: number }>('2.0/workspace/get-status', { path: object })
        : { object_id: object };
      const route = `2.0/permissions/${PERMISSION_ROUTES[key]}/${id}`;
      const list = await client.get<{ access_control_list?: Entry[] }>(route);
      // The provider leaves inherited rights, the admins' and the owner's as they are.
      const own = heldIn(list.access_control_list ?? [], false);
      const replaced = own.filter(({ name, level }) => name !== 'admins' && level !== 'IS_OWNER');
      return { access_control: entriesFor(replaced) };
    },
  };
}

function secretAcl(after: Json | undefined): Reading | undefined {
  const [scope, principal] = [textIn(after, 'scope'), textIn(after, 'principal')];
  if (!scope || !principal) return undefined;
  return { object: scope, read: (it) => it.get('2.0/secrets/acls/get', { scope, principal }) };
}

/** Nothing where the object or the principal is not known yet, and so is new. */
function readingOf({ type, change: { actions, after } }: PlannedResource): Reading | undefined {
  if (!actions.includes('create')) return undefined;
  if (type === 'databricks_grant' || type === 'databricks_grants')
    return grants(after, type === 'databricks_grant');
  if (type === 'databricks_permissions') return permissions(after);
  return type === 'databricks_secret_acl' ? secretAcl(after) : undefined;
}

/** The full names and paths of what these stacks are about to make. */
function newObjects(stacks: readonly PlannedStack[]): Set<string> {
  return new Set(
    stacks
      .flatMap(pendingChanges)
      .filter(({ change }) => change.actions.includes('create'))
      .filter(({ type }) => /^databricks_(?!job|cluster|group)/.test(type))
      .flatMap(({ change: { after } }) => [
        ['catalog_name', 'schema_name', 'name'].flatMap((key) => child(after, key) ?? []).join('.'),
        String(child(after, 'path')),
      ]),
  );
}

/** Asks the workspace what each new grant would replace. It is not asked about new objects. */
export async function withHeldAccess(
  stacks: readonly PlannedStack[],
  workspaces: Deployed,
): Promise<PlannedStack[]> {
  const fresh = newObjects(stacks);
  const sight = new GrantSight();
  const silent = new Set<DatabricksClient>();
  const heldBy = async (
    stack: PlannedStack,
    planned: PlannedResource,
  ): Promise<[string, Json][]> => {
    const reading = readingOf(planned);
    if (!reading || fresh.has(reading.object)) return [];
    let client: DatabricksClient | undefined;
    try {
      client = await workspaces.client(stack, planned.address);
      if (silent.has(client)) return [[planned.address, null]];
      const values = await unlessMissing(reading.read(client, sight));
      return values === undefined ? [] : [[planned.address, values]];
    } catch (error) {
      if (!LakehouseError.isLakehouseError(error)) throw error;
      if (client && error instanceof DatabricksError && error.uncertain) silent.add(client);
      return [[planned.address, null]];
    }
  };
  return mapConcurrently(stacks, 1, async (stack) => {
    const held = await mapConcurrently(pendingChanges(stack), AT_ONCE, (it) => heldBy(stack, it));
    return { ...stack, held: new Map(held.flat()) };
  });
}
