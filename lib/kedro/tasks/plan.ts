import { byCodeUnit, getOrCreate, sortedBy, sortedUnique } from '../../core/collections';
import { LakehouseError } from '../../core/errors';
import { shortHash } from '../../core/hash';
import { count } from '../../core/listed';
import { GROUP_BY, type GroupBy, type KedroNode, type KedroTask, type TaskMerge } from '../graph';
import { CLOSING_TASK_KEY } from '../release';
import type { Tie } from './couplings';
import { componentsByVertex, depths, reduced, type Digraph } from './digraph';
import { dataEdges, type DataEdge } from './edges';
import { keyOfName, keyOfNode } from './keys';

export interface PlanOptions {
  readonly groupBy: GroupBy;
  /** Names the one task of `groupBy: 'pipeline'`. */
  readonly pipeline: string;
  readonly inMemory: (dataset: string) => boolean;
  readonly mostTasks: number;
  readonly ties?: readonly Tie[];
  /** What orders nodes besides their datasets. */
  readonly otherEdges?: readonly DataEdge[];
}

const REASONS: readonly TaskMerge['reason'][] = ['memory', 'confirm', 'database', 'path', 'cycle'];

type Link = Pick<DataEdge, 'from' | 'to'>;

/** What `groupBy` alone would make a task of. */
interface Group {
  readonly id: string;
  readonly key: string;
}

/** The groups that share a task. */
type Merged = readonly Group[];

interface Partition {
  readonly groupOf: (node: KedroNode) => Group;
  readonly taskOf: (node: KedroNode) => Merged;
  /** What made groups share a task. */
  readonly causes: readonly Tie[];
}

/** The name of a node's group; nothing for a node that stays alone. */
function groupName(node: KedroNode, { groupBy, pipeline }: PlanOptions): string | undefined {
  if (groupBy === 'pipeline') return pipeline === '__default__' ? 'default' : pipeline;
  if (groupBy === 'namespace') return node.namespace?.split('.')[0];
  return groupBy === 'tag' && node.tags.length > 0 ? node.tags.join('.') : undefined;
}

function graphOf<T>(
  nodes: readonly KedroNode[],
  edges: readonly Link[],
  vertexOf: (node: KedroNode) => T,
): Digraph<T> {
  const graph = new Map(nodes.map((node) => [vertexOf(node), new Set<T>()]));
  for (const { from, to } of edges) {
    if (vertexOf(from) !== vertexOf(to)) graph.get(vertexOf(to))?.add(vertexOf(from));
  }
  return graph;
}

function partition(
  nodes: readonly KedroNode[],
  edges: readonly DataEdge[],
  options: PlanOptions,
): Partition {
  const named = new Map<string, Group>();
  const groups = new Map<KedroNode, Group>();
  const groupOf = (node: KedroNode): Group =>
    getOrCreate(groups, node, () => {
      const name = groupName(node, options);
      return name === undefined
        ? { id: `node ${node.name}`, key: keyOfNode(node) }
        : getOrCreate(named, name, () => ({ id: `group ${name}`, key: keyOfName(name) }));
    });
  const mergedBy = (links: readonly Link[]): Partition['taskOf'] => {
    const merged = componentsByVertex(graphOf(nodes, links, groupOf));
    return (node) => merged.get(groupOf(node)) ?? [];
  };
  const tieOf = (reason: Tie['reason'], { from, to, dataset }: DataEdge): Tie => ({
    reason,
    datasets: [dataset],
    nodes: [from, to],
  });
  const inMemory = edges.filter(({ names }) => names.some(options.inMemory));
  const causes = [...inMemory.map((edge) => tieOf('memory', edge)), ...(options.ties ?? [])].filter(
    (tie) => new Set(tie.nodes.map(groupOf)).size > 1,
  );
  // Groups that wait for each other become one task, so a tie is a ring through its nodes.
  const rings = causes.flatMap(({ nodes: tied }) =>
    tied.map((to, index) => ({ from: tied.at(index - 1) ?? to, to })),
  );
  const [tiedOf, taskOf] = [mergedBy(rings), mergedBy([...rings, ...edges])];
  const inCycles = edges
    .filter(({ from, to }) => tiedOf(from) !== tiedOf(to) && taskOf(from) === taskOf(to))
    .map((edge) => tieOf('cycle', edge));
  return { groupOf, taskOf, causes: [...causes, ...inCycles] };
}

function tooManyTasks(
  nodes: readonly KedroNode[],
  edges: readonly DataEdge[],
  options: PlanOptions,
): LakehouseError {
  const tasksWith = (groupBy: GroupBy): number =>
    new Set(nodes.map(partition(nodes, edges, { ...options, groupBy }).taskOf)).size;
  const fitting = GROUP_BY.flatMap((mode) => {
    const tasks = tasksWith(mode);
    return tasks <= options.mostTasks ? `"${mode}" (${count(tasks, 'task')})` : [];
  });
  return new LakehouseError(
    `"${options.groupBy}" makes ${tasksWith(options.groupBy)} tasks, but this job has room for ${options.mostTasks}: Databricks takes 1000 in all. Set groupBy to ${fitting.join(' or ')}.`,
  );
}

/** Each task's nodes, by their depth within the task: what happens outside it moves none. */
function nodesByTask(
  nodes: readonly KedroNode[],
  edges: readonly DataEdge[],
  taskOf: Partition['taskOf'],
): Map<Merged, KedroNode[]> {
  const inside = edges.filter(({ from, to }) => taskOf(from) === taskOf(to));
  const depthOf = depths(graphOf(nodes, inside, (node) => node));
  const ordered = [...nodes].sort((a, b) => depthOf(a) - depthOf(b) || byCodeUnit(a.name, b.name));
  return Map.groupBy(ordered, taskOf);
}

/** A task is named after its first group. Of tasks that would share a key, the first keeps it. */
function keysOf(
  members: ReadonlyMap<Merged, readonly KedroNode[]>,
  groupOf: Partition['groupOf'],
): Map<Merged, string> {
  const wishes = [...members].map(([task, nodes]) => {
    const first = groupOf(nodes[0] as KedroNode);
    const key = task.length > 1 ? `${first.key}-and-${task.length - 1}-more` : first.key;
    return { task, key, id: first.id };
  });
  const taken = new Set([CLOSING_TASK_KEY]);
  return new Map(
    sortedBy(wishes, ({ id }) => id).map(({ task, key, id }) => {
      const unique = taken.has(key) ? `${key}-${shortHash(id)}` : key;
      taken.add(unique);
      return [task, unique];
    }),
  );
}

/**
 * Groups nodes into tasks, so that in-memory data never crosses a task and no tasks wait for each
 * other. The tasks are in an order that they can run in.
 */
export function planTasks(given: readonly KedroNode[], options: PlanOptions): KedroTask[] {
  const nodes = sortedBy(given, ({ name }) => name);
  const edges = [...dataEdges(nodes), ...(options.otherEdges ?? [])];
  const { groupOf, taskOf, causes } = partition(nodes, edges, options);
  const members = nodesByTask(nodes, edges, taskOf);
  if (members.size > options.mostTasks) throw tooManyTasks(nodes, edges, options);
  const causesOf = Map.groupBy(causes, ({ nodes: [first] }) => first && taskOf(first));
  const keys = keysOf(members, groupOf);
  const keyOf = (task: Merged): string => keys.get(task) ?? '';
  return [...reduced(graphOf(nodes, edges, taskOf))].map(([task, before]) => ({
    key: keyOf(task),
    nodes: members.get(task) ?? [],
    dependsOn: sortedUnique(before.map(keyOf)),
    merges: REASONS.flatMap((reason) => {
      const own = causesOf.get(task)?.filter((tie) => tie.reason === reason) ?? [];
      return own.length > 0
        ? { reason, datasets: sortedUnique(own.flatMap((it) => it.datasets)) }
        : [];
    }),
  }));
}
