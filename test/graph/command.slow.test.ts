import * as path from 'node:path';
import { realProject } from '../kedro/real-project';
import { lakehouse, pythonEnv, repoRoot, tempFolder } from '../support/tools';

test('the command picks the only Kedro job, and draws another kind by name', () => {
  const folder = realProject({
    'lakehouse.yml': `name: meters
kedro: { project: . }
jobs:
  nightly: { groupBy: pipeline }
  report: { tasks: { report: { notebook: /Workspace/report } } }
environments:
  dev: { workspace: { host: 'https://dbc-1234.cloud.databricks.com' } }
`,
  });
  const graph = (...args: string[]) =>
    lakehouse(['graph', '-c', path.join(folder, 'lakehouse.yml'), ...args], {
      env: { LAKEHOUSE_PYTHON: pythonEnv('main') },
    });
  expect(JSON.parse(graph('--format', 'json').stdout).tasks).toEqual([
    {
      key: 'default',
      nodes: ['parse', expect.stringMatching(/^step/), 'model.fit'],
      dependsOn: [],
    },
  ]);
  expect(JSON.parse(graph('report', '--format', 'json').stdout).tasks).toEqual([
    { key: 'report', type: 'notebook', nodes: [], dependsOn: [] },
  ]);
});

test("it draws a job of the team's own program, in the environment named or the first", () => {
  const cwd = realProject({
    'cdktf.json': JSON.stringify({ app: 'node main.js' }),
    'main.js': `
const { App } = require(${JSON.stringify(require.resolve('cdktf'))});
const { Environment } = require(${JSON.stringify(path.join(repoRoot, 'dist'))});
const config = {
  name: 'meters',
  kedro: { project: '.' },
  workspace: { host: 'https://dbc-1234.cloud.databricks.com' },
  jobs: { nightly: { groupBy: 'pipeline' } },
  environments: { dev: {}, test: { namePrefix: 'test', jobs: { nightly: { select: { namespaces: ['model'] } } } } },
};
const app = new App();
for (const name of ['dev', 'test']) new Environment(app, name, config);
app.synth();`,
  });
  const nodes = (...args: string[]) => {
    const env = { LAKEHOUSE_PYTHON: pythonEnv('main') };
    const result = lakehouse(['graph', '--format', 'json', ...args], { cwd, env });
    if (result.status !== 0) throw new Error(result.stderr);
    return JSON.parse(result.stdout).tasks.flatMap((task: { nodes: string[] }) => task.nodes);
  };
  expect(nodes()).toEqual(['parse', expect.stringMatching(/^step/), 'model.fit']);
  expect(nodes('nightly', '-e', 'test')).toEqual(['model.fit']);
});

test('a job from a raw override goes by its name in Terraform, as it does for run', () => {
  const cwd = tempFolder({
    'cdktf.json': JSON.stringify({ app: 'node main.js' }),
    'main.js': `
const { App, TerraformStack } = require(${JSON.stringify(require.resolve('cdktf'))});
const app = new App();
const next = { task_key: 'next', run_job_task: { job_id: '\${databricks_job.second.id}' } };
new TerraformStack(app, 'jobs').addOverride('resource.databricks_job', {
  first: { name: 'A', task: [next] },
  second: { name: 'B' },
});
app.synth();`,
  });
  const { stdout } = lakehouse(['graph', 'first', '--format', 'mermaid'], { cwd });
  expect(stdout).toContain('<b>next</b><br/>second<br/>');
});
