/** What the stacks let a job's identity do. `lakehouse_rehearsal.grants` holds its tasks to that. */
import { getOrCreate, reachable } from '../../lib/core/collections';
import { Expressions } from '../../lib/output/expressions';
import type { OutputResource } from '../../lib/output/stack';
import { block, list } from './blocks';
import { isGrant, madeBy, OBJECTS } from './deployment';
import type { JobResource } from './find-job';

/** Privileges by object. An object is named like `schema:main.sales` or `scope:app`. */
type Privileges = Readonly<Record<string, readonly string[]>>;

export interface IdentityGrants {
  readonly identity: string;
  /** Whether the stacks make the identity, which then has nothing but what they give it. */
  readonly is_made: boolean;
  /** The objects that the stacks make. */
  readonly made: readonly string[];
  readonly owned: readonly string[];
  readonly held: Privileges;
  /** What groups have whose members the stacks do not decide. */
  readonly perhaps_held: Privileges;
}

interface Grant {
  readonly principal: string;
  /** Unset if only a deploy would know it. */
  readonly object: string | undefined;
  readonly privileges: readonly string[];
}

const EVERYONE = ['account users', 'users'];
const GRANTED_ON = ['catalog', 'schema', 'volume', 'table'];
const GIVES_ACCESS = /^databricks_(grants?|secret_acl|group_member)$/;
const PRINCIPAL_TYPES = /^databricks_(service_principal|group|user)$/;

const valuesOf = ({ stack }: Pick<OutputResource, 'stack'>): Expressions => new Expressions(stack);

function namesOf(principal: OutputResource): string[] {
  return ['user_name', 'display_name', 'application_id'].flatMap(
    (name) => valuesOf(principal).textIfKnown(principal.values[name]) || [],
  );
}

function objectMadeBy(resource: OutputResource | undefined): string | undefined {
  const [kind, ...parts] = OBJECTS[resource?.type ?? ''] ?? [];
  if (!resource || !kind) return undefined;
  const names = parts.map((part) => valuesOf(resource).textIfKnown(resource.values[part]));
  return names.every(Boolean) ? `${kind}:${names.join('.').toLowerCase()}` : undefined;
}

/** Gives a principal one name, whether a stack makes it, looks it up or spells it out. */
class Principals {
  private readonly made: OutputResource[];

  constructor(resources: readonly OutputResource[]) {
    this.made = resources.filter((it) => PRINCIPAL_TYPES.test(it.type));
  }

  nameOf(value: unknown, within: Pick<OutputResource, 'stack'>): string {
    const values = valuesOf(within);
    const target = values.target(value);
    // A lookup by application id may name the resource that another stack makes.
    const source = target?.mode === 'data' ? (target.target('application_id') ?? target) : target;
    const [named] = source ? namesOf(source) : [];
    const name = named ?? values.textIfKnown(value) ?? String(value);
    const made = this.madeAs(name);
    return (made && namesOf(made)[0]) ?? name;
  }

  madeAs(name: string): OutputResource | undefined {
    return this.made.find((it) => namesOf(it).includes(name));
  }
}

function grantsIn(resource: OutputResource, principals: Principals): Grant[] {
  const { type, values: body } = resource;
  const values = valuesOf(resource);
  const objectAt = (kind: string): string | undefined => {
    const name = values.textIfKnown(body[kind]);
    return name ? `${kind}:${name.toLowerCase()}` : objectMadeBy(values.target(body[kind]));
  };
  const principal = (value: unknown): string => principals.nameOf(value, resource);
  if (type === 'databricks_secret_acl') {
    return [
      { principal: principal(body.principal), object: objectAt('scope'), privileges: ['READ'] },
    ];
  }
  if (type === 'databricks_secret_scope' && body.initial_manage_principal === 'users') {
    return [{ principal: 'users', object: objectMadeBy(resource), privileges: ['READ'] }];
  }
  const kind = GRANTED_ON.find((it) => body[it] !== undefined);
  if (!kind || !isGrant(type)) return [];
  return (type === 'databricks_grant' ? [body] : list(body.grant)).map((it) => ({
    principal: principal(it.principal),
    object: objectAt(kind),
    privileges: list(it.privileges).map((name) =>
      (values.textIfKnown(name) ?? 'ALL_PRIVILEGES').toUpperCase().replaceAll(' ', '_'),
    ),
  }));
}

function byObject(grants: readonly Grant[]): Privileges {
  const merged = new Map<string, string[]>();
  for (const { object, privileges } of grants) {
    if (object) getOrCreate(merged, object, () => []).push(...privileges);
  }
  return Object.fromEntries(merged);
}

/** The grants of the job's identity, or else why they cannot be told. */
export function grantsOf(job: JobResource): IdentityGrants | { unknown: string } {
  const runAs = block(job.values.run_as);
  const given = runAs.service_principal_name ?? runAs.user_name ?? runAs.group_name;
  if (given === undefined) return { unknown: 'it has no runAs, and runs as its owner' };
  const resources = madeBy(job.allStacks);
  const principals = new Principals(resources);
  const identity = principals.nameOf(given, job);
  if (identity.includes('${')) return { unknown: 'its runAs is known only once it is deployed' };

  const repeated = resources.find(
    ({ type, values }) => GIVES_ACCESS.test(type) && (values.for_each ?? values.dynamic),
  );
  if (repeated) return { unknown: `${repeated.address} gives access with for_each` };

  const memberships = resources
    .filter(({ type }) => type === 'databricks_group_member')
    .map((it) => [it.values.member_id, it.values.group_id].map((id) => principals.nameOf(id, it)));
  const names = reachable([identity, ...EVERYONE], (name) =>
    memberships.flatMap(([member, group = '']) => (member === name ? group : [])),
  );
  const grants = resources.flatMap((it) => grantsIn(it, principals));
  const own = grants.filter(({ principal }) => names.has(principal));
  if (own.some(({ object }) => object === undefined)) {
    return {
      unknown: `${identity} has a grant on an object that is known only once it is deployed`,
    };
  }
  const isMade = principals.madeAs(identity)?.type === 'databricks_service_principal';
  const others = job.allStacks
    .flatMap((it) => it.resources)
    .filter(({ type }) => /^databricks_(service_principal|user)$/.test(type));
  const mayBeItsGroup = (name: string): boolean =>
    !principals.madeAs(name) &&
    !/@|^[\da-f-]{36}$/.test(name) &&
    !others.some((it) => namesOf(it).includes(name));
  const owns = (it: OutputResource): boolean =>
    it.values.owner !== undefined && names.has(principals.nameOf(it.values.owner, it));
  return {
    identity,
    is_made: isMade,
    made: resources.flatMap((it) => objectMadeBy(it) ?? []),
    owned: resources.filter(owns).flatMap((it) => objectMadeBy(it) ?? []),
    held: byObject(own),
    perhaps_held: isMade ? {} : byObject(grants.filter((it) => mayBeItsGroup(it.principal))),
  };
}
