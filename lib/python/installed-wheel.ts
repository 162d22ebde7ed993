import * as fs from 'node:fs';
import * as path from 'node:path';
import { wheelParts, type WheelParts } from '../artifacts/wheel';
import { isFile, statOf } from '../system/files';
import { readText } from '../system/text';
import { namesIn } from '../system/walk';
import { normalName } from './requirements/requirement';

// What an installer adds, which differs from machine to machine.
const BY_THE_INSTALLER =
  /^\.\.\/|\.pyc$|\.dist-info\/(INSTALLER|REQUESTED|direct_url\.json|uv_\w+\.json)$/;

/**
 * A package of the interpreter as a wheel again. Nothing if it is not installed, is installed as
 * editable, or has compiled code, which need not fit a cluster.
 */
export function installedWheel(name: string, folders: readonly string[]): WheelParts | undefined {
  const [info] = folders.flatMap((folder) =>
    namesIn(folder)
      .filter((it) => normalName(/^([^-]+)-.*\.dist-info$/.exec(it)?.[1] ?? '') === name)
      .map((it) => path.join(folder, it)),
  );
  if (info === undefined) return undefined;
  const textOf = (file: string): string =>
    statOf(path.join(info, file)) ? readText(path.join(info, file)) : '';
  const isPure = /^Tag: \S*py3\S*-none-any\s*$/m.test(textOf('WHEEL'));
  if (!isPure || /"editable":\s*true/.test(textOf('direct_url.json'))) return undefined;
  const names = [...textOf('RECORD').matchAll(/^(?:"(.+)"|([^,\n]+)),[^,\n]*,\d*\r?$/gm)]
    .map(([, quoted, plain = '']) => quoted?.replaceAll('""', '"') ?? plain)
    .filter((it) => !BY_THE_INSTALLER.test(it) && !path.isAbsolute(it));
  const fileOf = (it: string): string => path.join(info, '..', it);
  if (names.length === 0 || !names.every((it) => isFile(fileOf(it)))) return undefined;
  const fileName = `${path.basename(info, '.dist-info')}-py3-none-any.whl`;
  return wheelParts(fileName, new Map(names.map((it) => [it, fs.readFileSync(fileOf(it))])));
}
