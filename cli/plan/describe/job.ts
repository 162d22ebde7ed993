import { sortedUnique } from '../../../lib/core/collections';
import { RELEASE_FILE_NAME, RUNTIME_PACKAGE } from '../../../lib/kedro/release';
import type { Phrase } from '../model';
import { child, valuesOf, withoutKey } from '../../terraform/format';
import { at, isEmpty, UNKNOWN } from '../values';
import { code, codeList, count } from '../markdown';
import { PRINCIPAL_KEYS } from './access';
import type { Change } from './change';
import type { Difference } from './diff';
import { comingAndGoing, itemPhrases, itemsOf } from './items';
import type { Names } from './names';
import { schedulePhrases } from './schedule';
import { settingPhrases, transition } from './settings';
import { describeTasks, tasksOf, type Description } from './tasks';
import { triggerPhrases } from './triggers';
import { nodesByTask, uploadAt, uploadedName } from './uploads';

/** The name of the upload, if a difference says no more than that it has a new content hash. */
function renewedUpload({ before, after }: Difference): string | undefined {
  const was = uploadAt(before);
  // A reference to a file that is replaced is unknown until the deploy.
  const now = after === UNKNOWN ? was : uploadAt(after);
  const stem = (name: string): string => name.replace(/-\d.*\.whl$/, '');
  const same = was && now && was.store === now.store && stem(was.name) === stem(now.name);
  return same ? now.name : undefined;
}

function uploadPhrases(job: Change, siblings: readonly Change[]): Phrase[] {
  const awaited = valuesOf(child(job.config, 'depends_on'));
  const files = [
    ...job.differences.flatMap((difference) => renewedUpload(difference) ?? []),
    ...siblings
      .filter(({ address, before }) => before !== null && awaited.includes(withoutKey(address)))
      .flatMap((sibling) => uploadedName(sibling) ?? []),
  ];
  const launcher = (name: string): boolean => name.startsWith(`${RUNTIME_PACKAGE}-`);
  const phrases = [
    files.some((name) => /\.(whl|py|jar|ipynb|sql|sh)$/.test(name) && !launcher(name)) &&
      'new code',
    files.some((name) => /^conf\b/.test(name)) && 'new configuration',
    files.some((name) => /requirements.*\.txt$/.test(name)) && 'new requirements',
    files.some(launcher) && 'new launcher',
  ].filter((phrase) => phrase !== false);
  if (phrases.length > 0 || files.length === 0) return phrases;
  // The release changes with all of those, so it is news only on its own.
  return files.includes(RELEASE_FILE_NAME)
    ? ['new run settings']
    : [`new ${codeList(sortedUnique(files))}`];
}

function clusterPhrases(differences: readonly Difference[]): Phrase[] {
  const flat = differences.map((it) => ({
    ...it,
    path: it.path.filter((step) => step !== 'new_cluster'),
  }));
  return [
    ...comingAndGoing('job cluster', itemsOf('job_cluster', differences)),
    ...itemPhrases('job cluster', itemsOf('job_cluster', flat).changed, settingPhrases),
  ];
}

function runAs(job: Change, side: 'before' | 'after', names: Names): Phrase {
  const key = PRINCIPAL_KEYS.find((it) => !isEmpty(at(job[side], 'run_as', it)));
  return key ? code(names.principalIn(job, side, 'run_as', key)) : 'its owner';
}

/** What happens to a job, in Databricks' words, and its tasks if their graph changes. */
export function describeJob(job: Change, siblings: readonly Change[], names: Names): Description {
  const { before, after } = job;
  const schedule = [
    ...schedulePhrases(at(before, 'schedule'), at(after, 'schedule')),
    ...triggerPhrases(before, after),
  ];
  const [wasRunAs, nowRunAs] = [runAs(job, 'before', names), runAs(job, 'after', names)];
  if (before === null) {
    const identity = child(job.config, 'run_as') ? [`runs as ${nowRunAs}`] : [];
    return { summary: [count(tasksOf(after).size, 'task'), ...schedule, ...identity] };
  }
  const real = job.differences.filter((it) => renewedUpload(it) === undefined);
  const tasks = describeTasks(job, real, nodesByTask(job, names.redactor));
  const parameters = itemsOf('parameter', real);
  const newRunAs = wasRunAs !== nowRunAs && real.some(({ path }) => path[0] === 'run_as');
  const leavesBundle =
    at(before, 'deployment', 'kind') === 'BUNDLE' && isEmpty(at(after, 'deployment', 'kind'));
  const toldApart = ({ path: [name, step] }: Difference): boolean =>
    ['schedule', 'trigger', 'continuous', 'control_run_state'].includes(String(name)) ||
    (leavesBundle && (name === 'deployment' || name === 'edit_mode')) ||
    (newRunAs && name === 'run_as') ||
    (['task', 'job_cluster', 'parameter'].includes(String(name)) && typeof step === 'object');
  const summary = [
    ...(leavesBundle ? ["no longer a bundle's"] : []),
    ...uploadPhrases(job, siblings),
    ...tasks.summary,
    ...schedule,
    ...(newRunAs ? [`runs as ${wasRunAs} → ${nowRunAs}`] : []),
    ...clusterPhrases(real),
    ...comingAndGoing('parameter', parameters),
    ...[...parameters.changed].flatMap(([name, differences]) =>
      differences.map((it) => `parameter ${code(name)} ${transition(it.before, it.after)}`),
    ),
    ...settingPhrases(real.filter((it) => !toldApart(it))),
  ];
  return { summary, graph: tasks.graph };
}
