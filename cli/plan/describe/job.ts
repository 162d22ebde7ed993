import { getOrCreate, sortedUnique } from '../../../lib/core/collections';
import { RELEASE_FILE_NAME, RUNTIME_PACKAGE } from '../../../lib/kedro/release';
import type { Phrase, TaskGraph } from '../model';
import { child, valuesOf, withoutKey } from '../../terraform/format';
import { at, isEmpty, UNKNOWN } from '../values';
import { code, codeList, count } from '../markdown';
import type { Change } from './change';
import { namesIn, type Difference } from './diff';
import type { Names } from './names';
import { schedulePhrases } from './schedule';
import { listed, settingPhrases, transition } from './settings';
import { retypedTasks, typedTaskPhrases } from './task-words';
import {
  nodePhrases,
  orderPhrases,
  outcomePhrases,
  regroupedNodePhrases,
  taskGraph,
  tasksOf,
} from './tasks';
import { triggerPhrases } from './triggers';
import { uploadAt, uploadedName } from './uploads';

export interface JobContext {
  readonly names: Names;
  /** Every change in the job's stack. */
  readonly siblings: readonly Change[];
  readonly nodes: ReadonlyMap<string, readonly string[]>;
}

/** The name of the upload, if a difference says no more than that it has a new content hash. */
function renewedUpload({ before, after }: Difference): string | undefined {
  const was = uploadAt(before);
  // A reference to a file that is replaced is unknown until the deploy.
  const now = after === UNKNOWN ? was : uploadAt(after);
  const stem = (name: string): string => name.replace(/-\d.*\.whl$/, '');
  const same = was && now && was.store === now.store && stem(was.name) === stem(now.name);
  return same ? now.name : undefined;
}

function uploadPhrases(job: Change, { siblings }: JobContext): Phrase[] {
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

/** The differences inside each item of a keyed list that both sides have, with paths from there. */
function withinItems(differences: readonly Difference[], list: string): Map<string, Difference[]> {
  const items = new Map<string, Difference[]>();
  for (const { path, before, after } of differences) {
    const [name, step, ...rest] = path;
    if (name !== list || typeof step !== 'object' || rest.length === 0) continue;
    getOrCreate(items, step.item, () => []).push({ path: rest, before, after });
  }
  return items;
}

/** Items that change in the same way share one phrase. */
function itemPhrases(kind: string, items: ReadonlyMap<string, readonly Difference[]>): Phrase[] {
  const alike = new Map<Phrase, string[]>();
  for (const [key, differences] of items) {
    const nodes = differences.flatMap((it) => nodePhrases(it) ?? []);
    const settings = settingPhrases(differences.filter((it) => !nodePhrases(it)));
    getOrCreate(alike, [...nodes, ...settings].join('; '), () => []).push(key);
  }
  alike.delete('');
  return [...alike].flatMap(([what, keys]) => listed(kind, keys, `(${what})`));
}

/** The keys of the items of a list that one side lacks. */
function membersOf(
  differences: readonly Difference[],
  list: string,
  absent: 'before' | 'after',
): string[] {
  return differences.flatMap(({ path: [name, step, more], ...sides }) =>
    name === list && typeof step === 'object' && !more && !sides[absent] ? [step.item] : [],
  );
}

function membershipPhrases(
  differences: readonly Difference[],
  list: string,
  kind: string,
): Phrase[] {
  return [
    ...listed(kind, membersOf(differences, list, 'before'), 'added'),
    ...listed(kind, membersOf(differences, list, 'after'), 'removed'),
  ];
}

function runAs(job: Change, side: 'before' | 'after', names: Names): Phrase {
  const keys = ['service_principal_name', 'user_name', 'group_name'];
  const key = keys.find((it) => !isEmpty(at(job[side], 'run_as', it)));
  return key ? code(names.principalIn(job, side, 'run_as', key)) : 'its owner';
}

/** The provider fills in these defaults when it reads a job, and not when it plans a shifted task. */
export function isDefaultFilledIn({ path, before, after }: Difference): boolean {
  const sides = [before, after].filter((side) => !isEmpty(side));
  return path.at(-1) === 'run_if' && sides.every((side) => side === 'ALL_SUCCESS');
}

/** What happens to a job, in Databricks' words, and its tasks if their graph changes. */
export function describeJob(
  job: Change,
  context: JobContext,
): { summary: Phrase[]; graph?: TaskGraph } {
  const { before, after } = job;
  const schedule = [
    ...schedulePhrases(at(before, 'schedule'), at(after, 'schedule')),
    ...triggerPhrases(before, after),
  ];
  if (before === null) {
    const identity = child(job.config, 'run_as')
      ? [`runs as ${runAs(job, 'after', context.names)}`]
      : [];
    return { summary: [count(tasksOf(after).size, 'task'), ...schedule, ...identity] };
  }
  const real = job.differences.filter((it) => renewedUpload(it) === undefined);
  const tasks = withinItems(
    real.filter(({ path }) => path[2] !== 'depends_on'),
    'task',
  );
  const graph = taskGraph(job, new Set(tasks.keys()), context.nodes);
  const clusters = withinItems(
    real.map((it) => ({ ...it, path: it.path.filter((step) => step !== 'new_cluster') })),
    'job_cluster',
  );
  const parameters = [...withinItems(real, 'parameter')].flatMap(([name, differences]) =>
    differences.map((it) => `parameter ${code(name)} ${transition(it.before, it.after)}`),
  );
  const [wasRunAs, nowRunAs] = [
    runAs(job, 'before', context.names),
    runAs(job, 'after', context.names),
  ];
  const touchesRunAs = real.some(({ path }) => path[0] === 'run_as');
  const leavesBundle =
    at(before, 'deployment', 'kind') === 'BUNDLE' && isEmpty(at(after, 'deployment', 'kind'));
  const toldApart = ({ path }: Difference): boolean =>
    ['schedule', 'trigger', 'continuous', 'control_run_state'].includes(String(path[0])) ||
    (leavesBundle && (path[0] === 'deployment' || path[0] === 'edit_mode')) ||
    (path[0] === 'run_as' && wasRunAs !== nowRunAs) ||
    (['task', 'job_cluster', 'parameter'].includes(namesIn(path)[0] ?? '') &&
      typeof path[1] === 'object');
  const retyped = retypedTasks(before, after);
  const summary = [
    ...(leavesBundle ? ["no longer a bundle's"] : []),
    ...uploadPhrases(job, context),
    ...regroupedNodePhrases(job),
    ...typedTaskPhrases(after, membersOf(real, 'task', 'before'), 'added'),
    ...typedTaskPhrases(before, membersOf(real, 'task', 'after'), 'removed'),
    ...retyped.phrases,
    ...itemPhrases('task', new Map([...tasks].filter(([key]) => !retyped.keys.includes(key)))),
    ...outcomePhrases(job),
    ...orderPhrases(graph),
    ...schedule,
    ...(touchesRunAs && wasRunAs !== nowRunAs ? [`runs as ${wasRunAs} → ${nowRunAs}`] : []),
    ...membershipPhrases(real, 'job_cluster', 'job cluster'),
    ...itemPhrases('job cluster', clusters),
    ...membershipPhrases(real, 'parameter', 'parameter'),
    ...parameters,
    ...settingPhrases(real.filter((it) => !toldApart(it))),
  ];
  const reshaped =
    graph.edges.some(({ change }) => change) ||
    graph.tasks.some(({ change }) => change === 'added' || change === 'removed') ||
    [...tasks.values()].flat().some((it) => nodePhrases(it)?.length);
  return { summary, graph: reshaped ? graph : undefined };
}
