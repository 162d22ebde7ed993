// The tasks of a job, and what to say when they differ.
import { reachable, sortedUnique } from '../../../lib/core/collections';
import { TASK_TYPES, typeOfBlock } from '../../../lib/jobs/task-types';
import type { GraphEdge, GraphTask, Phrase, ResourceChange, TaskGraph } from '../model';
import { at, isEmpty, listAt, plain, type Value } from '../values';
import { code } from '../markdown';
import type { Change } from './change';
import type { Difference } from './diff';
import { comingAndGoing, itemPhrases, itemsOf, listed } from './items';
import { settingPhrases } from './settings';

export type Description = Pick<ResourceChange, 'summary' | 'graph'>;

interface Task {
  /** Its type, such as `SQL`. */
  readonly noun: string | undefined;
  readonly nodes: readonly string[] | undefined;
  /** The tasks that it depends on. Only a condition has an outcome. */
  readonly waits: readonly { readonly key: string; readonly outcome: Value }[];
}

/** By their keys. */
type Tasks = ReadonlyMap<string, Task>;

/**
 * The nodes in a Kedro task's description, unless the list was cut short. The release that is
 * deployed is not at hand, so this is the only record of what a task ran before.
 */
function nodesIn(description: Value): string[] | undefined {
  const list = /^Nodes: (.+)$/.exec(plain(description))?.[1];
  return list === undefined || / and \d+ more$/.test(list) ? undefined : list.split(', ');
}

export function tasksOf(job: Value): Tasks {
  const keyOf = (block: Value): string => plain(at(block, 'task_key'));
  const read = (block: Value): Task => {
    const type = typeOfBlock((path) => !isEmpty(at(block, ...path)));
    const waits = listAt(block, 'depends_on').map((it) => ({
      key: keyOf(it),
      outcome: at(it, 'outcome'),
    }));
    return { noun: type && TASK_TYPES[type].noun, nodes: nodesIn(at(block, 'description')), waits };
  };
  return new Map(listAt(job, 'task').map((block) => [keyOf(block), read(block)]));
}

/** Such as "SQL task `publish` added". A Kedro task is a wheel's, which would tell nobody anything. */
function typedTaskPhrases(tasks: Tasks, keys: readonly string[], what: Phrase): Phrase[] {
  const kinds = Map.groupBy(keys, (key) => {
    const noun = tasks.get(key)?.noun;
    return !noun || noun === TASK_TYPES.entryPoint.noun ? 'task' : `${noun} task`;
  });
  return [...kinds].flatMap(([kind, alike]) => listed(kind, alike, what));
}

/** For each task that keeps its key and gets another type, what to say of it. */
function retypedTasks(was: Tasks, now: Tasks): Map<string, Phrase> {
  const retyped = new Map<string, Phrase>();
  for (const [key, { noun }] of now) {
    const former = was.get(key)?.noun;
    if (former && noun && former !== noun) retyped.set(key, `${former} → ${noun}`);
  }
  return retyped;
}

/** The nodes that join and leave a task, if that is what a difference in it says. */
function nodePhrases({ path, before, after }: Difference): Phrase[] | undefined {
  const [was, now] = [before, after].map(nodesIn);
  if (path[0] !== 'description' || !was || !now) return undefined;
  const added = now.filter((node) => !was.includes(node));
  const removed = was.filter((node) => !now.includes(node));
  return comingAndGoing('node', { added, removed });
}

function editPhrases(differences: readonly Difference[]): Phrase[] {
  const nodes = differences.flatMap((it) => nodePhrases(it) ?? []);
  return [...nodes, ...settingPhrases(differences.filter((it) => !nodePhrases(it)))];
}

/** The nodes that come or go with a task of several, whose key does not name them. */
function regroupedNodePhrases(was: Tasks, now: Tasks): Phrase[] {
  const only = (here: Tasks, there: Tasks): string[] => {
    const known = new Set([...there.values()].flatMap(({ nodes = [] }) => nodes));
    return [...here].flatMap(([key, { nodes = [] }]) =>
      there.has(key) || nodes.length < 2 ? [] : nodes.filter((node) => !known.has(node)),
    );
  };
  return comingAndGoing('node', { added: only(now, was), removed: only(was, now) });
}

function taskGraph(
  was: Tasks,
  now: Tasks,
  changed: ReadonlySet<string>,
  nodes: ReadonlyMap<string, readonly string[]>,
): TaskGraph {
  const changeOf = (before: boolean, after: boolean): GraphEdge['change'] =>
    before === after ? undefined : after ? 'added' : 'removed';
  const tasks = sortedUnique([...was.keys(), ...now.keys()]).map((key): GraphTask => ({
    key,
    nodes: nodes.get(key) ?? was.get(key)?.nodes,
    change: changeOf(was.has(key), now.has(key)) ?? (changed.has(key) ? 'changed' : undefined),
  }));
  const edges = tasks.flatMap(({ key: to }) => {
    const [before = [], after = []] = [was, now].map((it) =>
      it.get(to)?.waits.map(({ key }) => key),
    );
    return sortedUnique([...before, ...after]).map((from) => ({
      from,
      to,
      change: changeOf(before.includes(from), after.includes(from)),
    }));
  });
  return { tasks, edges };
}

/** Dependencies between tasks that stay. Those of a new or a removed task go without saying. */
function orderPhrases({ tasks, edges }: TaskGraph): Phrase[] {
  const staying = new Set(
    tasks.filter(({ change }) => change !== 'added' && change !== 'removed').map(({ key }) => key),
  );
  // Putting a task between two others removes their edge, and leaves their order.
  const isImplied = ({ from, to, change }: GraphEdge): boolean => {
    const others = edges.filter((it) => it.change !== change);
    const next = (task: string): string[] =>
      others.flatMap((it) => (it.from === task ? it.to : []));
    return reachable([from], next).has(to);
  };
  const moved = edges.filter(
    (it) => it.change && staying.has(it.from) && staying.has(it.to) && !isImplied(it),
  );
  if (moved.length > 3) return [`${moved.length} dependencies between tasks changed`];
  return moved.map(
    ({ from, to, change }) =>
      `task ${code(to)} ${change === 'added' ? 'now' : 'no longer'} waits for ${code(from)}`,
  );
}

/** Tasks that wait for another outcome of the same condition. */
function outcomePhrases(was: Tasks, now: Tasks): Phrase[] {
  const phrases = [...now].flatMap(([task, { waits }]) =>
    waits.flatMap(({ key, outcome }) => {
      const waitedFor = (wanted: Value): boolean | undefined =>
        was.get(task)?.waits.some((it) => it.key === key && it.outcome === wanted);
      const isTrue = outcome === 'true';
      const flipped = outcome && waitedFor(`${!isTrue}`) && !waitedFor(outcome);
      return flipped ? [`task ${code(task)} now runs when ${code(key)} is ${isTrue}`] : [];
    }),
  );
  return [...new Set(phrases)];
}

/** What happens to a job's tasks, and their graph if that changes. */
export function describeTasks(
  { before, after }: Change,
  differences: readonly Difference[],
  nodes: ReadonlyMap<string, readonly string[]>,
): Description {
  const [was, now] = [tasksOf(before), tasksOf(after)];
  const ownSettings = differences.filter(({ path }) => path[2] !== 'depends_on');
  const { added, removed, changed } = itemsOf('task', ownSettings);
  const graph = taskGraph(was, now, new Set(changed.keys()), nodes);
  const retyped = retypedTasks(was, now);
  const edited = [...changed].filter(([key]) => !retyped.has(key));
  const summary = [
    ...regroupedNodePhrases(was, now),
    ...typedTaskPhrases(now, added, 'added'),
    ...typedTaskPhrases(was, removed, 'removed'),
    ...itemPhrases('task', retyped, (types) => [types]),
    ...itemPhrases('task', edited, editPhrases),
    ...outcomePhrases(was, now),
    ...orderPhrases(graph),
  ];
  const reshaped =
    graph.edges.some(({ change }) => change) ||
    graph.tasks.some(({ change }) => change === 'added' || change === 'removed') ||
    [...changed.values()].flat().some((it) => nodePhrases(it)?.length);
  return { summary, graph: reshaped ? graph : undefined };
}
