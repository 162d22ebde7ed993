import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson } from './text';

const above = join(__dirname, '..', '..');

/** The folder with our `package.json`, whether this file runs from `dist/` or from source. */
export const packageRoot = existsSync(join(above, 'package.json')) ? above : join(above, '..');

/** The parts of a `package.json` that are read. */
export interface Manifest {
  readonly version?: string;
  readonly files?: readonly string[];
  readonly engines?: Readonly<Record<string, string>>;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
  readonly optionalDependencies?: Readonly<Record<string, string>>;
  readonly peerDependencies?: Readonly<Record<string, string>>;
}

export const ownManifest = (): Manifest => readJson(join(packageRoot, 'package.json'));
