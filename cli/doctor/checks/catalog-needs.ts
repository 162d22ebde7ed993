// What a deploy does in Unity Catalog, read from its resources and its state.
import { Expression } from '../../../lib/output/expressions';
import { objectAt } from '../../../lib/output/json';
import type { OutputResource } from '../../../lib/output/stack';
import type { Subject } from '../subject';

/** The kind of object that each type of resource makes. */
const MADE = {
  catalog: 'catalog',
  schema: 'schema',
  volume: 'volume',
  sql_table: 'table',
  registered_model: 'model',
  storage_credential: 'storage_credential',
  external_location: 'external_location',
} as const;

export type Kind = 'metastore' | (typeof MADE)[keyof typeof MADE];

/** What privileges are held on. To them a model is a function. */
export const securableType = (kind: Kind): string => (kind === 'model' ? 'function' : kind);

export interface Securable {
  readonly kind: Kind;
  /** With dots. The metastore's is empty. */
  readonly name: string;
}

export interface CatalogWork {
  readonly made: readonly (Securable & { readonly resource: OutputResource })[];
  /** What it grants on. */
  readonly granted: readonly Securable[];
  /** What it grants to the caller, or makes theirs, before it needs that. */
  readonly gained: readonly (Securable & { readonly privileges: readonly unknown[] })[];
  /** The volumes that it uploads to. */
  readonly written: readonly Securable[];
}

export const keyOf = ({ kind, name }: Securable): string => `${kind} ${name}`;

/** Nothing for the metastore. */
export function parentOf({ kind, name }: Securable): Securable | undefined {
  if (kind === 'metastore') return undefined;
  const above = name.split('.').slice(0, -1);
  return {
    kind: (['metastore', 'catalog', 'schema'] as const)[above.length] ?? 'schema',
    name: above.join('.'),
  };
}

/** It, and everything around it. */
export const lineOf = (it: Securable | undefined): Securable[] =>
  it ? [it, ...lineOf(parentOf(it))] : [];

/** The attributes by which a grant names its object. */
const GRANTED: Readonly<Record<string, Kind>> = {
  ...Object.fromEntries(Object.values(MADE).map((kind) => [kind, kind])),
  function: 'model',
};

/** The objects that a grant names, given a way to read its attributes. */
function objectsOf(attribute: (key: string) => unknown): Securable[] {
  return Object.entries(GRANTED).flatMap(([key, kind]) => {
    const name = attribute(key);
    return typeof name === 'string' && name ? { kind, name: name.toLowerCase() } : [];
  });
}

/** The object of a grant in a state or a plan. */
export function grantedOn(attributes: unknown): Securable | undefined {
  return objectsOf((key) => objectAt(attributes)[key])[0];
}

function fullName(subject: Subject, resource: OutputResource): string | undefined {
  const parts = ['catalog_name', 'schema_name', 'name']
    .filter((it) => resource.get(it) !== undefined)
    .map((it) => nameAt(subject, resource, it)?.split('.').at(-1));
  return parts.length === 0 || parts.includes(undefined)
    ? undefined
    : parts.join('.').toLowerCase();
}

/** A name that is written out, or is the id of another resource. */
function nameAt(subject: Subject, resource: OutputResource, attribute: string): string | undefined {
  const value = resource.get(attribute);
  const source = value instanceof Expression && value.from !== resource ? value.from : undefined;
  return subject.evaluate(resource, value)?.toLowerCase() ?? (source && fullName(subject, source));
}

const unique = (all: readonly Securable[]): Securable[] => [
  ...new Map(all.map((it) => [keyOf(it), it])).values(),
];

function targetsOf(subject: Subject, grant: OutputResource): Securable[] {
  return objectsOf((key) => nameAt(subject, grant, key));
}

function namesCaller(subject: Subject, resource: OutputResource, attribute: string): boolean {
  const source = resource.target(attribute);
  const name =
    subject.text(resource, attribute) ?? (source && subject.text(source, 'display_name'));
  return subject.isNamed(name) || (name !== undefined && name === subject.caller.displayName);
}

async function isAsDeployed(subject: Subject, grant: OutputResource): Promise<boolean> {
  const before = await subject.recorded.of(grant);
  const [target, was] = [targetsOf(subject, grant)[0], grantedOn(before)];
  const inOrder = (all: unknown): string => [all].flat().map(String).sort().join();
  return (
    grant.type === 'databricks_grant' &&
    before !== undefined &&
    (target && keyOf(target)) === (was && keyOf(was)) &&
    (subject.text(grant, 'principal') ?? before.principal) === before.principal &&
    inOrder(grant.list('privileges')) === inOrder(before.privileges)
  );
}

/** What the deploy gives, changes or revokes a grant on. Without a state, all that it grants on. */
export async function changedGrants(subject: Subject): Promise<Securable[]> {
  const changed = subject
    .made('grant', 'grants')
    .map(async (grant) => ((await isAsDeployed(subject, grant)) ? [] : targetsOf(subject, grant)));
  const revoked = subject.stacks.map(async (stack) =>
    (await subject.recorded.leaving(stack, 'databricks_grant')).flatMap(
      ({ attributes }) => grantedOn(attributes) ?? [],
    ),
  );
  return unique((await Promise.all([...changed, ...revoked])).flat());
}

export function catalogWork(subject: Subject): CatalogWork {
  const declared = Object.entries(MADE).flatMap(([type, kind]) =>
    subject.made(type).flatMap((resource) => {
      const name = fullName(subject, resource);
      return name === undefined ? [] : { kind, name, resource };
    }),
  );
  const granted = subject.made('grant', 'grants').flatMap((grant) => targetsOf(subject, grant));
  const gained = [
    ...subject
      .made('grant')
      .filter((grant) => namesCaller(subject, grant, 'principal'))
      .flatMap((grant) =>
        targetsOf(subject, grant).map((it) => ({ ...it, privileges: grant.list('privileges') })),
      ),
    ...declared
      .filter(({ resource }) => namesCaller(subject, resource, 'owner'))
      .map(({ kind, name }) => ({ kind, name, privileges: ['ALL_PRIVILEGES'] })),
  ];
  const written = subject.made('file').flatMap((file) => {
    const [, name] =
      /^\/Volumes\/([^/]+\/[^/]+\/[^/]+)\//.exec(subject.text(file, 'path') ?? '') ?? [];
    return name === undefined
      ? []
      : { kind: 'volume' as const, name: name.replaceAll('/', '.').toLowerCase() };
  });
  return { made: declared, gained, granted: unique(granted), written: unique(written) };
}
