// States of stacks that have left the app. Nothing plans them any more, and their resources stay.
import * as path from 'node:path';
import { sortedUnique } from '../../lib/core/collections';
import { ignoreUserError } from '../../lib/core/errors';
import { STACK_KINDS } from '../../lib/core/stack-kinds';
import type { OutputStack } from '../../lib/output/stack';
import { namesIn } from '../../lib/system/walk';
import { environmentOf } from '../app/environments';
import { backendFrom, backendOf, type Backend } from '../terraform/backend';
import type { Terraform } from '../terraform/runner';
import { isBookkeeping } from './bookkeeping';
import type { DepartedStack } from './model';

/** The setting that names the state, for the backends in which a stack's name may be part of it. */
const KEYS: Readonly<Record<string, string>> = {
  local: 'path',
  s3: 'key',
  azurerm: 'key',
  gcs: 'prefix',
  http: 'address',
};

const fileOf = (backend: Backend): string | undefined => backend.localFile ?? backend.inWorkspace;

/** What stands before and after the last mention of the stack's name. */
function around(text: string, name: string): [string, string] | undefined {
  const at = text.lastIndexOf(name);
  return at < 0 ? undefined : [text.slice(0, at), text.slice(at + name.length)];
}

/** Where a stack of another name would keep its state. */
function backendFor(name: string, known: OutputStack): Backend | undefined {
  const { type, settings } = backendOf(known);
  const key = KEYS[type] ?? '';
  const parts = around(String(settings[key] ?? ''), known.name);
  return parts && backendFrom(type, { ...settings, [key]: parts.join(name) }, known);
}

/** A folder of states can be listed. In a bucket, only the names that an environment may have are tried. */
async function namesBeside(terraform: Terraform, stack: OutputStack): Promise<string[]> {
  const file = fileOf(backendOf(stack));
  const environment = environmentOf(stack.name);
  if (file === undefined)
    return environment === undefined ? [] : STACK_KINDS.map((kind) => `${environment}-${kind}`);
  const [start, end] = around(path.basename(file), stack.name) ?? [];
  if (start === undefined || end === undefined) return [];
  const files = (await terraform.storeOf(stack)?.neighbours()) ?? namesIn(path.dirname(file));
  const pattern = new RegExp(`^${RegExp.escape(start)}(.+)${RegExp.escape(end)}$`);
  return files.flatMap((it) => pattern.exec(it)?.[1] ?? []);
}

async function probe(
  terraform: Terraform,
  name: string,
  known: OutputStack,
): Promise<DepartedStack[]> {
  const backend = backendFor(name, known);
  if (!backend) return [];
  const block = { backend: { [backend.type]: backend.settings } };
  // A state in a file is read without Terraform, and so needs no folder of its own.
  const stack = fileOf(backend)
    ? { ...known, json: { ...known.json, terraform: block } }
    : terraform.variant(known, { terraform: block });
  const state = await terraform.state({ ...stack, name });
  const resources = state?.resources.filter((it) => !isBookkeeping(it.address)).length;
  return resources ? [{ name, state: backend.place, resources }] : [];
}

/** Nothing where it cannot be told, as when the caller may not read other states. */
async function orNone<T>(work: Promise<T[]>): Promise<T[]> {
  return (await work.catch(ignoreUserError)) ?? [];
}

/**
 * @param all Every stack that was synthesized.
 * @param wholeApp Whether `all` has every environment, so that any other state has been left.
 */
export async function departedStacks(
  terraform: Terraform,
  chosen: readonly OutputStack[],
  all: readonly OutputStack[],
  wholeApp: boolean,
): Promise<DepartedStack[]> {
  const seen = new Set(all.map(({ name }) => name));
  const environments = new Set(chosen.map(({ name }) => environmentOf(name)));
  const found: DepartedStack[] = [];
  for (const stack of new Map(chosen.map((it) => [environmentOf(it.name), it])).values()) {
    for (const name of sortedUnique(await orNone(namesBeside(terraform, stack)))) {
      if (seen.has(name) || !(wholeApp || environments.has(environmentOf(name)))) continue;
      seen.add(name);
      found.push(...(await orNone(probe(terraform, name, stack))));
    }
  }
  return found;
}
