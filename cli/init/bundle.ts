// What a Databricks bundle, or kedro-databricks, has left in a project.
import * as path from 'node:path';
import { sortedUnique } from '../../lib/core/collections';
import { LakehouseError, recover } from '../../lib/core/errors';
import { namesIn } from '../../lib/system/walk';
import { readText } from '../../lib/system/text';
import { isFile } from '../../lib/system/files';

export interface Bundle {
  /** Such as `databricks.yml`. */
  readonly file: string | undefined;
  /** The Kedro environments that kedro-databricks wrote, each with the storage that it names. */
  readonly generated: ReadonlyMap<string, readonly string[]>;
}

const BUNDLE_FILES = ['databricks.yml', 'databricks.yaml'];
const GUIDE = 'docs/guides/from-a-bundle.md of cdktf-lakehouse';
const STORAGE = /\/Volumes(?:\/[^\s/'"]+){3}|(?:dbfs:|\/dbfs)\/FileStore\/[^\s/'"]+/g;

function storageIn(folder: string): string[] {
  const texts = namesIn(folder)
    .filter((name) => /^(catalog|globals).*\.ya?ml$/.test(name))
    .map((name) => readText(path.join(folder, name)).replace(/(^|\s)#.*/g, ''));
  return sortedUnique(texts.flatMap((text) => text.match(STORAGE) ?? []));
}

export function findBundle(directory: string, environments: readonly string[]): Bundle {
  const bundleFileIn = (folder: string): string | undefined =>
    BUNDLE_FILES.find((name) => isFile(path.join(folder, name)));
  const generated = environments
    .map((name) => [name, path.join(directory, 'conf', name)] as const)
    .filter(([, folder]) => bundleFileIn(folder))
    .map(([name, folder]) => [name, storageIn(folder)] as const);
  return { file: bundleFileIn(directory), generated: new Map(generated) };
}

/** Reads a Kedro project. Where there is none but a bundle, the error says how to move that. */
export function mentioningBundle<T>(directory: string, read: () => T): T {
  return recover(read, (error) => {
    const { file } = findBundle(directory, []);
    if (!file) throw error;
    throw new LakehouseError(
      `${error.message}\n${file} describes a Databricks bundle. Its jobs need no Kedro and no init: write them in lakehouse.yml, and adopt them with their history, as ${GUIDE} shows.`,
    );
  });
}

/** Whether a personal `dev` must keep off `conf/dev`, whose storage all developers would share. */
export function sharesOldStorage({ generated }: Bundle): boolean {
  return (generated.get('dev')?.length ?? 0) > 0;
}

/** What to do about each leftover. */
export function bundleNotes({ file, generated }: Bundle): string[] {
  const folders = [...generated].flatMap(([name, storage]) => {
    if (storage.length === 0) return [];
    const found = `conf/${name} is from kedro-databricks, and keeps its data in ${storage.join(' and ')}.`;
    return name === 'dev'
      ? `${found}\n  All developers would write there, so dev uses conf/base. To use conf/dev, remove its catalog and then the "env: base" line.`
      : `${found}\n  ${name} goes on using that storage. To use this deployment's own volume instead, remove the catalog from conf/${name}.`;
  });
  const bundle = `${file} describes a Databricks bundle. Its jobs keep running beside these until you move them.\n  To keep a job with its history, adopt it with "imports": see ${GUIDE}.`;
  return [...(file ? [bundle] : []), ...folders];
}
