import { withScratch } from '../../lib/system/scratch';
import { chooseJob, declaredJobs, namesOf, type NamedJob } from '../app/choose-job';
import { stacksOfOne } from '../app/environments';
import { loadAppWithNotes } from '../app/local-notes';
import type { ConfigOptions } from '../app/options';
import { drawnTasks, type DrawnTask } from './tasks';

export interface DrawnJob extends NamedJob {
  readonly tasks: readonly DrawnTask[];
}

/** The job of this name. Without one it is the only Kedro job, or else the only job. */
export function findJob(wanted: string | undefined, options: ConfigOptions): DrawnJob {
  const { stacks, jobs: notes } = withScratch((outDir) => loadAppWithNotes(options, { outDir }));
  const jobs = declaredJobs(stacksOfOne(stacks, options.env)).map(({ id, resource }): DrawnJob => {
    const { constructPath, values, stack } = resource;
    const note = notes.find((it) => `${it.constructPath}/Resource` === constructPath);
    const nameOf = (address: string): string | undefined => {
      const other = stack.resourceAt(address);
      return other && namesOf(other).id;
    };
    const tasks = drawnTasks([values.task ?? []].flat(), note?.nodeTasks ?? [], nameOf);
    return { id, name: note?.name ?? String(values.name), tasks };
  });
  const kedro = jobs.filter(({ tasks }) => tasks.some(({ type }) => type === undefined));
  return chooseJob(wanted === undefined && kedro.length > 0 ? kedro : jobs, wanted);
}
