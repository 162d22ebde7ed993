import { getOrCreate, sortedBy, sortedUnique } from '../../lib/core/collections';
import { untranscoded } from '../../lib/kedro/graph';
import { shorten } from '../plan/markdown';
import type { DrawnTask } from './tasks';

export interface TaskBox {
  readonly id: string;
  readonly key: string;
  readonly nodes: readonly string[];
  /** Its type, or why the nodes share the task, one line for each reason. */
  readonly notes: readonly string[];
}

export interface DatasetBox {
  readonly id: string;
  readonly name: string;
}

/** A job's tasks, and the datasets that enter, leave or pass between them. Ids are plain words. */
export interface Diagram {
  readonly title: string;
  readonly tasks: readonly TaskBox[];
  readonly datasets: readonly DatasetBox[];
  readonly arrows: readonly {
    readonly from: string;
    readonly to: string;
    readonly label?: string;
  }[];
}

const MOST_LINES = 12;
const LONGEST_LINE = 60;
const MOST_IN_A_NOTE = 3;
const NOTES = {
  memory: 'in memory',
  confirm: 'read and confirmed',
  database: 'local database',
  path: 'changing path',
  cycle: 'cycle over',
};

function shortened(names: readonly string[], most: number): string[] {
  if (names.length <= most) return [...names];
  return [...names.slice(0, most - 1), `and ${names.length - most + 1} more`];
}

/** The order that no dataset shows: to and from the tasks that run no Kedro nodes. */
function orderArrows(tasks: readonly DrawnTask[]): Diagram['arrows'] {
  const places = new Map(tasks.map(({ key }, index) => [key, index]));
  return tasks.flatMap(({ type, dependsOn, outcomes }, to) =>
    dependsOn.flatMap((key) => {
      const from = places.get(key) ?? -1;
      const label = outcomes?.[key];
      return (type ?? tasks[from]?.type)
        ? [{ from: `task${from}`, to: `task${to}`, ...(label && { label }) }]
        : [];
    }),
  );
}

export function diagramOf(title: string, tasks: readonly DrawnTask[]): Diagram {
  const flows = new Map<string, { writer?: string; readers: string[] }>();
  const flowOf = (name: string): { writer?: string; readers: string[] } =>
    getOrCreate(flows, untranscoded(name), () => ({ readers: [] }));
  const boxes = tasks.map(({ key, nodes, merges, type, details = [] }, index): TaskBox => {
    const id = `task${index}`;
    if (type) {
      const lines = shortened(details, MOST_LINES).map((it) => shorten(it, LONGEST_LINE));
      return { id, key, nodes: lines, notes: [`${type} task`] };
    }
    for (const { inputs, outputs } of nodes) {
      for (const name of inputs) flowOf(name).readers.push(id);
      for (const name of outputs) flowOf(name).writer = id;
    }
    const labels = nodes.map(({ label }) => label);
    const notes = merges.map(
      ({ reason, datasets }) =>
        `${NOTES[reason]}: ${shortened(datasets, MOST_IN_A_NOTE).join(', ')}`,
    );
    return { id, key, nodes: shortened(labels, MOST_LINES), notes };
  });
  const shown = sortedBy(flows, ([name]) => name)
    .filter(
      ([, { writer, readers }]) => readers.length === 0 || readers.some((it) => it !== writer),
    )
    .map(([name, flow], index) => ({ id: `data${index}`, name, ...flow }));
  return {
    title,
    tasks: boxes,
    datasets: shown.map(({ id, name }) => ({ id, name })),
    arrows: [
      ...orderArrows(tasks),
      ...shown.flatMap(({ id, writer, readers }) => [
        ...(writer ? [{ from: writer, to: id }] : []),
        ...sortedUnique(readers)
          .filter((reader) => reader !== writer)
          .map((to) => ({ from: id, to })),
      ]),
    ],
  };
}
