import { sortedUnique } from '../../core/collections';
import type { Installed } from '../builder';
import { urlOf, type Requirement } from './requirement';
import { versionMeets } from './versions';

/** For a developer's own machine: `requirements.txt` often lists these beside what code needs. */
const DEVELOPMENT_TOOLS =
  /^(pytest.*|coverage|tox|nox|ruff|black|isort|flake8.*|pylint|mypy|pyright|bandit|pre-commit|nbstripout|pip|pip-tools|uv|poetry|twine|sphinx.*|nbsphinx|myst-parser|mkdocs.*|types-.*|kedro-(docker|databricks|airflow))$/;
const NOT_FOR_LINUX =
  /^(pywin32|pypiwin32|pywinpty|win32-setctime|windows-curses|appnope|pyobjc.*|tensorflow-(macos|metal|intel))$/;

export interface MergeContext {
  readonly installed: Installed;
  /** Whether code imports the package, or the user keeps it. */
  readonly needed: (name: string) => boolean;
  /** Whether a lock file decides its version. */
  readonly locked: (name: string) => boolean;
}

export function isForLinux(name: string): boolean {
  return !NOT_FOR_LINUX.test(name);
}

/** Whether a package that only `requirements.txt` names is of use to a job. */
export function isForJobs(name: string, { needed }: Pick<MergeContext, 'needed'>): boolean {
  return isForLinux(name) && (needed(name) || !DEVELOPMENT_TOOLS.test(name));
}

/**
 * The requirements of `pyproject.toml` with those of `requirements.txt`. Where both name a package
 * it gets the extras of both, and both ranges if the installed version shows that they agree.
 */
export function withListed(
  declared: readonly Requirement[],
  listed: readonly Requirement[],
  context: MergeContext,
): Requirement[] {
  const names = new Set(declared.map(({ name }) => name));
  const merged = declared.map((own) =>
    listed
      .filter(({ name, marker }) => name === own.name && (!marker || marker === own.marker))
      .reduce((sum, other) => {
        const clauses = [...new Set(`${sum.versions},${other.versions}`.split(','))];
        const both = clauses.filter(Boolean).join(',');
        const version = context.installed[own.name]?.version;
        const agree = !urlOf(sum) && !urlOf(other) && version && versionMeets(version, both);
        const onlyUrl = sum.versions === '' && urlOf(other);
        const versions = onlyUrl
          ? other.versions
          : agree && !context.locked(own.name)
            ? both
            : sum.versions;
        const extras = other.extras.every((it) => sum.extras.includes(it))
          ? sum.extras
          : sortedUnique([...sum.extras, ...other.extras]);
        return { ...sum, extras, versions };
      }, own),
  );
  const added = listed
    .filter(({ name }) => !names.has(name) && isForJobs(name, context))
    .map((it) => (context.locked(it.name) && !urlOf(it) ? { ...it, versions: '' } : it));
  // Extras under a marker of their own cannot join the declared requirement.
  const conditional = listed
    .filter(({ name, marker, extras }) => names.has(name) && marker && extras.length > 0)
    .filter(({ name, marker }) => !declared.some((it) => it.name === name && it.marker === marker))
    .map((it) => ({ ...it, versions: '' }));
  return [...merged, ...added, ...conditional];
}

/** Narrows each range by its constraints, unless a lock file decides or the interpreter disagrees. */
export function withConstraints(
  requirements: readonly Requirement[],
  constraints: readonly Requirement[],
  { installed, locked }: MergeContext,
): Requirement[] {
  return requirements.map((it) => {
    const ranges = [it, ...constraints.filter(({ name }) => name === it.name)];
    const versions = [...new Set(ranges.map((range) => range.versions))].filter(Boolean).join(',');
    const version = installed[it.name]?.version;
    const agree = version !== undefined && versionMeets(version, versions);
    return agree && !urlOf(it) && !locked(it.name) ? { ...it, versions } : it;
  });
}
