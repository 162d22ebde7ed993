import { getOrCreate, sortedBy, sortedUnique } from '../../../lib/core/collections';
import type { AccessChange, Phrase, UnreadAccess } from '../model';
import { child, type Json } from '../../terraform/format';
import {
  at,
  isBlock,
  isEmpty,
  isUnknown,
  listAt,
  plain,
  textAt,
  UNKNOWN,
  type Value,
} from '../values';
import { code } from '../markdown';
import type { Change } from './change';
import { kindOf, type Names } from './names';
import { addressIn } from '../../../lib/output/expressions';

type Side = 'before' | 'after';

/** What one principal may do. */
interface Holding {
  readonly principal: string;
  readonly rights: readonly Value[];
}

export const SECURABLES =
  'catalog schema table volume function model external_location storage_credential credential metastore foreign_connection share recipient pipeline'.split(
    ' ',
  );
export const PRINCIPAL_KEYS = ['service_principal_name', 'group_name', 'user_name'];
const NOT_THE_OBJECT = ['id', 'access_control', 'object_type', 'provider_config'];

/** For each type that gives rights in a set of blocks: the block, whom it names and what it gives. */
const SETS: Readonly<Record<string, readonly [block: string, who: string[], what: string]>> = {
  databricks_grants: ['grant', ['principal'], 'privileges'],
  databricks_permissions: ['access_control', PRINCIPAL_KEYS, 'permission_level'],
  databricks_access_control_rule_set: ['grant_rules', ['principals'], 'role'],
};
/** For each type that gives rights to one principal: what it gives. */
const SINGLES: Readonly<Record<string, string>> = {
  databricks_grant: 'privileges',
  databricks_secret_acl: 'permission',
};

/** A rule set writes `groups/ops` for the group `ops`. */
function withoutKind<T>(principal: T): T | string {
  if (typeof principal !== 'string') return principal;
  return principal.replace(/^(users|groups|servicePrincipals)\//, '');
}

/** What makes someone a member, or an admin, of a workspace or a group. */
const MEMBERSHIPS = [
  'databricks_permission_assignment',
  'databricks_mws_permission_assignment',
  'databricks_group_member',
];
const MEMBER_KEYS = [...PRINCIPAL_KEYS, 'member_id', 'principal_id'];

function membership(change: Change, side: Side, names: Names): Holding & { readonly on: Phrase } {
  const declared = MEMBER_KEYS.find((key) => child(change.config, key) !== undefined);
  const key = [declared ?? '', ...MEMBER_KEYS].find((it) => !isEmpty(at(change[side], it)));
  const principal = names.principalIn(change, side, key ?? 'principal_id');
  if (change.type !== 'databricks_group_member') {
    return { principal, rights: listAt(change[side], 'permissions'), on: 'the workspace' };
  }
  const group = names.principalIn(change, side, 'group_id');
  return group === 'admins'
    ? { principal, rights: ['ADMIN'], on: 'the workspace' }
    : { principal, rights: ['MEMBER'], on: `group ${code(group)}` };
}

export function isAccess({ type }: Change): boolean {
  return MEMBERSHIPS.includes(type) || type in SETS || type in SINGLES;
}

/** Nothing unless the resource is a grant to one principal. */
function soleHolder(change: Change, side: Side, names: Names): string | undefined {
  return change.type in SINGLES ? names.principalIn(change, side, 'principal') : undefined;
}

function holdings(change: Change, side: Side, names: Names): Holding[] {
  const { stack, type, config, [side]: values } = change;
  if (values === null) return [];
  const principal = soleHolder(change, side, names);
  if (principal !== undefined) return [{ principal, rights: listAt(values, SINGLES[type] ?? '') }];
  const set = SETS[type];
  if (!set) return [membership(change, side, names)];

  const [block, who, what] = set;
  const [planned, declared] = [listAt(values, block), child(config, block)];
  const whoIn = (entry: Value): Value[] => {
    const given = who.flatMap((key) => listAt(entry, key)).filter((it) => !isEmpty(it));
    return given.length > 0 ? given : [UNKNOWN];
  };
  // A set has no order, so where a principal is not known yet its block cannot be matched with the
  // declaration, and all entries are read from there.
  if (side === 'after' && Array.isArray(declared) && isUnknown(planned.flatMap(whoIn))) {
    return declared.flatMap((entry) => {
      const listed = (key: string): Json[] => [child(entry, key) ?? []].flat();
      const rights = listed(what).map((it) => (/^[\w./]+$/.test(`${it}`) ? `${it}` : UNKNOWN));
      const named = who.flatMap(listed).map(withoutKind);
      return named.map((it) => ({ principal: names.configuredPrincipal(stack, it), rights }));
    });
  }
  return planned.flatMap((entry) => {
    const rights = listAt(entry, what);
    return whoIn(entry).map((it) => ({
      principal: names.principal(stack, withoutKind(it)),
      rights,
    }));
  });
}

/** The object that the rights are on. */
function objectOf(change: Change, side: Side, names: Names): Phrase {
  const { stack, type, config } = change;
  if (MEMBERSHIPS.includes(type)) return membership(change, side, names).on;
  const values = change[side];
  const candidates = isBlock(values) ? Object.keys(values) : [];
  const keys =
    type === 'databricks_permissions'
      ? candidates.filter((key) => !NOT_THE_OBJECT.includes(key))
      : type === 'databricks_secret_acl'
        ? ['scope']
        : [...SECURABLES, 'name'];
  const key = keys.find((it) => !isEmpty(at(values, it))) ?? '';
  const kind = key === 'scope' ? 'secret scope' : kindOf(`_${key.replace(/_(id|path)$/, '')}`);
  const text = textAt(values, key);
  const target = stack.resourceAt(addressIn(child(config, key)) ?? '');
  // An id says nothing, so the construct that it comes from is named.
  const opaque = text === undefined || key.endsWith('_id') || key === 'name';
  const same = side === 'after' || plain(at(values, key)) === plain(at(change.after, key));
  if (target && opaque && same) {
    return `${kindOf(target.type)} ${code(names.construct(stack, target.address))}`;
  }
  const owner = names.construct(stack, change.address).replace(/[/_]Permissions$/, '');
  const name = key.endsWith('_id') && change.after === null ? owner : plain(at(values, key));
  return `${key === 'name' ? 'the account object' : kind.trim().replace('directory', 'folder')} ${code(name)}`;
}

/** Such as "grant to `runner` on schema `main.energy`". */
export function accessLabel(change: Change, names: Names): Phrase {
  const side = change.before === null ? 'after' : 'before';
  if (MEMBERSHIPS.includes(change.type)) {
    const { principal, on } = membership(change, side, names);
    return `membership of ${code(principal)} in ${on}`;
  }
  const holder = soleHolder(change, side, names);
  const to = holder === undefined ? '' : ` to ${code(holder)}`;
  return `${kindOf(change.type)}${to} on ${objectOf(change, side, names)}`;
}

export function unreadAccess(changes: readonly Change[], names: Names): UnreadAccess[] {
  return changes
    .filter(({ stack, address }) => stack.held?.get(address) === null)
    .map((change) => ({
      principal: soleHolder(change, 'after', names),
      on: objectOf(change, 'after', names),
    }));
}

/** The rights that each principal gains and loses. */
export function accessChanges(changes: readonly Change[], names: Names): AccessChange[] {
  type Ledger = { principal: string; on: Phrase } & Record<Side, Set<string>>;
  const ledgers = new Map<string, Ledger>();
  const effective = changes.filter((it) => isAccess(it) && it.action !== 'forget');
  for (const change of effective) {
    for (const side of ['before', 'after'] as const) {
      for (const { principal, rights } of holdings(change, side, names)) {
        const on = objectOf(change, side, names);
        const blank = (): Ledger => ({ principal, on, before: new Set(), after: new Set() });
        const ledger = getOrCreate(ledgers, `${principal}\0${on}`, blank);
        // Unity Catalog takes `USE SCHEMA` and `USE_SCHEMA` alike.
        for (const right of rights) ledger[side].add(plain(right).replace(/(?<=[A-Z]) /g, '_'));
      }
    }
  }
  return sortedBy(ledgers, ([key]) => key)
    .map(([, { principal, on, before, after }]) => ({
      principal,
      principalIds: names.idsOf(principal),
      on,
      gained: sortedUnique(after.difference(before)),
      lost: sortedUnique(before.difference(after)),
    }))
    .filter(({ gained, lost }) => gained.length + lost.length > 0);
}
