// Ways through folders: down over their files, and up over their paths.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { statOf } from './files';

/** The names in a folder, in code unit order; none if it cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).sort();
  } catch {
    return [];
  }
}

export interface FoundFile {
  /** Below the root, with forward slashes. */
  readonly name: string;
  readonly stats: fs.Stats;
}

/**
 * The files at or below `name` in `root`, in order. Links are followed, but not in a circle.
 *
 * @param skip Is asked about each file and folder below `name`.
 */
export function* filesUnder(
  root: string,
  name: string,
  skip: (name: string, stats: fs.Stats) => boolean = () => false,
  above: readonly string[] = [],
): Generator<FoundFile> {
  const full = path.join(root, name);
  const stats = statOf(full);
  if (!stats || (above.length > 0 && skip(name, stats))) return;
  if (stats.isFile()) yield { name, stats };
  if (!stats.isDirectory()) return;
  const real = fs.realpathSync.native(full);
  if (above.includes(real)) return;
  for (const child of namesIn(full)) {
    yield* filesUnder(root, path.posix.join(name, child), skip, [...above, real]);
  }
}

/** `a/b/c` gives `a` and `a/b`. */
export function foldersAbove(name: string): string[] {
  return [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index));
}

/** `a/b/c` gives `a`, `a/b` and `a/b/c`. */
export const pathAndParents = (name: string): string[] => [...foldersAbove(name), name];

/** A folder of this machine and each one above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersUpFrom(parent)];
}

/** A pattern with `*` and `?` as the source of a regular expression. Only `**` passes a slash. */
export function globPattern(glob: string): string {
  const wildcards: Record<string, string> = { '**': '.*', '*': '[^/]*', '?': '[^/]' };
  return glob.replace(/\*\*|[^\w/]/g, (it) => wildcards[it] ?? (it < '\x7f' ? `\\${it}` : it));
}
