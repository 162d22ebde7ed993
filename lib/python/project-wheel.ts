import type { IConstruct } from 'constructs';
import { packWheel, type Wheel, type WheelParts } from '../artifacts/wheel';
import { sortedBy, sortedUnique } from '../core/collections';
import { LakehouseError } from '../core/errors';
import type { Builder, Built } from './builder';
import type { Cached } from './cache';
import { deployedRequirements, type DeployedRequirements } from './deployed-requirements';
import { normalName } from './requirements/requirement';
import { importsOf, modulesOf } from './wheel-files';
import type { WheelOptions } from './wheel-options';

export interface WheelFacts extends DeployedRequirements {
  /** The distribution's name, as in its file name. */
  readonly name: string;
  readonly fileName: string;
  readonly hash: string;
  readonly requiresPython?: string;
  readonly entryPoints: readonly string[];
  /** The wheels of its local sources, whose bytes come before its own in the cached content. */
  readonly sources: readonly {
    readonly name: string;
    readonly fileName: string;
    readonly size: number;
  }[];
  /** The top-level modules that its code imports. */
  readonly imports: readonly string[];
  /** Modules that mention `sparkContext`. */
  readonly useSparkContext: readonly string[];
  /** Whether its code finds files from a module's own place, with `__file__`. */
  readonly locatesItself: boolean;
}

function checkHoldsPackage({ parts, source }: Built): void {
  const { packageName } = source.manifest;
  const folder = `${packageName.replaceAll('.', '/')}/`;
  if ([...parts.files.keys()].some((name) => name.startsWith(folder))) return;
  throw new LakehouseError(
    `the project's wheel lacks the package ${packageName}. Tell the build backend in pyproject.toml where it is.`,
  );
}

function entryPointsOf({ info }: WheelParts): string[] {
  const text = Buffer.from(info.get('entry_points.txt') ?? []).toString();
  return sortedUnique([...text.matchAll(/^([^=[\n]+?)\s*=/gm)].map(([, name = '']) => name));
}

/** The wheel that the backend built and those of its local sources, made fit for Databricks. */
export function deployableWheel(
  scope: IConstruct,
  built: Built,
  builder: Builder,
  options: WheelOptions,
): Cached<WheelFacts> {
  const { parts } = built;
  if (options.kedro) checkHoldsPackage(built);
  const { wheels, ...deployed } = deployedRequirements(scope, built, builder, options);
  const pack = (wheel: WheelParts, required: readonly string[]): Wheel =>
    packWheel({ ...wheel, requirements: required }, { compress: true });
  const main = pack(parts, options.installedApart ? [] : deployed.requirements);
  const others = sortedBy(wheels, ({ name }) => name).map((it) => ({
    ...pack(it, []),
    name: normalName(it.name),
  }));
  const modules = modulesOf(parts.files);
  const facts: WheelFacts = {
    name: main.fileName.replace(/-.*/, ''),
    fileName: main.fileName,
    hash: main.hash,
    requiresPython: parts.requiresPython,
    entryPoints: entryPointsOf(parts),
    sources: others.map(({ name, fileName, content }) => ({
      name,
      fileName,
      size: content.length,
    })),
    ...deployed,
    imports: importsOf(parts.files),
    useSparkContext: sortedUnique(
      modules.filter(([, text]) => text.includes('.sparkContext')).map(([name]) => name),
    ),
    locatesItself: modules.some(
      ([name, text]) => !name.endsWith('/__main__.py') && /^[^#\n]*__file__/m.test(text),
    ),
  };
  return { facts, content: Buffer.concat([...others, main].map(({ content }) => content)) };
}
