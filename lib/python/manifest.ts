import * as fs from 'node:fs';
import * as path from 'node:path';
import { isPlainObject } from '../core/collections';
import { LakehouseError } from '../core/errors';
import { quote } from '../core/suggest';
import { objectAt, type Block } from '../output/json';
import { readText } from '../system/text';
import { isFile, statOf } from '../system/files';

/** What `pyproject.toml` says about where a project's code is and how it is built. */
export interface Manifest {
  /** The name that it is imported by. Outside Kedro, a guess from the distribution's name. */
  readonly packageName: string;
  /** Relative to the project, such as `src`. */
  readonly sourceFolder: string;
  /** Where the build starts: the project's folder or, in the layout of Kedro 0.18, `src`. */
  readonly buildFolder: string;
  readonly backend: string;
  readonly backendPath: readonly string[];
  readonly buildRequires: readonly string[];
  /** Text from the build's settings, some of which names files that the build reads. */
  readonly mentions: readonly string[];
  /** The patterns of files and packages that the build's settings keep out of the wheel. */
  readonly exclusions: readonly string[];
}

// The package has a CommonJS build, but types for its ES module only.
const { parse, stringify, TomlError } = require('smol-toml') as typeof import('smol-toml', {
  with: { 'resolution-mode': 'import' },
});

const BUILD_TOOLS = ['setuptools', 'hatch', 'poetry', 'flit', 'pdm', 'maturin'];
const NOT_FOR_THE_WHEEL = /exclude|^(sdist|envs|group|dev-dependencies|keywords|name)$/;

export function readToml(file: string): Block {
  try {
    return parse(readText(file));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw new LakehouseError(`${file}:${error.line}: ${error.message.split('\n')[0]}`);
  }
}

export function writeToml(file: string, table: Block): void {
  fs.writeFileSync(file, stringify(table));
}

/** The `pyproject.toml` of a folder; empty if it has none. */
export function readPyproject(folder: string): Block {
  const file = path.join(folder, 'pyproject.toml');
  return isFile(file) ? readToml(file) : {};
}

/** The name of the distribution, if the file gives one. */
export function nameIn(toml: Block): unknown {
  return objectAt(toml, 'project').name ?? objectAt(toml, 'tool', 'poetry').name;
}

/** A table, or the tables of a list. */
export function tablesIn(value: unknown): Block[] {
  return [value].flat().filter(isPlainObject);
}

export function textIn(value: unknown, withKeys = false): string[] {
  if (typeof value === 'string') return [value];
  if (Array.isArray(value)) return value.flatMap((item) => textIn(item));
  if (!isPlainObject(value)) return [];
  return Object.entries(value)
    .filter(([key]) => !NOT_FOR_THE_WHEEL.test(key))
    .flatMap(([key, it]) => [...(withKeys ? [key] : []), ...textIn(it, key === 'force-include')]);
}

function exclusionsIn(value: unknown): string[] {
  return Object.entries(objectAt(value)).flatMap(([key, it]) =>
    key === 'sdist' ? [] : key.includes('exclude') ? textIn(it) : exclusionsIn(it),
  );
}

/** The manifest of any project that a build backend takes. */
export function readPackageManifest(project: string): Manifest {
  const has = (name: string): boolean => Boolean(statOf(path.join(project, name)));
  if (!has('pyproject.toml') && !has('setup.py')) {
    throw new LakehouseError(
      `${quote(project)} has no pyproject.toml or setup.py. Give the folder of a Python project.`,
    );
  }
  const toml = readPyproject(project);
  const packageName = String(nameIn(toml) ?? path.basename(project))
    .replace(/[-.]+/g, '_')
    .toLowerCase();
  const inSrc = has('src') && !has(packageName) && !has('src/__init__.py');
  return manifestOf(project, toml, packageName, inSrc ? 'src' : '.');
}

export function manifestOf(
  project: string,
  toml: Block,
  packageName: string,
  sourceFolder: string,
): Manifest {
  const nested = path.join(project, sourceFolder);
  const builtInSource =
    sourceFolder !== '.' &&
    !toml.project &&
    !toml['build-system'] &&
    ['pyproject.toml', 'setup.py'].some((name) => statOf(path.join(nested, name)));
  const system = objectAt(builtInSource ? readPyproject(nested) : toml, 'build-system');
  const tools = [
    objectAt(toml, 'tool', 'uv', 'build-backend'),
    ...BUILD_TOOLS.map((tool) => objectAt(toml, 'tool', tool)),
  ];
  return {
    packageName,
    sourceFolder,
    buildFolder: builtInSource ? sourceFolder : '.',
    backend: String(system['build-backend'] ?? 'setuptools.build_meta:__legacy__'),
    backendPath: textIn(system['backend-path']),
    buildRequires: system.requires ? textIn(system.requires) : ['setuptools'],
    mentions: textIn([toml.project, system['backend-path'], ...tools]),
    exclusions: tools.flatMap(exclusionsIn),
  };
}
