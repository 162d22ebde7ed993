import * as fs from 'node:fs';
import * as path from 'node:path';
import { LakehouseError } from '../../lib/core/errors';
import { writeFileAtomically } from '../../lib/system/files';
import { readJson } from '../../lib/system/text';

/** The folders that stand in for a workspace's storage. A user may put input files in them. */
const DATA_FOLDERS = ['Volumes', 'Workspace', 'dbfs', 'cloud', 'samples'];
const INTERNAL = '.rehearsal';
const LEDGER = path.join(INTERNAL, 'ledger.json');
const SCRATCH = path.join(INTERNAL, 'run');
const HOME = path.join(INTERNAL, 'home');
/** The tables, and what is known of them. */
const TABLES = ['tables', path.join(INTERNAL, 'metastore'), path.join(INTERNAL, 'owners')];
const IGNORED = ['.DS_Store', '.gitignore', '.gitkeep'];

/** Which files in the data folders a rehearsal may remove. */
interface Ledger {
  /** The process that is using the sandbox. */
  readonly pid?: number;
  /** The files that were there before, and not from a rehearsal. */
  readonly kept: readonly string[];
  /** What rehearsals wrote, with its time. Absent if the last one was killed. */
  readonly made?: Readonly<Record<string, number>>;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** The folder in which a rehearsal keeps what would be in a workspace. */
export class Sandbox {
  /**
   * Takes the folder for one rehearsal, and removes what earlier ones wrote unless `keep` is set.
   * MLflow's runs stay, and so does any file that someone else put there.
   */
  static open(folder: string, keep: boolean): Sandbox {
    const stats = fs.statSync(folder, { throwIfNoEntry: false });
    if (stats && !stats.isDirectory()) {
      throw new LakehouseError(`The sandbox ${folder} is a file. Name a new or empty folder.`);
    }
    fs.mkdirSync(folder, { recursive: true });
    const sandbox = new Sandbox(fs.realpathSync(folder));
    sandbox.claim(keep);
    return sandbox;
  }

  /** The files that a user put in, relative to the root. */
  private kept = new Set<string>();
  private before = new Map<string, number>();

  private constructor(readonly root: string) {}

  get keptFiles(): number {
    return this.kept.size;
  }

  /** A path for the rehearsal's own use, emptied for each one. */
  scratch(...parts: string[]): string {
    return path.join(this.root, SCRATCH, ...parts);
  }

  /** The tasks' home folder. It stays, as libraries keep their caches there. */
  get home(): string {
    return path.join(this.root, HOME);
  }

  logOf(taskKey: string): string {
    return path.join(this.root, 'logs', `${taskKey}.log`);
  }

  /** Where a path such as `/Volumes/main/energy/data` is. */
  locate(clusterPath: string): string {
    const local = path.join(this.root, clusterPath);
    const [top = ''] = path.relative(this.root, local).split(path.sep);
    if (DATA_FOLDERS.includes(top)) return local;
    throw new LakehouseError(
      `${clusterPath} cannot be rehearsed: it is not under /Volumes, /Workspace or /dbfs.`,
    );
  }

  /** Lays a file out, unless a user has put one of their own there. */
  put(clusterPath: string, source: { file: string } | { content: Buffer }): void {
    const target = this.locate(clusterPath);
    if (this.kept.has(path.relative(this.root, target))) return;
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.rmSync(target, { force: true });
    if ('file' in source) fs.copyFileSync(source.file, target, fs.constants.COPYFILE_FICLONE);
    else fs.writeFileSync(target, source.content);
  }

  /** Marks the point from which changes are the tasks'. */
  startWatching(): void {
    this.before = this.files();
  }

  /** The files and tables that the tasks wrote, relative to the root. */
  written(): string[] {
    return [...this.files()]
      .filter(([file, time]) => this.before.get(file) !== time && !file.includes('__pycache__'))
      .map(([file]) => file);
  }

  close(): void {
    const made = [...this.files(DATA_FOLDERS)].filter(([file]) => !this.kept.has(file));
    this.record({ kept: [...this.kept], made: Object.fromEntries(made) });
  }

  private claim(keep: boolean): void {
    const { pid, kept, made } = this.ledger();
    if (pid !== undefined && pid !== process.pid && isAlive(pid)) {
      throw new LakehouseError(
        `Another rehearsal (process ${pid}) is using ${this.root}. Wait for it, or give another --sandbox.`,
      );
    }
    const files = this.files(DATA_FOLDERS);
    const keptBefore = new Set(kept);
    const isOurs = (file: string): boolean =>
      made ? made[file] === files.get(file) : !keptBefore.has(file);
    this.kept = new Set([...files.keys()].filter((file) => !isOurs(file)));
    this.record({ pid: process.pid, kept: [...this.kept] });
    const stale = [SCRATCH, 'logs', ...(keep ? [] : TABLES)];
    const outputs = keep ? [] : [...files.keys()].filter(isOurs);
    // After a rehearsal that was killed, its outputs cannot be told from what a user added since.
    if (made) stale.push(...outputs);
    else this.setAside(outputs);
    for (const name of stale)
      fs.rmSync(path.join(this.root, name), { recursive: true, force: true });
    if (!keep) for (const name of DATA_FOLDERS) removeEmptyFolders(path.join(this.root, name));
    for (const name of ['logs', 'mlflow', SCRATCH, HOME]) {
      fs.mkdirSync(path.join(this.root, name), { recursive: true });
    }
  }

  private setAside(files: readonly string[]): void {
    const folder = path.join(this.root, 'set-aside', String(Date.now()));
    for (const file of files) {
      fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
      fs.renameSync(path.join(this.root, file), path.join(folder, file));
    }
  }

  private ledger(): Ledger {
    const file = path.join(this.root, LEDGER);
    const foreign = fs
      .readdirSync(this.root)
      .filter((name) => ![...DATA_FOLDERS, ...IGNORED].includes(name));
    if (foreign.length === 0) return { kept: [], made: {} };
    if (!fs.existsSync(file)) {
      throw new LakehouseError(
        `${this.root} is not a sandbox, and holds other files, such as ${foreign[0]}. Give --sandbox a new or empty folder.`,
      );
    }
    try {
      return readJson(file);
    } catch (cause) {
      const problem = `${file} is damaged. Remove the sandbox, or give another --sandbox.`;
      throw new LakehouseError(problem, { cause });
    }
  }

  private record(ledger: Ledger): void {
    writeFileAtomically(path.join(this.root, LEDGER), JSON.stringify(ledger));
  }

  /** Each file's time. Links are not followed. */
  private files(folders = [...DATA_FOLDERS, 'tables']): Map<string, number> {
    const found = new Map<string, number>();
    const visit = (name: string): void => {
      const stats = fs.lstatSync(path.join(this.root, name), { throwIfNoEntry: false });
      if (stats?.isDirectory()) {
        for (const entry of fs.readdirSync(path.join(this.root, name)))
          visit(path.join(name, entry));
      } else if (stats) found.set(name, stats.mtimeMs);
    };
    folders.forEach(visit);
    return found;
  }
}

function removeEmptyFolders(folder: string): void {
  if (!fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return;
  for (const name of fs.readdirSync(folder)) removeEmptyFolders(path.join(folder, name));
  if (fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
}
