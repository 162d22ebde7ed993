import * as fs from 'node:fs';
import * as path from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { sortedUnique } from '../core/collections';
import { isFile, isFolder, relativePath } from '../system/files';
import { readText } from '../system/text';
import { foldersUpFrom } from '../system/walk';

/** A file in a local folder. */
export interface LocalFile {
  /** Its path in the folder, with forward slashes. */
  readonly name: string;
  readonly file: string;
  /** Whether a `.gitignore` names it. */
  readonly ignored: boolean;
}

interface Rules {
  readonly base: string;
  readonly patterns: Ignore;
}

const NEVER = /^(\.|__pycache__$|node_modules$|cdktf\.out$)/;
// These hold secrets or build output, and a folder outside a repository has no .gitignore to say so.
const PRIVATE = [
  ...['*.tfstate', '*.tfstate.*', '*.tfvars', '*.tfvars.json', '*.tfplan', 'tfplan'],
  ...['*.p12', '*.pfx', '**/conf/local/', '*.pyc', '*.egg-info/'],
];

const rulesOf = (base: string, lines: string | readonly string[]): Rules => ({
  base,
  patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(lines),
});

function gitignoreIn(folder: string): Rules[] {
  const file = path.join(folder, '.gitignore');
  return isFile(file) ? [rulesOf(folder, readText(file))] : [];
}

/** As in Git, the last rule that names an entry decides. */
function verdict(all: readonly Rules[], entry: string, isDirectory: boolean): boolean | undefined {
  for (const { base, patterns } of [...all].reverse()) {
    const { ignored, unignored } = patterns.test(
      relativePath(base, entry) + (isDirectory ? '/' : ''),
    );
    if (ignored || unignored) return ignored;
  }
  return undefined;
}

/** The rules from the repository's root down to `folder`, but for those that ignore all of it. */
function rulesAbove(folder: string): Rules[] {
  const folders = foldersUpFrom(folder);
  const root = folders.findIndex((it) => fs.existsSync(path.join(it, '.git')));
  const found = folders
    .slice(1, root + 1)
    .reverse()
    .flatMap(gitignoreIn);
  return found.filter((rules) => !verdict([rules], folder, true));
}

/** Whether a file, which code in `folder` names, is one that is never uploaded unasked. */
export function isIgnored(folder: string, file: string): boolean {
  const parts = relativePath(folder, file).split('/');
  const rules = [
    rulesOf(path.parse(file).root, PRIVATE),
    ...rulesAbove(folder),
    ...gitignoreIn(folder),
  ];
  const above = rules.filter(({ base }) => !relativePath(base, file).startsWith('../'));
  const own = gitignoreIn(path.dirname(file));
  return (
    parts.some((part) => part !== '..' && NEVER.test(part)) ||
    verdict([...above, ...own], file, false) === true
  );
}

/**
 * Lists a folder at every depth, without hidden files, checkpoints and Python environments.
 *
 * @param exclude Patterns as in a `.gitignore`, which have the last word.
 * @param withIgnored Lists what a `.gitignore` names too.
 */
export function listFiles(
  folder: string,
  exclude: readonly string[] = [],
  withIgnored = false,
): Generator<LocalFile> {
  const own = [rulesOf(folder, exclude)];
  function* walk(
    at: string,
    inherited: readonly Rules[],
    above: readonly string[],
    inIgnored: boolean,
  ): Generator<LocalFile> {
    const real = fs.realpathSync(at);
    if (above.includes(real) || fs.existsSync(path.join(at, 'pyvenv.cfg'))) return;
    const rules = [...inherited, ...gitignoreIn(at)];
    for (const name of sortedUnique(fs.readdirSync(at))) {
      const file = path.join(at, name);
      const stats = fs.statSync(file, { throwIfNoEntry: false });
      if (NEVER.test(name) || !stats) continue;
      const excluded = verdict(own, file, stats.isDirectory());
      const ignored = excluded ?? (inIgnored || verdict(rules, file, stats.isDirectory()) === true);
      if (excluded || (ignored && !withIgnored)) continue;
      if (stats.isDirectory()) yield* walk(file, rules, [...above, real], ignored);
      // macOS spells accents in file names in another form.
      else if (stats.isFile())
        yield { name: relativePath(folder, file).normalize('NFC'), file, ignored };
    }
  }
  return walk(
    folder,
    [rulesOf(path.parse(folder).root, PRIVATE), ...rulesAbove(folder)],
    [],
    false,
  );
}

/** The files that {@link listFiles} finds; none if there is no such folder. */
export function filesIn(folder: string): string[] {
  return isFolder(folder) ? [...listFiles(folder)].map(({ file }) => file) : [];
}
