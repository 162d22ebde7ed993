import * as path from 'node:path';
import type { IConstruct } from 'constructs';
import type { WheelParts } from '../artifacts/wheel';
import { mapValues, sortedUnique } from '../core/collections';
import { blame, LakehouseError, ValidationError } from '../core/errors';
import { hasLoginInUrl, maskSecrets } from '../leaks/detect';
import type { Builder, Built } from './builder';
import type { Concern } from './concerns';
import { LocalSources } from './local-sources';
import {
  filterRequirements,
  isNotebookTool,
  unwantedTest,
  type FilterOptions,
} from './requirements/filter';
import { isForJobs, withConstraints, withListed } from './requirements/listed';
import { pinsFor, readLockFile, type Locked } from './requirements/lock-file';
import { hasOpenIndex, originAt } from './requirements/origins';
import {
  formatRequirement,
  normalName,
  requirementsWith,
  urlOf,
  type Requirement,
} from './requirements/requirement';
import { listedRequirements, type Listed } from './requirements/requirements-file';
import { holdToSeries, pythonNeeds, type PythonNeed } from './requirements/series';
import { importsOf } from './wheel-files';
import { statOf } from '../system/files';
import type { WheelOptions } from './wheel-options';

/** What a job installs beside a project's own wheel. */
export interface DeployedRequirements {
  /** Everything to install: the project's requirements, and the lock file's pins. */
  readonly requirements: readonly string[];
  /** The project's own requirements, at their locked versions. */
  readonly direct: readonly string[];
  readonly leftOut: readonly string[];
  /** The `requires-python` of each package of which a job gets the interpreter's version. */
  readonly pythonNeeds: readonly PythonNeed[];
  readonly concerns: Partial<Record<Concern, readonly string[]>>;
}

function checkInstallable({ name, versions }: Requirement): void {
  if (/^ @ (?!(\w+\+)?(https?|ssh):)/.test(versions)) {
    throw new LakehouseError(
      `${name} is required from a local path, which Databricks cannot reach. Build its wheel, and list that under wheels.`,
    );
  }
  if (hasLoginInUrl(versions)) {
    throw new LakehouseError(
      `the URL of ${name} holds credentials, which would be uploaded. Build its wheel, and list that under wheels.`,
    );
  }
}

/** The named requirements of `requirements.txt` that a job can have. Others go to `unread`. */
function usable({ requirements, unread }: Listed, directory: string): Requirement[] {
  return requirements.flatMap((it) => {
    const url = urlOf(it);
    const origin = url === undefined ? undefined : originAt(url, directory);
    // Under conda, pip freeze names the folders that the packages were built in.
    if (origin?.kind === 'path' && !statOf(origin.path)) return { ...it, versions: '' };
    if (origin?.kind !== 'url' || !hasLoginInUrl(origin.url)) return it;
    unread.push(`${it.name}, whose URL holds credentials`);
    return [];
  });
}

function addLocations(sources: LocalSources, listed: Listed, { source }: Built): void {
  const { directory, manifest } = source;
  for (const { location, extras } of listed.locations) {
    const name =
      /[#&]egg=([\w.-]+)/.exec(location)?.[1] ?? /([\w.]+)-\d[^/]*\.whl$/.exec(location)?.[1];
    const origin = originAt(location, directory);
    try {
      if (name && origin.kind !== 'path' && (origin.kind === 'git' || !hasLoginInUrl(location))) {
        sources.add({ name: normalName(name), extras, versions: ` @ ${location}` });
      } else if (origin.kind === 'url') {
        throw new LakehouseError('write it as name @ URL, without credentials');
      } else {
        const isOwn =
          origin.kind === 'path' && origin.path === path.join(directory, manifest.buildFolder);
        sources.addLocation(isOwn ? { kind: 'path', path: directory } : origin, extras);
      }
    } catch (error) {
      if (!LakehouseError.isLakehouseError(error)) throw error;
      const problem = error instanceof ValidationError ? error.problem : error.message;
      listed.unread.push(maskSecrets(`${location} (${problem.split('\n')[0]})`));
    }
  }
}

/** The packages that code imports or the user keeps, as far as a module is named like its package. */
function neededBy(wheels: readonly WheelParts[], { keep }: FilterOptions): Set<string> {
  return new Set([...keep, ...wheels.flatMap(({ files }) => importsOf(files))].map(normalName));
}

interface Gathered {
  /** By `pyproject.toml`. */
  readonly declared: readonly Requirement[];
  readonly listed: Listed;
  readonly sources: LocalSources;
  /** All that is asked for and not built here. */
  readonly wanted: readonly Requirement[];
}

/** Collects what a project asks for, in any of its files, and builds its local sources. */
function gather(
  scope: IConstruct,
  built: Built,
  builder: Builder,
  options: WheelOptions,
  locked: readonly Locked[],
): Gathered {
  const { parts } = built;
  const { directory, manifest } = built.source;
  const listed = listedRequirements(directory, manifest, builder.watch);
  const declared = requirementsWith(parts.requirements);
  const sources = new LocalSources(built, builder, options, locked);
  const ownNeeds = neededBy([parts], options);
  const context = {
    installed: built.installed,
    needed: (name: string) => ownNeeds.has(name),
    locked: (name: string) => locked.some(({ pin }) => pin.name === name),
  };
  blame(scope, 'dependencies', () => {
    const all = withListed(declared, usable(listed, directory), context);
    for (const it of withConstraints(all, listed.constraints, context)) sources.add(it);
  });
  const vouched = sources.requirements.length;
  addLocations(sources, listed, built);
  const wanted = sources.requirements.filter(
    (it, index) => index < vouched || isForJobs(it.name, context),
  );
  return { declared, listed, sources, wanted };
}

/** Decides what a job installs. `wheels` are those of the project's local sources. */
export function deployedRequirements(
  scope: IConstruct,
  built: Built,
  builder: Builder,
  options: WheelOptions,
): DeployedRequirements & { readonly wheels: readonly WheelParts[] } {
  const { lockFile, local } = options;
  const locked = blame(scope, 'dependencies.lockFile', () =>
    lockFile ? readLockFile(lockFile.file) : [],
  );
  const { declared, listed, sources, wanted } = gather(scope, built, builder, options, locked);
  const excluded = options.exclude.map(normalName);
  const imported = [...neededBy([built.parts, ...sources.wheels], options)].filter(
    (it) => isNotebookTool(it) && !excluded.includes(it),
  );
  const filter = { ...options, keep: [...options.keep, ...imported] };
  const { installed } = sources;
  const requirementsOf = mapValues(installed, ({ requires }) => requires);
  const { kept, leftOut, needSpark } = filterRequirements(wanted, requirementsOf, filter);
  const unwanted = unwantedTest(filter);
  const isLocal = (name: string): boolean => local.includes(name) || sources.has(name);
  const pins = pinsFor(kept, locked, (name) => unwanted(name) || sources.has(name)).filter(
    ({ name }) => !isLocal(name),
  );
  const fromIndex = kept.filter(({ name }) => !isLocal(name));
  const { requirements: own, drifting } = options.kedro
    ? holdToSeries(fromIndex, pins, installed, (name) => unwanted(name) || isLocal(name))
    : { requirements: fromIndex, drifting: [] };
  blame(scope, 'dependencies', () => [...own, ...pins].forEach(checkInstallable));
  const pinsOf = ({ name }: Requirement): Requirement[] => pins.filter((it) => it.name === name);
  const requirements = sortedUnique([...own, ...pins].map(formatRequirement));
  const direct = own.map((it) => {
    const [only, other] = pinsOf(it);
    return only && !other ? { ...it, versions: only.versions } : it;
  });
  const unlocked = declared.filter(
    (it) => fromIndex.some(({ name }) => name === it.name) && !pinsOf(it)[0],
  );
  const fromOtherIndex = [
    ...sources.fromOtherIndex,
    ...(listed.otherIndex ? ['any of requirements.txt'] : []),
    ...(!sources.knowsIndexes && hasOpenIndex(built.source.directory, builder.watch)
      ? ['any of pyproject.toml']
      : []),
  ];
  return {
    wheels: sources.wheels.filter(({ name }) => !local.includes(normalName(name))),
    requirements,
    direct: sortedUnique(direct.map(formatRequirement)),
    leftOut,
    pythonNeeds: pythonNeeds([...own, ...pins], installed),
    concerns: {
      needSpark,
      unlocked: lockFile ? sortedUnique(unlocked.map(({ name }) => name)) : [],
      missingFiles: [...built.missingFiles, ...sources.missingFiles],
      drifting,
      fromOtherIndex: options.installedApart ? [] : sortedUnique(fromOtherIndex),
      unfetched: sources.unfetched,
      unread: listed.unread,
    },
  };
}
