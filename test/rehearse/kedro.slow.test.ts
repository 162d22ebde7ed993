import * as fs from 'node:fs';
import * as path from 'node:path';
import { findPython } from '../../cli/rehearse/interpreter';
import { uv } from '../support/tools';
import { expectSuccess, json, kedroProject, registry } from './project';

jest.setTimeout(600_000);

const TEXT = `007, "a" 'b' \${oc.env:HOME} \\\${x} =é`;

describe.each(['main', 'kedro-0.19'])('a project with everything, in %s', (environment) => {
  let project: ReturnType<typeof kedroProject>;
  let stderr: string;
  const output = (file: string): unknown => JSON.parse(project.text(file));

  beforeAll(() => {
    const job = {
      // Not the name of a folder, and made of two that are.
      pipeline: 'nightly',
      parameters: { 'a.b': 1, text: 'x', code: '1', items: [1], rate: 1, flag: false, day: 'mon' },
      credentials: { db: { password: 'db-password' }, store: 'store-keys' },
      environmentVariables: { GREETING: 'hello' },
    };
    project = kedroProject(
      environment,
      { secrets: { 'db-password': {}, 'store-keys': {} }, jobs: { nightly: job } },
      {
        'src/demo/settings.py': `
from kedro.framework.hooks import hook_impl
from omegaconf import OmegaConf
class Hooks:
    @hook_impl
    def before_node_run(self, node, inputs):
        return {"raw": inputs["raw"] + [4]} if node.name == "double" else None
HOOKS = (Hooks(),)
CONF_SOURCE = "settings"
CONFIG_LOADER_ARGS = {"base_env": "base", "default_run_env": "local", "custom_resolvers": {"twice": lambda x: 2 * x}}
`,
        'src/demo/pipeline_registry.py': `
from kedro.framework.project import find_pipelines
def register_pipelines():
    found = find_pipelines()
    return {"__default__": found["first"], "nightly": found["first"] + found["second"]}
`,
        'src/demo/pipelines/__init__.py': '',
        'src/demo/pipelines/first/__init__.py': `
import threading
from kedro.pipeline import Pipeline, node
def lock(rows):
    return threading.Lock(), rows
def unlock(pair):
    return pair[1]
def create_pipeline():
    return Pipeline([
        node(lambda rows: [2 * it for it in rows], "raw", "doubled", name="double"),
        node(lock, "doubled", "uncopyable"),
        node(unlock, "uncopyable", "shared@writer", name="unlock"),
    ])
`,
        'src/demo/pipelines/second/__init__.py': `
import os
from kedro.pipeline import Pipeline, node
GREETING = os.environ.get("GREETING")
def describe(rows, parameters):
    seen = {**parameters, "rate": repr(parameters["rate"]), "greeting": GREETING}
    return seen, sum(rows), 1, 2, describe.__code__.co_filename
def create_pipeline():
    outputs = ["out.seen", "cached", "guarded", "remote", "out.file"]
    nodes = [node(describe, ["shared@reader", "parameters"], outputs, name="describe")]
    if os.environ.get("KEDRO_ENV") == "dev":
        nodes.append(node(lambda it: it + 1, "cached", "out.dev_only", name="dev_only"))
    return Pipeline(nodes)
`,
        'settings/base/catalog.yml': {
          raw: json('data/raw.json'),
          uncopyable: { type: 'MemoryDataset', copy_mode: 'assign' },
          'shared@writer': json('/Volumes/main/other/files/shared.json'),
          'shared@reader': json('/Volumes/main/other/files/shared.json'),
          'out.{name}': json('data/{name}.json'),
          cached: { type: 'CachedDataset', dataset: json('data/${runtime_params:day,none}.json') },
          guarded: json('data/guarded.json', { credentials: 'db' }),
          remote: json('s3://bucket/remote.json', { credentials: 'store' }),
          unused: json('data/unused.json', { credentials: 'nobody' }),
        },
        'settings/base/parameters.yml':
          'a: {b: 0, c: "${twice:2}"}\ntext: t\ncode: "0"\nitems: []\nrate: 0.5\nflag: false\nday: sun',
        'settings/dev/parameters.yml': 'unrelated: 1',
        'data/raw.json': [1, 2, 3],
      },
    );
    const values = ['a.b=9', `text=${TEXT}`, 'code=007', 'items=["a,b", 2]', 'rate=2', 'flag=true'];
    const result = project.rehearse(
      [...values, 'day=tue'].flatMap((it) => ['--param', it]),
      {
        LAKEHOUSE_SECRET_DB_PASSWORD: 'hunter${2}',
        LAKEHOUSE_SECRET_STORE_KEYS: '{"key": "abcd"}',
        // What an editable install does.
        PYTHONPATH: path.join(project.folder, 'src'),
      },
    );
    expectSuccess(result);
    stderr = result.stderr;
  });

  test('parameters arrive with their types, beside their siblings', () => {
    expect(output('seen.json')).toEqual({
      a: { b: 9, c: 4 },
      text: TEXT,
      code: '007',
      items: ['a,b', 2],
      rate: '2.0',
      flag: true,
      day: 'tue',
      unrelated: 1,
      greeting: 'hello',
    });
  });

  test('every node runs, across tasks, with the hooks and the environment of the project', () => {
    expect(stderr.match(/succeeded/g)?.length).toBeGreaterThan(1);
    expect(output(`${project.sandbox}/Volumes/main/other/files/shared.json`)).toEqual([2, 4, 6, 8]);
    expect([output('tue.json'), output('dev_only.json')]).toEqual([20, 21]);
  });

  test('credentials come from the secrets, and cloud storage is in the sandbox', () => {
    expect(output('guarded.json')).toEqual([1, { password: 'hunter${2}' }]);
    expect(output(`${project.sandbox}/cloud/s3/bucket/remote.json`)).toEqual([2, { key: 'abcd' }]);
  });

  test('the code is the wheel, and the project is left as it was', () => {
    expect(output('file.json')).toContain(project.sandbox);
    expect(fs.readdirSync(path.join(project.folder, 'data'))).toEqual(['raw.json']);
    expect(fs.existsSync(path.join(project.folder, 'cdktf.out'))).toBe(false);
  });

  test('missing secrets are all named before any task starts', () => {
    const result = project.rehearse(['--sandbox', path.join(project.folder, '..', 'other')]);
    expect(result.status).toBe(1);
    expect(result.stderr).toMatch(/LAKEHOUSE_SECRET_DB_PASSWORD.*\n.*_STORE_KEYS/);
    expect(result.stderr).not.toContain('started');
    // The sandbox, which may hold earlier results, is not even opened.
    expect(fs.existsSync(path.join(project.folder, '..', 'other'))).toBe(false);
  });
});

test("inputs are copied in, also to DBFS, without a local run's checkpoint", () => {
  const days = {
    type: 'partitions.IncrementalDataset',
    path: 'data/days',
    dataset: 'text.TextDataset',
  };
  const project = kedroProject(
    'main',
    { kedro: { project: '.', uploadInputs: false }, jobs: { nightly: {} } },
    {
      'src/demo/pipeline_registry.py': registry(
        '',
        'node(lambda a, b: sorted(a) + b, ["days", "more"], "out", name="read")',
      ),
      'conf/base/catalog.yml': {
        days,
        more: json('/dbfs/FileStore/demo/data/more.json'),
        out: json('data/out.json'),
      },
      'data/more.json': ['2'],
      'data/days/1': 'one',
      'data/days/CHECKPOINT': '1',
    },
    ['kedro-datasets'],
  );
  expectSuccess(project.rehearse());
  expect(project.text('out.json')).toBe('["1", "2"]');
});

test("a job's variables cannot take Spark or a child process out of the sandbox", () => {
  const environmentVariables = {
    DATABRICKS_HOST: 'https://127.0.0.1',
    PYSPARK_PYTHON: '/databricks/python3/bin/python3',
    PYTHONPATH: '/Workspace/shared',
    GITHUB_TOKEN: { secret: 'github' },
    ARM_COUNT: '3',
  };
  const code = `
import os, subprocess, sys
def look():
    child = subprocess.run([sys.executable, "-c", "import sys; sys.modules['lakehouse_rehearsal']"])
    names = ["DATABRICKS_HOST", "PYSPARK_PYTHON", "GITHUB_TOKEN", "ARM_COUNT"]
    return [child.returncode, *map(os.environ.get, names)]`;
  const project = kedroProject(
    'main',
    { secrets: { github: {} }, jobs: { nightly: { environmentVariables } } },
    {
      'src/demo/pipeline_registry.py': registry(code, 'node(look, None, "out", name="look")'),
      'conf/base/catalog.yml': { out: json('data/out.json') },
    },
  );
  expectSuccess(project.rehearse([], { LAKEHOUSE_SECRET_GITHUB: 'own', GITHUB_TOKEN: 'shell' }));
  expect(JSON.parse(project.text('out.json'))).toEqual([0, null, project.python, 'own', '3']);
});

describe('what the wheel lacks', () => {
  const importing = (module: string, config: object = {}) =>
    kedroProject(
      'kedro-0.19',
      { jobs: { nightly: {} }, ...config },
      {
        'tools/helper.py': '',
        'src/demo/pipeline_registry.py': registry(
          `def work():\n    import ${module}\n    return 1`,
          'node(work, None, "out", name="work")',
        ),
        'conf/base/catalog.yml': { out: json('data/out.json') },
      },
    );

  test('is not found elsewhere in the project', () => {
    const project = importing('helper');
    const { status, stderr } = project.rehearse([], { PYTHONPATH: `${project.folder}/tools` });
    expect([status, stderr]).toEqual([1, expect.stringContaining("No module named 'helper'")]);
  });

  test('is found in the runtime, unless the rehearsal is isolated', () => {
    const project = importing('pytest');
    expectSuccess(project.rehearse());
    // The job's installer does not read this.
    const pyproject = path.join(project.folder, 'pyproject.toml');
    fs.appendFileSync(pyproject, '[tool.uv]\nconstraint-dependencies = ["omegaconf<0"]\n');
    const PATH = `${path.dirname(uv())}${path.delimiter}${process.env.PATH}`;
    const { status, stdout, stderr } = project.rehearse(['--isolated'], { PATH });
    if (findPython('3.12', project.folder)) expect(stdout).not.toContain("the job's 3.12");
    expect([status, stderr]).toEqual([1, expect.stringContaining("No module named 'pytest'")]);
    expect(fs.existsSync(path.join(project.data, 'out.json'))).toBe(false);
  });

  test('without MLflow, a rehearsal says so and goes on', () => {
    const tracked = { experiments: { runs: {} }, jobs: { nightly: { experiment: 'runs' } } };
    const project = importing('json', tracked);
    const { status, stderr } = project.rehearse();
    expect([status, stderr]).toEqual([0, expect.stringContaining('MLflow is not installed')]);
    expect(project.text('out.json')).toBe('1');
  });
});
