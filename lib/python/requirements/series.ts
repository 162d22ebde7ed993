import { reachable } from '../../core/collections';
import type { Installed } from '../builder';
import { requirementsWith, urlOf, type Requirement } from './requirement';
import { seriesMeets, versionMeets } from './versions';

export interface Held {
  readonly requirements: Requirement[];
  /** Packages of which the job would install another series than the interpreter has. */
  readonly drifting: string[];
}

function isKedros(name: string, installed: Installed): boolean {
  const plugs = installed[name]?.groups.some((group) => group.startsWith('kedro.'));
  // Telemetry is off in a task.
  return name !== 'kedro-telemetry' && (/^kedro($|-)/.test(name) || plugs === true);
}

/** The names of `roots` and of the installed packages that they bring. */
function reachedFrom(roots: readonly Requirement[], installed: Installed): Set<string> {
  return reachable(['kedro', ...roots.map(({ name }) => name)], (name) => {
    // Only Kedro's own matter here, and another package's metadata may not even parse.
    const lines = installed[name]?.requires.filter((it) => /^kedro/i.test(it)) ?? [];
    return requirementsWith(lines).map((it) => it.name);
  });
}

/**
 * Holds Kedro and its plugins to the series, such as 1.7, that the interpreter has. Another series
 * names nodes and reads the catalog in other ways than synth saw.
 *
 * @param pins What a lock file decides.
 * @param skip Whether a package is not installed from an index.
 */
export function holdToSeries(
  given: readonly Requirement[],
  pins: readonly Requirement[],
  installed: Installed,
  skip: (name: string) => boolean,
): Held {
  let requirements = [...given];
  const drifting: string[] = [];
  for (const name of reachedFrom(given, installed)) {
    const version = installed[name]?.version ?? '';
    const [, major, minor] = (/^(\d+)\.(\d+)[\d.]*(\.post\d+)?$/.exec(version) ?? []).map(Number);
    if (major === undefined || minor === undefined || !isKedros(name, installed) || skip(name))
      continue;
    const series = `==${major}.${minor}.*`;
    const locked = pins.filter((it) => it.name === name);
    const own = requirements.filter((it) => it.name === name);
    const deciding = locked.length > 0 ? locked : own;
    if (deciding.some(urlOf)) continue;
    const fits = ({ versions }: Requirement): boolean => seriesMeets(`${major}.${minor}`, versions);
    if (deciding.length > 0 && !deciding.some(fits)) {
      drifting.push(
        `${name} ${version} here and ${deciding.map((it) => it.versions).join(' or ')} there`,
      );
    } else if (own.length === 0) {
      if (locked.length === 0) requirements.push({ name, extras: [], versions: series });
    } else if (locked.length === 0) {
      const open = ({ versions }: Requirement): boolean =>
        [`${major}.${minor + 1}`, minor > 0 ? `${major}.${minor - 1}` : `${major - 1}.999`].some(
          (it) => seriesMeets(it, versions),
        );
      requirements = requirements.map((it) =>
        it.name === name && fits(it) && open(it)
          ? { ...it, versions: [it.versions, series].filter(Boolean).join(',') }
          : it,
      );
    }
  }
  return { requirements, drifting };
}

/** A package that a job installs in one version or series, and the Pythons that it is for. */
export interface PythonNeed {
  readonly name: string;
  readonly version: string;
  readonly requiresPython: string;
}

const ONE_SERIES = /(^|,)(===?\d+\.\d|~=\d+\.\d+\.\d)/;

/** Those of the requirements that leave pip no older release to take for an older Python. */
export function pythonNeeds(
  requirements: readonly Requirement[],
  installed: Installed,
): PythonNeed[] {
  return Object.entries(installed).flatMap(([name, { version, requiresPython }]) => {
    const isHeld = (it: Requirement): boolean =>
      it.name === name &&
      it.marker === undefined &&
      ONE_SERIES.test(it.versions) &&
      versionMeets(version, it.versions);
    return requiresPython && requirements.some(isHeld) ? { name, version, requiresPython } : [];
  });
}
