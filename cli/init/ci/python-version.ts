import * as path from 'node:path';
import { LakehouseError } from '../../../lib/core/errors';
import { quote } from '../../../lib/core/suggest';
import { objectAt, type Block } from '../../../lib/output/json';
import { seriesMeets } from '../../../lib/python/requirements/versions';
import { readPyproject } from '../../../lib/python/manifest';
import { isFile } from '../../../lib/system/files';
import { readText } from '../../../lib/system/text';

/** In order of preference. The first is what Databricks' current runtimes have. */
export const PYTHON_VERSIONS = ['3.12', '3.11', '3.13', '3.10', '3.14', '3.15', '3.9'] as const;

/** The version in the nearest `.python-version`, which uv and pyenv both look for upwards. */
function pinned(directory: string, root: string): string | undefined {
  const file = path.join(directory, '.python-version');
  if (!isFile(file)) {
    const above = path.dirname(directory);
    return directory === root || above === directory ? undefined : pinned(above, root);
  }
  // It may also name a virtual environment, which a runner does not have.
  return /^\s*(?:cpython[-@]|python)?(3\.\d+(?:\.\d+)?)(?=\s|$|-(?:linux|macos|windows))/m.exec(
    readText(file),
  )?.[1];
}

/** Poetry's `^3.11`, `~3.11` and bare `3.11.*`, as pip writes them. */
function fromPoetry(constraint: string): string {
  return constraint
    .replace(/\^\s*(?=\d)/, '>=')
    .replace(/~\s*(3\.\d+)(\.\d+)?/, (_all, series: string, patch = '.0') => `~=${series}${patch}`)
    .replace(/^\s*(?=\d)/, '==');
}

function requiredBy(toml: Block): string {
  const required = objectAt(toml, 'project')['requires-python'];
  if (typeof required === 'string') return required;
  const { python } = objectAt(toml, 'tool', 'poetry', 'dependencies');
  // Of several alternatives, the first will do.
  return typeof python === 'string' ? fromPoetry(python.replace(/\|.*/, '')) : '';
}

/** The Python for a project in the repository at `root`: its pin, or else one that it allows. */
export function pythonVersionOf(directory: string, root: string): string {
  const file = path.join(directory, 'pyproject.toml');
  const required = requiredBy(readPyproject(directory));
  const exact = /^\s*===?\s*(3\.\d+\.\d+)\s*$/.exec(required)?.[1];
  const pin = pinned(directory, root);
  const fits = pin !== undefined && seriesMeets(pin.split('.', 2).join('.'), required);
  const version = exact ?? (fits ? pin : PYTHON_VERSIONS.find((it) => seriesMeets(it, required)));
  if (version !== undefined) return version;
  throw new LakehouseError(
    `${file}: requires-python is ${quote(required)}, which none of ${PYTHON_VERSIONS.toSorted().join(', ')} meets. Put a version that does in .python-version.`,
  );
}
