import * as fs from 'node:fs';
import * as path from 'node:path';
import { copyInputs } from '../../cli/rehearse/kedro-tasks';
import { librariesOf } from '../../cli/rehearse/libraries';
import { Sandbox } from '../../cli/rehearse/sandbox';
import { tempFolder, writeFiles } from '../support/tools';

const has = (root: string, file: string) => fs.existsSync(path.join(root, file));

/** A sandbox with a user's input, in which a rehearsal wrote a file and a table. */
function used({ closed = true } = {}) {
  const root = tempFolder({ 'Volumes/a/b/c/input.csv': 'mine' });
  const sandbox = Sandbox.open(root, false);
  writeFiles(root, { 'Volumes/a/b/c/out/1.csv': '', 'tables/t/1': '', 'mlflow/mlflow.db': '' });
  if (closed) sandbox.close();
  return root;
}

test.each([true, false])('the next rehearsal removes only outputs (closed: %s)', (closed) => {
  const root = used({ closed });
  Sandbox.open(root, false);
  expect(fs.readdirSync(path.join(root, 'Volumes/a/b/c'))).toEqual(['input.csv']);
  expect([has(root, 'tables'), has(root, 'mlflow/mlflow.db')]).toEqual([false, true]);
});

test('after a rehearsal that was killed, files of unknown origin are set aside', () => {
  const root = used({ closed: false });
  writeFiles(root, { 'dbfs/sample.csv': 'mine' });
  Sandbox.open(root, false);
  const aside = fs.readdirSync(path.join(root, 'set-aside'), { recursive: true });
  expect(aside).toContainEqual(expect.stringMatching(/dbfs\/sample.csv$/));
});

test('--keep keeps outputs, for that rehearsal only', () => {
  const root = used();
  Sandbox.open(root, true).close();
  expect([has(root, 'Volumes/a/b/c/out/1.csv'), has(root, 'tables/t/1')]).toEqual([true, true]);
  Sandbox.open(root, false);
  expect(has(root, 'Volumes/a/b/c/out')).toBe(false);
});

test('a file added between rehearsals stays, and no upload replaces it', () => {
  const root = used();
  writeFiles(root, { 'dbfs/sample.csv': 'mine' });
  Sandbox.open(root, false).put('/dbfs/sample.csv', { content: Buffer.from('upload') });
  expect(fs.readFileSync(path.join(root, 'dbfs/sample.csv'), 'utf8')).toBe('mine');
});

test('a link that a task made is removed, and not what it leads to', () => {
  const [root, outside] = [tempFolder(), tempFolder({ 'precious.txt': '' })];
  const sandbox = Sandbox.open(root, false);
  fs.symlinkSync(outside, path.join(root, 'dbfs'));
  sandbox.close();
  Sandbox.open(root, false);
  expect([has(root, 'dbfs'), has(outside, 'precious.txt')]).toEqual([false, true]);
});

test('a folder that is not a sandbox is refused and left as it is', () => {
  const root = tempFolder({ 'logs/app.log': '' });
  expect(() => Sandbox.open(root, false)).toThrow(/is not a sandbox.*such as logs/);
  expect(() => Sandbox.open(path.join(root, 'logs/app.log'), false)).toThrow(/is a file/);
  expect(fs.readdirSync(root, { recursive: true })).toEqual(['logs', 'logs/app.log']);
});

test('a sandbox in use is refused', () => {
  const ledger = JSON.stringify({ pid: process.ppid, kept: [] });
  const root = tempFolder({ '.rehearsal/ledger.json': ledger });
  expect(() => Sandbox.open(root, false)).toThrow(/Another rehearsal/);
});

test('a path cannot lead out of the sandbox', () => {
  expect(() => Sandbox.open(tempFolder(), false).locate('/Volumes/../../x')).toThrow(/not under/);
});

test('a requirements file in the sandbox includes others as pip does', () => {
  const root = tempFolder({
    'Workspace/app/all.txt': '-r "my base.txt" # why\n--requirement=lost.txt\n',
    'Workspace/app/my base.txt': 'polars==1 \\\n  --hash=sha256:00\n',
  });
  expect(librariesOf(['-r /Workspace/app/all.txt'], Sandbox.open(root, false))).toEqual({
    wheels: [],
    lines: ['polars==1'],
    files: ['/Workspace/app/all.txt', '/Workspace/app/my base.txt'],
    missing: ['/Workspace/app/lost.txt'],
  });
});

test('inputs are copied through links, but not round a circle of them', () => {
  const folder = tempFolder({ 'data/days/1': 'one', 'elsewhere/2': 'two' });
  const link = (name: string, target: string) =>
    fs.symlinkSync(path.join(folder, target), path.join(folder, name), 'junction');
  link('data/days/more', 'elsewhere');
  link('elsewhere/back', 'data/days');
  const sandbox = Sandbox.open(tempFolder(), false);
  const project = { packageName: 'demo', python: 'python', folder, inputs: ['data/days'] };
  expect(copyInputs(project, '/Volumes/a/b/c', sandbox)).toBe(2);
  const copies = sandbox.locate('/Volumes/a/b/c/data/days');
  expect(fs.readdirSync(copies).sort()).toEqual(['1', 'more']);
  expect(fs.readdirSync(path.join(copies, 'more'))).toEqual(['2']);
});
