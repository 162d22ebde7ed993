import * as fs from 'node:fs';
import * as path from 'node:path';
import type { IConstruct } from 'constructs';
import { writeZip } from '../../artifacts/zip';
import { getOrCreate } from '../../core/collections';
import { blame } from '../../core/errors';
import type { CacheEntry, Cached } from '../../python/cache';
import type { Manifest } from '../../python/manifest';
import { ProjectFolder, type ProjectFolderOptions } from '../../python/project-folder';
import type { WheelFacts } from '../../python/project-wheel';
import type { StepResults } from '../../python/run-python';
import type { WheelOptions } from '../../python/wheel-options';
import { withScratch } from '../../system/scratch';
import { filesUnder } from '../../system/walk';
import { readManifest } from './manifest';
import type { Inspection, Unloadable } from './types';
import { statOf } from '../../system/files';

export interface LoaderOptions extends Omit<ProjectFolderOptions, 'manifest'> {
  readonly env: string | undefined;
  /** Used if `env` is not given and the conf folder has it. */
  readonly preferredEnv: string | undefined;
}

/** What a job gives the project as it loads. */
export interface Asked {
  readonly parameters: Readonly<Record<string, unknown>>;
  readonly variables?: Readonly<Record<string, string>>;
  /** These keep the value that they have here, or get a stand-in. */
  readonly secretVariables?: readonly string[];
}

/** With the conf archive. */
export type Inspected = Cached<Inspection | Unloadable>;

const NOTHING: Asked = { parameters: {} };

function archiveOf(folder: string): Buffer {
  const files = [...filesUnder(folder, '.')].map(
    ({ name }) => [name, fs.readFileSync(path.join(folder, name))] as const,
  );
  return writeZip(new Map(files), { compress: true });
}

/** Gets a project's inspection and wheel from the cache or, where that is stale, from Python. */
export class ProjectLoader {
  readonly manifest: Manifest;
  private readonly folder: ProjectFolder;
  private readonly preferredEnv: string | undefined;
  private readonly inspected = new Map<string, Inspected>();

  constructor(
    private readonly scope: IConstruct,
    private readonly options: LoaderOptions,
  ) {
    this.manifest = blame(scope, 'path', () => readManifest(options.directory));
    this.folder = new ProjectFolder(scope, { ...options, manifest: this.manifest });
    // Kedro's `local` holds one person's settings.
    this.preferredEnv = options.preferredEnv === 'local' ? undefined : options.preferredEnv;
  }

  /** The loader that another deployment of the project has. */
  forEnvironment(env: string | undefined, preferredEnv: string): ProjectLoader {
    return new ProjectLoader(this.scope, { ...this.options, env, preferredEnv });
  }

  load(given: WheelOptions): { inspection: Inspected; wheel: Cached<WheelFacts> } {
    const options = { ...given, kedro: true };
    let inspection = this.cached(NOTHING);
    const wheel = this.folder.wheel(options, {
      inspect: inspection ? undefined : this.request(NOTHING),
      finish: (resultOf, scratch) => {
        const { facts } = (inspection ??= this.finish(resultOf, scratch, NOTHING));
        return 'failure' in facts ? this.confInSources() : facts.confFolder;
      },
    });
    return { inspection: inspection ?? this.inspect(NOTHING), wheel };
  }

  inspectWith(asked: Asked): Inspected {
    return getOrCreate(
      this.inspected,
      JSON.stringify(asked),
      () => this.cached(asked) ?? this.inspect(asked),
    );
  }

  private inspect(asked: Asked, env?: string): Inspected {
    return withScratch((scratch) =>
      this.finish(this.folder.run(scratch, { inspect: this.request(asked, env) }), scratch, asked),
    );
  }

  private finish(resultOf: StepResults, scratch: string, asked: Asked): Inspected {
    const { result, watched } = resultOf<Inspection | Unloadable | { otherEnv: string }>('inspect');
    if ('otherEnv' in result) return this.inspect(asked, result.otherEnv);
    const inspection = { facts: result, content: archiveOf(path.join(scratch, 'archive')) };
    const isOwn = 'failure' in result || result.env === this.preferredEnv;
    const named = this.options.env ?? (isOwn ? this.preferredEnv : undefined);
    this.folder.write(this.entry(named, asked), inspection, watched);
    return inspection;
  }

  /** Where settings that did not load would have the configuration, if it is among the code. */
  private confInSources(): string {
    const folders = this.folder.sources.map(({ name }) =>
      /^(.+)\/[^/]+\/catalog[^/]*\.ya?ml$/.exec(name),
    );
    return folders.find(Boolean)?.[1] ?? 'conf';
  }

  /** @param settledEnv What an earlier attempt found, in a conf folder with another name. */
  private request(
    { parameters, variables = {}, secretVariables = [] }: Asked,
    settledEnv?: string,
  ): object {
    const { preferredEnv } = this;
    const { directory } = this.options;
    const env = settledEnv ?? this.options.env;
    const likely = preferredEnv && statOf(path.join(directory, 'conf', preferredEnv));
    return {
      packageName: this.manifest.packageName,
      sourceFolder: path.join(directory, this.manifest.sourceFolder),
      env,
      preferredEnv,
      assumedEnv: env ?? (likely ? preferredEnv : 'base'),
      runtimeParameters: parameters,
      variables,
      secretVariables,
    };
  }

  /** Environments that have no conf folder of their own share the inspection of the default one. */
  private cached(asked: Asked): Inspected | undefined {
    const { preferredEnv } = this;
    const { directory, env } = this.options;
    const own = this.folder.read(this.entry(env ?? preferredEnv, asked));
    if (own || env !== undefined || preferredEnv === undefined) return own;
    const shared = this.folder.read(this.entry(undefined, asked));
    if (!shared || 'failure' in shared.facts) return undefined;
    return statOf(path.resolve(directory, shared.facts.confFolder, preferredEnv))
      ? undefined
      : shared;
  }

  private entry(env: string | undefined, asked: Asked): CacheEntry<Inspection | Unloadable> {
    return this.folder.entry('inspection', [env, asked]);
  }
}
