import * as path from 'node:path';
import { globPattern } from '../../system/walk';
import type { Dataset } from '../inspection/types';
import { placeOf } from './places';

/**
 * One spelling for each file, folder and table that a dataset is kept in. Parts are divided by
 * slashes, so that a folder holds what is in it, and `*` stands for a part that is not known.
 */
export function locationsOf(dataset: Dataset, dataRoot: string | undefined): string[] {
  const { path: given = '', table, model, sqlTables = [] } = dataset;
  const place = placeOf(dataset);
  const named = (kind: string, name: string): string => {
    const parts = name.replaceAll('`', '').toLowerCase().split('.');
    // A name without a catalog is in the workspace's default one, which may be any.
    return [kind, ...(parts.length === 2 ? ['*'] : []), ...parts].join('/');
  };
  const locations = [
    ...(table ? [named('table:', table)] : []),
    ...(model ? [named('model:', model)] : []),
    ...sqlTables.map((it) => `sql:/${it}`),
  ];
  if (!place || dataset.inMemory || place.kind === 'release') return locations;
  if (place.kind === 'cloud') return [...locations, place.url.replace(/\/+$/, '')];
  if (place.kind === 'remote') return [...locations, given];
  const full = place.kind === 'relative' ? `${dataRoot ?? '/project'}/${place.path}` : given;
  const plain = full.replace(/^(dbfs|file):/, '').replace(/^\/+dbfs\//, '/');
  const tidy = path.posix.normalize(plain).replace(/\/$/, '');
  return [...locations, tidy.replace(/^\/Volumes(\/[^/]+){3}/, (volume) => volume.toLowerCase())];
}

/** Whether two locations may be the same, or one may be in the other. */
export function locationsOverlap(a: string, b: string): boolean {
  const others = b.split('/');
  const matches = (glob: string, text: string): boolean =>
    /[*?]/.test(glob) && new RegExp(`^${globPattern(glob)}$`).test(text);
  return a.split('/').every((part, index) => {
    const other = others[index];
    return other === undefined || part === other || matches(part, other) || matches(other, part);
  });
}
