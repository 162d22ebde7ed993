import { Token } from 'cdktf';
import type { IConstruct } from 'constructs';
import { ASIDE } from '../config/fields/field';
import type { Grants } from '../config/keys/access';
import { fillReferences } from '../config/references';
import { showPath } from '../config/report';
import { isWithinPath, type KeyPath } from '../config/tree';
import type { IExternalLocation, ISchema, ISecurable, IVolume } from '../lib/catalog';
import type { ICluster, IClusterPolicy } from '../lib/compute';
import { isPlainObject, mapValues } from '../lib/core/collections';
import { dependOn } from '../lib/core/dependencies';
import { LakehouseError } from '../lib/core/errors';
import { isNotASecret, notASecret } from '../lib/core/no-secret';
import { quote, suggest } from '../lib/core/suggest';
import type { IUsable } from '../lib/identity';
import type { IJob, Job } from '../lib/jobs';
import type { ILakeflowPipeline } from '../lib/lakeflow';
import type { IExperiment, IRegisteredModel } from '../lib/mlflow';
import type { IMount } from '../lib/mounts';
import { Notebook } from '../lib/notebooks';
import type { ISqlWarehouse } from '../lib/sql';
import type { Context } from './context';

type Attributes<T> = Readonly<Record<string, (entry: T, scope: IConstruct) => string | undefined>>;

/** What only an entry that is created here knows. */
const own =
  (attribute: string) =>
  (entry: object): string | undefined =>
    Reflect.get(entry, attribute) as string | undefined;

const inCatalog: Attributes<ISecurable> = {
  name: ({ fullName, parent }) => fullName.slice(parent ? parent.fullName.length + 1 : 0),
  fullName: ({ fullName }) => fullName,
};
const inSchema: Attributes<IVolume | IRegisteredModel> = {
  ...inCatalog,
  schema: ({ parent }) => parent.name,
  catalog: ({ parent }) => parent.parent.fullName,
};
const schema: Attributes<ISchema> = { ...inCatalog, catalog: ({ parent }) => parent.fullName };
const named = { name: own('name') };

/** What `${ref:<section>.<key>.<attribute>}` can give, for each section. */
const SECTIONS = {
  catalogs: inCatalog,
  schemas: schema,
  volumes: { path: (it: IVolume) => it.path, ...inSchema },
  models: inSchema,
  externalLocations: {
    url: (it: IExternalLocation) => it.url,
    name: (it: IExternalLocation) => it.fullName,
  },
  experiments: { id: (it: IExperiment) => it.experimentId, path: own('path'), name: own('path') },
  jobs: { id: (it: IJob, scope: IConstruct) => it.jobIdIn(scope), ...named },
  pipelines: { id: (it: ILakeflowPipeline, scope: IConstruct) => it.pipelineIdIn(scope), ...named },
  warehouses: { id: (it: ISqlWarehouse, scope: IConstruct) => it.warehouseIdIn(scope), ...named },
  clusters: { id: (it: ICluster, scope: IConstruct) => it.clusterIdIn(scope), ...named },
  policies: { id: (it: IClusterPolicy, scope: IConstruct) => it.policyIdIn(scope), ...named },
  secretScopes: named,
  notebooks: { path: own('path') },
  folders: { path: own('path') },
  gitFolders: { path: own('path') },
  mounts: { path: (it: IMount) => it.localPath, mountPoint: (it: IMount) => it.mountPoint },
} satisfies Record<string, Attributes<never>>;

/** The same for what an environment has one of, which takes no key. */
const SINGLES = { catalog: inCatalog, schema, secretScope: named };

/** The sections whose entries are made in the workload's stack, after all others. */
const IN_WORKLOAD =
  /^(jobs|pipelines|warehouses|folders|experiments|models|compute|kedro|kedroProjects|notebooks|gitFolders|airflow)$/;

/** The keys whose text no code reads. A trigger brings its own access, to what it watches. */
const WITHOUT_ACCESS = /^(fileArrival\.|tableUpdate\.|(tasks\.[^.]+\.)?description$)/;

/** A reference with what it brings. */
interface Found {
  readonly value: string;
  readonly usable: IUsable;
}

function choose<T>(
  choices: Readonly<Record<string, T>>,
  given: string,
  problem: string,
  others: string[] = [],
): T {
  if (Object.hasOwn(choices, given)) return choices[given] as T;
  throw new LakehouseError(`${problem} ${suggest(given, [...Object.keys(choices), ...others])}`);
}

/** Whether the `grants` of an entry, or the reference itself, keep its user to reading. */
function onlyReads(access: string | undefined, entry: unknown, runAs: unknown): boolean {
  if (access !== undefined)
    return choose({ read: true, write: false }, access, `${quote(access)} is no kind of access.`);
  const level = (entry as { grants?: Grants } | undefined)?.grants?.[String(runAs)];
  return level !== undefined && level !== 'write';
}

function find(reference: string, runAs: unknown, context: Context): Found {
  const [name = '', access] = reference.split(/\s*,\s*/);
  const [section = '', ...rest] = name.split('.');
  if (section === 'environment')
    throw new LakehouseError(`\${ref:${name}} is not known. Write \${ref:environment.name}.`);
  const single = Object.hasOwn(SINGLES, section) ? (section as keyof typeof SINGLES) : undefined;
  const attributes = choose<Attributes<never>>(
    { ...SECTIONS, ...SINGLES },
    section,
    `\${ref:${name}} cannot name ${quote(section)}.`,
    ['environment'],
  );
  const [attribute, key] = [rest.at(-1) ?? '', rest.slice(0, -1).join('.')];
  if (rest.length === 0 || Boolean(single) === Boolean(key)) {
    const form = `${section}${single ? '' : '.<key>'}.${Object.keys(attributes)[0]}`;
    throw new LakehouseError(`\${ref:${name}} is not a whole reference. Write \${ref:${form}}.`);
  }
  const read = choose(
    attributes,
    attribute,
    `\${ref:${name}} asks for ${quote(attribute)}, which ${section} has not.`,
  );
  if (section === 'catalogs' && !context.catalogs.has(key)) {
    throw new LakehouseError(
      `${quote(key)} is not under catalogs. ${suggest(key, context.catalogs.names)}`,
    );
  }
  if (section === 'jobs' && context.path[0] === section && context.path[1] === key) {
    throw new LakehouseError(
      `\${ref:${name}} names the job itself. Write {{job.${attribute}}}, which each run fills in.`,
    );
  }
  const target = (single ? context[single]() : context.sections.get(section)?.get(key)) as IUsable &
    IConstruct;
  const home = context.stacks.get(
    IN_WORKLOAD.test(String(context.path[0])) ? 'workload' : 'platform',
  );
  const value = read(target as never, home);
  if (value === undefined) {
    throw new LakehouseError(
      `\${ref:${name}} is not known for something that exists already. Write it out.`,
    );
  }
  if (
    home !== context.stacks.workload &&
    IN_WORKLOAD.test(section) &&
    Token.isUnresolved(value) &&
    attribute === 'id'
  ) {
    throw new LakehouseError(
      `\${ref:${name}} is known only after this is deployed. Use its name, or refer to it from a job.`,
    );
  }
  const given = context.config[section as 'volumes'];
  const reads = onlyReads(access, single ? given : given?.[key], runAs);
  if (!('forReading' in target)) {
    if (access === undefined)
      return { value, usable: target instanceof Notebook ? target.whole : target };
    throw new LakehouseError(`", ${access}" is only for what Unity Catalog governs. Remove it.`);
  }
  const securable = target as unknown as ISecurable;
  // A catalog's name is needed to reach anything in it, and says nothing of what a job does there.
  if (securable.securableType === 'catalog' && access === undefined)
    return { value, usable: useOf(securable) };
  return { value, usable: reads ? securable.forReading() : securable };
}

function useOf(catalog: ISecurable): IUsable {
  return {
    prepareFor: (scope, identity) => [
      ...catalog.dependencies,
      ...(identity
        ? catalog.grant(identity, ['USE_CATALOG'], { scope, implied: true }).dependencies
        : []),
    ],
  };
}

/** Fills in the `${ref:…}` of entries, and gives whoever holds one the access that goes with it. */
export class References {
  private readonly filled: KeyPath[] = [];
  /** What the entry that is being built refers to. */
  private needs: IUsable[] = [];
  /** The needs of entries such as `compute`, which pass to the jobs that name them. */
  private readonly passedOn = new Map<unknown, IUsable[]>();

  constructor(private readonly context: Context) {}

  /** Builds the entry at the current key from its values, with their references filled in. */
  build<E, T>(entry: E, build: (entry: E) => T): T {
    const outer = this.needs;
    const needs: IUsable[] = (this.needs = []);
    try {
      const made = build(this.fill(entry, (entry as { runAs?: string }).runAs));
      const { use, resource } = made as Partial<Pick<Job, 'use' | 'resource'>>;
      if (use) for (const need of needs) use.call(made, need);
      else {
        this.passedOn.set(made, needs);
        if (resource)
          dependOn(
            resource,
            needs.flatMap((need) => need.prepareFor(resource, undefined)),
          );
      }
      return made;
    } finally {
      this.needs = outer;
    }
  }

  /** Notes that the entry which is being built names `other`. */
  named(other: unknown): void {
    this.needs.push(...(this.passedOn.get(other) ?? []));
  }

  /** Refuses the references that no entry held. */
  checkFilled(paths: readonly KeyPath[]): void {
    const { context } = this;
    for (const path of paths.filter(
      (it) => !this.filled.some((entry) => isWithinPath(it, entry)),
    )) {
      context.attempt(path, () =>
        context.refuse(
          [],
          'cannot hold ${ref:…}, which works in the entries of jobs, compute, volumes and the like. Write the value out.',
        ),
      );
    }
  }

  private fill<T>(value: T, runAs: unknown, keys: KeyPath = []): T {
    const { context } = this;
    if (keys.length === 0) this.filled.push(context.path);
    if (typeof value === 'string' && value.includes('${ref:')) {
      const text = context.at(keys, () =>
        fillReferences(value, (reference) => {
          const { value: found, usable } = find(reference, runAs, context);
          this.needs.push(
            WITHOUT_ACCESS.test(keys.join('.'))
              ? { prepareFor: (scope) => usable.prepareFor(scope, undefined) }
              : usable,
          );
          return found;
        }),
      );
      const { workload } = context.stacks;
      return (isNotASecret(workload, value) ? notASecret(workload, text) : text) as T;
    }
    if (Array.isArray(value))
      return value.map((it, index) => this.fill(it, runAs, [...keys, index])) as T;
    if (!isPlainObject(value)) return value;
    const fillEach = (map: unknown): Record<string, unknown> =>
      mapValues(map as Record<string, unknown>, (it, key) => this.fill(it, runAs, [...keys, key]));
    const copy = fillEach(value);
    if (!(ASIDE in value)) return copy as T;
    const [aside, path] = [fillEach(value[ASIDE]), [...context.path, ...keys]];
    context.entryKeys.set(showPath(path), [path, aside]);
    return { ...copy, [ASIDE]: aside } as T;
  }
}
