import { entryOf, reachable, sortedUnique } from '../../core/collections';
import { allOf, normalName, requirementsWith, splitExtra, type Requirement } from './requirement';

const NOTEBOOK_TOOLS =
  /^(jupyter.*|notebook(-shim)?|nbclassic|ipython|ipykernel|ipywidgets|ipylab|kedro-viz)$/;
const IN_THE_RUNTIME = /^(pyspark(-client|-connect)?|py4j|delta-spark|databricks-connect)$/;
/** For a package that is not installed, whose metadata would otherwise tell. */
const KNOWN_EXTRAS: Readonly<Record<string, RegExp>> = {
  kedro: /^jupyter$/,
  'kedro-datasets': /^(spark(-(base|local|all|deltatabledataset))?|delta-base)$/,
};

export interface FilterOptions {
  readonly exclude: readonly string[];
  readonly keep: readonly string[];
}

export interface FilteredRequirements {
  readonly kept: Requirement[];
  /** Packages, and extras in the form `kedro[jupyter]`. */
  readonly leftOut: string[];
  /** Requirements that cannot be installed without one of the runtime's own packages. */
  readonly needSpark: string[];
}

/** Whether a package is left out by default only because a job has no use for it. */
export function isNotebookTool(name: string): boolean {
  return NOTEBOOK_TOOLS.test(name);
}

/** Whether a package, by its normalised name, must not be installed on Databricks. */
export function unwantedTest({ exclude, keep }: FilterOptions): (name: string) => boolean {
  const [excluded, kept] = [new Set(exclude.map(normalName)), new Set(keep.map(normalName))];
  return (name) =>
    !kept.has(name) &&
    (excluded.has(name) || NOTEBOOK_TOOLS.test(name) || IN_THE_RUNTIME.test(name));
}

/** Everything that one extra of `owner` installs, also through its other extras. */
function contentsOf(owner: string, extra: string, metadata: readonly string[]): Requirement[] {
  const offeredBy = (name: string): Requirement[] => requirementsWith(metadata, name);
  const extras = reachable([extra], (name) =>
    offeredBy(name).flatMap((it) => (it.name === owner ? it.extras : [])),
  );
  return [...extras].flatMap(offeredBy).filter(({ name }) => name !== owner);
}

/**
 * Leaves out what Databricks must not get. An extra that would bring such a package back is
 * replaced by the rest of what it installs.
 *
 * @param requirementsOf The metadata of the requirements that are installed locally.
 */
export function filterRequirements(
  requirements: readonly Requirement[],
  requirementsOf: Readonly<Record<string, readonly string[]>>,
  options: FilterOptions,
): FilteredRequirements {
  const unwanted = unwantedTest(options);
  const isRuntimes = ({ name }: Requirement): boolean =>
    IN_THE_RUNTIME.test(name) && unwanted(name);
  const [kept, leftOut, needSpark]: [Requirement[], string[], string[]] = [[], [], []];
  for (const requirement of requirements) {
    const { name } = requirement;
    if (splitExtra(requirement).extra !== undefined) continue;
    if (unwanted(name)) {
      leftOut.push(name);
      continue;
    }
    const metadata = entryOf(requirementsOf, name);
    const extras = requirement.extras.filter((extra) => {
      const contents = contentsOf(name, extra, metadata ?? []);
      const harmful = metadata
        ? contents.some((it) => unwanted(it.name))
        : entryOf(KNOWN_EXTRAS, name)?.test(extra);
      if (!harmful) return true;
      leftOut.push(`${name}[${extra}]`);
      for (const rest of contents.filter((it) => !unwanted(it.name))) {
        kept.push({ ...rest, marker: allOf(requirement.marker, rest.marker) });
      }
      return false;
    });
    kept.push({ ...requirement, extras });
    if (requirementsWith(metadata ?? []).some(isRuntimes)) needSpark.push(name);
  }
  return { kept, leftOut: sortedUnique(leftOut), needSpark };
}
