// Which files of a local folder become notebooks, and which stay files.
import * as path from 'node:path';
import { LakehouseError } from '../core/errors';
import { quote } from '../core/suggest';
import { isFile } from '../system/files';
import { foldersAbove } from '../system/walk';
import { notebooksRunBy, onlyDefines } from './code-references';
import { listFiles, type LocalFile } from './local-files';
import { needsOf } from './needed-files';
import {
  codeOf,
  extensionOf,
  isMarkedNotebook,
  mayBeNotebook,
  NOTEBOOK_EXTENSIONS,
} from './notebook-content';

export interface FolderListing {
  /** Each notebook's local file, by its path in the folder without the extension. */
  readonly notebooks: ReadonlyMap<string, string>;
  /** Each of the other files, by its path in the folder. */
  readonly files: ReadonlyMap<string, string>;
}

export const MOST_IN_A_FOLDER = 1000;

/** A notebook's name in the workspace. macOS spells accents in file names in another form. */
export function notebookName(file: string): string {
  return (mayBeNotebook(file) ? file.slice(0, -extensionOf(file).length) : file).normalize('NFC');
}

/** Stops at the limit, so that a folder of data is refused at once. */
function atMost(
  folder: string,
  all: Iterable<LocalFile>,
  counts: (it: LocalFile) => boolean,
): LocalFile[] {
  const found: LocalFile[] = [];
  let count = 0;
  for (const each of all) {
    found.push(each);
    if (counts(each) && ++count > MOST_IN_A_FOLDER) {
      throw new LakehouseError(
        `${quote(folder)} has more than ${MOST_IN_A_FOLDER} notebooks and files to upload. Leave some out with exclude, or use a Git folder.`,
      );
    }
  }
  return found;
}

function split(all: readonly LocalFile[], isNotebook: (file: string) => boolean): FolderListing {
  const notebooks = new Map<string, LocalFile>();
  const files = new Map<string, string>();
  for (const each of all) {
    if (!isNotebook(each.file)) {
      if (!each.ignored) files.set(each.name, each.file);
      continue;
    }
    const name = notebookName(each.name);
    const twin = notebooks.get(name);
    if (twin) {
      throw new LakehouseError(
        `${quote(twin.name)} and ${quote(each.name)} would both be the notebook ${quote(name)}. Rename one.`,
      );
    }
    notebooks.set(name, each);
  }
  const clash = [...notebooks.keys()].flatMap(foldersAbove).find((name) => notebooks.has(name));
  if (clash !== undefined) throw new LakehouseError(clashOf(clash));
  return { notebooks: new Map([...notebooks].map(([name, { file }]) => [name, file])), files };
}

export function clashOf(name: string): string {
  return `${quote(name)} would be both a notebook and a folder or file, since a notebook loses its extension. Rename one.`;
}

/** Lists any folder. As in a bundle, a notebook is a file that is marked as one. */
export function listFolder(folder: string, exclude?: readonly string[]): FolderListing {
  const all = atMost(folder, listFiles(folder, exclude), () => true);
  if (all.length > 0) return split(all, isMarkedNotebook);
  throw new LakehouseError(`${quote(folder)} has no file to upload. Check its path and exclude.`);
}

/**
 * Lists a folder of notebooks. There, code without the mark is a notebook too, unless other code
 * imports or names it, or it is a module of a package. A notebook elsewhere may `%run` the rest.
 */
export function listNotebooks(folder: string, exclude?: readonly string[]): FolderListing {
  const all = atMost(folder, listFiles(folder, exclude, true), ({ file }) => mayBeNotebook(file));
  const code = all.map(({ file }) => file).filter(mayBeNotebook);
  if (code.length === 0) {
    throw new LakehouseError(
      `${quote(folder)} has no notebook. Add a file that ends in ${NOTEBOOK_EXTENSIONS.join(', ')}.`,
    );
  }
  const unmarked = new Set(code.filter((file) => !isMarkedNotebook(file)));
  if (unmarked.size === 0) return split(all, mayBeNotebook);
  const needed = new Set(code.flatMap((file) => needsOf(file).files));
  const run = new Set(code.flatMap(notebooksRunBy));
  const isModule = (file: string): boolean =>
    extensionOf(file) === '.py' &&
    (path.basename(file) === '__init__.py' ||
      (isFile(path.join(path.dirname(file), '__init__.py')) && onlyDefines(codeOf(file))));
  const staysFile = (file: string): boolean =>
    unmarked.has(file) && !run.has(file) && (needed.has(file) || isModule(file));
  return split(all, (file) => mayBeNotebook(file) && !staysFile(file));
}
