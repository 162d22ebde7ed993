import * as fs from 'node:fs';
import * as path from 'node:path';
import { gzipSync } from 'fflate';
import { createTar } from 'nanotar';
import { globSync } from 'tinyglobby';
import { sortedUnique } from '../../lib/core/collections';
import type { Manifest } from '../../lib/system/package-root';
import { parseJson, readText } from '../../lib/system/text';

export const PACKAGE_NAME = 'cdktf-lakehouse';

/** What a project's `package.json` must say to get this package, and the file that it names, if any. */
export interface PackageSource {
  readonly spec: string;
  readonly vendored?: { readonly name: string; readonly content: Uint8Array };
}

/** The content of a JSON file, or nothing if it is missing or is not JSON. */
export function readJsonIfAny<T extends object>(file: string): T | undefined {
  try {
    return parseJson<T>(readText(file));
  } catch {
    return undefined;
  }
}

export const jsonText = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

/** The remote Git commit that npm installed `root` from, unless its URL holds a credential. */
function gitOrigin(root: string): string | undefined {
  const lock = readJsonIfAny<{ packages?: Record<string, { resolved?: string }> }>(
    path.join(root, '..', '.package-lock.json'),
  );
  const resolved = lock?.packages?.[`node_modules/${path.basename(root)}`]?.resolved ?? '';
  return /^git\+(ssh:\/\/git@|https:\/\/)[^@]+#[0-9a-f]{40}$/.test(resolved) ? resolved : undefined;
}

/** The files that `npm pack` takes, which a test holds this list to. */
export function packedFiles(root: string): string[] {
  const { files = [] } = readJsonIfAny<Manifest>(path.join(root, 'package.json')) ?? {};
  const patterns = ['LICENSE', 'README.md', 'package.json', ...files];
  return sortedUnique(globSync(patterns, { cwd: root, dot: true }));
}

/** The package as a tarball that needs no build. The same files give the same bytes. */
function pack(root: string, manifest: Manifest): Uint8Array {
  const built = { ...manifest, scripts: undefined, devDependencies: undefined };
  const entries = packedFiles(root).map((name) => ({
    name: `package/${name}`,
    data: name === 'package.json' ? jsonText(built) : fs.readFileSync(path.join(root, name)),
  }));
  return gzipSync(createTar(entries, { attrs: { mtime: 0, mode: '644' } }), { mtime: 0 });
}

/**
 * How a project gets the very package that is in `root`. A tarball, a checkout or a local
 * repository is on one machine only, so those go into the project, for colleagues and for CI.
 */
export function packageSource(root: string): PackageSource {
  const origin = gitOrigin(root);
  if (origin) return { spec: origin };
  const manifest = readJsonIfAny<Manifest>(path.join(root, 'package.json')) ?? {};
  const name = `vendor/${PACKAGE_NAME}-${manifest.version}.tgz`;
  return { spec: `file:${name}`, vendored: { name, content: pack(root, manifest) } };
}
