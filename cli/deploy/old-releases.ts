// A run keeps the paths that its job had when it started. So the uploads that a deploy would delete
// are dropped from the state instead, listed in a file beside them, and deleted when no run needs
// them. The list is in the workspace, so that any deployer carries on from another.
import { posix } from 'node:path';
import { sortedUnique } from '../../lib/core/collections';
import { LakehouseError } from '../../lib/core/errors';
import { shortHash } from '../../lib/core/hash';
import type { DatabricksClient } from '../databricks/client';
import { unlessMissing } from '../databricks/errors';
import { deleteEntry, readFile, writeFile } from '../databricks/files';
import { mapConcurrently } from '../plan/concurrently';
import { uploadAt } from '../plan/describe/uploads';
import { count } from '../plan/markdown';
import type { PlannedStack } from '../plan/stack';
import type { State } from '../terraform/state';
import { oldUploads, uploadOf, type Upload } from './left-stores';
import type { Operation } from './operation';
import { parseJson } from '../../lib/system/text';
import { lastRuns, type Run } from '../databricks/jobs';
import type { DeployedStack } from './results';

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
    const listed = parseJson<OldRelease[]>(String(await readFile(this.client, this.file)));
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

function uploadsIn({ resources }: State): Upload[] {
  return resources.flatMap(
    ({ address, type, attributes }) => uploadOf(address, type, attributes) ?? [],
  );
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
  { terraform, workspaces, display }: Operation,
  stack: PlannedStack,
): Promise<boolean> {
  const old = oldUploads(stack);
  const state = old.length > 0 ? await terraform.state(stack) : undefined;
  if (!state || jobsIn(state).length === 0) return false;
  try {
    for (const store of sortedUnique(old.map((it) => it.store))) {
      const own = old.filter((it) => it.store === store);
      const list = new ReleaseList(await workspaces.client(stack, own[0]?.address), store, state);
      const listed = await list.read();
      const paths = own.map(({ path }) => path);
      const isListed = paths.every((path) => listed.at(-1)?.paths.includes(path));
      if (own[0]?.storeStays || !isListed) await list.write([...listed, { paths }]);
    }
  } catch (error) {
    if (!LakehouseError.isLakehouseError(error)) throw error;
    display.warn(
      `The old code is deleted with this deploy, so a run in progress may fail. To keep it, this must work: ${error.message}`,
    );
    return false;
  }
  const kept = old.flatMap(({ address, storeStays }) => (storeStays ? address : []));
  return terraform.forget(stack, kept);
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
  const all = new Set(listed.flatMap(({ paths }) => paths));
  for (const path of sortedUnique(all.difference(spared))) {
    await deleteEntry(list.client, { path, isFolder: false });
    // Its folder stays if something else is in it.
    const folder = { path: posix.dirname(path), isFolder: true };
    await deleteEntry(list.client, folder).catch(() => undefined);
  }
  if (JSON.stringify(needed) !== JSON.stringify(listed)) await list.write(needed);
}

/**
 * After a deploy of the stack, deletes the old releases that no run needs; before a destroy, all.
 * What fails here is tried again by the next deploy. Returns the stores that runs still need.
 */
export async function pruneOldReleases(
  { workspaces, display }: Operation,
  { stack, state }: DeployedStack,
  { all = false } = {},
): Promise<string[]> {
  const waitedFor = new Set<number>();
  const stores: string[] = [];
  for (const [store, address] of new Map(uploadsIn(state).map((it) => [it.store, it.address]))) {
    let listed: OldRelease[] = [];
    try {
      const list = new ReleaseList(await workspaces.client(stack, address), store, state);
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
