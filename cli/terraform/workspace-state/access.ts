// Who may use the folder of the states. A file in it lists what each stack has asked for, so that a
// permission goes when its holder leaves the configuration, and one that an admin gave stays.
import { mapValues } from '../../../lib/core/collections';
import { ignoreUserError } from '../../../lib/core/errors';
import type { StateUser } from '../../../lib/core/stack-notes';
import { objectAt } from '../../../lib/output/json';
import { parseJson } from '../../../lib/system/text';
import type { DatabricksClient } from '../../databricks/client';
import { readFile, writeFile } from '../../databricks/files';
import { holdsState } from '../state';
import {
  entriesFor,
  heldIn,
  permissionsOf,
  unlessRefused,
  type Entry,
  type Permission,
} from './folder';

const LIST = 'access.json';
const LEVELS = ['CAN_READ', 'CAN_RUN', 'CAN_EDIT', 'CAN_MANAGE'];

/** By the name of a state's file. */
type Listed = Record<string, readonly Permission[]>;

const isSameHolder = (a: Permission, b: Permission): boolean =>
  a.field === b.field && a.id.toLowerCase() === b.id.toLowerCase();
const isSame = (a: Permission, b: Permission): boolean => isSameHolder(a, b) && a.level === b.level;
const covers = (held: Permission, wanted: Permission): boolean =>
  isSameHolder(held, wanted) && LEVELS.indexOf(held.level) >= LEVELS.indexOf(wanted.level);
const distinct = (all: readonly Permission[]): Permission[] =>
  all.filter((it, index) => all.findIndex((other) => isSame(it, other)) === index);
/** Databricks keeps one level for each holder. */
const highest = (all: readonly Permission[]): Permission[] =>
  distinct(all).filter((it) => !all.some((other) => covers(other, it) && !isSame(other, it)));

async function permissionFor(
  client: DatabricksClient,
  { kind, name, level }: StateUser,
): Promise<Permission | undefined> {
  if (kind === 'user' || kind === 'group') return { field: `${kind}_name`, id: name, level, name };
  const field = 'service_principal_name';
  if (kind === 'servicePrincipal') return { field, id: name, level, name };
  const { Resources = [] } = await client.get<{
    Resources?: { applicationId: string; active?: boolean }[];
  }>('2.0/preview/scim/v2/ServicePrincipals', { filter: `displayName eq ${JSON.stringify(name)}` });
  // Names may repeat, and the state must not be opened to a namesake.
  const [only, other] = Resources.filter(({ active }) => active !== false);
  return only && !other ? { field, id: only.applicationId, level, name } : undefined;
}

async function readList(client: DatabricksClient, folder: string): Promise<Listed> {
  const json = objectAt(parseJson(String(await readFile(client, `${folder}/${LIST}`))));
  const isPermission = (it: unknown): it is Permission =>
    ['field', 'id', 'level', 'name'].every((key) => typeof objectAt(it)[key] === 'string');
  return mapValues(json, (all) => [all].flat().filter(isPermission));
}

export class FolderAccess {
  /** @param wanted For each state's file, those who may use it. */
  static async read(
    client: DatabricksClient,
    folder: string,
    wanted: ReadonlyMap<string, readonly StateUser[]>,
  ): Promise<FolderAccess | undefined> {
    const before = await readList(client, folder);
    if ([...Object.values(before), ...wanted.values()].flat().length === 0) return undefined;
    const permissions = await permissionsOf(client, folder);
    if (!permissions) return undefined;
    const after: Listed = {};
    for (const [file, all] of Object.entries(before).filter(([file]) => !wanted.has(file))) {
      // A stack that is not part of this deploy keeps its people, unless it is gone.
      if (holdsState(await readFile(client, `${folder}/${file}`))) after[file] = all;
    }
    const unknown: StateUser[] = [];
    for (const [file, users] of wanted) {
      const own: Permission[] = [];
      for (const user of users) {
        const found =
          (await unlessRefused(permissionFor(client, user))) ??
          before[file]?.find(({ name, level }) => name === user.name && level === user.level);
        if (found) own.push(found);
        else unknown.push(user);
      }
      after[file] = own;
    }
    return new FolderAccess(client, folder, permissions, { before, after }, unknown);
  }

  readonly gains: readonly Permission[];
  readonly losses: readonly Permission[];
  /** What the folder itself has once both are made. */
  private readonly result: readonly Permission[];

  /** @param unknown Principals with no id yet, as when this deploy has still to make them. */
  private constructor(
    private readonly client: DatabricksClient,
    readonly folder: string,
    private readonly permissions: { readonly route: string; readonly entries: readonly Entry[] },
    private readonly lists: { readonly before: Listed; readonly after: Listed },
    readonly unknown: readonly StateUser[],
  ) {
    const own = heldIn(permissions.entries, false);
    const inherited = heldIn(permissions.entries, true);
    const wanted = highest(Object.values(lists.after).flat());
    const lacking = (held: readonly Permission[]): Permission[] =>
      wanted.filter((it) => ![...held, ...inherited].some((other) => covers(other, it)));
    this.gains = lacking(own);
    this.losses = distinct(Object.values(lists.before).flat()).filter(
      (it) => own.some((held) => isSame(held, it)) && !wanted.some((other) => covers(other, it)),
    );
    const kept = own.filter((it) => !this.losses.some((lost) => isSame(lost, it)));
    // A deployer who becomes a reader needs a permission in place of the one that goes.
    const lowered = lacking(kept).filter((it) => !this.gains.includes(it));
    this.result = highest([...kept, ...lowered]);
  }

  /** Returns the permissions that the workspace refused. */
  async grant(): Promise<Permission[]> {
    const { before, after } = this.lists;
    const both = mapValues(after, (own, file) => distinct([...(before[file] ?? []), ...own]));
    await this.writeList({ ...before, ...both });
    const refused: Permission[] = [];
    for (const it of this.gains) {
      const body = { access_control_list: entriesFor([it]) };
      const request = this.client.patch(this.permissions.route, body, { repeatable: true });
      if (!(await unlessRefused(request))) refused.push(it);
    }
    return refused;
  }

  /** It replaces the folder's whole list, so read that anew after {@link grant}. */
  async revoke(): Promise<void> {
    const body = { access_control_list: entriesFor(this.result) };
    if (this.losses.length > 0) await this.client.put(this.permissions.route, body);
    // One who has just removed themselves cannot write, and the next deploy does it.
    await this.writeList(this.lists.after).catch(ignoreUserError);
  }

  private async writeList(listed: Listed): Promise<void> {
    const [text, old] = [listed, this.lists.before].map((it) => JSON.stringify(it, undefined, 2));
    if (text === old) return;
    const content = Buffer.from(`${text}\n`);
    await writeFile(this.client, `${this.folder}/${LIST}`, content, { overwrite: true });
  }
}
