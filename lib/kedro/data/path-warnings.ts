import { inform, warn } from '../../core/annotations';
import { listed } from '../../core/listed';
import type { Job } from '../../jobs/job';
import type { KedroTask } from '../graph';
import type { KedroProject } from '../project';
import type { JobData } from './job-data';
import { placeOfPath, type DatasetUse } from './places';

type HasDbfs = (task: KedroTask) => boolean;

function problemWithDatabase(file: string, written: boolean): string | undefined {
  const place = placeOfPath(file);
  if (place.kind === 'relative' && !place.path.startsWith('data/')) {
    const isShipped = !written && /^(conf|src)\//.test(place.path);
    if (isShipped) return undefined;
    return "the database is in the task's own folder, which starts without it and ends with the task. Keep it under data/ to read it, and save results to a file or a table.";
  }
  return written && ['relative', 'volume', 'dbfs'].includes(place.kind)
    ? 'saving changes the database file in place, which volumes and DBFS refuse. Keep the database in memory, and save results to a file or a table.'
    : undefined;
}

function problemWith(use: DatasetUse, project: KedroProject, hasDbfs: HasDbfs): string | undefined {
  const { place: own, dataset, written } = use;
  if (dataset.databaseFile !== undefined) return problemWithDatabase(dataset.databaseFile, written);
  if (own?.kind === 'relative' && /^\.\.(\/|$)/.test(own.path)) {
    return 'the path leads out of the project, and so out of the data root. Keep the data under data/, or give its path in a volume.';
  }
  if (dataset.missing)
    return 'the project has no such file to deploy with its configuration. Add it, or correct the path.';
  if (dataset.shipped && dataset.spark) {
    return "the file is deployed with the configuration, where Spark's workers cannot read it. Keep it under data/.";
  }
  const { dataRoot, workspace } = project;
  const place = own?.kind === 'relative' && dataRoot ? placeOfPath(dataRoot) : own;
  if (place?.kind === 'local' && use.fromElsewhere) {
    return "the file is on the driver's own disk, where a task that did not write it may not find it. Use a relative path or a volume.";
  }
  if (place?.kind === 'volume' && !workspace.unityCatalog) {
    return 'the path is in a volume, but the workspace has no Unity Catalog. Use a relative path or a mount.';
  }
  if (place?.kind === 'dbfs') {
    if (![...use.tasks].every(hasDbfs)) {
      return 'the path is in DBFS, which serverless and standard compute do not offer. Use a volume, or a dedicated cluster.';
    }
    if (workspace.unityCatalog && !place.mounted && place === own) {
      return 'the path is in the DBFS root, which newer workspaces do not have and where a deploy uploads nothing. Use a relative path or a volume.';
    }
  }
  if (written && dataset.randomWrites && (place?.kind === 'volume' || place?.kind === 'dbfs')) {
    return 'saving appends to the file or seeks in it, which volumes and DBFS refuse. Use a format that is written in one pass, or a table.';
  }
  return undefined;
}

/** One warning for each way in which datasets' paths cannot work. */
export function warnOfPaths(job: Job, { project, uses }: JobData, hasDbfs: HasDbfs): void {
  const shown = ({ name, dataset }: DatasetUse): string =>
    `${name} (${dataset.databaseFile ?? dataset.path})`;
  for (const [problem, affected] of Map.groupBy(uses, (it) => problemWith(it, project, hasDbfs))) {
    if (problem) warn(job, `${listed(affected.map(shown))}: ${problem}`);
  }
  const unknown = uses.filter(({ dataset }) => dataset.varies === 'hook').map(({ name }) => name);
  if (unknown.length > 0) {
    inform(
      job,
      `The paths of ${listed(unknown)} are known only in a run, since they use a resolver that settings.py does not register. Synth takes it that a hook does.`,
    );
  }
}
