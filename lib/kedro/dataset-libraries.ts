import type { Library } from '../compute/library';
import { packageOf, parseRequirement } from '../python/requirements/requirement';
import type { DatasetUse } from './data/places';

const FIRST_SPARK_DATASETS = /^(kedro_datasets\.)?spark\.(\w+\.)?Spark(Streaming)?Dataset$/;
const IMPORTED_BY_THEM = ['hdfs', 's3fs'];
const BELOW_9_1 = /(^|,)((==|~=|<=?)[0-8]\b|(==|<=?)9(\.0\b|,|$)|~=9\.0\.|<9\.1(\.0)?(,|$))/;

/** The names of the packages that some requirements and libraries ask an index for. */
export function packagesIn(lines: readonly string[], libraries: readonly Library[]): string[] {
  return [...lines, ...libraries.flatMap((it) => ('pypi' in it ? it.pypi : []))].map(packageOf);
}

/** From 9.1, no extra of kedro-datasets installs all that its `SparkDataset` imports. */
export function datasetLibraries(
  uses: readonly DatasetUse[],
  requirements: readonly string[],
  libraries: readonly Library[],
  index: string | undefined,
): Library[] {
  if (!uses.some(({ dataset }) => FIRST_SPARK_DATASETS.test(dataset.type ?? ''))) return [];
  const named = packagesIn(requirements, libraries);
  const datasets = requirements.map(parseRequirement).filter((it) => it.name === 'kedro-datasets');
  if (datasets.length === 0 || datasets.some(({ versions }) => BELOW_9_1.test(versions))) return [];
  return IMPORTED_BY_THEM.filter((name) => !named.includes(name)).map((pypi) => ({ pypi, index }));
}
