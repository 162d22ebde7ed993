import * as fs from 'node:fs';
import * as path from 'node:path';
import { LakehouseError } from '../../lib/core/errors';
import { packageRoot, type Manifest } from '../../lib/system/package-root';
import { cliNote } from './deploy-cli';
import { missingIgnoreRules } from './ignore-rules';
import { cdktfJson, dependenciesOf, packageJson, tsconfigJson } from './manifests';
import type { ProjectSetup } from './manifests';
import { isTaken, type NewFile } from './new-files';
import { PACKAGE_NAME, packageSource, readJsonIfAny, type PackageSource } from './package-source';

export interface ProjectFiles {
  readonly files: readonly NewFile[];
  readonly notes: readonly string[];
  /** The command that installs what the project needs. */
  readonly install: string;
}

/** Every package that the project's own `package.json` names. */
export function packagesIn(directory: string): Readonly<Record<string, string>> {
  const manifest = readJsonIfAny<Manifest>(path.join(directory, 'package.json'));
  return {
    ...manifest?.optionalDependencies,
    ...manifest?.devDependencies,
    ...manifest?.dependencies,
  };
}

function vendoredFile(directory: string, { vendored }: PackageSource): NewFile[] {
  if (!vendored) return [];
  const file = path.join(directory, vendored.name);
  if (!isTaken(file)) return [{ file, content: vendored.content }];
  if (fs.readFileSync(file).equals(vendored.content)) return [];
  throw new LakehouseError(
    `${file} is another build of the package. Remove it, or keep it with --package file:${vendored.name}.`,
  );
}

function ignoreFile(directory: string): NewFile[] {
  const file = path.join(directory, '.gitignore');
  const append = isTaken(file);
  const content = missingIgnoreRules(append ? fs.readFileSync(file, 'utf8') : '');
  return content ? [{ file, content, append }] : [];
}

/** What goes beside the configuration. A file that the project has is kept, with advice. */
export function projectFiles(
  directory: string,
  wanted: Omit<ProjectSetup, 'spec'> & { readonly app: string; readonly spec: string | undefined },
): ProjectFiles {
  const present = packagesIn(directory);
  const spec = wanted.spec ?? present[PACKAGE_NAME];
  const source = spec ? { spec } : packageSource(packageRoot);
  const setup = { ...wanted, spec: source.spec };
  const generated = {
    'cdktf.json': cdktfJson(setup.app),
    'package.json': packageJson(setup),
    ...(setup.typescript && { 'tsconfig.json': tsconfigJson() }),
  };
  const kept = Object.keys(generated).filter((name) => isTaken(path.join(directory, name)));
  const missing = Object.entries(dependenciesOf(setup))
    .filter(([name]) => kept.includes('package.json') && !(name in present))
    .map(([name, range]) => ` "${name}@${range}"`);
  const app = readJsonIfAny<{ app?: unknown }>(path.join(directory, 'cdktf.json'))?.app;
  const notes = [
    kept.length > 0 && `Kept your ${kept.join(' and ')}.`,
    kept.includes('cdktf.json') &&
      app !== setup.app &&
      `To deploy this configuration, set "app" in cdktf.json to "${setup.app}".`,
    source.vendored &&
      `${PACKAGE_NAME} is not on npm, so it is installed from ${source.vendored.name}. Commit that file.`,
    cliNote(setup.cli, present),
  ];
  return {
    files: [
      ...Object.entries(generated)
        .filter(([name]) => !kept.includes(name))
        .map(([name, content]) => ({ file: path.join(directory, name), content })),
      ...vendoredFile(directory, source),
      ...ignoreFile(directory),
    ],
    notes: notes.filter((note) => typeof note === 'string'),
    install: `npm install${missing.join('')}`,
  };
}
