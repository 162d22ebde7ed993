// A run keeps the paths that its job had when it started. So the uploads that a deploy would delete
// are dropped from the state instead, listed in a file beside them, and deleted when no run needs
// them. The list is in the workspace, so that any deployer carries on from another.
import { posix } from 'node:path';
import { sortedUnique } from '../../lib/core/collections';
import { LakehouseError } from '../../lib/core/errors';
import { shortHash } from '../../lib/core/hash';
import type { OutputStack } from '../../lib/output/stack';
import type { DatabricksClient } from '../databricks/client';
import { unlessMissing } from '../databricks/errors';
import { deleteEntry, readFile, writeFile } from '../databricks/files';
import { mapConcurrently } from '../plan/concurrently';
import { uploadAt } from '../plan/describe/uploads';
import { count } from '../plan/markdown';
import type { PlannedStack } from '../plan/stack';
import { addressInState, changesIn, child } from '../terraform/format';
import type { State } from '../terraform/state';
import { storeOf } from './left-stores';
import type { Operation } from './operation';
import { parseJson } from '../../lib/system/text';
import { lastRuns, type Run } from '../databricks/jobs';

interface OldRelease {
  readonly paths: readonly string[];
  /** The runs that may need them. Unset until the jobs have been pointed at newer files. */
  readonly runs?: readonly number[];
}

/** The list of one stack's old releases in one volume or folder, which other stacks may share. */
class ReleaseList {
  private readonly file: string;

  constructor(
    readonly client: DatabricksClient,
    private readonly store: string,
    { lineage }: State,
  ) {
    this.file = `${store}/old-releases-${shortHash(lineage)}.json`;
  }

  async read(): Promise<OldRelease[]> {
    const listed = parseJson<OldRelease[]>(
      (await readFile(this.client, this.file))?.toString() ?? '',
    );
    // Whatever the file says, only uploads beside it are ever deleted.
    return (Array.isArray(listed) ? listed : []).map((it) => ({
      paths: [it?.paths].flat().filter((path) => uploadAt(path)?.store === this.store),
      runs: Array.isArray(it?.runs) ? it.runs : undefined,
    }));
  }

  write(releases: readonly OldRelease[]): Promise<void> {
    if (releases.length === 0)
      return deleteEntry(this.client, { path: this.file, isFolder: false });
    const content = Buffer.from(JSON.stringify(releases, undefined, 2));
    return writeFile(this.client, this.file, content, { overwrite: true });
  }
}

function jobsIn({ resources }: State): string[] {
  return resources
    .filter(({ type }) => type === 'databricks_job')
    .map(({ attributes }) => String(attributes.id));
}

function uploadsIn({ resources }: State): { address: string; path: string; store: string }[] {
  return resources.flatMap(({ address, type, attributes }) => {
    const store = storeOf(type, attributes);
    return store === undefined ? [] : [{ address, path: String(attributes.path), store }];
  });
}

/** Those in progress, and each job's last if it failed, since that is the one that gets repaired. */
async function openRuns(client: DatabricksClient, jobs: readonly string[]): Promise<number[]> {
  const runs = await mapConcurrently(jobs, 4, async (job_id) => {
    const active = await unlessMissing(
      client.list<Run>('2.2/jobs/runs/list', 'runs', { job_id, active_only: true }),
    );
    const [last] = (await unlessMissing(lastRuns(client, job_id, 1))) ?? [];
    return [...(active ?? []), ...(last && last.state?.result_state !== 'SUCCESS' ? [last] : [])];
  });
  return [...new Set(runs.flat().map(({ run_id }) => run_id))];
}

/**
 * Sets aside the uploads that a plan would delete. Returns whether it must be made again.
 * Those in a store that the stack leaves stay in the state, which alone leads to their list.
 */
export async function setAsideOldUploads(
  operation: Operation,
  stack: PlannedStack,
): Promise<boolean> {
  const { terraform, workspaces, display } = operation;
  const changes = changesIn(stack.plan).filter(({ deposed }) => !deposed);
  const inUse = new Set(changes.map(({ type, change }) => storeOf(type, change.after)));
  const old = changes.flatMap((planned) => {
    const { actions, before } = planned.change;
    const store = actions.join() === 'delete' ? storeOf(planned.type, before) : undefined;
    const path = String(child(before, 'path'));
    return store === undefined ? [] : [{ address: addressInState(planned), path, store }];
  });
  const state = old.length > 0 ? await terraform.state(stack) : undefined;
  if (!state || jobsIn(state).length === 0) return false;
  const kept = old.filter(({ store }) => inUse.has(store));
  try {
    for (const store of sortedUnique(old.map((it) => it.store))) {
      const own = old.filter((it) => it.store === store);
      const list = new ReleaseList(await workspaces.of(stack, own[0]?.address), store, state);
      const listed = await list.read();
      const paths = own.map(({ path }) => path);
      const isListed = paths.every((path) => listed.at(-1)?.paths.includes(path));
      if (inUse.has(store) || !isListed) await list.write([...listed, { paths }]);
    }
  } catch (error) {
    if (!LakehouseError.isLakehouseError(error)) throw error;
    display.warn(
      `The old code is deleted with this deploy, so a run in progress may fail. To keep it, this must work: ${error.message}`,
    );
    return false;
  }
  if (kept.length > 0)
    await terraform.forget(
      stack,
      kept.map(({ address }) => address),
    );
  return kept.length > 0;
}

/** Deletes all that is listed, but for `needed` and for what has been deployed again. */
async function prune(
  list: ReleaseList,
  listed: readonly OldRelease[],
  needed: readonly OldRelease[],
  state: State,
): Promise<void> {
  const spared = new Set([
    ...needed.flatMap(({ paths }) => paths),
    ...uploadsIn(state).map(({ path }) => path),
  ]);
  for (const path of sortedUnique(listed.flatMap(({ paths }) => paths)).filter(
    (it) => !spared.has(it),
  )) {
    await deleteEntry(list.client, { path, isFolder: false });
    // Its folder stays if something else is in it.
    await deleteEntry(list.client, { path: posix.dirname(path), isFolder: true }).catch(
      () => undefined,
    );
  }
  if (JSON.stringify(needed) !== JSON.stringify(listed)) await list.write(needed);
}

/**
 * After a deploy of the stack, deletes the old releases that no run needs; before a destroy, all.
 * What fails here is tried again by the next deploy. Returns the stores that runs still need.
 */
export async function pruneOldReleases(
  { workspaces, display }: Operation,
  stack: OutputStack,
  state: State,
  { all = false } = {},
): Promise<string[]> {
  const waitedFor = new Set<number>();
  const stores: string[] = [];
  for (const [store, address] of new Map(uploadsIn(state).map((it) => [it.store, it.address]))) {
    let listed: OldRelease[] = [];
    try {
      const list = new ReleaseList(await workspaces.of(stack, address), store, state);
      listed = await list.read();
      if (listed.length === 0) continue;
      const open = all ? [] : await openRuns(list.client, jobsIn(state));
      const needed = listed
        .map(({ paths, runs = open }) => ({ paths, runs: runs.filter((id) => open.includes(id)) }))
        .filter(({ runs }) => runs.length > 0);
      if (needed.length > 0) stores.push(store);
      await prune(list, listed, needed, state);
      for (const id of needed.flatMap(({ runs }) => runs)) waitedFor.add(id);
    } catch (error) {
      if (!LakehouseError.isLakehouseError(error)) throw error;
      if (listed.length === 0) continue;
      stores.push(store);
      display.warn(`Old releases in ${store} were not deleted: ${error.message}`);
    }
  }
  if (waitedFor.size === 0) return stores;
  display.say(
    `Earlier code is kept for ${count(waitedFor.size, 'run')} in progress or open to repair. A later deploy deletes it.`,
  );
  return stores;
}
