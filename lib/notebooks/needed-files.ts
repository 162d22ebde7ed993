import * as path from 'node:path';
import { globSync } from 'tinyglobby';
import { reachable } from '../core/collections';
import { quote } from '../core/suggest';
import { isFile, relativePath } from '../system/files';
import { namesIn } from '../system/walk';
import { moduleFiles, notebooksRunBy, onlyDefines, referencesOf } from './code-references';
import { filesIn, isIgnored } from './local-files';
import { codeOf, isMarkedNotebook } from './notebook-content';

/** What a notebook or a script needs of the local files. */
export interface Needs {
  /** Those that it imports or names, and those that they do. A package comes whole. */
  readonly files: readonly string[];
  /** The modules among them, of which none may be missing. */
  readonly modules: readonly string[];
  /** The modules that it imports and that are left out, each with the reason. */
  readonly problems: ReadonlyMap<string, string>;
}

const MODULE_NAME = /^[A-Za-z_][\w.]*$/;
// Only with a folder and an extension, or `f"{name}.csv"` would stand for all data around it.
const FILE_PATTERN = /^(\.\.?\/)*\w[\w./-]*\/[\w.-]*\*[\w.*-]*\.\w+$/;
// A package, or the start of a name in one, as in `f"steps.{name}"` and `"steps." + name`.
const PACKAGE_NAME = /^([A-Za-z_]\w*(?:\.\w+)*?)(?:\.(?:\w*(?:\*|%s)[\w.*]*)?)?$/;

/** Python code that does something may be a notebook without the first line of one. */
const cannotBeRun = (file: string): boolean => !file.endsWith('.py') || onlyDefines(codeOf(file));

function filesNamed(word: string, folder: string): string[] {
  if (FILE_PATTERN.test(word)) {
    const found = globSync(word, { cwd: folder, expandDirectories: false });
    return found.sort().map((it) => path.resolve(folder, it));
  }
  return path.isAbsolute(word) ? [] : [path.resolve(folder, word)].filter(isFile);
}

function modulesIn(folder: string): string[] {
  return namesIn(folder)
    .map((name) => path.join(folder, name))
    .filter((file) => file.endsWith('.py') && isFile(file));
}

/** The modules of the packages that `words` name, of which code may import any by name. */
function modulesOfPackages(words: readonly string[], roots: readonly string[]): string[] {
  const packages = new Set(words.flatMap((word) => PACKAGE_NAME.exec(word)?.[1] ?? []));
  return [...packages]
    .flatMap((name) => roots.flatMap((root) => filesIn(path.join(root, ...name.split('.')))))
    .filter((file) => file.endsWith('.py'));
}

function importProblem(home: string, module: string): string | undefined {
  const name = quote(relativePath(home, module));
  if (isIgnored(home, module)) {
    return `${name} is ignored, as by a .gitignore, and so is not uploaded. Stop ignoring it.`;
  }
  return isMarkedNotebook(module)
    ? `${name} is a notebook, which cannot be imported. Remove its first line, or include it with %run.`
    : undefined;
}

/** Notebooks and ignored files are left out. */
export function needsOf(entry: string): Needs {
  const home = path.dirname(entry);
  const roots = new Set([home]);
  // A notebook that is included with %run works in the folder of the one that includes it.
  const notebooks = reachable([entry], notebooksRunBy);
  const found = new Set(notebooks);
  const imported = new Set<string>();
  for (const file of found) {
    const { modules, importsByName, listedFolders, workingFolders, searchPaths, words } =
      referencesOf(file);
    const here = path.dirname(file);
    const changedTo = workingFolders.map((it) => path.resolve(home, it));
    const bases = [...new Set([home, here, ...changedTo])];
    for (const folder of changedTo) roots.add(folder);
    for (const base of bases) for (const it of searchPaths) roots.add(path.resolve(base, it));
    const filesOf = (module: string): string[] =>
      (module.startsWith('.') ? [here] : [...roots]).flatMap((root) => moduleFiles(root, module));
    const own = [...new Set(modules)].flatMap(filesOf).filter((it) => it !== file);
    const named = [...new Set(words)].flatMap((word) => [
      ...(MODULE_NAME.test(word) ? filesOf(word) : []),
      ...bases.flatMap((folder) => filesNamed(word, folder)),
    ]);
    const listed = listedFolders
      .flatMap((it) => bases.flatMap((base) => filesIn(path.resolve(base, it))))
      .filter(cannotBeRun);
    const isPackage = file !== entry && path.basename(file) === '__init__.py';
    const members = isPackage ? filesIn(here) : [];
    const candidates = importsByName
      ? [
          ...changedTo.flatMap(modulesIn),
          ...modulesOfPackages(words, [...roots]),
          ...modulesIn(home).filter(cannotBeRun),
        ]
      : [];
    for (const module of own) imported.add(module);
    for (const other of new Set([...own, ...named, ...listed, ...members, ...candidates])) {
      if (!found.has(other) && !isIgnored(home, other) && !isMarkedNotebook(other))
        found.add(other);
    }
  }
  const files = [...found].filter((it) => !notebooks.has(it));
  const problems = [...imported].flatMap((module) => {
    const problem = module !== entry && importProblem(home, module);
    return problem ? [[module, problem] as const] : [];
  });
  return { files, modules: files.filter((it) => imported.has(it)), problems: new Map(problems) };
}
