import { TerraformResource } from 'cdktf';
import type { IConstruct } from 'constructs';
import { showPath } from '../config/report';
import { closest, isWithinPath, type KeyPath } from '../config/tree';
import { Upload } from '../lib/artifacts';
import { fileOf } from '../lib/compute/library';
import { acknowledgeWarning } from '../lib/core/annotations';
import { LakehouseError } from '../lib/core/errors';
import { quote } from '../lib/core/suggest';
import { KedroProject } from '../lib/kedro';
import type { Context } from './context';
import { overrideResource } from './overrides';

// The keys that any entry takes, applied once everything is built.

/** The constructs of the key at `path` and of the keys in it. A task is part of its job's. */
function constructsWithin(path: KeyPath, context: Context): IConstruct[] {
  const all = context.stacks.constructs;
  const own = all.filter((it) => isWithinPath(context.originOf(it) ?? [], path));
  return path.at(-2) === 'tasks' ? [...own, ...constructsAt(path.slice(0, -2), context)] : own;
}

/** The constructs that the key at `path` became. */
function constructsAt(path: KeyPath, context: Context): IConstruct[] {
  return context.stacks.constructs.filter(
    (it) => showPath(context.originOf(it) ?? []) === showPath(path),
  );
}

function mainResourceOf(construct: IConstruct): unknown {
  if (construct instanceof KedroProject) {
    const ownWheel = construct.parts.taskLibraries.map(fileOf).at(-1);
    return ownWheel instanceof Upload ? ownWheel.resource : undefined;
  }
  const { resource, directory } = construct as { resource?: unknown; directory?: unknown };
  return resource ?? construct.node.tryFindChild('Resource') ?? directory;
}

/** The main resource of the entry at `path`, if it creates one. */
export function resourceAt(path: KeyPath, context: Context): TerraformResource | undefined {
  return [
    context.mainResources.get(showPath(path)),
    ...constructsAt(path, context).map(mainResourceOf),
  ].find(TerraformResource.isTerraformResource);
}

/** Refuses a `renamedFrom` that cannot be followed. */
export function checkRenames(context: Context): void {
  const claimed = new Map<string, KeyPath>();
  for (const [path, { renamedFrom }] of context.entryKeys.values()) {
    context.attempt(path, () => {
      const section = path.slice(0, -1).join('.');
      if (
        renamedFrom &&
        !context.sections.has(section) &&
        !/\.(tasks|secrets|instanceProfiles)$/.test(section)
      ) {
        context.refuse(
          'renamedFrom',
          'is for an entry with a key of your own, such as one of volumes. Remove it.',
        );
      }
      context.list('renamedFrom', renamedFrom, (old) => {
        const other = claimed.get(`${section}.${old}`);
        if (other)
          throw new LakehouseError(
            `${showPath(other)} was ${quote(old)} already, which can have become only one entry. Remove one.`,
          );
        if (closest(context.tree, [...path.slice(0, -1), old]).exact)
          throw new LakehouseError(
            `${quote(old)} is still a key of ${section}. Remove that entry, or give it another key.`,
          );
        claimed.set(`${section}.${old}`, path);
      });
    });
  }
}

export function addOverrides(context: Context): void {
  for (const [name, [path, { overrides }]] of context.entryKeys) {
    if (!overrides || context.overridden.has(name)) continue;
    context.attempt([...path, 'overrides'], () => {
      const resource = resourceAt(path, context);
      if (resource) return overrideResource(resource, overrides, context);
      if (constructsAt(path, context).length === 0) return;
      throw new LakehouseError('has no single resource to change. Remove it.');
    });
  }
}

export function acknowledgeWarnings(context: Context): void {
  const silence = (scopes: IConstruct[], texts: readonly string[] = []): void => {
    for (const scope of scopes) for (const text of texts) acknowledgeWarning(scope, text);
  };
  silence(context.stacks.all, context.config.acknowledge);
  for (const [path, { acknowledge }] of context.entryKeys.values())
    silence(constructsWithin(path, context), acknowledge);
}
