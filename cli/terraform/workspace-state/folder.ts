// The workspace folder that holds an environment's states: there, and private.
import { LakehouseError } from '../../../lib/core/errors';
import type { DatabricksClient } from '../../databricks/client';
import { DatabricksError, unlessMissing } from '../../databricks/errors';
import { makeFolder } from '../../databricks/files';

export interface Entry {
  readonly user_name?: string;
  readonly group_name?: string;
  readonly service_principal_name?: string;
  readonly all_permissions?: readonly {
    readonly permission_level: string;
    readonly inherited?: boolean;
  }[];
}

const EVERYONE = ['users', 'account users'];
const FIELDS = ['user_name', 'group_name', 'service_principal_name'] as const;

export interface Permission {
  readonly field: (typeof FIELDS)[number];
  readonly id: string;
  readonly level: string;
  /** As the configuration has it. */
  readonly name: string;
}

export function heldIn(entries: readonly Entry[], inherited: boolean): Permission[] {
  return entries.flatMap((entry) => {
    const field = FIELDS.find((it) => entry[it]);
    const id = field && entry[field];
    return (entry.all_permissions ?? [])
      .filter((it) => (it.inherited ?? false) === inherited)
      .flatMap(({ permission_level: level }) => (id ? { field, id, level, name: id } : []));
  });
}

/** Permissions as the entries that the API and the provider take. */
export function entriesFor(permissions: readonly Permission[]): Record<string, string>[] {
  return permissions.map(({ field, id, level }) => ({ [field]: id, permission_level: level }));
}

async function folderId(client: DatabricksClient, path: string): Promise<number> {
  const status = (): Promise<{ object_id: number }> =>
    client.get('2.0/workspace/get-status', { path });
  try {
    const found = await unlessMissing(status());
    if (found) return found.object_id;
    await makeFolder(client, path);
    return (await status()).object_id;
  } catch (error) {
    if (!(error instanceof DatabricksError && error.denied)) throw error;
    throw new LakehouseError(
      `You may not keep state in the workspace folder ${path}: ${error.said.replace(/\.$/, '')}. Ask an admin to make it and give you Can Manage, or set state.workspace.folder to a folder that you manage.`,
    );
  }
}

/** Nothing if the workspace says no. */
export async function unlessRefused<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (!(error instanceof DatabricksError) || error.uncertain) throw error;
    return undefined;
  }
}

/** The folder's permissions, and their route. Who may edit it but not manage it sees none. */
export async function permissionsOf(
  client: DatabricksClient,
  path: string,
): Promise<{ route: string; entries: Entry[] } | undefined> {
  const route = `2.0/permissions/directories/${await folderId(client, path)}`;
  const list = await unlessRefused(client.get<{ access_control_list?: Entry[] }>(route));
  return list && { route, entries: list.access_control_list ?? [] };
}

/** Makes the folder, and refuses one that everyone can read. */
export async function prepareFolder(client: DatabricksClient, path: string): Promise<void> {
  const { entries = [] } = (await permissionsOf(client, path)) ?? {};
  const open = entries.find(({ group_name = '' }) => EVERYONE.includes(group_name));
  if (!open) return;
  throw new LakehouseError(
    `The group "${open.group_name}" can read the workspace folder ${path}, and state holds secrets. Remove that permission, from the folder above if it is inherited, or set state.workspace.folder to a private folder.`,
  );
}
