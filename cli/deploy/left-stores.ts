// When the code moves to another volume or folder, jobs need the old one until they point at the
// new, and runs in progress need it longer. So its deletion is left out of the plans that are
// applied, with all that it takes to read it. It stays in the state, for this deploy or a later one.
import { apiPath } from '../databricks/files';
import { uploadAt } from '../plan/describe/uploads';
import type { PlannedStack } from '../plan/stack';
import {
  addressInState,
  changesIn,
  child,
  isDeleted,
  type Json,
  type PlannedResource,
} from '../terraform/format';

const FILE_TYPES = ['databricks_file', 'databricks_workspace_file'];

export type Upload = Readonly<Record<'address' | 'path' | 'store', string>>;

/** The stores that a deploy leaves, and who reads them. */
export interface LeftStores {
  readonly stores: ReadonlySet<string>;
  /** The identities that jobs have run as. */
  readonly readers: ReadonlySet<unknown>;
}

const changesOf = ({ plan }: PlannedStack): PlannedResource[] =>
  changesIn(plan).filter(({ mode }) => mode === 'managed');

/** The store of an upload, by the values of its resource. */
function storeOf(type: string, values: unknown): string | undefined {
  return FILE_TYPES.includes(type) ? uploadAt(String(child(values, 'path')))?.store : undefined;
}

export function uploadOf(address: string, type: string, values: unknown): Upload | undefined {
  const store = storeOf(type, values);
  return store === undefined ? undefined : { address, path: String(child(values, 'path')), store };
}

/** The uploads that a plan deletes, and for each whether the plan keeps others in its store. */
export function oldUploads(stack: PlannedStack): (Upload & { readonly storeStays: boolean })[] {
  const inUse = new Set(changesOf(stack).map(({ type, change }) => storeOf(type, change.after)));
  return changesOf(stack).flatMap((it) => {
    const upload = isDeleted(it) && uploadOf(addressInState(it), it.type, it.change.before);
    return upload ? { ...upload, storeStays: inUse.has(upload.store) } : [];
  });
}

export function leftStores(stacks: readonly PlannedStack[]): LeftStores {
  const [stores, readers] = [new Set<string>(), new Set<unknown>()];
  for (const stack of stacks) {
    const jobs = changesOf(stack).filter(
      ({ type, change }) => type === 'databricks_job' && change.before && change.after,
    );
    if (jobs.length === 0) continue;
    for (const { store, storeStays } of oldUploads(stack)) if (!storeStays) stores.add(store);
    for (const { change } of jobs) {
      const runAs = child(change.before, 'run_as', 0);
      readers.add(child(runAs, 'service_principal_name') || child(runAs, 'user_name'));
    }
  }
  return { stores, readers };
}

/** A store and what holds it: a folder, or a catalog, schema and volume by their full names. */
function placesOf(store: string): string[] {
  if (!store.startsWith('/Volumes/')) return [apiPath(store)];
  const names = store.split('/').slice(2, 5);
  return names.map((_, index) => names.slice(0, index + 1).join('.'));
}

/** The folder or securable that a resource is, or gives access to. */
function placeOf({ type, change: { before } }: PlannedResource): Json | undefined {
  if (/^databricks_(directory|catalog|schema|volume)$/.test(type)) return child(before, 'id');
  if (type === 'databricks_permissions') return child(before, 'directory_path');
  if (type !== 'databricks_grant') return undefined;
  return child(before, 'volume') || child(before, 'schema') || child(before, 'catalog');
}

/** The deletions of a stack's plan that must wait until nothing needs those stores. */
export function heldBack(stack: PlannedStack, { stores, readers }: LeftStores): PlannedResource[] {
  const places = new Set<unknown>([...stores].flatMap(placesOf));
  const deleted = changesOf(stack).filter(isDeleted);
  const isGrant = ({ type }: PlannedResource): boolean => type === 'databricks_grant';
  const going = new Set(deleted.filter((it) => !isGrant(it)).map(placeOf));
  const held = deleted.filter((it) => {
    if (stores.has(storeOf(it.type, it.change.before) ?? '')) return true;
    if (!places.has(placeOf(it))) return false;
    // Anyone else's access to what stays is revoked at once.
    const isRead = readers.has(child(it.change.before, 'principal'));
    return !isGrant(it) || isRead || going.has(placeOf(it));
  });
  // Terraform cannot leave a move out of a plan, nor delete a location that a volume is in.
  const mustGo =
    held.some(({ previous_address }) => previous_address) ||
    deleted.some(({ type }) => type === 'databricks_external_location');
  return mustGo ? [] : held;
}

/** What to give to `-target` for a plan of everything but `held`. */
export function targetsWithout(stack: PlannedStack, held: readonly PlannedResource[]): string[] {
  const others = changesOf(stack).filter((it) => !held.includes(it));
  return others.flatMap(({ address, previous_address: from }) => [address, from ?? []].flat());
}
