import * as fs from 'node:fs';
import * as path from 'node:path';
import { isForDatabricks, unpackWheel, type WheelParts } from '../artifacts/wheel';
import { getOrCreate } from '../core/collections';
import { LakehouseError, recover, ValidationError } from '../core/errors';
import { isWithin } from '../core/names';
import type { Builder, Built, InstalledPackage } from './builder';
import { checkOut } from './git-source';
import { installedWheel } from './installed-wheel';
import { isNotebookTool, unwantedTest } from './requirements/filter';
import { lockedToOtherIndex, readLockFile, type Locked } from './requirements/lock-file';
import {
  declaredOrigins,
  originAt,
  workspaceRoot,
  type GitOrigin,
  type Origin,
} from './requirements/origins';
import {
  allOf,
  normalName,
  requirementsWith,
  urlOf,
  type Requirement,
} from './requirements/requirement';
import { isPublicIndex } from './requirements/requirements-file';
import { versionMeets } from './requirements/versions';
import { statOf } from '../system/files';
import type { WheelOptions } from './wheel-options';

/** The project whose settings say where a requirement comes from. */
interface Asker {
  readonly directory: string;
  /** Where its backend saw it, which is where the paths in its wheel's metadata start. */
  readonly copy: string;
  readonly originOf: (name: string) => Origin | undefined;
}

interface Shipped {
  readonly parts: WheelParts;
  readonly asker: Asker;
}

type Buildable = Extract<Origin, { kind: 'git' | 'path' }>;

const OPEN_TO_A_CLUSTER = /^git\+https?:\/\/[^/@]+\//;

/**
 * Builds the requirements that no index has: members of a uv workspace, and path and Git sources.
 * A package from an index of the project's own is taken from the interpreter, which needs no login.
 * Their own requirements become the project's, so that a cluster never asks an index for them.
 */
export class LocalSources {
  /** What is left for an index or a URL to provide. */
  readonly requirements: Requirement[] = [];
  readonly installed: Record<string, InstalledPackage>;
  readonly missingFiles: string[] = [];
  /** Requirements that the project takes from an index of its own, and that could not be shipped. */
  readonly fromOtherIndex: string[] = [];
  /** Why a Git URL is left for the cluster to install. */
  readonly unfetched: string[] = [];
  private readonly shipped = new Map<string, Shipped>();
  /** The packages' extras, with their markers, whose requirements have been followed. */
  private readonly followed = new Set<string>();
  private readonly main: Shipped;
  private readonly locked: readonly Locked[];
  private readonly lockedElsewhere: ReadonlySet<string>;

  /** @param pinned What the lock file of `options` holds. */
  constructor(
    built: Built,
    private readonly builder: Builder,
    private readonly options: WheelOptions,
    private readonly pinned: readonly Locked[],
  ) {
    this.installed = { ...built.installed };
    this.locked = options.lockFile ? pinned : this.lockFoundIn(built.source.directory);
    this.lockedElsewhere = lockedToOtherIndex(this.locked);
    this.main = { parts: built.parts, asker: this.askerOf(built) };
    this.shipped.set(normalName(built.parts.name), this.main);
  }

  get wheels(): WheelParts[] {
    return [...this.shipped.values()].filter((it) => it !== this.main).map(({ parts }) => parts);
  }

  /** Whether a lock file tells the packages of the public index from the others. */
  get knowsIndexes(): boolean {
    return this.locked.some(({ index }) => index === '' || isPublicIndex(index ?? ''));
  }

  has(name: string): boolean {
    return this.shipped.has(name);
  }

  /** Takes a requirement of the project, or of one of its sources. */
  add(requirement: Requirement, asker = this.main.asker): void {
    const { name } = requirement;
    const known = this.shipped.get(name);
    if (known) return this.follow(known, requirement);
    const url = urlOf(requirement);
    const origin = this.isNeverBuilt(name) ? undefined : this.originOf(requirement, asker);
    if (origin?.kind === 'index' && !this.options.installedApart && !isNotebookTool(name)) {
      const shipped = this.shipInstalled(requirement, asker);
      if (shipped) return this.follow(shipped, requirement);
      this.fromOtherIndex.push(name);
    }
    if (origin?.kind === 'git' || origin?.kind === 'path') {
      const shipped = this.shipOrLeave(origin, name, url);
      if (shipped) return this.follow(shipped, requirement);
    }
    const versions = origin?.kind === 'url' ? ` @ ${origin.url}` : requirement.versions;
    this.requirements.push({ ...requirement, versions });
  }

  /** Takes a line of `requirements.txt` that is a path or a URL, whose name only its wheel tells. */
  addLocation(origin: Origin, extras: readonly string[]): void {
    if (origin.kind !== 'git' && origin.kind !== 'path') return;
    const atPath = (it: Shipped): boolean =>
      origin.kind === 'path' && it.asker.directory === origin.path;
    const shipped =
      [...this.shipped.values()].find(atPath) ?? this.ship(this.fetch(origin, undefined));
    this.follow(shipped, { name: normalName(shipped.parts.name), extras, versions: '' });
  }

  /** The wheels that the user lists, and what no job gets even if it imports it. */
  private isNeverBuilt(name: string): boolean {
    const { options } = this;
    return options.local.includes(name) || (unwantedTest(options)(name) && !isNotebookTool(name));
  }

  private follow({ parts, asker }: Shipped, { extras, marker }: Requirement): void {
    const { followed } = this;
    for (const extra of [undefined, ...extras]) {
      const isMain = parts === this.main.parts && extra === undefined;
      const key = `${parts.name} ${extra}`;
      if (isMain || followed.has(`${key} undefined`) || followed.has(`${key} ${marker}`)) continue;
      followed.add(`${key} ${marker}`);
      for (const it of requirementsWith(parts.requirements, extra)) {
        // A source that leads back to itself would add its marker for ever.
        this.add({ ...it, marker: this.has(it.name) ? marker : allOf(marker, it.marker) }, asker);
      }
    }
  }

  private askerOf({ source: { directory }, copy }: Built): Asker {
    return { directory, copy, originOf: declaredOrigins(directory, this.builder.watch) };
  }

  private originOf(requirement: Requirement, asker: Asker): Origin | undefined {
    const { name } = requirement;
    return (
      this.main.asker.originOf(name) ??
      asker.originOf(name) ??
      this.originIn(urlOf(requirement), asker) ??
      (this.lockedElsewhere.has(name) ? { kind: 'index' } : undefined)
    );
  }

  /** Nothing unless the interpreter has a version that the project would install. */
  private shipInstalled({ name, versions }: Requirement, asker: Asker): Shipped | undefined {
    const parts = installedWheel(name, this.builder.watched.importFolders);
    if (!parts || !versionMeets(parts.version, versions)) return undefined;
    const pins = this.pinned.filter(({ pin }) => pin.name === name);
    const isLocked = pins.some(({ pin }) => versionMeets(parts.version, pin.versions));
    return isLocked || pins.length === 0 ? this.ship({ parts, asker }) : undefined;
  }

  private originIn(url: string | undefined, { directory, copy }: Asker): Origin | undefined {
    const origin = url === undefined ? undefined : originAt(url, directory);
    if (origin?.kind !== 'path' || !isWithin(origin.path, path.dirname(copy))) return origin;
    return { kind: 'path', path: path.resolve(directory, path.relative(copy, origin.path)) };
  }

  /** A URL that the project itself requires can be left to the cluster, if it cannot be built here. */
  private shipOrLeave(
    origin: Buildable,
    name: string,
    url: string | undefined,
  ): Shipped | undefined {
    const isOpen = OPEN_TO_A_CLUSTER.test(url ?? '');
    try {
      const shipped = this.fetch(origin, name);
      // Compiled code fits the cluster's Python only if the cluster compiles it.
      return isOpen && !shipped.parts.tag.endsWith('-any') ? undefined : this.ship(shipped);
    } catch (error) {
      if (!LakehouseError.isLakehouseError(error)) throw error;
      const problem = error instanceof ValidationError ? error.problem : error.message;
      if (!isOpen) {
        throw new LakehouseError(
          `${name} cannot be built from its source: ${problem.replace(/\.?$/, '.')} Correct the source, or build its wheel and list that under wheels.`,
        );
      }
      this.builder.complete = false;
      this.unfetched.push(`${name} (${problem.split('\n')[0]})`);
      return undefined;
    }
  }

  private fetch(origin: Buildable, name: string | undefined): Shipped {
    const { builder } = this;
    const location =
      origin.kind === 'git'
        ? checkOut({ ...origin, ref: this.commitOf(origin, name) }, builder.newFolder())
        : origin.path;
    if (location.endsWith('.whl') && statOf(location)) {
      builder.watch(location);
      const parts = unpackWheel(path.basename(location), fs.readFileSync(location));
      return { parts, asker: { ...this.main.asker, directory: location } };
    }
    const built = builder.build(location, name && this.installed[name]?.version.split('+')[0]);
    if (name !== undefined && normalName(built.parts.name) !== name) {
      throw new LakehouseError(`the package there is ${built.parts.name}`);
    }
    Object.assign(this.installed, built.installed);
    this.missingFiles.push(...built.missingFiles);
    return { parts: built.parts, asker: this.askerOf(built) };
  }

  private ship(fetched: Shipped): Shipped {
    const { name, tag } = fetched.parts;
    if (!isForDatabricks(tag)) {
      throw new LakehouseError(`its wheel is for ${tag}, and Databricks needs one for Linux`);
    }
    return getOrCreate(this.shipped, normalName(name), () => fetched);
  }

  /** A lock file that is not given pins nothing, but it tells where a package is from. */
  private lockFoundIn(directory: string): Locked[] {
    const folder = workspaceRoot(directory, this.builder.watch) ?? directory;
    const candidates = ['uv.lock', 'poetry.lock'].map((it) => path.join(folder, it));
    candidates.forEach(this.builder.watch);
    const lockFile = candidates.find((it) => statOf(it));
    // One that nobody asked for must not stop a synth.
    return recover(
      () => (lockFile ? readLockFile(lockFile) : []),
      () => [],
    );
  }

  /** A branch moves, so the commit is the locked one, else the one that the interpreter has. */
  private commitOf({ url, ref }: GitOrigin, name: string | undefined): string | undefined {
    if (name === undefined || /^[0-9a-f]{40}$/.test(ref ?? '')) return ref;
    const pins = this.locked.map(({ pin }) => pin);
    const locked = /@([0-9a-f]{40})\b/.exec(pins.find((it) => it.name === name)?.versions ?? '');
    const { git } = this.installed[name] ?? {};
    return locked?.[1] ?? (git?.url === url && git.ref === ref ? git.commit : ref);
  }
}
