import * as path from 'node:path';
import { globSync } from 'tinyglobby';
import type { LibraryEntry } from '../../config/keys/files';
import { Upload } from '../../lib/artifacts';
import type { IFile, Library } from '../../lib/compute';
import { sortedUnique } from '../../lib/core/collections';
import { childOf } from '../../lib/core/dependencies';
import { LakehouseError } from '../../lib/core/errors';
import { quote } from '../../lib/core/suggest';
import { idFor } from '../../lib/notebooks/uploads';
import { PythonPackage } from '../../lib/python';
import { pipLine } from '../../lib/python/requirements/requirements-file';
import { isFile, isFolder, relativePath } from '../../lib/system/files';
import type { StackKind } from '../build/stack-set';
import type { Context } from '../context';
import { ownVolume } from './catalog';
import { standAlone } from './pip-lines';

/** Whether a path is in the workspace or in cloud storage, rather than on this machine. */
export function isRemote(file: string): boolean {
  return /^(\/|\w{2,}:\/)/.test(file);
}

/** `file`, whose user gets the access to `all` and waits for them. */
export function standingFor({ path }: IFile, all: readonly IFile[]): IFile {
  return { path, prepareFor: (...user) => all.flatMap((it) => it.prepareFor(...user)) };
}

/** The upload of a local file, or of `content` in its place, made once for each stack. */
function uploadOf(kind: StackKind, source: string, context: Context, content?: string): Upload {
  const scope = context.scope(kind, 'Files');
  const id = relativePath(context.file.directory, source).replaceAll('/', '--');
  const what = content === undefined ? { source } : { content, fileName: path.basename(source) };
  const store = ownVolume('code', context);
  return childOf(scope, id, () => new Upload(scope, id, { ...what, store }));
}

/** A remote path as it is, or else the upload of a local file. */
export function fileIn(kind: StackKind, file: string, context: Context): IFile | string {
  return isRemote(file) ? file : uploadOf(kind, context.resolvePath(file), context);
}

/** The wheel of the Python project in a local folder, if `given` is one. It is built once for each stack. */
function projectIn(kind: StackKind, given: string, context: Context): PythonPackage | undefined {
  const folder = context.resolvePath(given);
  if (isRemote(given) || !isFolder(folder)) return undefined;
  const scope = context.scope(kind, 'Packages');
  const id = idFor(relativePath(context.file.directory, folder) || 'project');
  const store = ownVolume('code', context);
  return childOf(scope, id, () => new PythonPackage(scope, id, { path: folder, store }));
}

/** The files that a pattern such as `dist/*.whl` matches. Any other path is itself. */
function filesMatching(pattern: string, context: Context): string[] {
  if (isRemote(pattern) || !pattern.includes('*')) return [pattern];
  const files = sortedUnique(
    globSync(pattern, { cwd: context.file.directory, expandDirectories: false }),
  );
  if (files.length === 0) {
    throw new LakehouseError(
      `${quote(pattern)} matches no file. Build it first, or name the Python project's folder to have it built.`,
    );
  }
  const packageOf = (file: string): string | undefined => /([^/-]+)-[^/]*\.whl$/.exec(file)?.[1];
  const twins = files.filter(
    (file) =>
      packageOf(file) &&
      files.some((other) => other !== file && packageOf(other) === packageOf(file)),
  );
  if (twins.length === 0) return files;
  throw new LakehouseError(
    `${quote(pattern)} matches several wheels of one package: ${twins.join(', ')}. Delete the old ones, or narrow the pattern.`,
  );
}

function expand(item: string): LibraryEntry {
  const file = item.replaceAll('\\', '/');
  const { option, target = '' } = pipLine(file) ?? {};
  if (option === '-r') return { requirements: target };
  if (option === '-e' && target.startsWith('.')) return expand(target);
  if (/\s@\s|^https?:/.test(item)) return { pypi: item };
  if (
    file.endsWith('.whl') ||
    (/^\.\.?(\/[^[\]]*)?$/.test(file) && !/\.(jar|txt|zip|gz)$/.test(file))
  )
    return { wheel: file };
  if (file.endsWith('.jar')) return { jar: file };
  return file.endsWith('.txt') ? { requirements: file } : { pypi: item };
}

/** A local requirements file. What it names of the files around it is not there where pip reads it. */
function requirementsIn(kind: StackKind, file: string, context: Context): Library[] {
  const source = context.resolvePath(file);
  if (isRemote(file) || !isFile(source)) return [{ requirements: fileIn(kind, file, context) }];
  const local = (other: string): string => relativePath(context.file.directory, other);
  const beside: IFile[] = [];
  const { text, packages } = standAlone(source, (constraints) => {
    beside.push(uploadOf(kind, constraints, context));
    return uploadOf(kind, constraints, context).path;
  });
  if (text === undefined) return [{ requirements: uploadOf(kind, source, context) }];
  const own = uploadOf(kind, source, context, text);
  return [
    { requirements: standingFor(own, [own, ...beside]) },
    ...packages.flatMap((it) => wheelsIn(kind, local(it) || '.', context)),
  ];
}

function uploadsOf(kind: StackKind, pattern: string, context: Context): (IFile | string)[] {
  return filesMatching(pattern, context).map((it) => fileIn(kind, it, context));
}

function wheelsIn(kind: StackKind, given: string, context: Context): readonly Library[] {
  return (
    projectIn(kind, given, context)?.libraries ??
    uploadsOf(kind, given, context).map((wheel) => ({ wheel }))
  );
}

/** The `libraries` below the current key, with local files uploaded in the stack `kind`. */
export function librariesIn(
  kind: StackKind,
  given: readonly (string | LibraryEntry)[] | undefined,
  context: Context,
): Library[] | undefined {
  return context
    .list('libraries', given, (item): readonly Library[] => {
      const library = typeof item === 'string' ? expand(item) : item;
      const { wheel, jar, requirements } = library;
      if (wheel) return wheelsIn(kind, wheel, context);
      if (jar) return uploadsOf(kind, jar, context).map((it) => ({ jar: it }));
      return requirements ? requirementsIn(kind, requirements, context) : [library as Library];
    })
    ?.flat();
}
