// The upload behind a local path of code: by the entry that covers it, or else on its own.
import * as path from 'node:path';
import type { IFile } from '../../lib/compute';
import { reachable } from '../../lib/core/collections';
import { childOf } from '../../lib/core/dependencies';
import { LakehouseError } from '../../lib/core/errors';
import { shortHash } from '../../lib/core/hash';
import { slug } from '../../lib/core/names';
import { quote } from '../../lib/core/suggest';
import { Notebook, WorkspaceFile, WorkspaceFolder } from '../../lib/notebooks';
import { notebooksRunBy } from '../../lib/notebooks/code-references';
import { withImports } from '../../lib/notebooks/folder-reach';
import { needsOf } from '../../lib/notebooks/needed-files';
import { isMarkedNotebook } from '../../lib/notebooks/notebook-content';
import { notebookName } from '../../lib/notebooks/notebook-folder';
import { idFor } from '../../lib/notebooks/uploads';
import { isFile, isFolder, relativePath } from '../../lib/system/files';
import type { Context } from '../context';
import { fileIn, standingFor } from './files';

/** The path of `file` within `folder`, if it is there: empty for the folder itself. */
function within(folder: string, file: string, context: Context): string | undefined {
  const inside = relativePath(context.resolvePath(folder), context.resolvePath(file));
  return /^\.\.(\/|$)/.test(inside) || path.isAbsolute(inside) ? undefined : inside;
}

/** The first entry of a section whose source covers `file`, and the path within it. */
function covering(
  section: 'notebooks' | 'folders',
  file: string,
  context: Context,
): [key: string, inside: string] | [] {
  for (const key of context[section].names) {
    const inside = within(context.config[section]?.[key]?.source ?? '', file, context);
    if (inside !== undefined) return [key, inside];
  }
  return [];
}

function inGitFolder(file: string, context: Context): IFile | undefined {
  const [, key, inside] = /^([^/:]{2,}):(.+)$/.exec(file) ?? [];
  return key && inside ? context.gitFolders.get(key).file(inside) : undefined;
}

/** A local path from the file's folder, and its place below `tasks`, which mirrors it. */
function mirrored(file: string, context: Context): { source: string; local: string; name: string } {
  const source = context.resolvePath(file);
  const local = relativePath(context.file.directory, source);
  return { source, local, name: local.replace(/^(\.\.(\/|$))+/, '') };
}

function notebookAlone(file: string, context: Context): Notebook {
  const { source, local, name } = mirrored(file, context);
  const id = `${slug(notebookName(name)).slice(0, 80)}-${shortHash(local)}`;
  const scope = context.scope('workload', 'TaskNotebooks');
  const props = { source, path: `tasks/${notebookName(name)}` };
  return childOf(scope, id, () => new Notebook(scope, id, props));
}

function fileAlone(file: string, context: Context): WorkspaceFile {
  const { source, local, name } = mirrored(file, context);
  const scope = context.scope('workload', 'TaskFiles');
  const id = idFor(local);
  return childOf(scope, id, () => new WorkspaceFile(scope, id, { source, path: `tasks/${name}` }));
}

/** A notebook. One that no entry covers brings those that it runs. */
export function findNotebook(file: string, context: Context): IFile {
  const cloned = inGitFolder(file, context);
  if (cloned) return cloned;
  const [entry, name] = covering('notebooks', file, context);
  if (entry !== undefined)
    return name ? context.notebooks.get(entry).file(name) : context.notebooks.get(entry);
  const [folder, inside = ''] = covering('folders', file, context);
  if (folder !== undefined) return context.folders.get(folder).notebook(inside);
  const own = notebookAlone(file, context);
  const sources = reachable([context.resolvePath(file)], notebooksRunBy);
  const all = [...sources].map((source) => notebookAlone(source, context));
  return standingFor(own, all);
}

/** A plain file, as a workspace file. */
export function findFile(file: string, context: Context): IFile {
  const [folder, inside = ''] = covering('folders', file, context);
  return (
    inGitFolder(file, context) ??
    (folder === undefined ? fileAlone(file, context) : context.folders.get(folder).file(inside))
  );
}

/** A script. One that needs no other file goes to a path of its own for each version. */
export function findScript(file: string, context: Context): IFile | string {
  const source = context.resolvePath(file);
  const needsNothing = (): boolean => {
    const { files, problems } = needsOf(source);
    return files.length + problems.size === 0;
  };
  const standsAlone =
    covering('folders', file, context).length === 0 &&
    (isFile(source) ? needsNothing() : !inGitFolder(file, context));
  return standsAlone ? fileIn('workload', file, context) : findFile(file, context);
}

/**
 * The uploaded folder that holds `file`, and the path within it.
 * @param fallback Uploaded if no entry covers the file, with what its code imports from outside it.
 */
function holder(file: string, fallback: string, context: Context): [WorkspaceFolder, string] {
  const [key, inside = ''] = covering('folders', file, context);
  if (key !== undefined) return [context.folders.get(key), inside];
  const { source, local } = mirrored(fallback, context);
  const scope = context.scope('workload', 'TaskFolders');
  const id = idFor(local || 'project');
  const reach = withImports(source);
  const props = { ...reach, path: `folders/${id}` };
  const upload = childOf(scope, id, () => new WorkspaceFolder(scope, id, props));
  return [upload, within(reach.source, file, context) ?? ''];
}

/** A folder with all that it holds. */
export function findFolder(folder: string, context: Context): IFile {
  const cloned = inGitFolder(folder, context);
  if (cloned) return { ...cloned, isFolder: true };
  const [upload, inside] = holder(folder, folder, context);
  return inside ? upload.folder(inside) : upload;
}

export function findDbtProject(folder: string, context: Context): IFile {
  const source = context.resolvePath(folder);
  if (isFolder(source) && !isFile(path.join(source, 'dbt_project.yml')))
    throw new LakehouseError(`${quote(folder)} has no dbt_project.yml. Name the folder that has.`);
  return findFolder(folder, context);
}

/** A notebook, a file or a folder of a pipeline. Within `root`, it is part of that folder's upload. */
export function findSource(file: string, root: string | undefined, context: Context): IFile {
  const source = context.resolvePath(file);
  const isWhole = isFolder(source);
  const isNotebook = isFile(source) && isMarkedNotebook(source);
  if (root === undefined || within(root, file, context) === undefined) {
    return (isWhole ? findFolder : isNotebook ? findNotebook : findFile)(file, context);
  }
  const [upload, inside] = holder(file, root, context);
  if (inside === '') return upload;
  return upload[isWhole ? 'folder' : isNotebook ? 'notebook' : 'file'](inside);
}
