import * as path from 'node:path';
import { entryOf, getOrCreate, sortedBy } from '../../core/collections';
import { isWithin } from '../../core/names';
import { untranscoded, type KedroNode, type KedroTask } from '../graph';
import type { Dataset, Inspection } from '../inspection/types';

/** Where a dataset's path leads on Databricks. */
export type Place =
  | { readonly kind: 'relative'; readonly path: string }
  | { readonly kind: 'volume'; readonly volume: string }
  | { readonly kind: 'cloud'; readonly url: string }
  | { readonly kind: 'dbfs'; readonly mounted: boolean }
  /** `local` is the disk of whichever machine runs the task, and `release` the conf archive. */
  | { readonly kind: 'local' | 'release' | 'workspace' | 'remote' };

const CLOUD_SCHEMES: Readonly<Record<string, string>> = {
  s3: 's3',
  s3a: 's3',
  s3n: 's3',
  az: 'abfss',
  abfs: 'abfss',
  abfss: 'abfss',
  gs: 'gs',
  gcs: 'gs',
  r2: 'r2',
};

export function placeOfPath(given: string, spark = false): Place {
  const [, scheme = '', rest = given] = /^([a-z][a-z0-9]+):(?=\/)(.*)$/is.exec(given) ?? [];
  const cloud = entryOf(CLOUD_SCHEMES, scheme.toLowerCase());
  if (cloud) return { kind: 'cloud', url: `${cloud}:${rest}` };
  if (!['', 'dbfs', 'file'].includes(scheme)) return { kind: 'remote' };
  if (/^[a-z]:[\\/]/i.test(rest)) return { kind: 'local' };
  const tidy = path.posix.normalize(rest.replaceAll('\\', '/')).replace(/(?<=.)\/$/, '');
  if (!tidy.startsWith('/')) return { kind: 'relative', path: tidy };
  const volume = /^\/Volumes\/([^/]+)\/([^/]+)\/([^/]+)/.exec(tidy);
  if (volume) return { kind: 'volume', volume: volume.slice(1).join('.').toLowerCase() };
  if (tidy.startsWith('/Workspace/')) return { kind: 'workspace' };
  // Spark takes a path without a scheme to be in DBFS.
  const inDbfs = scheme === 'dbfs' || (!scheme && (spark || tidy.startsWith('/mnt/')));
  return inDbfs || tidy.startsWith('/dbfs/')
    ? { kind: 'dbfs', mounted: /^(\/dbfs)?\/mnt\//.test(tidy) }
    : { kind: 'local' };
}

export function placeOf({ path: given, spark, shipped }: Dataset): Place | undefined {
  if (shipped) return { kind: 'release' };
  return given === undefined ? undefined : placeOfPath(given, spark);
}

/** The paths among a dataset's arguments that are not in the conf archive. */
export function otherPathsOf(
  { otherPaths = [], databaseFile }: Dataset,
  { confFolder, shippedPaths }: Inspection,
): NonNullable<Dataset['otherPaths']> {
  // Opening a database may write to it.
  const database = (['read', 'write'] as const).flatMap((use) =>
    databaseFile === undefined ? [] : { path: databaseFile, use },
  );
  return [...otherPaths, ...database].filter((other) =>
    [confFolder, ...shippedPaths].every((it) => !isWithin(path.posix.normalize(other.path), it)),
  );
}

/** How one job uses a dataset that is not in memory. */
export interface DatasetUse {
  readonly name: string;
  readonly dataset: Dataset;
  readonly place: Place | undefined;
  readonly read: boolean;
  readonly written: boolean;
  readonly confirmed: boolean;
  /** The tasks that read or write it under this name. */
  readonly tasks: ReadonlySet<KedroTask>;
  /** Whether a task reads it that did not write it. */
  readonly fromElsewhere: boolean;
}

type How = Pick<DatasetUse, 'read' | 'written' | 'confirmed'>;

/** What some nodes do with the dataset of a name. */
function usageBy(nodes: readonly KedroNode[]): (name: string) => How {
  const read = new Set(nodes.flatMap(({ inputs }) => inputs));
  const written = new Set(nodes.flatMap(({ outputs }) => outputs));
  const confirmed = new Set(nodes.flatMap(({ confirms = [] }) => confirms));
  return (it) => ({ read: read.has(it), written: written.has(it), confirmed: confirmed.has(it) });
}

/** In the order of their names. */
export function datasetUses(tasks: readonly KedroTask[], inspection: Inspection): DatasetUse[] {
  const how = usageBy(tasks.flatMap(({ nodes }) => nodes));
  const writers = new Map<string, KedroTask>();
  const users = new Map<string, Set<KedroTask>>();
  for (const task of tasks) {
    for (const { inputs, outputs, confirms = [] } of task.nodes) {
      for (const name of outputs) writers.set(untranscoded(name), task);
      for (const name of [...inputs, ...outputs, ...confirms]) {
        getOrCreate(users, name, () => new Set()).add(task);
      }
    }
  }
  return sortedBy(users, ([name]) => name).flatMap(([name, using]) => {
    const dataset = entryOf(inspection.datasets, name);
    if (!dataset || (dataset.inMemory && !dataset.model)) return [];
    const fromElsewhere = [...using].some((task) => task !== writers.get(untranscoded(name)));
    return [{ name, dataset, place: placeOf(dataset), ...how(name), tasks: using, fromElsewhere }];
  });
}

/** Every dataset that some pipeline of the project writes. */
export function writtenDatasets(inspection: Inspection): Dataset[] {
  return inspection.nodes
    .flatMap(({ outputs }) => outputs)
    .flatMap((name) => entryOf(inspection.datasets, name) ?? []);
}

/**
 * The places that using a dataset changes: its own, if it is saved or merged into, its checkpoint,
 * and those that its arguments write to.
 */
export function changedBy(dataset: Dataset, { written, confirmed }: How): Dataset[] {
  return [
    ...(written || dataset.updatable ? [dataset] : []),
    ...(confirmed && dataset.checkpoint !== undefined ? [{ path: dataset.checkpoint }] : []),
    ...(dataset.otherPaths ?? [])
      .filter(({ use }) => use === 'write' || (use === 'save' && written))
      .map((other) => ({ path: other.path, spark: dataset.spark })),
  ];
}

/** Every place that some pipeline of the project changes. */
export function changedDatasets({ nodes, datasets }: Inspection): Dataset[] {
  const how = usageBy(nodes);
  return Object.entries(datasets).flatMap(([name, dataset]) => changedBy(dataset, how(name)));
}
