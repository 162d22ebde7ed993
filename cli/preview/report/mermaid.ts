import type { GraphTask, TaskGraph } from '../../plan/model';
import { codeBlock, count, mermaidText } from '../../plan/markdown';

// Hosts refuse to draw large diagrams, and nobody reads them.
const MOST_TASKS = 40;
const MOST_EDGES = 200;
const MOST_NODES = 3;

const STYLES = {
  added: 'fill:#dafbe1,stroke:#1a7f37,stroke-width:2px,color:#1f2328',
  removed: 'fill:#ffebe9,stroke:#cf222e,stroke-dasharray:4,color:#1f2328',
  changed: 'fill:#fff8c5,stroke:#9a6700,stroke-width:2px,color:#1f2328',
};
const ARROWS = { added: '==>', removed: '-.->', same: '-->' };

/** All tasks of a small job; of a large one, those that change and then their neighbours. */
function tasksToDraw({ tasks, edges }: TaskGraph): GraphTask[] {
  if (tasks.length <= MOST_TASKS) return [...tasks];
  const changed = new Set([
    ...tasks.filter(({ change }) => change).map(({ key }) => key),
    ...edges.filter(({ change }) => change).flatMap(({ from, to }) => [from, to]),
  ]);
  const near = edges
    .filter(({ from, to }) => changed.has(from) || changed.has(to))
    .flatMap(({ from, to }) => [from, to]);
  const kept = new Set([...new Set([...changed, ...near])].slice(0, MOST_TASKS));
  return tasks.filter(({ key }) => kept.has(key));
}

function labelOf({ key, nodes = [], change }: GraphTask): string {
  if (!change) return mermaidText(key);
  const name = `${mermaidText(key)} (${change})`;
  // A task of one node is named after it.
  if (nodes.length < 2) return name;
  const runs =
    nodes.length > MOST_NODES ? count(nodes.length, 'node') : nodes.map(mermaidText).join(', ');
  return `${name}<br>runs ${runs}`;
}

/** The graph as a Mermaid block. Words and line styles mark a change as well as colour. */
export function drawGraph(graph: TaskGraph): string {
  const tasks = tasksToDraw(graph);
  const ids = new Map(tasks.map(({ key }, index) => [key, `t${index}`]));
  const edges = graph.edges.filter(({ from, to }) => ids.has(from) && ids.has(to));
  const lines = [
    'flowchart TD',
    ...tasks.map(
      (it) => `  ${ids.get(it.key)}["${labelOf(it)}"]${it.change ? `:::${it.change}` : ''}`,
    ),
    ...edges
      .slice(0, MOST_EDGES)
      .map(
        ({ from, to, change }) => `  ${ids.get(from)} ${ARROWS[change ?? 'same']} ${ids.get(to)}`,
      ),
    ...Object.entries(STYLES)
      .filter(([name]) => tasks.some(({ change }) => change === name))
      .map(([name, style]) => `  classDef ${name} ${style}`),
  ];
  const [hiddenTasks, hiddenEdges] = [graph.tasks.length - tasks.length, edges.length - MOST_EDGES];
  const missing = [
    hiddenTasks > 0 && count(hiddenTasks, 'task'),
    hiddenEdges > 0 && count(hiddenEdges, 'arrow'),
  ].filter(Boolean);
  const note = missing.length > 0 ? `\n\nNot drawn: ${missing.join(' and ')}.` : '';
  return codeBlock('mermaid', lines) + note;
}
