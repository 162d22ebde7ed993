import { diagramOf } from '../../cli/graph/diagram';
import { renderJson } from '../../cli/graph/json';
import { renderMermaid } from '../../cli/graph/mermaid';
import { renderSvg } from '../../cli/graph/svg';
import type { KedroNode } from '../../lib';
import { planTasks } from '../../lib/kedro/tasks/plan';
import { node } from '../kedro/fake-project';
import { pythonEnv, run } from '../support/tools';
import { drawnTasks } from '../../cli/graph/tasks';

const plan = (nodes: KedroNode[]) =>
  planTasks(nodes, {
    groupBy: 'node',
    pipeline: '',
    inMemory: (it) => it === 'held',
    mostTasks: 1000,
  });
const tasks = plan([
  node('parse', 'raw -> held'),
  node('clean', 'held -> table@spark'),
  { ...node('<lambda>', 'table@pandas -> a"&<b>'), name: 'lambda__1' },
]);
const last = tasks[1]!.key;

test('JSON has the keys, the names that Kedro knows, and the order', () =>
  expect(JSON.parse(renderJson(tasks))).toEqual({
    tasks: [
      { key: 'parse-and-1-more', nodes: ['parse', 'clean'], dependsOn: [] },
      { key: last, nodes: ['lambda__1'], dependsOn: ['parse-and-1-more'] },
    ],
  }));

test('Mermaid shows the datasets between tasks, and names stay text', () =>
  expect(renderMermaid(diagramOf('job', tasks))).toBe(`flowchart TD
  task0["<b>parse-and-1-more</b><br/>parse<br/>clean<br/><i>in memory: held</i>"]
  task1["<b>${last}</b><br/>#60;lambda#62;"]
  data0(["a#34;#38;#60;b#62;"])
  data1(["raw"])
  data2(["table"])
  task1 --> data0
  data1 --> task0
  task0 --> data2
  data2 --> task1
`));

test('the SVG is well-formed, has every name, and flows downwards', () => {
  const script = `
import json, sys, xml.etree.ElementTree as xml
texts = xml.fromstring(sys.stdin.read()).iter("{http://www.w3.org/2000/svg}text")
print(json.dumps([it.text for it in sorted(texts, key=lambda it: float(it.get("y")))]))`;
  const { stdout } = run(pythonEnv('main'), ['-c', script], {
    input: renderSvg(diagramOf('a & b', tasks)),
  });
  expect(JSON.parse(stdout)).toEqual([
    'raw',
    'parse-and-1-more',
    'parse',
    'clean',
    'in memory: held',
    'table',
    last,
    '<lambda>',
    'a"&<b>',
  ]);
});

test('the longest chain within the limit is drawn, and a longer one is refused', () => {
  const chain = (length: number) =>
    diagramOf(
      'job',
      plan(Array.from({ length }, (_, at) => node(`n${at}`, `f${at} -> f${at + 1}`))),
    );
  expect(renderSvg(chain(299))).toContain('>f299<');
  expect(() => renderSvg(chain(300))).toThrow(/601 tasks and datasets.*--format json/);
});

test('other tasks are drawn with their type, their order and the outcome that they wait for', () => {
  const node = { name: 'n', label: 'n', tags: [], inputs: [], outputs: [] };
  const blocks = [
    {
      task_key: 'check',
      depends_on: [{ task_key: 'fit' }],
      condition_task: { left: '{{x}}', op: 'GREATER_THAN', right: '1' },
    },
    { task_key: 'fit', python_wheel_task: { entry_point: 'run' } },
    {
      task_key: 'next',
      depends_on: [{ task_key: 'check', outcome: 'true' }],
      run_job_task: { job_id: '${databricks_job.R_1.id}' },
    },
  ];
  const all = drawnTasks(
    blocks,
    [{ key: 'fit', nodes: [node], dependsOn: [], merges: [] }],
    () => 'report',
  );
  const diagram = diagramOf('job', all);
  expect(diagram.tasks.slice(1).map(({ nodes, notes }) => [...nodes, ...notes])).toEqual([
    ['{{x}} > 1', 'condition task'],
    ['report', 'run-job task'],
  ]);
  expect(renderMermaid(diagram)).toContain('task0 --> task1\n  task1 -->|true| task2');
  expect(renderSvg(diagram)).toMatch(/<text x="[\d.]+" y="[\d.]+"[^>]*>true</);
});

test('a long line is not cut inside a character', () => {
  const details = [`${'a'.repeat(58)}😀 and more`];
  const task = { key: 'k', type: 'SQL', details, nodes: [], merges: [], dependsOn: [] };
  expect(diagramOf('job', [task]).tasks[0]!.nodes).toEqual([`${'a'.repeat(58)}…`]);
});
