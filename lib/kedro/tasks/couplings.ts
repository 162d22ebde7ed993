// What binds nodes to each other, besides the datasets that Kedro sees them pass on.
import { byCodeUnit, getOrCreate, reachable, sortedUnique } from '../../core/collections';
import { foldersAbove, pathAndParents } from '../../system/walk';
import { locationsOf, locationsOverlap } from '../data/locations';
import { untranscoded, type KedroNode, type TaskMerge } from '../graph';
import type { Dataset } from '../inspection/types';
import { depths } from './digraph';
import { dataEdges, type DataEdge } from './edges';

/** Nodes that must run in one process. */
export interface Tie extends TaskMerge {
  readonly nodes: readonly KedroNode[];
}

/** A node that waits for another, because two datasets are one file or table. */
export interface PlaceEdge extends DataEdge {
  /** Whether `kedro run` happens to run the reader first. */
  readonly reordered: boolean;
}

type Catalog = (name: string) => Dataset | undefined;

/** @param varying The parameters that each process gives another value, with their nodes' names. */
export function tiesOf(
  nodes: readonly KedroNode[],
  catalog: Catalog,
  varying: readonly (readonly [string, readonly string[]])[],
): Tie[] {
  const confirmed = new Set(nodes.flatMap(({ confirms = [] }) => confirms.map(untranscoded)));
  const ties = new Map<string, { reason: Tie['reason']; datasets: string[]; nodes: KedroNode[] }>();
  for (const node of nodes) {
    const tie = (reason: Tie['reason'], key: string, name: string): void => {
      const entry = getOrCreate(ties, `${reason} ${key}`, () => ({
        reason,
        datasets: [],
        nodes: [],
      }));
      entry.datasets.push(untranscoded(name));
      entry.nodes.push(node);
    };
    // A confirmation moves the checkpoint to the last file that this very object has listed.
    for (const name of [...node.inputs, ...(node.confirms ?? [])]) {
      if (confirmed.has(untranscoded(name))) tie('confirm', untranscoded(name), name);
    }
    for (const name of [...node.inputs, ...node.outputs]) {
      const { localDatabase, varies, inMemory, path } = catalog(name) ?? {};
      if (localDatabase) tie('database', localDatabase, name);
      if (inMemory && path?.startsWith('memory:')) tie('memory', path, name);
      // `kedro run` reads the clock once for the whole catalog.
      if (varies) tie('path', varies === 'clock' ? '' : untranscoded(name), name);
    }
    for (const [name, users] of varying) if (users.includes(node.name)) tie('path', '', name);
  }
  return [...ties.values()].map((it) => ({ ...it, datasets: sortedUnique(it.datasets) }));
}

interface Access {
  readonly node: KedroNode;
  readonly name: string;
  readonly location: string;
  readonly kind: 'read' | 'update' | 'write';
}

/** The pairs of accesses to one place, under two names, of which at least one changes it. */
function conflictsOf(accesses: readonly Access[]): [Access, Access][] {
  const isWild = ({ location }: Access): boolean => /[*?]/.test(location);
  const [at, below] = [new Map<string, Access[]>(), new Map<string, Access[]>()];
  const wild = accesses.filter(isWild);
  for (const access of accesses.filter((it) => !isWild(it))) {
    getOrCreate(at, access.location, () => []).push(access);
    for (const folder of foldersAbove(access.location)) {
      getOrCreate(below, folder, () => []).push(access);
    }
  }
  const near = (access: Access): Access[] =>
    isWild(access)
      ? accesses.filter((it) => locationsOverlap(access.location, it.location))
      : [
          ...pathAndParents(access.location).flatMap((it) => at.get(it) ?? []),
          ...(below.get(access.location) ?? []),
          ...wild.filter((it) => locationsOverlap(access.location, it.location)),
        ];
  const kedroOrders = (a: Access, b: Access): boolean =>
    untranscoded(a.name) === untranscoded(b.name) && [a.kind, b.kind].includes('write');
  return accesses
    .filter(({ kind }) => kind !== 'read')
    .flatMap((changer) =>
      near(changer)
        .filter((it) => it.node !== changer.node && !kedroOrders(changer, it))
        .map((it): [Access, Access] => [changer, it]),
    );
}

/**
 * A reader waits for the writer of its file or table, unless the writer needs the reader. Nodes
 * that both change it run in the order that `kedro run` gives them.
 */
export function placeEdges(
  nodes: readonly KedroNode[],
  catalog: Catalog,
  dataRoot: string | undefined,
): PlaceEdge[] {
  const accesses = nodes.flatMap((node) =>
    [...node.inputs, ...node.outputs].flatMap((name) => {
      const dataset = catalog(name) ?? {};
      const kind = node.outputs.includes(name) ? 'write' : dataset.updatable ? 'update' : 'read';
      const at = (place: Dataset, how: Access['kind']): Access[] =>
        locationsOf(place, dataRoot).map((location) => ({ node, name, location, kind: how }));
      // Such as the file of a schema, or the folder of an external table.
      const others = (dataset.otherPaths ?? []).flatMap(({ path, use }) =>
        use === 'write' ? [] : at({ path, spark: dataset.spark }, use === 'save' ? kind : 'read'),
      );
      return [...at(dataset, kind), ...others];
    }),
  );
  const conflicts = conflictsOf(accesses);
  if (conflicts.length === 0) return [];
  const before = new Map(nodes.map((node) => [node, new Set<KedroNode>()]));
  for (const { from, to } of dataEdges(nodes)) before.get(to)?.add(from);
  const depthOf = depths(before);
  const inKedro = ({ node: a }: Access, { node: b }: Access): number =>
    depthOf(a) - depthOf(b) || byCodeUnit(a.name, b.name);
  const needs = (node: KedroNode, other: KedroNode): boolean =>
    reachable([node], (it) => before.get(it) ?? []).has(other);
  const wishes = conflicts.map(([changer, other]) => {
    const waits = changer.kind === 'write' && other.kind !== 'write';
    const isFirst = inKedro(changer, other) < 0;
    const [first, second] = waits || isFirst ? [changer, other] : [other, changer];
    return { first, second, reordered: waits && !isFirst };
  });
  // What agrees with Kedro's order comes first, so that only a departure from it is ever dropped.
  return [...wishes.filter((it) => !it.reordered), ...wishes.filter((it) => it.reordered)].flatMap(
    ({ first, second, reordered }) => {
      if (needs(first.node, second.node) || needs(second.node, first.node)) return [];
      before.get(second.node)?.add(first.node);
      const names = [first.name, second.name] as const;
      const dataset = untranscoded(second.name);
      return { from: first.node, to: second.node, dataset, names, reordered };
    },
  );
}
