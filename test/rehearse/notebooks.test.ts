import { installedBy, parseNotebook } from '../../cli/rehearse/notebooks';
import { notebook, rehearseJobs } from './terraform';

const source = (...cells: string[]) =>
  `# Databricks notebook source\n${cells
    .map((it) => (it.startsWith('%') ? it.replace(/^/gm, '# MAGIC ') : it))
    .join('\n\n# COMMAND ----------\n\n')}\n`;
const jupyter = (...cells: string[]) =>
  JSON.stringify({
    nbformat: 4,
    metadata: {},
    cells: [
      { cell_type: 'markdown', source: ['# Title'] },
      ...cells.map((it) => ({ cell_type: 'code', source: it.split(/(?<=\n)/) })),
    ],
  });

let run: ReturnType<typeof rehearseJobs>;
beforeAll(() => {
  const keys = [
    'book',
    'restarts',
    'widget',
    'scala',
    'shell',
    'listing',
    'lost',
    'exits',
    'calls',
  ];
  run = rehearseJobs(
    {
      main: {
        parameter: [{ name: 'day', default: 'job' }],
        task: [
          notebook('report', '/app/report', { day: 'task', table: '{{task.name}}' }),
          ...keys.map((key) => notebook(key, `/Workspace/app/${key}`)),
          { task_key: 'git', notebook_task: { notebook_path: 'a/b', source: 'GIT' } },
        ],
      },
    },
    {
      files: {
        'app/helpers.py': 'def twice(it): return 2 * it',
        'app/data/rows.txt': 'beside',
        'shared/far.py': 'WHERE = "far"',
      },
      notebooks: {
        'app/report': source(
          '%md\nA title; 1 / 0',
          '# DBTITLE 1,Include\n# MAGIC %run ./lib/common $unit="kWh"',
          `
import sys, pickle, helpers
sys.path.append("/Workspace/shared")
import far
dbutils.widgets.text("day", "default")
dbutils.widgets.dropdown("mode", "fast", ["fast", "slow"])
class Row: pass
pickle.dumps(Row())
text = """
%not a magic
"""
print(*map(dbutils.widgets.get, ["day", "table", "mode"]), UNIT, helpers.twice(2), far.WHERE)
print(open("data/rows.txt").read(), dbutils.notebook.run("./book", 60, {"n": 3}), text.strip())
print(dbutils.notebook.entry_point.getDbutils().notebook().getContext().notebookPath().get())
try:
    dbutils.notebook.exit("done")
except Exception:
    print("caught")`,
          '1 / 0',
        ),
        'app/lib/common': source('UNIT = dbutils.widgets.get("unit")'),
        'app/book': jupyter(
          '%load_ext autoreload\n%autoreload 2\nimport asyncio, helpers\nawait asyncio.sleep(0)',
          'dbutils.widgets.text("n", "1")\ndbutils.notebook.exit(helpers.twice(int(dbutils.widgets.get("n"))))',
        ),
        'app/restarts': source(
          '%pip install -q "skops>=0.1"',
          'import skops\nx = 1',
          '%restart_python',
          'x',
        ),
        'app/calls': source('dbutils.notebook.run(path="./installs", timeout_seconds=0)'),
        'app/installs': source('%pip install skops', 'import skops'),
        'app/widget': source('pass', 'dbutils.widgets.get("nope")'),
        'app/scala': source('print("ran")', '%scala\nval a = 1'),
        'app/shell': jupyter('if True:\n    !ls'),
        'app/listing': jupyter('%%time\nnames = !ls'),
        'app/exits': source('import sys; sys.exit(0)'),
      },
    },
  );
});

test('a notebook has its widgets, the files beside it and the notebooks that it runs', () => {
  expect(run.log('report').split('\n')).toEqual([
    'job report fast kWh 4 far',
    'The notebook exited with: 6',
    'beside 6 %not a magic',
    '/app/report',
    'The notebook exited with: done',
  ]);
  expect(run.stderr).toMatch(/report +succeeded/);
});

test('a Jupyter notebook runs too', () => {
  expect(run.log('book')).toBe('The notebook exited with: 2');
});

test('%pip supplies a package, and a restart forgets what was defined', () => {
  expect(run.problem('restarts')).toMatch(/cell 4", line 1[^]*name 'x' is not defined/);
});

test('%pip also supplies a package in a notebook that is run with path=', () => {
  expect(run.stderr).toMatch(/calls +succeeded/);
});

test('a failure names its cell', () => {
  expect(run.problem('widget')).toMatch(
    /"\/Workspace\/app\/widget, cell 2"[^]*'nope'. There are: day/,
  );
  expect(run.problem('exits')).toContain('Use dbutils.notebook.exit');
});

test.each([
  ['scala', 'cell 2 of /Workspace/app/scala is %scala'],
  ['shell', 'uses a shell command'],
  ['listing', 'uses a shell command'],
  ['lost', 'no stack uploads the notebook /Workspace/app/lost; put a copy at'],
  ['git', 'a/b, comes from Git'],
])('what cannot run is named: %s', (key, reason) => {
  expect(run.problem(key)).toMatch(new RegExp(`cannot be rehearsed: .*${reason}`));
});

test('a notebook in another language is named', () => {
  expect(parseNotebook('/a', '-- Databricks notebook source\nSELECT 1')).toEqual({
    problem: expect.stringContaining('is a SQL notebook'),
  });
});

test('what %pip installs', () => {
  const line = '%pip install -qU a==1 \\\n "b[x] >= 2" -r ../req.txt ./t-1-py3-none-any.whl # why';
  expect(installedBy('/Workspace/p/n/book', [{ kind: 'python', number: 1, source: line }])).toEqual(
    ['a==1', 'b[x] >= 2', '-r /Workspace/p/req.txt', '/Workspace/p/n/t-1-py3-none-any.whl'],
  );
});
