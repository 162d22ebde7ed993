import * as path from 'node:path';
import { ValidationError } from '../../core/errors';
import { listed } from '../../core/listed';
import { isWithin } from '../../core/names';
import type { Job } from '../../jobs/job';
import { mountAt } from '../../mounts/mount-base';
import type { KedroProject, ProjectView } from '../project';
import { dependenciesOf } from './data-root';
import type { DatasetUse } from './places';

/** The datasets that one job uses, and the project as that job sees it. */
export interface JobData extends ProjectView {
  readonly project: KedroProject;
  readonly uses: readonly DatasetUse[];
}

function useDataRoot(job: Job, { project, uses, inputs }: JobData): void {
  const { root, inputUploads } = project.parts;
  const relative = uses.filter(({ place }) => place?.kind === 'relative').map(({ name }) => name);
  if (!root) {
    if (relative.length === 0) return;
    const fix = job.workspace.unityCatalog
      ? 'Give a schema to make a volume in, or a dataRoot.'
      : 'Set it to a mount, or to a folder such as /dbfs/mnt/lake/energy.';
    throw new ValidationError(
      project,
      'dataRoot',
      `is missing, but the catalog has relative paths, for ${listed(relative)}. ${fix}`,
    );
  }
  const files = uses.flatMap(({ name }) => inputUploads?.provide(name, inputs) ?? []);
  if (relative.length + files.length === 0) return;
  job.waitFor({ dependencies: [...dependenciesOf(root, job), ...files] });
}

function useMounts(job: Job, { project, uses }: JobData): void {
  for (const { name, dataset, place, written } of uses) {
    const inMount = place?.kind === 'dbfs' && mountAt(job.workspace, dataset.path ?? '');
    const mount = place?.kind === 'relative' ? project.parts.root?.mount : inMount;
    if (!mount) continue;
    if (written && mount.readOnly) {
      throw new ValidationError(
        job,
        undefined,
        `the pipeline writes ${name} in ${mount.mountPoint}, which is read-only. Set readOnly to false on the mount, or keep the dataset elsewhere.`,
      );
    }
    job.use(mount);
  }
}

function checkShipped(job: Job, { uses, inspection }: JobData): void {
  for (const { name, dataset, written, confirmed } of uses) {
    const { checkpoint = '' } = dataset;
    const lost =
      dataset.shipped && written
        ? `${name} to ${dataset.path}`
        : confirmed &&
          isWithin(path.posix.normalize(checkpoint), inspection.confFolder) &&
          `the checkpoint of ${name} to ${checkpoint}`;
    const problem = lost
      ? `the pipeline writes ${lost}, among the configuration. Each task has its own copy of that, so the result would be lost. Give it a path under data/`
      : dataset.unshippable && `${name} cannot be deployed: ${dataset.unshippable}`;
    if (problem) throw new ValidationError(job, undefined, `${problem}.`);
  }
}

/** Makes a job wait for the places that its datasets are in, and says which cannot work. */
export function prepareData(job: Job, data: JobData): void {
  checkShipped(job, data);
  useMounts(job, data);
  useDataRoot(job, data);
}
