import { LakehouseError } from '../../core/errors';
import { quote } from '../../core/suggest';
import { maskSecrets } from '../../leaks/detect';

/** A Python requirement, such as `kedro[jupyter]>=1; python_version < "3.13"`. */
export interface Requirement {
  /** Normalised. */
  readonly name: string;
  readonly extras: readonly string[];
  /** The versions, such as `>=1`, or ` @ <url>`. */
  readonly versions: string;
  readonly marker?: string;
}

const REQUIREMENT =
  /^([a-z0-9][\w.-]*)\s*(?:\[([^\]]*)\])?\s*(?:@\s*(\S+?)|\(?([<>=!~][^;)]*)?\)?)\s*(?:;\s*([^;]+))?$/i;

export function normalName(name: string): string {
  return name
    .trim()
    .replace(/[-_.]+/g, '-')
    .toLowerCase();
}

/** The normalised names of a list with commas. */
export const normalNames = (list: string): string[] =>
  list.split(',').map(normalName).filter(Boolean);

/** The package that a line starts with, whether or not the rest of it is a requirement. */
export const packageOf = (line: string): string => normalName(/^[\w.-]*/.exec(line)?.[0] ?? '');

export function parseRequirement(text: string): Requirement {
  const [, name, extras = '', url, versions = '', marker] = REQUIREMENT.exec(text.trim()) ?? [];
  if (!name) {
    const shown = maskSecrets(text);
    throw new LakehouseError(`${quote(shown)} is not a requirement. Write it like pandas==2.3.1.`);
  }
  return {
    name: normalName(name),
    extras: normalNames(extras),
    versions: url ? ` @ ${url}` : versions.replace(/\s/g, ''),
    marker,
  };
}

export function formatRequirement({ name, extras, versions, marker }: Requirement): string {
  const bracket = extras.length > 0 ? `[${extras.join(',')}]` : '';
  return `${name}${bracket}${versions}${marker ? ` ; ${marker}` : ''}`;
}

/** A marker that holds when all of these do; none if none is given. */
export function allOf(...markers: (string | undefined)[]): string | undefined {
  const given = [...new Set(markers.filter(Boolean))];
  return given.length > 1 ? given.map((marker) => `(${marker})`).join(' and ') : given[0];
}

/** A marker that holds when one of these does. */
export function anyOf(markers: readonly string[]): string | undefined {
  return markers.length > 1 ? markers.map((it) => `(${it})`).join(' or ') : markers[0];
}

const EXTRA_CLAUSE = /(?:\s+and\s+)?\bextra\s*==\s*["']([^"']+)["']/;

/** The extra of its owner that a requirement belongs to, and the requirement without that clause. */
export function splitExtra(requirement: Requirement): { extra?: string; plain: Requirement } {
  const { marker = '' } = requirement;
  const extra = EXTRA_CLAUSE.exec(marker)?.[1];
  if (extra === undefined) return { plain: requirement };
  const rest = marker
    .replace(EXTRA_CLAUSE, '')
    .replace(/^\s*and\s+/, '')
    .trim();
  const plain = { ...requirement, marker: rest && !/\bextra\b/.test(rest) ? rest : undefined };
  return { extra: normalName(extra), plain };
}

/** Those of a package's requirements that belong to `extra` or, without one, to no extra. */
export function requirementsWith(lines: readonly string[], extra?: string): Requirement[] {
  const all = lines.map(parseRequirement).map(splitExtra);
  return all.flatMap((it) => (it.extra === extra ? it.plain : []));
}

/** Where it is installed from, if it names a place and not versions. */
export function urlOf({ versions }: Requirement): string | undefined {
  return versions.startsWith(' @ ') ? versions.slice(3) : undefined;
}
