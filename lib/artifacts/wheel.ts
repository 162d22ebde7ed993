import { createHash } from 'node:crypto';
import { sortedBy } from '../core/collections';
import { LakehouseError } from '../core/errors';
import { shortHash } from '../core/hash';
import { readZip, writeZip, type Files } from './zip';

/** A wheel, taken apart. */
export interface WheelParts {
  readonly name: string;
  readonly version: string;
  /** Such as `py3-none-any`. */
  readonly tag: string;
  readonly requiresPython?: string;
  readonly requirements: readonly string[];
  /** What is installed. */
  readonly files: Files;
  /** Further files of the `.dist-info` folder, such as `entry_points.txt`. */
  readonly info: Files;
  /** The files of the `.data` folder. */
  readonly data?: Files;
}

export interface Wheel {
  readonly fileName: string;
  /** The hash of what it holds, which is also in its version. */
  readonly hash: string;
  readonly content: Buffer;
}

const HASH_LENGTH = 12;
const REWRITTEN = ['METADATA', 'WHEEL', 'RECORD', 'RECORD.jws', 'RECORD.p7s'];

/** The parts of a wheel's file name, or nothing if it is not one that pip accepts. */
export function parseWheelName(fileName: string): { name: string; tag: string } | undefined {
  const [, name, tag] =
    /^([\w.]+)-\d[\w.!+]*(?:-\d\w*)?-([\w.]+-[\w.]+-[\w.]+)\.whl$/.exec(fileName) ?? [];
  return name && tag ? { name, tag } : undefined;
}

/** Whether a wheel with this tag installs on Databricks, which runs Linux. */
export function isForDatabricks(tag: string): boolean {
  return /-any$|linux/.test(tag);
}

export function unpackWheel(fileName: string, content: Uint8Array): WheelParts {
  return wheelParts(fileName, readZip(content));
}

/** @param contents The files of a wheel, by their names in it. */
export function wheelParts(fileName: string, contents: Files): WheelParts {
  const files = new Map<string, Uint8Array>();
  const folders = {
    'dist-info': new Map<string, Uint8Array>(),
    data: new Map<string, Uint8Array>(),
  };
  for (const [name, bytes] of contents) {
    const [, folder, inner = ''] = /^[^/]+-[^/]+\.(dist-info|data)\/(.+)$/.exec(name) ?? [];
    if (folder) folders[folder as keyof typeof folders].set(inner, bytes);
    else files.set(name, bytes);
  }
  const { 'dist-info': info, data } = folders;
  const [headers = ''] = Buffer.from(info.get('METADATA') ?? [])
    .toString()
    .split(/\r?\n\r?\n/, 1);
  const values = (key: string): string[] =>
    [...headers.matchAll(new RegExp(`^${key}:(.*)$`, 'gim'))].map(([, it = '']) => it.trim());
  const [name] = values('Name');
  const [version] = values('Version');
  const [requiresPython] = values('Requires-Python');
  const tag = parseWheelName(fileName)?.tag;
  if (!name || !version || !tag) throw new LakehouseError(`${fileName} is not a valid wheel.`);
  for (const rewritten of REWRITTEN) info.delete(rewritten);
  const requirements = values('Requires-Dist');
  return { name, version, tag, requiresPython, requirements, files, info, data };
}

function lines(...entries: (string | undefined)[]): Buffer {
  return Buffer.from(entries.map((entry) => (entry ? `${entry}\n` : '')).join(''));
}

function layOut(
  parts: WheelParts,
  version: string,
): { stem: string; files: Map<string, Uint8Array> } {
  const stem = `${parts.name.replace(/[-_.]+/g, '_').toLowerCase()}-${version}`;
  const files = new Map(parts.files);
  for (const [name, content] of parts.data ?? []) files.set(`${stem}.data/${name}`, content);
  for (const [name, content] of parts.info) files.set(`${stem}.dist-info/${name}`, content);
  // Only what an installer reads: a README or a newer backend then gives the same wheel.
  const metadata = lines(
    'Metadata-Version: 2.1',
    `Name: ${parts.name}`,
    `Version: ${version}`,
    parts.requiresPython && `Requires-Python: ${parts.requiresPython}`,
    ...parts.requirements.map((requirement) => `Requires-Dist: ${requirement}`),
  );
  const tags = parts.tag
    .split('-')
    .reduce(
      (starts, part) => starts.flatMap((it) => part.split('.').map((end) => `${it}-${end}`)),
      [''],
    )
    .map((tag) => `Tag: ${tag.slice(1)}`);
  const pure = `Root-Is-Purelib: ${parts.tag.endsWith('-none-any')}`;
  files.set(`${stem}.dist-info/METADATA`, metadata);
  files.set(
    `${stem}.dist-info/WHEEL`,
    lines('Wheel-Version: 1.0', 'Generator: cdktf-lakehouse', pure, ...tags),
  );
  return { stem, files };
}

function record(files: Files): string[] {
  return sortedBy(files, ([name]) => name).map(([name, content]) => {
    const cell = /[",\n]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
    const digest = createHash('sha256').update(content).digest('base64url');
    return `${cell},sha256=${digest},${content.length}`;
  });
}

/**
 * Makes a wheel whose version ends in the hash of its contents. pip skips a version that is
 * installed already, so without that old code would keep running.
 */
export function packWheel(parts: WheelParts, options: { readonly compress: boolean }): Wheel {
  const [release = ''] = parts.version.split('+');
  const contents = record(layOut(parts, release).files).join('\n');
  const hash = shortHash(contents, HASH_LENGTH);
  // Without the letter, a hash of digits alone would be normalised as a number.
  const { stem, files } = layOut(parts, `${release}+h${hash}`);
  const recordName = `${stem}.dist-info/RECORD`;
  files.set(recordName, Buffer.from(`${[...record(files), `${recordName},,`].join('\n')}\n`));
  const isExecutable = (name: string): boolean => name.startsWith(`${stem}.data/scripts/`);
  const content = writeZip(files, { ...options, isExecutable });
  return { fileName: `${stem}-${parts.tag}.whl`, hash, content };
}
