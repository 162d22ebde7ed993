/** For each vertex, the vertices that come before it. */
export type Digraph<T> = ReadonlyMap<T, ReadonlySet<T>>;

interface Visit<T> {
  readonly vertex: T;
  readonly index: number;
  readonly rest: Iterator<T>;
  lowest: number;
}

/**
 * The strongly connected components, each after those that come before it. Tarjan's algorithm,
 * with a stack of its own because a pipeline can be deeper than the call stack.
 */
function components<T>(graph: Digraph<T>): T[][] {
  const found: T[][] = [];
  const indexOf = new Map<T, number>();
  const open: T[] = [];
  const path: Visit<T>[] = [];
  const enter = (vertex: T): void => {
    const index = open.push(vertex) - 1;
    indexOf.set(vertex, index);
    path.push({ vertex, index, lowest: index, rest: (graph.get(vertex) ?? new Set<T>()).values() });
  };
  for (const start of graph.keys()) {
    if (!indexOf.has(start)) enter(start);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const next = visit.rest.next();
      if (!next.done) {
        const index = indexOf.get(next.value);
        if (index === undefined) enter(next.value);
        else visit.lowest = Math.min(visit.lowest, index);
        continue;
      }
      path.pop();
      const caller = path.at(-1);
      if (caller) caller.lowest = Math.min(caller.lowest, visit.lowest);
      if (visit.lowest < visit.index) continue;
      const component = open.splice(visit.index);
      for (const member of component) indexOf.set(member, Infinity);
      found.push(component);
    }
  }
  return found;
}

/** For each vertex of an acyclic graph, the length of the longest path that leads to it. */
export function depths<T>(graph: Digraph<T>): (vertex: T) => number {
  const found = new Map<T, number>();
  const depthOf = (vertex: T): number => found.get(vertex) ?? 0;
  for (const vertex of components(graph).flat()) {
    const before = [...(graph.get(vertex) ?? [])];
    found.set(
      vertex,
      before.reduce((depth, it) => Math.max(depth, depthOf(it) + 1), 0),
    );
  }
  return depthOf;
}

/** An acyclic graph without the edges that follow from others, its vertices in running order. */
export function reduced<T>(graph: Digraph<T>): Map<T, T[]> {
  const bitOf = new Map<T, bigint>();
  const ancestorsOf = new Map<T, bigint>();
  const result = new Map<T, T[]>();
  for (const vertex of components(graph).flat()) {
    const before = [...(graph.get(vertex) ?? [])];
    const bit = (it: T): bigint => bitOf.get(it) ?? 0n;
    const implied = before.reduce((bits, it) => bits | (ancestorsOf.get(it) ?? 0n), 0n);
    result.set(
      vertex,
      before.filter((it) => (implied & bit(it)) === 0n),
    );
    ancestorsOf.set(
      vertex,
      before.reduce((bits, it) => bits | bit(it), implied),
    );
    bitOf.set(vertex, 1n << BigInt(bitOf.size));
  }
  return result;
}

/** For each vertex, its strongly connected component. */
export function componentsByVertex<T>(graph: Digraph<T>): Map<T, readonly T[]> {
  return new Map(components(graph).flatMap((all) => all.map((vertex) => [vertex, all])));
}
