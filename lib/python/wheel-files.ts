import * as fs from 'node:fs';
import * as path from 'node:path';
import type { WheelParts } from '../artifacts/wheel';
import type { Files } from '../artifacts/zip';
import { sortedUnique } from '../core/collections';
import { isWithin } from '../core/names';
import { isSecret, isSecretFile, secretLine } from '../leaks/detect';
import { git } from '../system/process';
import { decodeText, readText } from '../system/text';
import { filesUnder, globPattern, type FoundFile } from '../system/walk';
import type { Manifest } from './manifest';
import type { WheelSource } from './sources';

const TESTS = /(^|\/)(tests?\/|test_[^/]*\.py$|conftest\.py$)/;
const NOT_READ_BY_CODE = /\.(pyi|typed|ipynb)$|(^|\/)(\.|README)/i;
const IMPORT =
  /(?:^[ \t]*(?:try:[ \t]*)?|;(?<=^[ \t]*(?:from|import)[ \t][\w., \t]*;)[ \t]*)(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+(\w[\w., \t]*))|(?:import_module|__import__|load_obj)\(\s*["'](\w+)/gm;
const DOTTED_VALUE = /[:-]\s+["']?(\w+)(?:\.\w+)+(?![\w./])/g;
const LARGEST_ADDED = 5 * 2 ** 20;

/** The text of each module that is not a test, by its name in the wheel. */
export function modulesOf(files: Files): [string, string][] {
  return [...files]
    .filter(([name]) => name.endsWith('.py') && !TESTS.test(name))
    .map(([name, content]) => [name, decodeText(content).text]);
}

/** The top-level modules that a wheel's code imports, wherever in a module it does so. */
export function importsOf(files: Files): string[] {
  return sortedUnique(
    modulesOf(files).flatMap(([, text]) =>
      [...text.matchAll(IMPORT)].flatMap(([, from, list = '', dynamic]) =>
        (from ?? dynamic ?? list).split(',').flatMap((it) => /\w+/.exec(it)?.[0] ?? []),
      ),
    ),
  );
}

function isExcluded(file: string, name: string, { exclusions }: Manifest): boolean {
  const forms = [file, name, path.posix.dirname(name).replaceAll('/', '.')];
  return exclusions.some((glob) => {
    const pattern = new RegExp(`(^|/)${globPattern(glob.replace(/^\/|\/$/g, ''))}(/|$)`);
    return forms.some((it) => pattern.test(it));
  });
}

function holdsSecret(file: string, text: string): boolean {
  const { name, ext } = path.posix.parse(file);
  if (ext === '.py') return secretLine(text, 'code') !== undefined;
  // A file such as token.txt holds nothing but the value that it is named for.
  const isBare = /^\S+$/.test(text.trim()) && isSecret(name, text.trim());
  return isBare || isSecretFile(name + ext) || secretLine(text, 'settings') !== undefined;
}

/** The top-level modules of the dotted names in the configuration, such as a dataset's type. */
function namedInConf(folder: string, watch: (file: string) => void): string[] {
  watch(folder);
  return [...filesUnder(folder, '.', (name) => /^(local|data|\..*)$/.test(name))].flatMap(
    ({ name }) => {
      const file = path.join(folder, name);
      watch(path.dirname(file));
      if (!/\.(ya?ml|json)$/.test(name)) return [];
      watch(file);
      return [...readText(file).matchAll(DOTTED_VALUE)].map(([, top = '']) => top);
    },
  );
}

/**
 * Adds what code finds in a checkout and the backend left out: modules in a folder without
 * `__init__.py`, and files that are not declared as package data. A file stays out if the build's
 * settings exclude it, if Git ignores it, or if it holds a secret.
 */
export function completed(
  parts: WheelParts,
  { directory, manifest, sources, confFolder }: WheelSource,
  watch: (file: string) => void,
): { parts: WheelParts; missingFiles: string[] } {
  const { sourceFolder } = manifest;
  const nameOf = (file: string): string => path.posix.relative(sourceFolder, file);
  const topOf = (name: string): string => name.replace(/(\/.*|\.py)$/s, '');
  const isConf = (name: string): boolean =>
    confFolder !== undefined && isWithin(name, nameOf(confFolder)) && !name.endsWith('.py');
  const files = new Map([...parts.files].filter(([name]) => !isConf(name)));
  const leftOut = new Set(
    sources.filter(({ name: file }) => {
      const name = nameOf(file);
      if (files.has(name) || name.startsWith('..') || isConf(name)) return false;
      return !TESTS.test(name) && !NOT_READ_BY_CODE.test(name) && !isExcluded(file, name, manifest);
    }),
  );
  const missingFiles: string[] = [];
  let ignored: Set<string> | undefined;
  const add = ({ name: file, stats }: FoundFile): void => {
    const options = ['-z', '--others', '--ignored', '--exclude-standard', '--directory'];
    ignored ??= new Set(git(directory, 'ls-files', ...options, '--', sourceFolder)?.split('\0'));
    // A project that lies wholly in an ignored folder says nothing by that.
    const hidden = [...ignored].some(
      (it) => nameOf(it).includes('/') && isWithin(file, it.replace(/\/$/, '')),
    );
    const content =
      hidden || stats.size > LARGEST_ADDED
        ? undefined
        : fs.readFileSync(path.join(directory, file));
    if (content && !holdsSecret(file, decodeText(content).text)) files.set(nameOf(file), content);
    else missingFiles.push(file);
  };
  // Read only if it can matter, since a change to it then builds the wheel again.
  const isApart = ({ name }: FoundFile): boolean =>
    name.endsWith('.py') && topOf(nameOf(name)) !== topOf(manifest.packageName.replace('.', '/'));
  const inConf =
    confFolder !== undefined && [...leftOut].some(isApart)
      ? namedInConf(path.resolve(directory, confFolder), watch)
      : [];
  // What is added may import more.
  for (let more = leftOut.size > 0; more;) {
    const tops = new Set([
      manifest.packageName,
      ...[...files.keys()].map(topOf),
      ...importsOf(files),
      ...inConf,
    ]);
    const wanted = [...leftOut].filter(({ name }) => tops.has(topOf(nameOf(name))));
    for (const file of wanted) if (leftOut.delete(file)) add(file);
    more = wanted.length > 0;
  }
  return { parts: { ...parts, files }, missingFiles };
}
