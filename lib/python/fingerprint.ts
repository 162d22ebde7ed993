import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { sortedUnique } from '../core/collections';
import { statOf } from '../system/files';
import { filesUnder, namesIn } from '../system/walk';

/** What a Python process read, besides the project's sources. */
export interface Watched {
  readonly variables: readonly string[];
  readonly everyVariable: boolean;
  /** Files that it opened or tried to, and folders that it listed. */
  readonly paths: readonly string[];
  /** Folders whose whole contents count. */
  readonly trees: readonly string[];
  /** Where it looks for packages. */
  readonly importFolders: readonly string[];
}

export interface Fingerprint {
  /** One hash over everything, so that no variable's value is kept. */
  readonly digest: string;
  /** When a watched file or an installed package last changed. */
  readonly changedAt: number;
}

// Python, its version managers and Kedro's settings read these before any watch can start.
const ALWAYS_WATCHED = /^(PYTHON|PYENV_VERSION|ASDF_PYTHON|MISE_PYTHON|DYNACONF_|KEDRO_)/;
const NEVER_WATCHED =
  /^(KEDRO_ENV|KEDRO_LOGGING_CONFIG|LAKEHOUSE_(NO_CACHE|LOCAL_PROJECTS)|_|OLDPWD|SHLVL)$/;
const PACKAGE_RECORD = /\.(dist-info|egg-info|egg-link|pth)$/;
const LARGEST_HASHED = 2 ** 20;

/** The present state of what a Python process once read. */
export function fingerprint(watched: Watched, project: string): Fingerprint {
  const hash = createHash('sha256');
  let changedAt = 0;
  const note = (...facts: unknown[]): void => void hash.update(JSON.stringify(facts));
  const noteFile = (file: string, stats: fs.Stats): void => {
    changedAt = Math.max(changedAt, stats.ctimeMs);
    note(file, stats.size);
    try {
      if (stats.size <= LARGEST_HASHED) return void hash.update(fs.readFileSync(file));
    } catch {
      // A file that may not be read goes by its time.
    }
    note(stats.ctimeMs);
  };

  const present = Object.keys(process.env).filter(
    (name) => watched.everyVariable || ALWAYS_WATCHED.test(name),
  );
  for (const name of sortedUnique([...watched.variables, ...present])) {
    if (!NEVER_WATCHED.test(name)) note(name, process.env[name]);
  }
  for (const file of watched.paths) {
    const stats = statOf(file);
    if (stats?.isFile()) noteFile(file, stats);
    else
      note(
        file,
        Boolean(stats),
        namesIn(file).filter((it) => it !== '__pycache__'),
      );
  }
  for (const tree of watched.trees) {
    note(tree, Boolean(statOf(tree)));
    for (const { name, stats } of filesUnder(tree, '.')) {
      noteFile(path.join(tree, name), stats);
    }
  }
  // The project's own folder is here after an editable install, and synth writes into it.
  for (const folder of watched.importFolders.filter((it) => it !== project)) {
    for (const name of namesIn(folder).filter((it) => it !== '__pycache__')) {
      const stats = PACKAGE_RECORD.test(name) ? statOf(path.join(folder, name)) : undefined;
      changedAt = Math.max(changedAt, stats?.ctimeMs ?? 0);
      note(name, stats?.mtimeMs);
    }
  }
  return { digest: hash.digest('hex'), changedAt };
}
