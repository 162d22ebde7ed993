import * as path from 'node:path';
import { LakehouseError } from '../../core/errors';
import { isFile, statOf } from '../../system/files';
import { readText } from '../../system/text';
import type { Manifest } from '../manifest';
import { normalNames, parseRequirement, type Requirement } from './requirement';

/** A line of a requirements file, without its hashes. */
export interface Line {
  readonly text: string;
  /** What needs it, from the `# via` comments of pip-compile and uv. */
  readonly via: string[];
}

const WITH_OPTION = /^(?:-([rce])|--(r)equirement|--(c)onstraint|--(e)ditable)[\s=]*(["']?)(.+)\5$/;

/** A line such as `-r "base.txt"`, with the short form of its option. */
export function pipLine(line: string): { option: string; target: string } | undefined {
  const found = WITH_OPTION.exec(line);
  return found
    ? { option: `-${found.slice(1, 5).join('')}`, target: found[6] as string }
    : undefined;
}

export const withoutComment = (line: string): string => line.replace(/(^|\s)#.*/, '').trim();

/** A company's own index is often named like the public one, but has a longer host name. */
export function isPublicIndex(url: string): boolean {
  return /\/\/pypi(\.python)?\.org(\/|$)/.test(url);
}

export function linesOf(file: string): Line[] {
  const lines: Line[] = [];
  for (const line of readText(file).replaceAll('\\\n', ' ').split('\n')) {
    const [code = '', comment = ''] = line.split(/(?:^|\s)#(.*)/s);
    const text = code.replace(/\s--hash[=\s]\S+/g, '').trim();
    if (text) lines.push({ text, via: [] });
    const parents = /^ via (.*)|^ {3}(\S.*)/.exec(comment);
    lines.at(-1)?.via.push(...normalNames(parents?.[1] ?? parents?.[2] ?? ''));
  }
  return lines;
}

/** What a project's `requirements.txt` asks for. */
export interface Listed {
  readonly requirements: Requirement[];
  /** The versions that `-c` files allow of a package, if something else requires it. */
  readonly constraints: Requirement[];
  /** Paths and URLs without a package's name, as in `-e ./libs/common`. */
  readonly locations: { readonly location: string; readonly extras: readonly string[] }[];
  /** Whether it names a package index. */
  otherIndex: boolean;
  /** The places of lines that are no requirement. */
  readonly unread: string[];
}

const LOCATION = /^([./\\]|[a-z]:[\\/]|[\w+]+:|[\w.-]+[\\/])|^\S+\.whl$/i;

function constraintsIn(file: string, watch: (file: string) => void): Requirement[] {
  watch(file);
  return (isFile(file) ? linesOf(file) : [])
    .filter(({ text }) => /^\w[\w.-]*\s*[<>=!~][\w\s<>=!~.,*+]+$/.test(text))
    .map(({ text }) => parseRequirement(text));
}

/** Reads the `requirements.txt` of a project, or of its source folder, with the files that it includes. */
export function listedRequirements(
  directory: string,
  { sourceFolder }: Manifest,
  watch: (file: string) => void,
): Listed {
  const listed: Listed = {
    requirements: [],
    constraints: [],
    locations: [],
    otherIndex: false,
    unread: [],
  };
  const candidates = ['.', sourceFolder].map((it) => path.join(directory, it, 'requirements.txt'));
  const files = new Set(candidates.filter((it) => statOf(it)).slice(0, 1));
  const found: { requirement: Requirement; via: string[] }[] = [];
  for (const file of files) {
    watch(file);
    if (!isFile(file)) continue;
    for (const { text: line, via } of linesOf(file)) {
      const { option, target: text = line } = pipLine(line) ?? {};
      const beside = path.resolve(path.dirname(file), text);
      if (option === '-r') files.add(beside);
      else if (option === '-c') listed.constraints.push(...constraintsIn(beside, watch));
      else if (text.startsWith('-')) {
        listed.otherIndex ||= /^(-i|--(extra-)?index-url)/.test(text) && !isPublicIndex(text);
      } else if (LOCATION.test(text)) {
        const [, location = text, extras = ''] = /^(.*?)\[([^\]]*)\]$/.exec(text) ?? [];
        listed.locations.push({ location, extras: normalNames(extras) });
      } else {
        try {
          found.push({ requirement: parseRequirement(text), via });
        } catch (error) {
          if (!LakehouseError.isLakehouseError(error)) throw error;
          listed.unread.push(
            `${path.relative(directory, file)}: ${error.message.split(' is not')[0]}`,
          );
        }
      }
    }
  }
  // In a compiled file, a package that only other packages need comes with those.
  const names = new Set(found.map(({ requirement }) => requirement.name));
  const isDirect = (via: string[]): boolean => via.length === 0 || via.some((it) => !names.has(it));
  listed.requirements.push(...found.filter(({ via }) => isDirect(via)).map((it) => it.requirement));
  return listed;
}
