import type { IConstruct } from 'constructs';
import { warn } from '../../core/annotations';
import { getOrCreate } from '../../core/collections';
import { Deployment } from '../../core/deployment';
import { listed } from '../../core/listed';
import { sharedTable } from '../../core/registry';
import type { Dataset } from '../inspection/types';
import type { JobData } from './job-data';
import { locationsOf, locationsOverlap } from './locations';
import { changedBy, changedDatasets, type DatasetUse } from './places';

/** What a production deployment writes. */
interface ProductionWrites {
  readonly name: string;
  readonly datasets: readonly Dataset[];
  /** Unset if it is the deployment's own, which no other shares. */
  readonly dataRoot: string | undefined;
}

interface Writer {
  readonly job: IConstruct;
  readonly written: readonly DatasetUse[];
  readonly dataRoot: string | undefined;
}

const writersIn = sharedTable<string, Writer[]>('kedro.writers');
// What is the same from every workspace. DBFS, and a table without a catalog, are not.
const SHARED =
  /^(\/volumes\/|(s3|abfss|gs|r2):|(table|model):\/(?!hive_metastore|spark_catalog|\*)[^/]+\/)/;

function sharedLocations(dataset: Dataset, dataRoot: string | undefined): string[] {
  return locationsOf(dataset, dataRoot).filter((it) => SHARED.test(it));
}

function compare({ job, written, dataRoot }: Writer, production: ProductionWrites): void {
  const theirs = production.datasets.flatMap((it) => sharedLocations(it, production.dataRoot));
  const clashing = written.filter(({ dataset }) =>
    sharedLocations(dataset, dataRoot).some((own) =>
      theirs.some((it) => locationsOverlap(own, it)),
    ),
  );
  if (clashing.length === 0) return;
  const names = clashing.map(
    ({ name, dataset }) => `${name} (${dataset.table ?? dataset.model ?? dataset.path})`,
  );
  warn(
    job,
    `This development job writes ${listed(names)}, as ${production.name} does. Keep them apart with \${runtime_params:lakehouse.catalog} and \${runtime_params:lakehouse.schema} in the catalog, with a data root of its own, or with a Kedro environment of its own.`,
  );
}

/**
 * Warns if a development job writes where production does. The production environments of
 * `lakehouse.yml` need not be in the app. For any other project, the app's own jobs are compared.
 */
export function warnOfSharedWrites(job: IConstruct, { project, inspection, uses }: JobData): void {
  const { dataRoot } = project;
  const { surroundings } = project.parts.props;
  const { mode } = Deployment.of(job);
  const written = uses.flatMap((use) =>
    changedBy(use.dataset, use).map((dataset) => ({ ...use, dataset })),
  );
  const writer = { job, written, dataRoot };
  if (surroundings) {
    const namesPlaces = written.some((it) => sharedLocations(it.dataset, undefined)[0]);
    for (const production of mode === 'development' ? surroundings.productions() : []) {
      const { name, sameDataRoot } = production;
      const theirs = namesPlaces ? project.inspectAs(production, job.node.id) : inspection;
      const datasets = theirs ? changedDatasets(theirs) : [];
      compare(writer, { name, datasets, dataRoot: sameDataRoot ? dataRoot : undefined });
    }
    return;
  }
  const inMode = (name: string): Writer[] => getOrCreate(writersIn(job), name, () => []);
  inMode(mode).push(writer);
  const isOwn = mode === 'development';
  for (const other of inMode(isOwn ? 'production' : 'development')) {
    const [developing, producing] = isOwn ? [writer, other] : [other, writer];
    const { environment, name } = Deployment.of(producing.job);
    const datasets = producing.written.map(({ dataset }) => dataset);
    compare(developing, { name: environment ?? name, datasets, dataRoot: producing.dataRoot });
  }
}
