import * as fs from 'node:fs';
import * as path from 'node:path';
import { describeProject } from '../../cli/init/kedro-project';
import { JobCluster, KedroJob } from '../../lib';
import { readPackageManifest } from '../../lib/python/manifest';
import { filterRequirements, unwantedTest } from '../../lib/python/requirements/filter';
import { pinsFor, readLockFile } from '../../lib/python/requirements/lock-file';
import { declaredOrigins } from '../../lib/python/requirements/origins';
import { formatRequirement, parseRequirement } from '../../lib/python/requirements/requirement';
import { listedRequirements } from '../../lib/python/requirements/requirements-file';
import { pythonNeeds } from '../../lib/python/requirements/series';
import { seriesMeets } from '../../lib/python/requirements/versions';
import { Template } from '../../lib/testing';
import { workspaceStack } from '../support/stacks';
import { tempFolder } from '../support/tools';
import { fakeProject, uploadNamed } from './fake-project';

test("init takes up the lock file of a uv workspace for the workspace's members", () => {
  const project = (name: string) => ({
    [`${name}/pyproject.toml`]: `[project]\nname = "${name}"\n[tool.kedro]\npackage_name = "a"`,
    [`${name}/src/a/__init__.py`]: '',
  });
  const root = tempFolder({
    'pyproject.toml': '[tool.uv.workspace]\nmembers = ["member"]',
    'uv.lock': '[[package]]\nname = "member"\nsource = { editable = "member" }',
    ...project('member'),
    ...project('other'),
  });
  const lockOf = (name: string) => describeProject(path.join(root, name)).lockFile;
  expect(['member', 'other'].map(lockOf)).toEqual(['../uv.lock', undefined]);
});

test('a member of a uv workspace may be a link, in a folder with brackets in its name', () => {
  const root = tempFolder({
    'pyproject.toml':
      '[tool.uv.workspace]\nmembers = ["libs (old)/*"]\n[tool.uv.sources]\ntools.workspace = true',
    'libs (old)/README': '',
    'elsewhere/pyproject.toml': '[project]\nname = "tools"',
  });
  const link = path.join(root, 'libs (old)', 'tools');
  fs.symlinkSync(path.join(root, 'elsewhere'), link, 'junction');
  expect(declaredOrigins(root, () => {})('tools')).toEqual({ kind: 'path', path: link });
});

test('the paths in requirements.txt may be quoted, as pip allows', () => {
  const root = tempFolder({
    'pyproject.toml': '',
    'requirements.txt': `-r "base list.txt"\n--constraint='limits.txt'\n-e "./my tools[cli]"`,
    'base list.txt': 'pandas',
    'limits.txt': 'pandas<3',
  });
  expect(listedRequirements(root, readPackageManifest(root), () => {})).toMatchObject({
    requirements: [{ name: 'pandas', versions: '' }],
    constraints: [{ name: 'pandas', versions: '<3' }],
    locations: [{ location: './my tools', extras: ['cli'] }],
    unread: [],
  });
});

const DEFAULTS = { exclude: [], keep: [] };

test.each([
  [
    'Kedro_Datasets[ pandas.CSVDataset , spark ] >= 3.0, <4',
    'kedro-datasets[pandas-csvdataset,spark]>=3.0,<4',
  ],
  ['kedro (>=1,<2) ; python_version < "3.13"', 'kedro>=1,<2 ; python_version < "3.13"'],
  [
    'tools@ git+https://example.com/t.git@v1 ; os_name == "posix"',
    'tools @ git+https://example.com/t.git@v1 ; os_name == "posix"',
  ],
])('%s is read', (text, tidy) => expect(formatRequirement(parseRequirement(text))).toBe(tidy));

describe('filtering', () => {
  const filter = (given: string[], metadata = {}, options: any = DEFAULTS) => {
    const { kept, ...rest } = filterRequirements(given.map(parseRequirement), metadata, options);
    return { kept: kept.map(formatRequirement), ...rest };
  };

  test('leaves out notebook tools and Spark, and nothing that only looks like them', () =>
    expect(
      filter([
        'jupyterlab>=3',
        'PySpark~=4.0',
        'databricks_connect',
        'kedro[jupyter]~=1.0',
        'pyspark-hnsw',
        'notebookutils',
        'pytest; extra == "dev"',
      ]),
    ).toMatchObject({
      kept: ['kedro~=1.0', 'pyspark-hnsw', 'notebookutils'],
      leftOut: ['databricks-connect', 'jupyterlab', 'kedro[jupyter]', 'pyspark'],
    }));

  test('replaces an extra that would bring Spark back by the rest of it', () => {
    const metadata = {
      sets: [
        'sets[local,s3]; extra == "spark"',
        'pyspark>=3; extra == "local"',
        's3fs; python_version >= "3.9" and extra == "s3"',
        'pandas; extra == "csv"',
      ],
      quality: ['pyspark'],
    };
    expect(filter(['sets[spark,csv]>=9', 'quality'], metadata)).toEqual({
      kept: ['s3fs ; python_version >= "3.9"', 'sets[csv]>=9', 'quality'],
      leftOut: ['sets[spark]'],
      needSpark: ['quality'],
    });
  });

  test('follows the user', () =>
    expect(
      filter(['ipython', 'seaborn'], {}, { keep: ['IPython'], exclude: ['Seaborn'] }).kept,
    ).toEqual(['ipython']));
});

describe('a lock file pins what the project needs, and not what only a notebook tool needs', () => {
  const pins = (name: string, content: string | Buffer) => {
    const locked = readLockFile(path.join(tempFolder({ [name]: content }), name));
    return pinsFor([parseRequirement('sets[csv]')], locked, unwantedTest(DEFAULTS)).map(
      formatRequirement,
    );
  };

  test('uv.lock', () =>
    expect(
      pins(
        'uv.lock',
        `
[[package]]
name = "sets"
version = "9.0"
dependencies = [{ name = "colorama", marker = "sys_platform == 'win32'" }, { name = "jupyterlab" }]
optional-dependencies = { csv = [{ name = "pandas" }], excel = [{ name = "openpyxl" }] }
[[package]]
name = "pandas"
version = "2.3"
resolution-markers = ["python_full_version < '3.11'"]
[[package]]
name = "pandas"
version = "3.0"
resolution-markers = ["python_full_version >= '3.11'"]
dependencies = [{ name = "sets" }]
[[package]]
name = "colorama"
version = "0.4"
source = { git = "https://example.com/c.git?rev=main#abc123" }
[[package]]
name = "jupyterlab"
version = "4"
dependencies = [{ name = "tornado" }]
[[package]]
name = "tornado"
version = "6"
[[package]]
name = "openpyxl"
version = "3"`,
      ),
    ).toEqual([
      'sets==9.0',
      "pandas==2.3 ; python_full_version < '3.11'",
      "pandas==3.0 ; python_full_version >= '3.11'",
      "colorama @ git+https://example.com/c.git@abc123 ; sys_platform == 'win32'",
    ]));

  test('poetry.lock', () =>
    expect(
      pins(
        'poetry.lock',
        `
[[package]]
name = "sets"
version = "9.0"
dependencies = { PyYAML = ">=4", pandas = { version = "*", optional = true }, xlrd = { version = "*", optional = true } }
extras = { csv = ["sets[base]"], base = ["pandas (>=1.3)"], excel = ["xlrd"] }
${['pyyaml', 'pandas', 'xlrd', 'pytest'].map((name) => `[[package]]\nname = "${name}"\nversion = "1"`).join('\n')}`,
      ),
    ).toEqual(['sets==9.0', 'pyyaml==1', 'pandas==1']));

  test('the output of pip-compile', () =>
    expect(
      pins(
        'requirements.lock',
        '\uFEFF--index-url https://example.com\r\n-e .\r\njupyterlab==4\r\npandas==2.3 \\\r\n    --hash=sha256:ab\r\n    # via\r\n    #   other\r\n    #   sets\r\nsets[csv]==9.0\r\n    # via -r in.txt\r\ntornado==6  # via jupyterlab\r\n',
      ),
    ).toEqual(['pandas==2.3', 'sets==9.0']));

  test('pip freeze as PowerShell saves it, and pylock.toml, which have no graph', () => {
    expect(pins('pins.txt', Buffer.from('\uFEFFa==1\r\npyspark==4\r\n', 'utf16le'))).toEqual([
      'a==1',
    ]);
    expect(
      pins(
        'pylock.toml',
        '[[packages]]\nname = "a"\nversion = "1"\n[[packages]]\nname = "me"\ndirectory = { path = "." }',
      ),
    ).toEqual(['a==1']);
  });

  test.each([
    ['pins.txt', '-r other.txt', /includes another file/],
    ['pins.txt', '{"json": 1}', /is not a requirement/],
    ['uv.lock', 'a = \n', /uv.lock:1: /],
  ])('%s with %j is refused', (name, content, message) =>
    expect(() => pins(name, content)).toThrow(message),
  );
});

test.each([
  ['>=3.10', true],
  ['>3.12', true],
  ['<3.12', false],
  ['>=3.13', false],
  ['~=3.9', true],
  ['~=3.11.0', false],
  ['==3.12.*', true],
  ['!=3.12.*,>=3', false],
  ['>=3.12.3, <3.13', true],
  ['==3.11.*', false],
])('Python 3.12 meets %s: %s', (range, meets) => expect(seriesMeets('3.12', range)).toBe(meets));

describe('a project', () => {
  const index = 'https://packages.example.com/simple';
  const files = {
    'wheels/tools-1.0-py3-none-any.whl': 'x',
    'tools.whl': '',
    'a-1-cp312-cp312-win_amd64.whl': '',
  };

  test('installs local wheels, then requirements from its index, then itself', () => {
    const { app, stack } = workspaceStack();
    const project = fakeProject(
      stack,
      { files },
      { dependencies: { index, wheels: ['wheels/tools-1.0-py3-none-any.whl'] } },
    );
    new KedroJob(stack, 'Nightly', { project });
    Template.fromStack(stack).hasResource('databricks_job', {
      task: [
        {
          library: [
            { whl: /lakehouse_runtime/ },
            { whl: /\/tools-1.0-py3-none-any.whl$/ },
            { requirements: /requirements.txt$/ },
            { whl: /\/energy-0/ },
          ],
        },
      ],
    });
    expect(uploadNamed(app, 'requirements.txt').toString()).toBe(`--index-url ${index}\nkedro\n`);
    expect(project.libraries).toEqual([{ pypi: 'kedro', index }]);
    const compute = new JobCluster(stack, 'Old', { runtime: '14.3' });
    expect(() => new KedroJob(stack, 'OnOld', { project, compute })).toThrow(
      /cannot install from a requirements file/,
    );
  });

  test.each([
    [
      { index: 'https://user:synthetic@example.com/simple' },
      /^(?!.*synthetic).*index: a URL holds credentials/,
    ],
    [
      { index: 'https://example.com/simple?token=synthetic' },
      /^(?!.*synthetic).*index: .* is not allowed/,
    ],
    [{ wheels: ['tools.whl'] }, /wheels.0: "tools.whl" is not named like a wheel/],
    [{ wheels: ['a-1-cp312-cp312-win_amd64.whl'] }, /is not for Linux/],
    [{ lockFile: 'uv.lock' }, /lockFile: .*uv.lock" is not a file/],
  ])('refuses %j', (dependencies, message) =>
    expect(() => fakeProject(workspaceStack().stack, { files }, { dependencies })).toThrow(message),
  );
});

test.each([
  ['kedro>=0.19,==1.9.*', true],
  ['kedro~=1.9.0', true],
  ['kedro==1.9.0', true],
  ['kedro~=1.7', false],
  ['kedro==1.*', false],
  ['kedro==1.7.0', false],
  ['kedro==1.9.0; python_version > "3.10"', false],
])('%s needs the Python of the installed 1.9.0: %s', (text, needs) => {
  const kedro = { version: '1.9.0', requiresPython: '>=3.11', requires: [], groups: [] };
  expect(pythonNeeds([parseRequirement(text)], { kedro })).toHaveLength(needs ? 1 : 0);
});
