import * as fs from 'node:fs';
import * as http from 'node:http';
import type { AddressInfo } from 'node:net';
import * as path from 'node:path';
import { copyExample } from '../support/examples';
import { run, tempFolder, uv } from '../support/tools';
import {
  expectSuccess,
  json,
  kedroProject,
  registry,
  rehearsable,
  type TrackedRun,
} from './project';
import { cluster, rehearseJobs, script } from './terraform';

jest.setTimeout(900_000);

const tracked = (job: object = {}) => ({
  experiments: { runs: {} },
  jobs: { nightly: { experiment: 'runs', ...job } },
});
const statuses = ({ children }: TrackedRun) => children.map((it) => `${it.name} ${it.status}`);

test('the energy example gives its gold table, its forecast and one MLflow run', () => {
  const project = rehearsable(copyExample('energy'), 'main', 'dev_energy');
  const result = project.rehearse(['--param', 'model.horizon=2']);
  expectSuccess(result);
  expect(result.stdout).toMatch(/03_gold\/renewable_share.csv[^]*MLflow: +run "/);
  expect(project.text('03_gold/renewable_share.csv').split('\n').slice(0, 2)).toEqual([
    'country,year,solar_share,wind_share,hydro_share,renewable_share,total_gwh',
    'Alpinia,2014,0.0042,0.0014,0.5248,0.5304,69636.0',
  ]);
  expect(project.text('04_model/forecast.csv').match(/^20\d\d(?=,Alpinia)/gm)).toEqual([
    '2026',
    '2027',
  ]);
  const [parent, ...others] = project.runs();
  expect([parent!.status, others]).toEqual(['FINISHED', []]);
  expect(parent!.children.map((it) => it.status)).toEqual(Array(5).fill('FINISHED'));
  expect(parent!.children.flatMap((it) => Object.keys(it.metrics))).toEqual([
    'mean_absolute_error',
  ]);
});

test('a killed task fails the job and its MLflow run, whatever succeeds later', () => {
  const code = `
import os, pathlib, mlflow
def killed():
    os._exit(137)
def flaky():
    marker = pathlib.Path("data/tried")
    if not marker.exists():
        marker.touch()
        raise ConnectionError
    from sklearn.linear_model import LinearRegression
    mlflow.sklearn.autolog(log_models=False, log_datasets=False)
    LinearRegression().fit([[1], [2]], [1, 2])
    return 1
`;
  const project = kedroProject(
    'main',
    tracked({ runner: 'ThreadRunner', routes: [{ nodes: ['flaky'], retries: 1 }] }),
    {
      'src/demo/pipeline_registry.py': registry(
        code,
        'node(killed, None, "a", name="killed"), node(flaky, None, "b", name="flaky")',
      ),
      'conf/base/catalog.yml': { '{name}': json('data/{name}.json') },
    },
  );
  const { status, stderr } = project.rehearse();
  expect([status, stderr.match(/^Task .*/gm)]).toEqual([1, ['Task killed failed:']]);
  const [parent, ...others] = project.runs();
  expect([parent!.status, others]).toEqual(['FAILED', []]);
  expect(statuses(parent!)).toEqual(['flaky FAILED', 'flaky FINISHED', 'killed FAILED']);
  expect(parent!.children[1]!.params.fit_intercept).toBe('True');
});

test('with only mlflow-skinny, parallel roots and their processes log into one run', () => {
  const code = `
def log():
    import mlflow
    mlflow.log_metric("rows", 3)
    return 1
`;
  const nodes = ['a', 'b', 'c'].map((it) => `node(log, None, "${it}", name="${it}")`).join(',');
  const project = kedroProject('kedro-0.19', tracked({ runner: 'ParallelRunner' }), {
    'src/demo/pipeline_registry.py': registry(code, nodes),
    'conf/base/catalog.yml': { '{name}': json('data/{name}.json') },
  });
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  const git = (...args: string[]) => run('git', [...author, ...args], { cwd: project.folder });
  git('init');
  git('add', '.');
  git('commit', '--no-gpg-sign', '-m', 'First');
  const PATH = `${path.dirname(uv())}${path.delimiter}${process.env.PATH}`;
  expectSuccess(project.rehearse(['--isolated'], { PATH }));
  const store = path.join(project.sandbox, 'mlflow', 'runs');
  const files = fs.readdirSync(store, { recursive: true, encoding: 'utf8' });
  const contents = (name: string) =>
    files.filter((it) => it.endsWith(name)).map((it) => fs.readFileSync(`${store}/${it}`, 'utf8'));
  const FINISHED = 'status: 3';
  expect(
    contents('meta.yaml')
      .join('')
      .match(/^status: \d/gm),
  ).toEqual(Array(4).fill(FINISHED));
  expect(contents('mlflow.parentRunId')).toHaveLength(3);
  const commit = git('rev-parse', 'HEAD').stdout.trim();
  expect(contents('mlflow.source.git.commit')).toEqual(Array(4).fill(commit));
  expect(contents('metrics/rows')).toHaveLength(3);
});

test('when the SQL store does not import, the runs go to a folder', () => {
  const project = kedroProject('main', tracked(), {
    'src/demo/pipeline_registry.py': registry('', 'node(lambda: 1, None, "a", name="a")'),
    'conf/base/catalog.yml': { a: json('data/a.json') },
  });
  // Like SQLAlchemy 2.1 to MLflow 2, it lacks what MLflow imports from it.
  const PYTHONPATH = tempFolder({
    'sqlalchemy/__init__.py': '',
    'sqlalchemy-9.dist-info/METADATA': 'Name: SQLAlchemy\nVersion: 9\n',
    'sqlalchemy-9.dist-info/RECORD': 'sqlalchemy/__init__.py,,\n',
  });
  const result = project.rehearse([], { PYTHONPATH });
  expectSuccess(result);
  expect(result.stderr).toContain('its runs go to a folder');
  const files = fs.readdirSync(`${project.sandbox}/mlflow/runs`, { recursive: true });
  expect(files.filter((it) => String(it).endsWith('mlflow.parentRunId'))).toHaveLength(1);
});

describe('kedro-mlflow, with a server in mlflow.yml', () => {
  // It is never answered, as the test blocks while the rehearsal runs: a task that asked would fail.
  const server = http.createServer();
  beforeAll(() => new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve)));
  afterAll(() => server.close());

  function project(config: object, dependencies = ['kedro-mlflow', 'kedro-datasets']) {
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const code = `
def train(alpha):
    from sklearn.linear_model import Ridge
    return Ridge(alpha).fit([[1], [2]], [1, 2])
def score(model):
    return float(round(model.predict([[1.5]])[0], 1))
`;
    const files = {
      'src/demo/pipeline_registry.py': registry(
        code,
        `node(train, "params:alpha", "model", name="train"), node(score, "model", "score", name="score")`,
      ),
      'conf/base/parameters.yml': { alpha: 0.5 },
      'conf/base/mlflow.yml': {
        server: { mlflow_tracking_uri: url, mlflow_registry_uri: url },
        tracking: { experiment: { name: 'mine' }, run: { name: '${km.random_name:}' } },
      },
      'conf/base/catalog.yml': {
        model: {
          type: 'kedro_mlflow.io.models.MlflowModelTrackingDataset',
          flavor: 'mlflow.sklearn',
          save_args: { pip_requirements: ['scikit-learn'] },
        },
        score: { type: 'kedro_mlflow.io.metrics.MlflowMetricDataset' },
      },
    };
    return kedroProject('kedro-mlflow', config, files, dependencies);
  }

  test("logs into the task's run", () => {
    const demo = project(tracked({ parameters: { alpha: 0.25 }, timeout: '10m' }));
    expectSuccess(demo.rehearse());
    expect(demo.runs()).toMatchObject([
      {
        status: 'FINISHED',
        tags: { 'lakehouse.environment': 'dev' },
        children: [{ status: 'FINISHED', params: { alpha: '0.25' }, metrics: { score: 1.5 } }],
      },
    ]);
  });

  test('is named when the project does not declare it', () => {
    const { status, stderr } = project({ jobs: { nightly: {} } }, []).rehearse();
    expect(status).toBe(1);
    expect(stderr).toContain('The job does not install kedro-mlflow, whose hooks');
    expect(stderr).toContain('is from the package kedro-mlflow');
  });

  test('logs into the sandbox also when the job has no experiment', () => {
    const demo = project({ jobs: { nightly: { timeout: '10m' } } });
    expectSuccess(demo.rehearse());
    expect(demo.runs()).toMatchObject([{ params: { alpha: '0.5' }, metrics: { score: 1.5 } }]);
    expect(fs.readdirSync(`${demo.sandbox}/mlflow/artifacts`)).toHaveLength(1);
  });
});

test("an experiment's id is the local one, in an argument and in a cluster's variable", () => {
  const id = '${databricks_mlflow_experiment.runs.id}';
  const task = script('show', cluster({ spark_env_vars: { EXPERIMENT: id } }), [id]);
  const run = rehearseJobs(
    { main: { task: [task] } },
    {
      files: { 'show.py': 'import os, sys; print(sys.argv[1], os.environ["EXPERIMENT"])' },
      resource: { databricks_mlflow_experiment: { runs: { name: '/Shared/runs' } } },
    },
  );
  expect(run.log('show')).toMatch(/^([1-9]\d*) \1$/);
});
