/** What the stacks would put in a workspace: files, folders, schemas and experiments. */
import * as path from 'node:path';
import { isPlainObject, sortedUnique } from '../../lib/core/collections';
import type { Block, OutputStack } from '../../lib/output/read';
import { Expressions } from '../../lib/output/expressions';
import { objectAt } from '../../lib/output/json';
import type { OutputResource } from '../../lib/output/stack';

export interface UploadedFile {
  /** As code on a cluster sees it. */
  readonly path: string;
  readonly source: { readonly file: string } | { readonly content: Buffer };
}

const UPLOAD_ROOTS: Readonly<Record<string, string>> = {
  databricks_file: '',
  databricks_workspace_file: '/Workspace',
  databricks_notebook: '/Workspace',
  databricks_dbfs_file: '/dbfs',
};

/** The kind of object that each type of resource makes, and the parts of its name. */
export const OBJECTS: Readonly<Record<string, readonly [kind: string, ...parts: string[]]>> = {
  databricks_catalog: ['catalog', 'name'],
  databricks_schema: ['schema', 'catalog_name', 'name'],
  databricks_volume: ['volume', 'catalog_name', 'schema_name', 'name'],
  databricks_sql_table: ['table', 'catalog_name', 'schema_name', 'name'],
  databricks_secret_scope: ['scope', 'name'],
};

export const isGrant = (type: string): boolean => /^databricks_grants?$/.test(type);

export const isClusterPath = (given: string): boolean =>
  /^\/(Volumes|Workspace|dbfs)\//.test(given);

/** `dbfs:/…` and workspace paths, as the absolute paths that code on a cluster sees. */
export function clusterPath(given: string, otherRoot = '/Workspace'): string {
  const plain = given.replace(/^dbfs:/, '');
  if (isClusterPath(plain)) return plain;
  return (plain === given ? otherRoot : '/dbfs') + plain;
}

export const madeBy = (stacks: readonly OutputStack[]): OutputResource[] =>
  stacks.flatMap(({ resources }) => resources).filter(({ mode }) => mode === 'managed');

/** What evaluates each instance of a resource, of which a `for_each` that is written out has many. */
function instancesOf({ stack, values }: OutputResource): Expressions[] {
  const plain = new Expressions(stack);
  if (!isPlainObject(values.for_each)) return [plain];
  return Object.entries(values.for_each).map(([key, value]) => {
    const known = new Map<string, string>();
    const learn = (expression: string, given: unknown): void => {
      const text = plain.textIfKnown(given);
      if (text !== undefined) known.set(expression, text);
    };
    learn('each.key', key);
    learn('each.value', value);
    for (const [name, it] of Object.entries(objectAt(value))) learn(`each.value.${name}`, it);
    return new Expressions(stack, known);
  });
}

/** Calls `read` for each instance that the stacks make. `text` gives an attribute, if it is known. */
function collect<T>(
  stacks: readonly OutputStack[],
  read: (resource: OutputResource, text: (key: string) => string | undefined) => T[],
): T[] {
  return madeBy(stacks).flatMap((resource) =>
    instancesOf(resource).flatMap((it) =>
      read(resource, (key) => it.textIfKnown(resource.values[key]) || undefined),
    ),
  );
}

export function uploadsOf(stacks: readonly OutputStack[]): UploadedFile[] {
  return collect(stacks, ({ type, stack, values }, text) => {
    const root = UPLOAD_ROOTS[type];
    if (root === undefined) return [];
    const [target, file, base64] = [text('path'), text('source'), text('content_base64')];
    const source = file
      ? { file: path.resolve(stack.directory, file) }
      : { content: Buffer.from(base64 ?? '', 'base64') };
    const isKnown = (file ?? base64) !== undefined || values.content_base64 === '';
    return target && isKnown ? [{ path: clusterPath(target, root), source }] : [];
  });
}

/** The notebooks' paths, each with its language if the stack gives one. */
export function notebooksOf(stacks: readonly OutputStack[]): Map<string, string | undefined> {
  const found = collect(stacks, ({ type }, text) => {
    const target = type === 'databricks_notebook' && text('path');
    return target ? [[clusterPath(target), text('language')] as const] : [];
  });
  return new Map(found);
}

/** A resource itself or, for a lookup, the one of the same name that another stack makes. */
export function madeAs(
  resource: OutputResource | undefined,
  nameAttribute: string,
  stacks: readonly OutputStack[],
): OutputResource | undefined {
  if (resource?.mode !== 'data') return resource;
  const name = resource.get(nameAttribute) ?? resource.get('job_name');
  if (typeof name !== 'string') return undefined;
  return madeBy(stacks).find((it) => it.type === resource.type && it.get(nameAttribute) === name);
}

/** The full names, such as `main.sales`, of the schemas or volumes that are created or granted on. */
export function securablesOf(stacks: readonly OutputStack[], kind: 'schema' | 'volume'): string[] {
  const [, ...attributes] = OBJECTS[`databricks_${kind}`] ?? [];
  const names = collect(stacks, ({ type }, text) => {
    const granted = isGrant(type) ? text(kind)?.split('.') : undefined;
    const parts = type === `databricks_${kind}` ? attributes.map(text) : granted;
    return parts?.length === attributes.length && parts.every(Boolean) ? [parts.join('.')] : [];
  });
  return sortedUnique(names);
}

/** The path of each experiment that `job` refers to, by the expression of its id. */
export function experimentsOf(stack: OutputStack, job: Block): Map<string, string> {
  const jobText = JSON.stringify(job);
  const expressions = new Expressions(stack);
  return new Map(
    stack.resources
      .filter(({ type }) => type === 'databricks_mlflow_experiment')
      .filter(({ address }) => jobText.includes(`\${${address}.id}`))
      .map(({ address, values }) => [
        `${address}.id`,
        expressions.textIfKnown(values.name) || address,
      ]),
  );
}
