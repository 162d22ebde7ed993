import * as path from 'node:path';
import { slug } from '../../lib/core/names';
import { filesUnder } from '../../lib/system/walk';
import { readManifest } from '../../lib/kedro/inspection/manifest';
import { readPackageManifest } from '../../lib/python/manifest';
import { readLockFile } from '../../lib/python/requirements/lock-file';
import { workspaceRoot } from '../../lib/python/requirements/origins';
import { normalName } from '../../lib/python/requirements/requirement';
import { listSources } from '../../lib/python/sources';
import { isFile, relativePath } from '../../lib/system/files';
import { readText } from '../../lib/system/text';

/** What init can tell of a Kedro project without running it. */
export interface ProjectFacts {
  /** For the deployment. */
  readonly name: string;
  readonly lockFile: string | undefined;
  /** Why serverless cannot run it, such as `src/shop/hooks.py uses sparkContext`. */
  readonly needsCluster: string | undefined;
}

const LONGEST_NAME = 30;
const LOCK_FILES = ['uv.lock', 'poetry.lock', 'pylock.toml', 'requirements.lock'];
// What only a cluster's own JVM offers.
const CLASSIC_CODE = /\b(sparkContext|SparkContext(?=[.(])|_jvm|_jsc|_jdf)\b|\.(rdd)\b/;
const CLASSIC_CONF = /(dbfs:\/(?!Volumes|databricks-datasets)|\/dbfs\/)/;

function firstUse(directory: string, names: Iterable<string>, what: RegExp): string | undefined {
  for (const name of names) {
    const found = what.exec(readText(path.join(directory, name)).replace(/(^|\s)#.*/g, ''));
    if (found) return `${name} uses ${found[1] ?? found[2]}`;
  }
  return undefined;
}

/** The project's own or, for a member of a uv workspace, the workspace's. */
function lockFileOf(directory: string): string | undefined {
  const own = LOCK_FILES.find((name) => isFile(path.join(directory, name)));
  const root = own ? undefined : workspaceRoot(directory, () => {});
  const shared = root && path.join(root, 'uv.lock');
  if (!shared || !isFile(shared)) return own;
  const name = normalName(readPackageManifest(directory).packageName);
  const isMember = readLockFile(shared).some(({ pin }) => pin.name === name);
  return isMember ? relativePath(directory, shared) : undefined;
}

/** Throws if `directory` holds no Kedro project. */
export function describeProject(directory: string): ProjectFacts {
  const manifest = readManifest(directory);
  const code = listSources(directory, manifest)
    .map(({ name }) => name)
    .filter((name) => name.endsWith('.py') && !/(^|\/)tests?\//.test(name));
  const conf = [...filesUnder(directory, 'conf/base')]
    .map(({ name }) => name)
    .filter((name) => /\.ya?ml$/.test(name));
  return {
    name: slug(manifest.packageName)
      .replace(/^(?=\d)/, 'x')
      .slice(0, LONGEST_NAME)
      .replace(/-$/, ''),
    lockFile: lockFileOf(directory),
    needsCluster:
      firstUse(directory, code, CLASSIC_CODE) ?? firstUse(directory, conf, CLASSIC_CONF),
  };
}
