import * as path from 'node:path';
import { RELEASE_FILE_NAME, type Release } from '../../../lib/kedro/release';
import { literalText } from '../../../lib/output/expressions';
import { readJson } from '../../../lib/system/text';
import { child, does, withoutKey, type PlannedResource } from '../../terraform/format';
import type { Redactor } from '../../../lib/leaks/redactor';
import { textAt, type Value } from '../values';
import type { Change } from './change';

const FILE_TYPES = ['databricks_file', 'databricks_workspace_file', 'databricks_dbfs_file'];
// Exactly as long as `hashFolder` makes it, since a folder of data such as 20240101 is hex too.
const HASHED_PATH = /^(.*)\/[0-9a-f]{16}\/([^/]+)$/;

/** The store and the name of a file at `<store>/<content hash>/<name>`. */
export function uploadAt(file: Value | undefined): { store: string; name: string } | undefined {
  const [, store, name] = (typeof file === 'string' && HASHED_PATH.exec(file)) || [];
  return store === undefined || name === undefined ? undefined : { store, name };
}

/** Each version of an upload has its own key, so a new one is planned as a create and a delete. */
export function withUploadsPaired(planned: readonly PlannedResource[]): PlannedResource[] {
  const doing = (action: string): [string, PlannedResource][] =>
    planned
      .filter((it) => FILE_TYPES.includes(it.type) && does(it, action))
      .filter(({ address, deposed }) => deposed === undefined && address !== withoutKey(address))
      .filter(({ change }) => uploadAt(child(change.after ?? change.before, 'path')))
      .map((it) => [withoutKey(it.address), it]);
  const [created, deleted] = [new Map(doing('create')), new Map(doing('delete'))];
  return planned.flatMap((it) => {
    const address = withoutKey(it.address);
    const [fresh, old] = [created.get(address), deleted.get(address)];
    if (!fresh || !old || (it !== fresh && it !== old)) return it;
    const storeOf = (side: unknown): unknown => uploadAt(String(child(side, 'path')))?.store;
    if (storeOf(old.change.before) !== storeOf(fresh.change.after)) return it;
    if (it === old) return [];
    const { before, before_sensitive } = old.change;
    const replacement = { actions: ['create', 'delete'], replace_paths: [['path']] };
    return { ...it, change: { ...it.change, ...replacement, before, before_sensitive } };
  });
}

/** The name of the upload that a change adds or renews. Its removal is no such change. */
export function uploadedName({ type, action, before, after }: Change): string | undefined {
  if (!FILE_TYPES.includes(type) || action === 'none') return undefined;
  const [was, now] = [before, after].map((side) => uploadAt(textAt(side, 'path')));
  return before === null || was?.store === now?.store ? now?.name : undefined;
}

/** Whether a notebook or a file stays where it is, and only gets other content. */
export function hasOnlyNewContent({ type, action, differences }: Change): boolean {
  return (
    [...FILE_TYPES, 'databricks_notebook'].includes(type) &&
    action === 'update' &&
    differences.length > 0 &&
    differences.every(({ path }) => path[0] === 'md5' || path[0] === 'source')
  );
}

/** The Kedro nodes of each task, from the release file that the job will be deployed with. */
export function nodesByTask(job: Change, redactor: Redactor): Map<string, string[]> {
  const jobText = JSON.stringify(job.config ?? null);
  for (const { type, values } of job.stack.resources) {
    const [target, source] = ['path', 'source'].map((key) => literalText(child(values, key)));
    if (!FILE_TYPES.includes(type) || !source || !target?.endsWith(`/${RELEASE_FILE_NAME}`))
      continue;
    if (!jobText.includes(target)) continue;
    try {
      const tasks = Object.entries(
        readJson<Release>(path.resolve(job.stack.directory, source)).tasks,
      );
      return new Map(tasks.map(([key, nodes]) => [key, nodes.map((it) => redactor.redact(it))]));
    } catch {
      // Another tool's file of that name: the tasks are shown without nodes.
    }
  }
  return new Map();
}
