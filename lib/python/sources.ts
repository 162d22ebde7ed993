import * as fs from 'node:fs';
import * as path from 'node:path';
import { sortedBy } from '../core/collections';
import { LakehouseError } from '../core/errors';
import { readText } from '../system/text';
import { filesUnder, namesIn, type FoundFile } from '../system/walk';
import type { Manifest } from './manifest';
import { statOf } from '../system/files';

/** The project that a wheel is built from. */
export interface WheelSource {
  readonly directory: string;
  readonly manifest: Manifest;
  readonly sources: readonly FoundFile[];
  /** Relative to the project. What is in it is deployed apart, and checked. */
  readonly confFolder?: string;
}

const BUILD_FILE =
  /^(pyproject\.toml|hatch\.toml|setup\.(py|cfg)|MANIFEST\.in|\.gitignore|(README|LICEN[CS]E|COPYING|NOTICE|AUTHORS|CHANGE|HISTORY|VERSION|requirements).*)$/i;
const NEVER_AT_THE_TOP = /^(data|conf|build|dist|logs|mlruns|notebooks|cdktf\.out|venv|\..*)$/;
const NEVER =
  /^(__pycache__|node_modules|\.(git|venv|lakehouse|DS_Store|ipynb_checkpoints|\w+_cache))$|\.(egg-info|pyc|sw[op])$/;
// Conf that is kept inside the package must not take its credentials into the wheel.
const CREDENTIALS = /^\.env($|\.)|^credentials.*\.(ya?ml|json)$/;
const MOST_BYTES = 2 ** 30;

function skips(project: string): (name: string, stats: fs.Stats) => boolean {
  const has = (...parts: string[]): boolean => Boolean(statOf(path.join(project, ...parts)));
  return (name, stats) => {
    const base = path.posix.basename(name);
    if (NEVER.test(base)) return true;
    if (!stats.isDirectory()) return CREDENTIALS.test(base);
    const privateConf = base === 'local' && has(name, '..', 'base') && !has(name, '__init__.py');
    return privateConf || has(name, 'pyvenv.cfg');
  };
}

/** The paths in the project that the build's settings name, up to their first wildcard. */
function mentionedPaths(project: string, manifest: Manifest): string[] {
  const scripts = ['setup.py', 'setup.cfg', 'MANIFEST.in']
    .map((name) => path.join(project, name))
    .filter((file) => statOf(file))
    .flatMap(
      (file) =>
        readText(file)
          .replace(/.*(exclude|prune).*/g, '')
          .match(/[\w./-]+/g) ?? [],
    );
  return [...manifest.mentions, ...scripts]
    .map((text) => path.posix.normalize(text.replace(/[^/]*[*?[].*$/s, '')).replace(/^\/|\/$/g, ''))
    .filter(
      (name) => name && !NEVER_AT_THE_TOP.test(name.split('/')[0] ?? '') && !NEVER.test(name),
    );
}

/**
 * The files that a build may read: the source folder, the usual files beside it, and whatever the
 * build's settings name. Nothing else is walked, so data and environments cost nothing.
 */
export function listSources(project: string, manifest: Manifest): FoundFile[] {
  const flat = manifest.sourceFolder === '.';
  const isPackage = (name: string): boolean =>
    !NEVER_AT_THE_TOP.test(name) && Boolean(statOf(path.join(project, name, '__init__.py')));
  const top = namesIn(project).filter(
    (name) => BUILD_FILE.test(name) || (flat && (name.endsWith('.py') || isPackage(name))),
  );
  const code = flat ? manifest.packageName.replaceAll('.', '/') : manifest.sourceFolder;
  const found = new Map<string, FoundFile>();
  let bytes = 0;
  for (const start of new Set([code, ...top, ...mentionedPaths(project, manifest)])) {
    if (statOf(path.join(project, start, 'pyvenv.cfg'))) continue;
    for (const file of filesUnder(project, start, skips(project))) {
      if (!found.has(file.name) && (bytes += file.stats.size) > MOST_BYTES) {
        throw new LakehouseError(
          `the project's sources pass the limit of 1 GiB at ${file.name}. Keep data outside ${start}.`,
        );
      }
      found.set(file.name, file);
    }
  }
  return sortedBy(found.values(), ({ name }) => name);
}

/** A build in place would leave files behind, and bring deleted modules back from `build/`. */
export function copySources({ directory, manifest, sources }: WheelSource, target: string): void {
  for (const { name } of sources) {
    const [from, to] = [path.join(directory, name), path.join(target, name)];
    fs.mkdirSync(path.dirname(to), { recursive: true });
    fs.writeFileSync(to, name === 'pyproject.toml' ? readText(from) : fs.readFileSync(from));
  }
  // setuptools-scm takes package data from git, which the copy lacks.
  if (manifest.buildRequires.some((it) => /^setuptools[-_]scm/i.test(it))) {
    const file = path.join(target, 'MANIFEST.in');
    const own = statOf(file) ? readText(file) : '';
    fs.writeFileSync(file, `graft ${manifest.sourceFolder}\n${own}`);
  }
}
