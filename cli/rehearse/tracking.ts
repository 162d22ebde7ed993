/** The local MLflow store of a rehearsal. */
import * as path from 'node:path';
import { pathToFileURL } from 'node:url';
import { sortedUnique } from '../../lib/core/collections';
import { LakehouseError } from '../../lib/core/errors';
import { note, type Rehearsal } from './context';
import type { StagedTask } from './installations';
import type { Job } from './job';
import { tracks, type Launcher } from './launch';
import { mentionsMlflow } from './libraries';

export interface Tracking {
  readonly uri: string;
  /** The local id of each experiment, by its path. Unset if no store was opened. */
  readonly experimentIds?: Readonly<Record<string, string>>;
}

/** The id that stands for an experiment. Where no store was opened, any will do. */
export const localId = ({ experimentIds }: Tracking, experiment: string): string =>
  experimentIds?.[experiment] ?? '0';

/** The experiments to make; nothing if no task is expected to use MLflow. */
export function experimentsFor(
  jobs: readonly Job[],
  tasks: readonly StagedTask[],
): string[] | undefined {
  const experiments = sortedUnique([
    ...jobs.flatMap((it) => it.experiments),
    ...tasks.flatMap((it) => it.experiment ?? []),
  ]);
  const usesMlflow =
    experiments.length > 0 ||
    tasks.some((it) => it.mentionsMlflow || tracks(it)) ||
    mentionsMlflow(tasks.flatMap((it) => it.libraries.wheels));
  return usesMlflow ? experiments : undefined;
}

/** Opens the store before tasks race to. It is a database if MLflow can use one, and else a folder. */
export async function openStore(
  tasks: readonly StagedTask[],
  experiments: readonly string[] | undefined,
  launcher: Launcher,
  { sandbox, signal }: Rehearsal,
): Promise<Tracking> {
  const able = tasks.filter(({ installation }) => installation.interpreter.hasMlflow);
  const home = path.join(sandbox.root, 'mlflow');
  const folder = pathToFileURL(path.join(home, 'runs')).href;
  const database = `sqlite:///${path.join(home, 'mlflow.db').replaceAll(path.sep, '/')}`;
  const hasSql = able.every(({ installation }) => installation.interpreter.hasSqlStore);
  const task = able.find(tracks) ?? able[0];
  if (!task || !experiments) return { uri: task && hasSql ? database : folder };

  const open = async (uri: string, name: string): Promise<Tracking | string> => {
    const options = { home: sandbox.scratch(name), trackingUri: uri, signal, onLine: () => {} };
    const outcome = await launcher.run(task, { kind: 'store', experiments }, options);
    if (signal.aborted) throw new LakehouseError(String(signal.reason));
    if (outcome.ending) return outcome.error ?? `Python ${outcome.ending}.`;
    return { uri, experimentIds: (outcome.result ?? undefined) as Tracking['experimentIds'] };
  };
  const first = hasSql ? await open(database, 'sql-store') : undefined;
  if (typeof first === 'object') return first;
  const second = await open(folder, 'folder-store');
  if (typeof second === 'string') {
    throw new LakehouseError(
      `MLflow does not work in ${task.installation.interpreter.executable}. Reinstall it, or use another version.\n${second}`,
    );
  }
  if (first)
    note(
      `MLflow cannot use its database here, so its runs go to a folder. ${first.split('\n')[0]}`,
    );
  return second;
}
