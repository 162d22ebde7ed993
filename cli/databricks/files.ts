// Files by the paths that a cluster sees: in a volume below /Volumes, else in the workspace.
import { encodePath, type DatabricksClient } from './client';
import { unlessMissing } from './errors';

export interface FileEntry {
  readonly path: string;
  readonly isFolder: boolean;
  /** In milliseconds since 1970. */
  readonly modified: number | undefined;
}

const inVolume = (path: string): boolean => path.startsWith('/Volumes/');

/** A path as the workspace API takes it. */
export const apiPath = (path: string): string => path.replace(/^\/Workspace(?=\/)/, '');

/** Nothing if there is no such file. */
export function readFile(client: DatabricksClient, path: string): Promise<Buffer | undefined> {
  return unlessMissing(
    inVolume(path)
      ? client.download(`2.0/fs/files${encodePath(path)}`)
      : client.download('2.0/workspace/export', { path: apiPath(path), direct_download: true }),
  );
}

/**
 * Writes a file into a folder that exists. Without `overwrite`, a file that is there gives an error
 * with `alreadyExists`, and the request is never repeated, since it could meet its own file.
 */
export function writeFile(
  client: DatabricksClient,
  path: string,
  content: Uint8Array,
  { overwrite }: { readonly overwrite: boolean },
): Promise<void> {
  const options = { query: { overwrite }, repeatable: overwrite };
  if (inVolume(path))
    return client.upload('PUT', `2.0/fs/files${encodePath(path)}`, content, options);
  const route = `2.0/workspace-files/import-file${encodePath(apiPath(path))}`;
  return client.upload('POST', route, content, options);
}

/** Makes a workspace folder, and those above it. */
export async function makeFolder(client: DatabricksClient, path: string): Promise<void> {
  await client.post('2.0/workspace/mkdirs', { path: apiPath(path) }, { repeatable: true });
}

/** Deletes a file or an empty folder, if it is there. */
export async function deleteEntry(
  client: DatabricksClient,
  { path, isFolder }: Pick<FileEntry, 'path' | 'isFolder'>,
): Promise<void> {
  await unlessMissing(
    inVolume(path)
      ? client.delete(`2.0/fs/${isFolder ? 'directories' : 'files'}${encodePath(path)}`)
      : client.post('2.0/workspace/delete', { path: apiPath(path) }, { repeatable: true }),
  );
}

interface Listed {
  readonly path: string;
  readonly is_directory?: boolean;
  readonly object_type?: string;
  readonly last_modified?: number;
  readonly modified_at?: number;
}

/** What is directly in a folder. Nothing if there is no such folder. */
export async function listFolder(
  client: DatabricksClient,
  folder: string,
): Promise<FileEntry[] | undefined> {
  const listed = await unlessMissing(
    inVolume(folder)
      ? client.list<Listed>(`2.0/fs/directories${encodePath(folder)}`, 'contents')
      : client.list<Listed>('2.0/workspace/list', 'objects', { path: apiPath(folder) }),
  );
  return listed?.map((it) => ({
    path: `${folder.replace(/\/$/, '')}/${it.path.replace(/\/$/, '').split('/').at(-1)}`,
    isFolder: it.is_directory ?? it.object_type === 'DIRECTORY',
    modified: it.last_modified ?? it.modified_at,
  }));
}
