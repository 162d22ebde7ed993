import * as fs from 'node:fs';
import * as path from 'node:path';
import { LakehouseError } from '../core/errors';
import { quote } from '../core/suggest';
import { isFile, statOf } from '../system/files';
import { readText } from '../system/text';
import { foldersUpFrom } from '../system/walk';

const WINDOWS = process.platform === 'win32';
const FIX =
  "Name an interpreter that has the project's requirements with python or LAKEHOUSE_PYTHON.";
const VERSION_FILES = ['.python-version', '.tool-versions', 'mise.toml', '.mise.toml'];

function isProgram(file: string): boolean {
  const stats = statOf(file);
  return Boolean(stats?.isFile() && (WINDOWS || stats.mode & 0o111));
}

function inEnvironment(folder: string | undefined): string | undefined {
  if (!folder) return undefined;
  const names = WINDOWS ? ['Scripts/python.exe', 'python.exe'] : ['bin/python'];
  return names.map((name) => path.resolve(folder, name)).find(isProgram);
}

function onPath(...commands: string[]): string | undefined {
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .filter(Boolean)
    .flatMap((folder) => commands.map((it) => path.resolve(folder, it)))
    .flatMap((file) => (WINDOWS ? [`${file}.exe`, file] : [file]))
    .find(isProgram);
}

/** The absolute path of a project's interpreter. Links stay, since they select the environment. */
export function chooseInterpreter(project: string, given: string | undefined): string {
  const named = given ?? (process.env.LAKEHOUSE_PYTHON || undefined);
  if (named !== undefined) {
    const isCommand = path.basename(named) === named;
    const found =
      (isCommand ? onPath(named) : [path.resolve(named)].find(isProgram)) ?? inEnvironment(named);
    if (found) return found;
    const from = given === undefined ? ', from LAKEHOUSE_PYTHON,' : '';
    throw new LakehouseError(`the interpreter ${quote(named)}${from} was not found. ${FIX}`);
  }
  const found =
    inEnvironment(path.join(project, '.venv')) ??
    inEnvironment(process.env.VIRTUAL_ENV) ??
    onPath('python3', 'python');
  if (found) return found;
  throw new LakehouseError(`the project has no .venv, and there is no Python on the PATH. ${FIX}`);
}

/** Changes when starting `python` in `project` would give another interpreter. */
export function interpreterIdentity(python: string, project: string): unknown[] {
  const real = fs.realpathSync.native(python);
  const { size, mtimeMs } = fs.statSync(real);
  const above = path.dirname(path.dirname(python));
  const settings = [path.join(above, 'pyvenv.cfg')];
  // The shim of pyenv, asdf or mise picks an interpreter by the files around it.
  if (path.basename(path.dirname(python)) === 'shims') {
    settings.push(path.join(above, 'version'));
    for (const at of foldersUpFrom(project)) {
      settings.push(...VERSION_FILES.map((name) => path.join(at, name)));
    }
  }
  const texts = settings.map((file) => isFile(file) && readText(file));
  return [python, real, size, mtimeMs, texts];
}
