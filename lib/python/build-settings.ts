// `kedro run` needs no build, so a project's build settings may never have worked.
import { isUtf8 } from 'node:buffer';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { objectAt, type Block } from '../output/json';
import { readText } from '../system/text';
import { nameIn, readToml, textIn, writeToml, type Manifest } from './manifest';
import { isForLinux } from './requirements/listed';
import { normalName, packageOf } from './requirements/requirement';
import { statOf } from '../system/files';
import { withoutComment } from './requirements/requirements-file';

const BEYOND_SETUPTOOLS = /^\s*[-./]|\\$|@\s*file:|^\s*[\w+]+:\/\/|\s--hash/;

/** Whether setuptools can take a file for a list of dependencies, and a cluster can install them. */
function isPlainList(file: string): boolean {
  const bytes = fs.readFileSync(file);
  if (!isUtf8(bytes) || bytes.includes(0) || bytes[0] === 0xef) return false;
  const lines = readText(file).split('\n').map(withoutComment);
  const isUnfit = (line: string): boolean => !line.includes(';') && !isForLinux(packageOf(line));
  return !lines.some((line) => BEYOND_SETUPTOOLS.test(line) || isUnfit(line));
}

/** `table` with `value` at `keys`. */
function withValue(table: Block, [key = '', ...rest]: string[], value: unknown): Block {
  const inner = rest.length > 0 ? withValue(objectAt(table, key), rest, value) : value;
  return { ...table, [key]: inner };
}

/** Poetry builds nothing for a project that says it is no package. */
function asPoetryPackage(toml: Block, { packageName }: Manifest): Block {
  const { 'package-mode': isPackage, ...poetry } = objectAt(toml, 'tool', 'poetry');
  if (isPackage !== false) return toml;
  const named = { name: packageName, version: '0.0.0', ...poetry };
  return withValue(toml, ['tool', 'poetry'], toml.project ? poetry : named);
}

/** These backends look for a package that is named like the project, unless they are told. */
function withPackage(toml: Block, manifest: Manifest, copy: string): Block {
  const { backend, packageName, sourceFolder } = manifest;
  const guess = normalName(String(nameIn(toml))).replaceAll('-', '_');
  const has = (...parts: string[]): boolean => Boolean(statOf(path.join(copy, ...parts)));
  const isFound = ['.', 'src'].some((it) => has(it, guess) || has(it, `${guess}.py`));
  const [top = packageName] = packageName.split('.');
  if (isFound || !has(sourceFolder, top)) return toml;
  const tool = objectAt(toml, 'tool');
  if (backend.startsWith('poetry') && !objectAt(tool, 'poetry').packages) {
    return withValue(toml, ['tool', 'poetry', 'packages'], [{ include: top, from: sourceFolder }]);
  }
  if (backend.startsWith('hatchling') && !objectAt(tool, 'hatch').build && !has('hatch.toml')) {
    const keys = ['tool', 'hatch', 'build', 'targets', 'wheel', 'packages'];
    return withValue(toml, keys, [path.posix.join(sourceFolder, top)]);
  }
  if (backend === 'uv_build' && !objectAt(tool, 'uv')['build-backend']) {
    const module = { 'module-name': top, 'module-root': sourceFolder === '.' ? '' : sourceFolder };
    return withValue(toml, ['tool', 'uv', 'build-backend'], module);
  }
  return toml;
}

/** Changes, in the copy of a project, what would stop its backend. */
export function makeBuildable(copy: string, manifest: Manifest): void {
  const file = path.join(copy, 'pyproject.toml');
  if (!statOf(file)) return;
  const toml = readToml(file);
  const buildable = withPackage(asPoetryPackage(toml, manifest), manifest, copy);
  if (buildable !== toml) writeToml(file, buildable);

  // Synth reads this file itself, as pip does, so nothing is lost by hiding it from the backend.
  const listed = path.join(copy, 'requirements.txt');
  const dynamic = textIn(objectAt(toml, 'tool', 'setuptools', 'dynamic').dependencies);
  const isRead = dynamic.some((it) => path.join(copy, it) === listed);
  if (isRead && statOf(listed) && !isPlainList(listed)) fs.writeFileSync(listed, '');
}
