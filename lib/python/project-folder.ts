import * as path from 'node:path';
import type { IConstruct } from 'constructs';
import { hashOf } from '../artifacts/asset';
import { PYTHON_HOME } from '../artifacts/runtime';
import { blame } from '../core/errors';
import { shortHash } from '../core/hash';
import { ownManifest } from '../system/package-root';
import { withScratch } from '../system/scratch';
import { filesUnder, type FoundFile } from '../system/walk';
import { Builder, type BuildResult } from './builder';
import { CacheEntry, stateFolder, type Cached } from './cache';
import type { Watched } from './fingerprint';
import { chooseInterpreter, interpreterIdentity } from './interpreter';
import type { Manifest } from './manifest';
import { deployableWheel, type WheelFacts } from './project-wheel';
import { runPython, type StepResults, type Steps } from './run-python';
import { listSources } from './sources';
import type { WheelOptions } from './wheel-options';

export interface ProjectFolderOptions {
  /** Absolute. */
  readonly directory: string;
  readonly manifest: Manifest;
  readonly python: string | undefined;
  readonly cache: boolean;
}

function keyOf(...facts: unknown[]): string {
  return shortHash(JSON.stringify(facts), 32);
}

/** Changes with the code that makes the cached results. */
function libraryIdentity(): unknown[] {
  const folders = [
    path.join(PYTHON_HOME, 'lakehouse_runtime'),
    ...['python', 'artifacts', 'leaks', 'system', 'kedro/inspection'].map((it) =>
      path.join(__dirname, '..', it),
    ),
  ];
  const files = folders.flatMap((folder) => [
    ...filesUnder(folder, '.', (name) => /__pycache__|\.(map|d\.ts)$/.test(name)),
  ]);
  return [ownManifest(), files.map(({ name, stats }) => [name, stats.size, stats.mtimeMs])];
}

/** A Python project on disk: its sources, its interpreter, and the cache of what Python made of it. */
export class ProjectFolder {
  readonly python: string;
  readonly sources: readonly FoundFile[];
  private readonly key: string;
  private readonly startedAt = Date.now();

  constructor(
    private readonly scope: IConstruct,
    private readonly options: ProjectFolderOptions,
  ) {
    const { directory, manifest } = options;
    this.python = blame(scope, 'python', () => chooseInterpreter(directory, options.python));
    this.sources = blame(scope, 'path', () => listSources(directory, manifest));
    this.key = keyOf(
      directory,
      libraryIdentity(),
      interpreterIdentity(this.python, directory),
      this.sources.map(({ name }) => [name, hashOf({ file: path.join(directory, name) })]),
    );
  }

  /**
   * The wheel from the cache or, where that is stale, from the project's build backend.
   *
   * @param beside An inspection that Python runs while it builds. `finish` takes its result, and
   * returns the folder of configuration, which stays out of the wheel.
   */
  wheel(
    options: WheelOptions,
    beside?: {
      readonly inspect: object | undefined;
      readonly finish: (resultOf: StepResults, scratch: string) => string;
    },
  ): Cached<WheelFacts> {
    const { directory, manifest, cache } = this.options;
    const { lockFile, ...rest } = options;
    const entry = this.entry<WheelFacts>('wheel', [rest, lockFile?.file], lockFile?.hash);
    const cached = this.read(entry);
    if (cached) return cached;
    return withScratch((scratch) => {
      const tools = path.join((cache && stateFolder(directory)) || scratch, 'build-tools');
      const builder = new Builder({ project: directory, scratch, tools }, (folder, build) =>
        this.run(folder, { build }),
      );
      const source = { directory, manifest, sources: this.sources };
      const build = builder.request(source, scratch);
      const resultOf = this.run(scratch, { inspect: beside?.inspect, build });
      const confFolder = beside?.finish(resultOf, scratch);
      const wheel = blame(this.scope, 'path', () => {
        const built = builder.finish(resultOf<BuildResult>('build'), { ...source, confFolder });
        return deployableWheel(this.scope, built, builder, options);
      });
      if (builder.complete) this.write(entry, wheel, builder.watched);
      return wheel;
    });
  }

  run(scratch: string, steps: Steps): StepResults {
    return runPython(this.scope, this.python, this.options.directory, scratch, steps);
  }

  entry<T>(kind: string, settings: unknown[], version?: string): CacheEntry<T> {
    const slot = `${kind}-${keyOf(this.python, settings)}`;
    return new CacheEntry(this.options.directory, slot, keyOf(this.key, version));
  }

  read<T>(entry: CacheEntry<T>): Cached<T> | undefined {
    const bypass = !/^(|0|false)$/i.test(process.env.LAKEHOUSE_NO_CACHE ?? '');
    return this.options.cache && !bypass ? entry.read() : undefined;
  }

  /** Keeps nothing if a source was saved meanwhile: it may have reached Python, but not the key. */
  write<T>(entry: CacheEntry<T>, result: Cached<T>, watched: Watched): void {
    const { directory, manifest, cache } = this.options;
    const stamps = (files: readonly FoundFile[]): string =>
      files.map(({ name, stats }) => `${name} ${stats.ctimeMs}`).join('\n');
    if (cache && stamps(listSources(directory, manifest)) === stamps(this.sources)) {
      entry.write(result, watched, this.startedAt);
    }
  }
}
