import * as path from 'node:path';
import { getOrCreate, sortedUnique } from '../../core/collections';
import { isWithin } from '../../core/names';
import { globPattern, pathAndParents } from '../../system/walk';
import { untranscoded } from '../graph';
import type { Dataset, Inspection } from '../inspection/types';
import { otherPathsOf, placeOf, writtenDatasets } from './places';

/** A file or a folder of the project that a dataset reads. */
export interface RawInput {
  /** Up to any wildcard. */
  readonly path: string;
  /** Set for a path among the dataset's arguments, which need not be a file at all. */
  readonly optional: boolean;
}

function projectPathOf(dataset: Dataset, root: string | undefined): string | undefined {
  const inRoot = root !== undefined && dataset.path?.startsWith(`${root}/`);
  const place = placeOf(inRoot ? { path: `.${dataset.path?.slice(root.length)}` } : dataset);
  return place?.kind === 'relative' && !/^\.\.?(\/|$)/.test(place.path) ? place.path : undefined;
}

const WILD = /[*?]/;

function matcherOf(glob: string): RegExp {
  // Spark also has choices in brackets, which may match anything.
  return new RegExp(`^${globPattern(glob.replace(/\{[^}]*\}|\[[^\]]*\]/g, '*'))}(/|$)`);
}

/** Tells a project's raw data from what its pipelines make. */
export class RawInputs {
  /** The files and folders that some pipeline writes, checkpoints among them. */
  readonly outputs: ReadonlySet<string>;
  /** The inputs of each dataset that pipelines read and none writes. */
  readonly byDataset = new Map<string, RawInput[]>();
  /** The inputs in the DBFS root, as `/dbfs/…`. No deploy uploads those. */
  readonly inDbfsRoot = new Set<string>();
  private readonly wildOutputs: readonly RegExp[];
  /** For each input, what the datasets that read it match. */
  private readonly matchers = new Map<string, RegExp[]>();

  /** @param root The data root, if the catalog reads it as a parameter and so has paths that start with it. */
  constructor(
    private readonly inspection: Inspection,
    private readonly root?: string,
  ) {
    const datasets = Object.values(inspection.datasets);
    const made: Dataset[] = [
      ...writtenDatasets(inspection),
      ...writtenDatasets(inspection).map(({ databaseFile }) => ({ path: databaseFile })),
      ...datasets.filter(({ downloaded }) => downloaded),
      ...datasets.map(({ checkpoint }) => ({ path: checkpoint })),
    ];
    this.outputs = new Set(made.flatMap((it) => projectPathOf(it, root) ?? []));
    this.wildOutputs = [...this.outputs].filter((it) => WILD.test(it)).map(matcherOf);
    const written = new Set(inspection.nodes.flatMap(({ outputs }) => outputs.map(untranscoded)));
    for (const [name, dataset] of Object.entries(inspection.datasets)) {
      if (!written.has(untranscoded(name))) this.add(name, dataset, false);
      for (const { path: other, use } of otherPathsOf(dataset, inspection)) {
        if (use === 'read') this.add(name, { path: other }, true);
      }
    }
  }

  get paths(): string[] {
    return sortedUnique(this.matchers.keys());
  }

  /** Whether a file may be uploaded: it is no output, and no part of the configuration. */
  isRaw(file: string): boolean {
    const isOutput =
      pathAndParents(file).some((it) => this.outputs.has(it)) ||
      this.wildOutputs.some((it) => it.test(file));
    return !isOutput && !isWithin(file, this.inspection.confFolder);
  }

  isInput(file: string): boolean {
    return this.matchers.has(file);
  }

  /** Whether a dataset that reads `input` reads this file in it. */
  reads(input: string, file: string): boolean {
    return this.matchers.get(input)?.some((it) => it.test(file)) ?? false;
  }

  private add(name: string, dataset: Dataset, optional: boolean): void {
    const place = placeOf(dataset);
    if (place?.kind === 'dbfs' && !place.mounted && dataset.path) {
      this.inDbfsRoot.add(path.posix.join('/dbfs', dataset.path.replace(/^(dbfs:|\/dbfs\b)/, '')));
    }
    const glob = projectPathOf(dataset, this.root) ?? '';
    const fixed = path.posix.normalize(glob.replace(/\/?[^/]*[*?].*$/s, ''));
    if (fixed === '.' || !this.isRaw(fixed)) return;
    getOrCreate(this.byDataset, name, () => []).push({ path: fixed, optional });
    getOrCreate(this.matchers, fixed, () => []).push(matcherOf(glob));
  }
}
