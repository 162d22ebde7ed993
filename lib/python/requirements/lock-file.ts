import * as path from 'node:path';
import { getOrCreate, sortedUnique } from '../../core/collections';
import { LakehouseError } from '../../core/errors';
import { objectAt, type Block } from '../../output/json';
import { readToml, tablesIn } from '../manifest';
import { allOf, anyOf, normalName, parseRequirement, type Requirement } from './requirement';
import { linesOf } from './requirements-file';

/** One package needing another. */
interface Edge {
  readonly name: string;
  readonly extras: readonly string[];
  readonly marker?: string;
  /** Set if it is needed only with this extra of the package that needs it. */
  readonly forExtra?: string;
}

/** A locked version of a package. */
export interface Locked {
  readonly pin: Requirement;
  /** The index that it is from: a URL, or empty for Poetry's default. Unset if that is not known. */
  readonly index?: string;
  /** Unset if the lock file does not say what needs what. */
  readonly needs?: readonly Edge[];
}

function text(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

function names(value: unknown): string[] {
  return Array.isArray(value) ? value.map((it) => normalName(String(it))) : [];
}

function pinOf(entry: Block, url: string | undefined, marker?: string): Requirement {
  const versions = url ? ` @ ${url}` : `==${String(entry.version)}`;
  return { name: normalName(String(entry.name)), extras: [], versions, marker };
}

function uvPackage(entry: Block): Locked {
  const source = objectAt(entry, 'source');
  const edges = (list: unknown, forExtra?: string): Edge[] =>
    tablesIn(list).map((it) => ({
      name: normalName(String(it.name)),
      extras: names(it.extra),
      marker: text(it.marker),
      forExtra,
    }));
  const optional = Object.entries(objectAt(entry, 'optional-dependencies'));
  const local = text(source.path ?? source.directory ?? source.editable ?? source.virtual);
  const git = text(source.git)?.replace(/^([^?#]*)[^#]*#/, 'git+$1@');
  const url = git ?? text(source.url) ?? (local && `file:${local}`);
  return {
    pin: pinOf(entry, url, anyOf((entry['resolution-markers'] as string[] | undefined) ?? [])),
    index: text(source.registry),
    needs: [
      ...edges(entry.dependencies),
      ...optional.flatMap(([extra, list]) => edges(list, normalName(extra))),
    ],
  };
}

function poetryPackage(entry: Block): Locked {
  const source = objectAt(entry, 'source');
  const own = normalName(String(entry.name));
  const listed = Object.entries(objectAt(entry, 'extras')).flatMap(([extra, list]) =>
    [list].flat().map((it) => ({ ...parseRequirement(String(it)), forExtra: normalName(extra) })),
  );
  const needs = Object.entries(objectAt(entry, 'dependencies')).flatMap(([given, constraints]) =>
    [constraints].flat().flatMap((constraint): Edge[] => {
      const { extras, markers, optional } = objectAt(constraint);
      const name = normalName(given);
      const marker = /\bextra\b/.test(String(markers)) ? undefined : text(markers);
      const edge = { name, extras: names(extras), marker };
      const offers = listed.filter((it) => it.name === name);
      return optional ? offers.map(({ forExtra }) => ({ ...edge, forExtra })) : [edge];
    }),
  );
  // An extra may be made of the package's other extras.
  needs.push(...listed.filter(({ name }) => name === own));
  const url = {
    git: `git+${String(source.url)}@${String(source.resolved_reference)}`,
    url: String(source.url),
    file: `file:${String(source.url)}`,
    directory: `file:${String(source.url)}`,
  }[String(source.type)];
  const marker = text(entry.markers) ?? text(objectAt(entry, 'markers').main);
  const pin = pinOf(entry, url, /\bextra\b/.test(marker ?? '') ? undefined : marker);
  return { pin, index: url ? undefined : (text(source.url) ?? ''), needs };
}

function pylockPackages(entries: Block[]): Locked[] {
  return entries
    .filter((entry) => !entry.directory)
    .map((entry) => {
      const { url, 'commit-id': commit } = objectAt(entry, 'vcs');
      const source = url ? `git+${String(url)}@${String(commit)}` : objectAt(entry, 'archive').url;
      return { pin: pinOf(entry, text(source), text(entry.marker)), index: text(entry.index) };
    });
}

/** Reads the `# via` comments of pip-compile and uv, where there are any, as the graph. */
function requirementsFile(file: string): Locked[] {
  const lines = linesOf(file);
  if (lines.some(({ text }) => /^(-[rc]|--(requirement|constraint))/.test(text))) {
    throw new LakehouseError(
      `${file} includes another file. Give one with all the pins, as "uv pip compile" writes.`,
    );
  }
  const entries = lines
    .filter((line) => !/^[-.]/.test(line.text))
    .map((line) => ({ pin: parseRequirement(line.text), via: line.via }));
  const annotated = entries.some(({ via }) => via.length > 0);
  return entries.map(({ pin }) => ({
    pin: { ...pin, extras: [] },
    needs: annotated
      ? entries
          .filter(({ via }) => via.includes(pin.name))
          .map((child) => ({ name: child.pin.name, extras: [] }))
      : undefined,
  }));
}

export function readLockFile(file: string): Locked[] {
  const name = path.basename(file);
  if (!/^(uv|poetry)\.lock$|\.toml$/.test(name)) return requirementsFile(file);
  const toml = readToml(file);
  if (name.endsWith('.toml')) return pylockPackages(tablesIn(toml.packages));
  return tablesIn(toml.package).map(name === 'uv.lock' ? uvPackage : poetryPackage);
}

/** The packages that a lock file takes from another index than Kedro, or else than most. */
export function lockedToOtherIndex(locked: readonly Locked[]): Set<string> {
  const known = locked.filter(({ index }) => index !== undefined);
  const count = ({ index }: Locked): number => known.filter((it) => it.index === index).length;
  const [usual] = [
    ...known.filter(({ pin }) => pin.name === 'kedro'),
    ...[...known].sort((a, b) => count(b) - count(a)),
  ];
  return new Set(known.filter(({ index }) => index !== usual?.index).map(({ pin }) => pin.name));
}

/**
 * The pins of `roots` and of what they need. A lock file that does not say what needs what gives
 * all its pins.
 */
export function pinsFor(
  roots: readonly Requirement[],
  locked: readonly Locked[],
  skip: (name: string) => boolean,
): Requirement[] {
  const wanted = locked.filter(({ pin }) => !skip(pin.name));
  if (wanted.some(({ needs }) => !needs)) return wanted.map(({ pin }) => pin);
  const byName = Map.groupBy(wanted, ({ pin }) => pin.name);
  // For each package and extra, the conditions under which it is needed: sets of markers.
  const reached = new Map<string, string[][]>();
  const visit = (name: string, extra: string | undefined, markers: string[]): void => {
    const known = getOrCreate(reached, `${name} ${extra ?? ''}`, () => []);
    if (known.some((earlier) => earlier.every((marker) => markers.includes(marker)))) return;
    known.push(markers);
    for (const edge of (byName.get(name) ?? []).flatMap(({ needs = [] }) => needs)) {
      if (edge.forExtra === extra) follow(edge, markers);
    }
  };
  const follow = ({ name, extras, marker }: Edge, markers: string[]): void => {
    const all = marker ? sortedUnique([...markers, marker]) : markers;
    for (const extra of [undefined, ...extras]) visit(name, extra, all);
  };
  for (const root of roots) follow(root, []);
  return wanted.flatMap(({ pin }) => {
    const conditions = reached.get(`${pin.name} `)?.map((markers) => allOf(...markers));
    if (!conditions) return [];
    const needed = conditions.includes(undefined) ? undefined : anyOf(conditions as string[]);
    return [{ ...pin, marker: allOf(pin.marker, needed) }];
  });
}
