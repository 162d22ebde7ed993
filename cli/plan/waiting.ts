import { isDeepStrictEqual } from 'node:util';
import { sortedUnique } from '../../lib/core/collections';
import { literalText } from '../../lib/output/expressions';
import { upstreamOf, type OutputResource } from '../../lib/output/stack';
import {
  changesIn,
  child,
  entriesOf,
  priorResources,
  valuesOf,
  withoutKey,
} from '../terraform/format';
import type { Json, PlannedResource } from '../terraform/format';
import { NO_BLOB_YET } from '../terraform/init';
import type { Diagnostic } from '../terraform/messages';
import { isBookkeeping } from './bookkeeping';
import { failedLookup, type PlannedStack } from './stack';

export const REMOTE_STATE = 'terraform_remote_state';
const NOT_FOUND =
  /can(no|')t find|could ?n[o']t find|there is no|not? found|does(n't| not) exist|no \w+( \w+)* found|NoSuch/i;
const META_ARGUMENTS = new Set(['//', 'provider', 'depends_on', 'lifecycle', 'count', 'for_each']);

function managedAddresses({ plan }: PlannedStack): Set<string> {
  const managed = priorResources(plan).filter(({ mode }) => mode === 'managed');
  return new Set(managed.map(({ address }) => withoutKey(address)));
}

/** A declaration as values, with its expressions marked as unknown. */
function fromDeclaration(value: unknown): { after: Json; after_unknown: Json } {
  if (typeof value === 'string') {
    const text = literalText(value);
    return { after: text ?? null, after_unknown: text === undefined };
  }
  if (typeof value !== 'object' || value === null)
    return { after: value as Json, after_unknown: false };
  const parts = entriesOf(value)
    .filter(([key]) => !META_ARGUMENTS.has(key))
    .map(([key, entry]) => [key, fromDeclaration(entry)] as const);
  const side = (name: 'after' | 'after_unknown'): Json =>
    Array.isArray(value)
      ? parts.map(([, part]) => part[name])
      : Object.fromEntries(parts.map(([key, part]) => [key, part[name]]));
  return { after: side('after'), after_unknown: side('after_unknown') };
}

/** What an unfinished plan did not reach, as far as the configuration and the state tell. */
export function unplanned(stack: PlannedStack): { changes: PlannedResource[]; undecided: number } {
  if (stack.errors.length === 0 || stack.foreseen) return { changes: [], undecided: 0 };
  const reached = new Set(changesIn(stack.plan).map((it) => withoutKey(it.address)));
  const existing = managedAddresses(stack);
  const missed = stack.resources.filter(
    ({ mode, type, address }) =>
      mode === 'managed' && type !== 'module' && !reached.has(address) && !isBookkeeping(address),
  );
  const imported = valuesOf(stack.json.import).map((it) => child(it, 'to'));
  const forgotten = valuesOf(stack.json.removed).map((it) => child(it, 'from'));
  const created = missed
    .filter(({ address }) => !existing.has(address) && !imported.includes(address))
    .map(({ address, mode, type, values }) => ({
      address,
      mode,
      type,
      change: { actions: ['create'], ...fromDeclaration(values) },
    }));
  const deleted = priorResources(stack.plan)
    .filter(({ mode, address }) => mode === 'managed' && !address.startsWith('module.'))
    .filter(({ address }) => !reached.has(withoutKey(address)) && !stack.resourceAt(address))
    .filter(({ address }) => !forgotten.includes(withoutKey(address)))
    .map(({ address, mode, type, values, sensitive_values }) => ({
      address,
      mode,
      type,
      action_reason: 'delete_because_no_resource_config',
      change: { actions: ['delete'], before: values, before_sensitive: sensitive_values },
    }));
  return { changes: [...created, ...deleted], undecided: missed.length - created.length };
}

export function pendingChanges(stack: PlannedStack): PlannedResource[] {
  return [...changesIn(stack.plan), ...unplanned(stack).changes];
}

export function neverDeployed(stack: PlannedStack): boolean {
  if (!stack.plan || managedAddresses(stack).size > 0) return false;
  // The prior state lists what is about to be imported, but its outputs as they will be.
  const outputs = Object.values(stack.plan.output_changes ?? {});
  if (outputs.some(({ actions }) => actions[0] !== 'create')) return false;
  return outputs.length > 0 || pendingChanges(stack).length > 0;
}

/** Whether a `terraform_remote_state` reads the state of `upstream`. */
export function readsStateOf({ address, values }: OutputResource, upstream: PlannedStack): boolean {
  const name = upstream.name.replace(/[^\w-]/g, '');
  if (address === `data.${REMOTE_STATE}.cross-stack-reference-input-${name}`) return true;
  const backend = child(upstream.json, 'terraform', 'backend', String(values.backend));
  const settings = entriesOf(values.config);
  return (
    settings.length > 0 &&
    settings.every(([key, value]) => isDeepStrictEqual(child(backend, key), value))
  );
}

function willAddOutput(upstream: PlannedStack, name: string): boolean {
  const planned = upstream.plan?.output_changes?.[name];
  if (planned) return planned.actions[0] === 'create';
  return upstream.errors.length > 0 && child(upstream.json, 'output', name) !== undefined;
}

/** Whether `upstream` is about to make, or to rename, what a data source looks up. */
function willMake(upstream: PlannedStack, lookup: OutputResource): boolean {
  const wanted = entriesOf(lookup.values).flatMap(([key, value]) => {
    const text = META_ARGUMENTS.has(key) ? undefined : literalText(value);
    return text === undefined ? [] : [{ key, text }];
  });
  const matches = (values: Json | undefined): boolean =>
    wanted.every(({ key, text }) => child(values, key) === text);
  return pendingChanges(upstream).some(
    ({ type, change }) => type === lookup.type && matches(change.after) && !matches(change.before),
  );
}

/** Whether deploying `upstream` will cure this error of `stack`. */
function cures(upstream: PlannedStack, stack: PlannedStack, error: Diagnostic): boolean {
  const text = `${error.summary}\n${error.detail ?? ''}`;
  const output = /does not have an attribute named "([^"]+)"/.exec(text)?.[1];
  if (output !== undefined) {
    const sources = (error.snippet?.values ?? [])
      .filter(({ traversal }) => traversal.endsWith('.outputs'))
      .flatMap(({ traversal }) => stack.resourceAt(traversal) ?? []);
    return sources.some((it) => readsStateOf(it, upstream)) && willAddOutput(upstream, output);
  }
  const source = failedLookup(stack, error);
  if (!source) return false;
  if (source.type !== REMOTE_STATE) return NOT_FOUND.test(text) && willMake(upstream, source);
  const stateless = upstream.plan === undefined || neverDeployed(upstream);
  const missing = /Unable to find remote state/.test(text) || NO_BLOB_YET.test(text);
  return missing && readsStateOf(source, upstream) && stateless;
}

export interface Verdict {
  /** The stacks that must be deployed before this one. */
  readonly waitingFor: string[];
  /** The errors that no deploy of another stack will cure. */
  readonly errors: Diagnostic[];
}

/** Tells a stack that only waits for another from one that is broken. */
export function judge(stack: PlannedStack, all: readonly PlannedStack[]): Verdict {
  const upstream = upstreamOf(stack, all);
  const awaited = upstream.filter(neverDeployed);
  const errors = stack.errors.filter((error) => {
    const cure = upstream.find((it) => cures(it, stack, error));
    if (cure) awaited.push(cure);
    return !cure;
  });
  return { waitingFor: sortedUnique(awaited.map(({ name }) => name)), errors };
}

/** The stacks whose outputs `stack` was planned with, although a deploy will change them. */
export function staleInputs(stack: PlannedStack, all: readonly PlannedStack[]): string[] {
  const config = JSON.stringify(stack.json);
  return upstreamOf(stack, all)
    .filter(({ plan }) =>
      Object.entries(plan?.output_changes ?? {}).some(
        ([name, { actions }]) => actions[0] === 'update' && config.includes(`.outputs.${name}`),
      ),
    )
    .map(({ name }) => name);
}
