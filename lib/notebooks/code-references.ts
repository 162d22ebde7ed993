// What a notebook or a script needs of the files around it, as far as its text shows.
import * as path from 'node:path';
import { reachable } from '../core/collections';
import { isFile } from '../system/files';
import { codeOf, extensionOf, mayBeNotebook, NOTEBOOK_EXTENSIONS } from './notebook-content';

export interface CodeReferences {
  /** Modules with their leading dots, such as `helpers`, `utils.dates` and `.sibling`. */
  readonly modules: readonly string[];
  /** Whether it imports a module whose name it works out as it runs. */
  readonly importsByName: boolean;
  /** Folders whose files it lists, as with `os.listdir`. */
  readonly listedFolders: readonly string[];
  /** Folders that it changes to, as with `%cd`, relative to its own. */
  readonly workingFolders: readonly string[];
  /** Folders that it adds to `sys.path`, relative to the one that it works in. */
  readonly searchPaths: readonly string[];
  /**
   * Quoted words and arguments of `%pip`, which may be the paths of files or names of modules.
   * What the code fills in as it runs is `*`.
   */
  readonly words: readonly string[];
  /** The relative paths of the notebooks that it runs. */
  readonly notebooks: readonly string[];
}

const IMPORT = /(?:^|[;:])[ \t]*import[ \t]+([\w., \t]+)/gm;
const FROM_IMPORT =
  /(?:^|[;:])[ \t]*from[ \t]+([\w.]+)[ \t]+import[ \t]*(\([^)]{0,9999}\)|[^\n#;]*)/gm;
const QUOTED = /(["'])([^"'\n\\]{1,200})\1/g;
// An f-string, whose fields may hold quotes of their own.
const FORMATTED = /\bf(["'])((?:[^"'{}\n]|\{[^{}\n]{0,200}\}){1,200})\1/g;
// The parts of a path, as in `join("conf", "a.yml")` and `Path("conf") / "a.yml"`.
const JOINED = /(["'])[\w./{}*-]{1,200}\1(?:\)? ?[,/] ?f?(["'])[\w./{}*-]{1,200}\2){1,9}/g;
const ASSIGNED = /^[ \t]*(\w+)[ \t]*=/;
const CHANGE_FOLDER = /^(?:# MAGIC )?%cd +["']?([\w./-]+)|\bchdir\(["']([\w./-]+)["']\)/gm;
const IMPORT_BY_NAME = /\b(import_module|__import__)\((?!\s*(["'])\w[\w.]*\2\s*[,)])/;
const LISTING =
  /\b(?:listdir|scandir|walk|FileSystemLoader)\(\s*["']([\w./-]+)["']|["']([\w./-]+)["']\)\.(?:r?glob|iterdir)\(/g;
const PIP = /^(?:# MAGIC )?[%!]pip +install +(.+)/gm;
const RUN =
  /^(?:(?:#|--|\/\/) MAGIC )?[ \t]*%run\s+(?:(?:#|--|\/\/) MAGIC\s+)?(?:"([^"\n]+)"|(\S+))/gm;
const NOTEBOOK_RUN = /dbutils\.notebook\.run\(\s*(?:path\s*=\s*)?["']([^"'\n]+)["']/g;

const namesIn = (list: string): string[] =>
  list
    .replace(/#.*/g, '')
    .split(',')
    .flatMap((item) => /[\w.]+/.exec(item)?.[0] ?? []);

/** A path that is appended to another, as in `f"{here}/conf"`, is taken for a relative one. */
const withWildcards = (word: string): string =>
  word.replace(/^(\{[^{}]*\})?\//, '').replace(/\{[^{}]*\}/g, '*');

const quotedIn = (text: string): string[] =>
  [...text.matchAll(QUOTED)].map(([, , word = '']) => withWildcards(word));

/** What each match of `pattern` captures, in whichever of its two groups. */
const capturedIn = (code: string, pattern: RegExp): string[] =>
  [...code.matchAll(pattern)].map(([, first, second]) => first ?? second ?? '');

/** The lines that change `sys.path`, and those that set the variables which they use. */
function searchPathLines(code: string): string[] {
  const lines = code.split('\n');
  const changing = lines.filter((line) => line.includes('sys.path'));
  const settingWhatIsIn = (line: string): string[] => {
    const used = new Set(line.match(/\w+/g));
    return lines.filter((other) => used.has(ASSIGNED.exec(other)?.[1] ?? ''));
  };
  return [...reachable(changing, settingWhatIsIn)];
}

function searchPathsIn(code: string): string[] {
  const lines = searchPathLines(code);
  const steps = lines.join().match(/dirname\(|\.parent|pardir/g)?.length ?? 0;
  const upwards = ['..', '../..', '../../..'].slice(0, steps);
  return [
    ...upwards,
    ...lines.flatMap((line) => {
      const parts = quotedIn(line);
      return [...parts, parts.join('/'), ...upwards.map((up) => [up, ...parts].join('/'))];
    }),
  ];
}

export function referencesIn(written: string): CodeReferences {
  const code = written.replaceAll('\\\n', ' ');
  const imported = [...code.matchAll(FROM_IMPORT)].flatMap(([, from = '', names = '']) => [
    from,
    ...namesIn(names).map((name) => (from.endsWith('.') ? from + name : `${from}.${name}`)),
  ]);
  return {
    modules: [...capturedIn(code, IMPORT).flatMap(namesIn), ...imported],
    importsByName: IMPORT_BY_NAME.test(code),
    listedFolders: capturedIn(code, LISTING).filter((folder) => /^(\.\.?\/)*\w/.test(folder)),
    workingFolders: capturedIn(code, CHANGE_FOLDER).filter((folder) => !folder.startsWith('/')),
    searchPaths: searchPathsIn(code),
    words: [
      ...quotedIn(code),
      ...[...code.matchAll(FORMATTED)]
        .filter(([, , text = '']) => /["']/.test(text))
        .map(([, , text = '']) => withWildcards(text)),
      ...[...code.matchAll(JOINED)].map(([parts]) => quotedIn(parts).join('/')),
      ...capturedIn(code, PIP).flatMap((all) => all.split(' ')),
    ],
    notebooks: [RUN, NOTEBOOK_RUN]
      .flatMap((pattern) => capturedIn(code, pattern))
      .filter((name) => !name.startsWith('/')),
  };
}

/** The references of a file, if it is code. */
export function referencesOf(file: string): CodeReferences {
  return referencesIn(mayBeNotebook(file) ? codeOf(file) : '');
}

/** Whether a file is code that may import from folders above its own. */
export function changesSearchPath(file: string): boolean {
  return /^\.(py|ipynb)$/.test(extensionOf(file)) && codeOf(file).includes('sys.path');
}

/** Whether Python code only defines things, and so does nothing unless it is imported. */
export function onlyDefines(code: string): boolean {
  const statements = code
    .replace(/("""|''')[^]*?\1/g, '')
    .split('\n')
    .filter((line) => /^[^\s#)\]}]/.test(line));
  const defines = /^(async def |def |class |@|import |from |if __name__|\w+\s*(:[^=]+)?=)/;
  return (
    !code.includes('# COMMAND ----------') &&
    statements.some((line) => /^(async def|def|class) /.test(line)) &&
    statements.every((line) => defines.test(line))
  );
}

/** The files that importing `module` from the folder `root` runs. */
export function moduleFiles(root: string, module: string): string[] {
  const dots = /^\.*/.exec(module)?.[0].length ?? 0;
  let at = path.resolve(root, ...Array<string>(Math.max(dots - 1, 0)).fill('..'));
  return module
    .slice(dots)
    .split('.')
    .filter(Boolean)
    .flatMap((part) => {
      at = path.join(at, part);
      return [`${at}.py`, path.join(at, '__init__.py')].filter(isFile);
    });
}

/** The local notebooks that a notebook runs by a relative path. */
export function notebooksRunBy(file: string): string[] {
  return referencesOf(file).notebooks.flatMap((name) => {
    const target = path.resolve(path.dirname(file), name);
    const endings = ['', ...NOTEBOOK_EXTENSIONS, '.R'];
    const found = endings.map((ending) => target + ending).find(isFile);
    return found && mayBeNotebook(found) ? [found] : [];
  });
}
