import * as fs from 'node:fs';
import * as path from 'node:path';
import { unpackWheel, type WheelParts } from '../artifacts/wheel';
import { sortedUnique } from '../core/collections';
import { Scratch } from '../system/scratch';
import { pathAndParents } from '../system/walk';
import { makeBuildable } from './build-settings';
import type { Watched } from './fingerprint';
import { readPackageManifest } from './manifest';
import { listedRequirements } from './requirements/requirements-file';
import type { StepResult, StepResults } from './run-python';
import { copySources, listSources, type WheelSource } from './sources';
import { completed } from './wheel-files';
import { statOf } from '../system/files';

/** A package in the project's interpreter. */
export interface InstalledPackage {
  readonly version: string;
  readonly requires: readonly string[];
  /** Its `requires-python`, which may be empty. */
  readonly requiresPython?: string;
  /** The groups of its entry points. */
  readonly groups: readonly string[];
  /** Set if it was installed from Git. */
  readonly git?: { readonly url: string; readonly commit: string; readonly ref?: string };
}

/** By normalised name. */
export type Installed = Readonly<Record<string, InstalledPackage>>;

/** What the build step of `lakehouse_runtime.inspection` returns. */
export interface BuildResult {
  readonly file: string;
  /** The copy of the project that it was built from. */
  readonly copy: string;
  /** The wheel's requirements and theirs, as far as they are installed. */
  readonly installed: Installed;
}

/** A wheel as its backend made it, with the files that the backend left out. */
export interface Built extends Omit<BuildResult, 'file'> {
  readonly source: WheelSource;
  readonly parts: WheelParts;
  /** Files of its packages that could not be added. */
  readonly missingFiles: readonly string[];
}

/** Builds the wheels of one project and of its local sources, and notes all that they came from. */
export class Builder {
  /** False once something could not be fetched, so that the next synth tries again. */
  complete = true;
  private readonly reports: Watched[] = [];
  private readonly paths = new Set<string>();

  constructor(
    private readonly folders: Readonly<Record<'project' | 'scratch' | 'tools', string>>,
    private readonly run: (scratch: string, build: object) => StepResults,
  ) {}

  get watched(): Watched {
    const all = (key: 'variables' | 'paths' | 'trees' | 'importFolders'): string[] =>
      sortedUnique(this.reports.flatMap((it) => it[key]));
    const isLasting = (file: string): boolean => !file.startsWith(this.folders.scratch);
    return {
      variables: all('variables'),
      everyVariable: this.reports.some((it) => it.everyVariable),
      paths: [...all('paths'), ...this.paths].filter(isLasting),
      trees: all('trees'),
      importFolders: all('importFolders'),
    };
  }

  /** Notes a file that the result depends on, whether or not it exists. */
  readonly watch = (file: string): void => void this.paths.add(file);

  newFolder(): string {
    return new Scratch(this.folders.scratch).path;
  }

  /** Copies a project's sources into `scratch`, and returns the step that builds them there. */
  request(source: WheelSource, scratch: string, dependency?: { version?: string }): object {
    const { directory, manifest } = source;
    const copy = path.join(scratch, 'project');
    copySources(source, copy);
    if (!dependency) makeBuildable(copy, manifest);
    const listed = listedRequirements(directory, manifest, this.watch);
    return {
      project: this.folders.project,
      copy,
      folder: path.join(copy, manifest.buildFolder),
      backend: manifest.backend,
      backendPath: manifest.backendPath,
      requires: manifest.buildRequires,
      toolsFolder: this.folders.tools,
      alsoRequired: ['kedro', ...listed.requirements.map(({ name }) => name)],
      version: dependency?.version,
    };
  }

  finish({ result, watched }: StepResult<BuildResult>, source: WheelSource): Built {
    this.reports.push(watched);
    const { file, ...rest } = result;
    const parts = unpackWheel(path.basename(file), fs.readFileSync(file));
    return { ...rest, source, ...completed(parts, source, this.watch) };
  }

  /** @param version For a backend that would take it from Git, which the copy lacks. */
  build(directory: string, version: string | undefined): Built {
    const manifest = readPackageManifest(directory);
    const source = { directory, manifest, sources: listSources(directory, manifest) };
    // A folder's listing shows a new file.
    for (const name of source.sources.flatMap((it) => pathAndParents(it.name))) {
      this.watch(path.join(directory, name));
    }
    if (statOf(path.join(directory, 'src')) === undefined) this.watch(directory);
    const scratch = this.newFolder();
    const resultOf = this.run(scratch, this.request(source, scratch, { version }));
    return this.finish(resultOf<BuildResult>('build'), source);
  }
}
