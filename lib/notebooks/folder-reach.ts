import * as path from 'node:path';
import { relativePath } from '../system/files';
import { foldersAbove } from '../system/walk';
import { changesSearchPath } from './code-references';
import { filesIn } from './local-files';
import { needsOf } from './needed-files';

const isOutside = (folder: string, file: string): boolean =>
  relativePath(folder, file).startsWith('../');

const literal = (name: string): string => name.replace(/[\\*?[\] ]/g, '\\$&');

/**
 * What to upload for a folder whose code adds others to `sys.path`: the folder that holds them
 * all, without anything else in it.
 */
export function withImports(folder: string): { source: string; exclude?: string[] } {
  const code = filesIn(folder).filter(changesSearchPath);
  const outside = code.flatMap((it) => needsOf(it).files).filter((it) => isOutside(folder, it));
  if (outside.length === 0) return { source: folder };
  let source = folder;
  for (const file of outside) while (isOutside(source, file)) source = path.dirname(source);
  const names = [folder, ...outside].map((it) => literal(relativePath(source, it)));
  const above = [...new Set(names.flatMap(foldersAbove))];
  const exclude = [
    '/*',
    ...above.map((it) => `/${it}/*`),
    ...[...above, ...names].map((it) => `!/${it}`),
  ];
  return { source, exclude };
}
