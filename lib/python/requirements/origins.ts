// Where a requirement comes from, if not from the workspace's package index.
import * as path from 'node:path';
import { LakehouseError } from '../../core/errors';
import { objectAt, type Block } from '../../output/json';
import { isFolder } from '../../system/files';
import { foldersUpFrom, globPattern, namesIn } from '../../system/walk';
import { readPyproject, tablesIn, textIn } from '../manifest';
import { normalName } from './requirement';
import { isPublicIndex } from './requirements-file';

export interface GitOrigin {
  readonly kind: 'git';
  readonly url: string;
  readonly ref?: string;
  readonly subdirectory?: string;
}

export type Origin =
  | GitOrigin
  | { readonly kind: 'path'; readonly path: string }
  | { readonly kind: 'url'; readonly url: string }
  | { readonly kind: 'index' };

type Watch = (file: string) => void;

/** Reads a path or a URL as pip does. */
export function originAt(location: string, directory: string): Origin {
  const [, address, fragment = ''] = /^git\+([^#]*)(?:#(.*))?$/.exec(location) ?? [];
  if (address) {
    const [, url = address, ref] = /^(\w+:\/\/[^/]*\/[^@]*)@(.+)$/.exec(address) ?? [];
    const subdirectory = new URLSearchParams(fragment).get('subdirectory') ?? undefined;
    return { kind: 'git', url, ref, subdirectory };
  }
  if (/^(?!file:)[\w+]{2,}:/.test(location)) return { kind: 'url', url: location };
  const file = location.startsWith('file:')
    ? decodeURIComponent(location.replace(/^file:(\/\/)?(\/(?=[a-z]:|\$\{))?|#.*/gi, ''))
    : location;
  return { kind: 'path', path: path.resolve(directory, file.replace('${PROJECT_ROOT}', '.')) };
}

function pyprojectIn(folder: string, watch: Watch): Block {
  watch(path.join(folder, 'pyproject.toml'));
  return readPyproject(folder);
}

/** The folder of the uv workspace that holds `directory`. */
export function workspaceRoot(directory: string, watch: Watch): string | undefined {
  const isRoot = (folder: string): unknown =>
    objectAt(pyprojectIn(folder, watch), 'tool', 'uv').workspace;
  return foldersUpFrom(directory).find(isRoot);
}

function foldersMatching(folder: string, [segment, ...rest]: readonly string[]): string[] {
  if (segment === undefined) return [folder];
  if (!/[*?]/.test(segment)) return foldersMatching(path.join(folder, segment), rest);
  const pattern = new RegExp(`^(?!\\.)${globPattern(segment)}$`);
  const children = namesIn(folder).filter((name) => pattern.test(name));
  return children.flatMap((name) => {
    const child = path.join(folder, name);
    const deeper = segment === '**' ? foldersMatching(child, [segment, ...rest]) : [];
    return isFolder(child) ? [...foldersMatching(child, rest), ...deeper] : [];
  });
}

function memberNamed(name: string, root: string | undefined, watch: Watch): string {
  const matching = (key: string): string[] =>
    textIn(objectAt(root && pyprojectIn(root, watch), 'tool', 'uv', 'workspace')[key]).flatMap(
      (glob) => foldersMatching(root ?? '', glob.split('/')),
    );
  const excluded = matching('exclude');
  const member = [...(root ? [root] : []), ...matching('members')]
    .filter((it) => !excluded.includes(it))
    .find((it) => normalName(String(objectAt(pyprojectIn(it, watch), 'project').name)) === name);
  if (member) return member;
  throw new LakehouseError(
    `${name} is to come from the uv workspace, which has no such member. Add its folder to members under [tool.uv.workspace].`,
  );
}

/** Whether a marker of a source holds on Databricks, as far as it names a platform. */
function holdsOnLinux(marker: unknown): boolean {
  const [, operator, platform = ''] =
    /(?:sys_platform|platform_system)\s*([=!]=)\s*["'](\w+)/.exec(String(marker)) ?? [];
  return !operator || (operator === '==') === /^linux/i.test(platform);
}

/** What `[tool.uv.sources]`, of the project or of its workspace, and Poetry's dependencies say. */
export function declaredOrigins(
  directory: string,
  watch: Watch,
): (name: string) => Origin | undefined {
  const root = workspaceRoot(directory, watch);
  const declared = new Map<string, { entry: Block; folder: string }>();
  for (const folder of [...(root ? [root] : []), directory]) {
    const tool = objectAt(pyprojectIn(folder, watch), 'tool');
    const poetry = folder === directory ? objectAt(tool, 'poetry', 'dependencies') : {};
    for (const [name, value] of Object.entries({ ...poetry, ...objectAt(tool, 'uv', 'sources') })) {
      const entry = tablesIn(value).find((it) => holdsOnLinux(it.marker ?? it.markers));
      if (entry) declared.set(normalName(name), { entry, folder });
    }
  }
  return (name) => {
    const { entry, folder = directory } = declared.get(name) ?? {};
    const text = (...keys: string[]): string | undefined =>
      keys.flatMap((it) => textIn(entry?.[it]))[0];
    if (entry?.workspace) return { kind: 'path', path: memberNamed(name, root, watch) };
    const [url, location] = [text('git'), text('path', 'file', 'url')];
    if (url) {
      const [ref, subdirectory] = [text('rev', 'tag', 'branch'), text('subdirectory')];
      return { kind: 'git', url: url.replace(/^git\+/, ''), ref, subdirectory };
    }
    if (location) return originAt(location, folder);
    return /^(?!pypi$)./i.test(text('index', 'source') ?? '') ? { kind: 'index' } : undefined;
  };
}

/** Whether `pyproject.toml` has an index that any package may come from, and not only named ones. */
export function hasOpenIndex(directory: string, watch: Watch): boolean {
  return [workspaceRoot(directory, watch) ?? directory, directory].some((folder) => {
    const tool = objectAt(pyprojectIn(folder, watch), 'tool');
    const [uv, poetry] = [objectAt(tool, 'uv'), objectAt(tool, 'poetry')];
    const open = [uv.index, poetry.source]
      .flatMap(tablesIn)
      .filter((it) => it.explicit !== true && it.priority !== 'explicit');
    const urls = textIn([uv['index-url'], uv['extra-index-url'], open.map(({ url }) => url)]);
    return urls.some((url) => !isPublicIndex(url));
  });
}
