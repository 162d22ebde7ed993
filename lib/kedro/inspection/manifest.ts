import * as path from 'node:path';
import { LakehouseError } from '../../core/errors';
import { quote } from '../../core/suggest';
import { objectAt } from '../../output/json';
import { manifestOf, readToml, type Manifest } from '../../python/manifest';
import { isFile, isFolder, relativePath } from '../../system/files';

/** The manifest of a Kedro project, whose `[tool.kedro]` says where the code is. */
export function readManifest(project: string): Manifest {
  const file = path.join(project, 'pyproject.toml');
  if (!isFile(file)) {
    throw new LakehouseError(
      `${quote(project)} has no pyproject.toml. Give the folder of a Kedro project.`,
    );
  }
  const toml = readToml(file);
  const { package_name: packageName, source_dir: source = 'src' } = objectAt(toml, 'tool', 'kedro');
  if (typeof packageName !== 'string') {
    throw new LakehouseError(
      `${file} has no package_name under [tool.kedro]. Give the folder of a Kedro project.`,
    );
  }
  const sourceFolder = relativePath(project, path.resolve(project, String(source))) || '.';
  const code = path.join(project, sourceFolder, ...packageName.split('.'));
  if (sourceFolder.startsWith('..') || !isFolder(code)) {
    throw new LakehouseError(
      `the project has no folder ${sourceFolder}/${packageName}. Correct source_dir and package_name in ${file}.`,
    );
  }
  return manifestOf(project, toml, packageName, sourceFolder);
}
