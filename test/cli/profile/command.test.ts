import * as fs from 'node:fs';
import * as path from 'node:path';
import { profileChange } from '../../../cli/profile/databrickscfg';
import { instructions } from '../../../cli/profile/instructions';
import { mlflowChange } from '../../../cli/profile/mlflow-config';
import { deployedValue } from '../../../cli/terraform/outputs';
import { applyChanges } from '../../../cli/files/user-file';
import { applyOutputs } from '../../support/outputs';
import { HOST } from '../../stacks/support';
import { describeWith, run, tempFolder } from '../../support/tools';
import { CLUSTER_ID, deployed } from './deployed';

const CONNECT = { profile: 'dev', host: HOST, clusterId: CLUSTER_ID, clientVersion: '17.3' };
const read = (file: string) => fs.readFileSync(file, 'utf8');
const modeOf = (file: string) => fs.statSync(file).mode & 0o777;

describeWith('terraform')('lakehouse profile', () => {
  test('writes what was deployed, and replaces an mlflow.yml only when asked', () => {
    const yaml = 'connect: true\nexperiments: { runs: {} }';
    const { cwd, file, profile } = deployed(yaml, { 'conf/local/mlflow.yml': '# mine' });
    const mlflow = path.join(cwd, 'conf/local/mlflow.yml');
    expect(profile('--mlflow')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--force'),
    });
    expect([read(mlflow), fs.existsSync(file)]).toEqual(['# mine', false]);

    const { status, stdout } = profile('--mlflow', '--force', '--profile', 'mine');
    expect(status).toBe(0);
    expect(read(file)).toBe(
      `[mine]\nhost = ${HOST}\ncluster_id = ${CLUSTER_ID}\nauth_type = databricks-cli\n`,
    );
    expect(modeOf(file)).toBe(0o600);
    expect(read(mlflow)).toMatch(/databricks:\/\/mine\n.*name: \/energy-dev\/runs\n/s);
    expect(stdout).toContain('pip install "databricks-connect==17.3.*"');

    fs.rmSync(path.join(cwd, 'terraform.dev-workload.tfstate'));
    expect(profile('--app', 'cdktf.out')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: .*npx lakehouse deploy --app cdktf.out -e dev\n$/),
    });
  });
});

describeWith('bash')('the printed commands', () => {
  test('set SPARK_REMOTE from a fresh token, and keep a path as it is', () => {
    const file = "/tmp/it's $HOME/cfg";
    const stubs = 'pip() { :; }; databricks() { :; }; jq() { echo synthetic; }';
    const script = `${stubs}\n${instructions(CONNECT, file)}\necho "$SPARK_REMOTE|$DATABRICKS_CONFIG_FILE"`;
    expect(run('bash', ['--norc', '-ec', script]).stdout).toBe(
      `sc://dbc-1234.cloud.databricks.com:443/;token=synthetic;x-databricks-cluster-id=${CLUSTER_ID}|${file}\n`,
    );
  });

  test('leave SPARK_REMOTE unset for serverless', () => {
    expect(instructions({ ...CONNECT, clusterId: undefined }, undefined)).toContain(
      'unset SPARK_REMOTE',
    );
  });
});

describe('the file', () => {
  let log: jest.SpyInstance;
  beforeEach(() => {
    log = jest.spyOn(console, 'error').mockImplementation(() => undefined);
  });
  afterEach(() => log.mockRestore());
  const update = (file: string) => applyChanges([profileChange(file, CONNECT)]);

  test.each([
    ['a symbolic link', fs.symlinkSync],
    ['a hard link', fs.linkSync],
  ])('stays %s, with its permissions', (_kind, link) => {
    const folder = tempFolder({ real: '[a]\n' });
    const [real, file] = [path.join(folder, 'real'), path.join(folder, 'link')];
    fs.chmodSync(real, 0o640);
    link(real, file);
    update(file);
    expect(read(real)).toMatch(/^\[a\]\n\n\[dev\]/);
    expect([read(file), modeOf(real)]).toEqual([read(real), 0o640]);
    expect(fs.readdirSync(folder)).toEqual(['link', 'real']);
  });

  test('is made where a link leads', () => {
    const folder = tempFolder();
    fs.symlinkSync('dotfiles/cfg', path.join(folder, 'link'));
    update(path.join(folder, 'link'));
    expect(read(path.join(folder, 'dotfiles/cfg'))).toMatch(/^\[dev\]/);
  });

  test('is left alone if it is read-only, which is no fault if it is up to date', () => {
    const file = path.join(tempFolder(), 'cfg');
    update(file);
    fs.chmodSync(file, 0o400);
    update(file);
    expect(log).toHaveBeenLastCalledWith(`${file} is up to date`);
    const change = profileChange(file, { ...CONNECT, profile: 'other' });
    expect(() => applyChanges([change])).toThrow(/is read-only/);
  });

  test('keeps a byte order mark, with a warning', () => {
    const file = path.join(tempFolder({ cfg: '\uFEFF[a]\n' }), 'cfg');
    update(file);
    expect(read(file)).toMatch(/^\uFEFF\[a\]/);
    expect(log).toHaveBeenLastCalledWith(expect.stringContaining('byte order mark'));
  });

  test('cannot be a folder', () => {
    expect(() => update(tempFolder())).toThrow(/is not a file/);
  });
});

test('mlflow.yml needs an experiment and a project, and minds the files that are there', () => {
  const connect = { ...CONNECT, experimentPath: '/a/b' };
  expect(() => mlflowChange(tempFolder(), CONNECT)).toThrow(/needs an experiment/);
  expect(() => mlflowChange(tempFolder(), connect)).toThrow(/has no conf folder/);
  const project = tempFolder({ 'conf/base/mlflow.yml': '', 'conf/local/mlflow.yaml': '# mine' });
  expect(() => mlflowChange(project, connect)).toThrow(/mlflow\.yaml exists/);
  expect(mlflowChange(project, connect, true).warnings).toEqual([expect.stringContaining('base')]);
});

describeWith('terraform')('a local state without a path', () => {
  test("is read from the stack's folder", async () => {
    const json = { terraform: { backend: { local: {} } }, output: { id: { value: 'declared' } } };
    const directory = tempFolder({ 'cdk.tf.json': JSON.stringify(json) });
    applyOutputs({ id: { value: 'deployed' } }, {}, path.join(directory, 'terraform.tfstate'));
    const stack = { name: 'dev-workload', directory, json } as any;
    expect(await deployedValue({ stack, name: 'id', value: 'declared' })).toBe('deployed');
  });
});
