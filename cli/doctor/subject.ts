// What every check works from: one caller in one workspace, and the resources to be deployed there.
import { getOrCreate } from '../../lib/core/collections';
import type { Attributes } from '../../lib/output/attributes';
import { Expression, Expressions } from '../../lib/output/expressions';
import type { OutputResource, OutputStack } from '../../lib/output/stack';
import type { Caller } from '../databricks/caller';
import type { DatabricksClient, Query } from '../databricks/client';
import { DatabricksError } from '../databricks/errors';
import { Recorded } from './recorded';
import type { Entry } from '../terraform/workspace-state/folder';

export interface Principal {
  readonly id: string;
  readonly applicationId?: string;
  readonly active?: boolean;
}

/** SCIM's collection for each type of principal, and its word for each attribute that names one. */
const COLLECTIONS = { user: 'Users', group: 'Groups', service_principal: 'ServicePrincipals' };
const ATTRIBUTES = {
  user_name: 'userName',
  display_name: 'displayName',
  application_id: 'applicationId',
};

/** An object, or why the caller did not get it. */
export type Lookup<T> = T | 'missing' | 'denied';

export class Subject {
  /** Every name through which the caller can hold a right. */
  readonly names: readonly string[];
  private readonly answers = new Map<string, Promise<unknown>>();

  constructor(
    readonly client: DatabricksClient,
    readonly caller: Caller,
    private readonly resources: readonly OutputResource[],
    readonly recorded = new Recorded(undefined),
  ) {
    this.names = [...new Set([caller.name, ...caller.groups, 'users', 'account users'])];
  }

  /** The stacks that deploy to this workspace. */
  get stacks(): OutputStack[] {
    return [...new Set(this.resources.map(({ stack }) => stack))];
  }

  isNamed(name: string | undefined): boolean {
    // A workspace's own catalog is given to these two, which are among nobody's groups.
    if (name?.startsWith('_workspace_users_')) return true;
    if (name?.startsWith('_workspace_admins_')) return this.caller.isAdmin;
    return this.names.some((it) => it.toLowerCase() === name?.toLowerCase());
  }

  /** The resources of these types, each without `databricks_`. */
  made(...types: string[]): OutputResource[] {
    return this.ofMode('managed', types);
  }

  lookedUp(...types: string[]): OutputResource[] {
    return this.ofMode('data', types);
  }

  /** An attribute of a resource, or of a block in it, if it is known before a deploy. */
  text(resource: OutputResource, name: string, block: Attributes = resource): string | undefined {
    return this.evaluate(resource, block.get(name));
  }

  /** What is known of these attributes in each of the resources. */
  texts(resources: readonly OutputResource[], ...names: string[]): string[] {
    return resources.flatMap((it) => names.flatMap((name) => this.text(it, name) ?? []));
  }

  evaluate({ stack }: OutputResource, value: unknown): string | undefined {
    if (!(value instanceof Expression))
      return typeof value === 'string' && value ? value : undefined;
    const { name } = this.caller;
    const known = stack.resources
      .filter(({ type }) => type === 'databricks_current_user')
      .flatMap(({ address }) => [
        [`${address}.user_name`, name] as const,
        [`${address}.home`, `/Users/${name}`] as const,
      ]);
    return new Expressions(stack, new Map(known)).textIfKnown(value.source) || undefined;
  }

  /** The items under `key`, from every page. */
  list<T>(route: string, key: string, query?: Query): Promise<T[]> {
    return this.once([route, query, key], () => this.client.list(route, key, query));
  }

  async find<T extends object>(route: string, query?: Query): Promise<Lookup<T>> {
    try {
      return await this.once([route, query], () => this.client.get<T>(route, query));
    } catch (error) {
      if (error instanceof DatabricksError && error.notFound) return 'missing';
      if (error instanceof DatabricksError && error.denied) return 'denied';
      throw error;
    }
  }

  /** Nothing for an object that is missing or hidden. */
  async visible<T extends object>(route: string, query?: Query): Promise<T | undefined> {
    const found = await this.find<T>(route, query);
    return typeof found === 'object' ? found : undefined;
  }

  principals(
    type: keyof typeof COLLECTIONS,
    attribute: keyof typeof ATTRIBUTES,
    value: string,
  ): Promise<Principal[]> {
    const filter = `${ATTRIBUTES[attribute]} eq ${JSON.stringify(value)}`;
    return this.list(`2.0/preview/scim/v2/${COLLECTIONS[type]}`, 'Resources', { filter });
  }

  /** An admin through an account group need not be listed in `admins`, so this asks what only admins may. */
  async isAdmin(): Promise<boolean> {
    if (this.caller.isAdmin) return true;
    return (await this.find('2.0/workspace-conf', { keys: 'enableTokensConfig' })) !== 'denied';
  }

  /** Who has one of these levels on an object, such as `jobs/12`. Nobody if the list is hidden. */
  async holders(object: string, ...levels: string[]): Promise<string[]> {
    const found = await this.visible<{ access_control_list?: Entry[] }>(
      `2.0/permissions/${object}`,
    );
    return (found?.access_control_list ?? [])
      .filter((it) => it.all_permissions?.some((held) => levels.includes(held.permission_level)))
      .flatMap((it) => it.user_name ?? it.group_name ?? it.service_principal_name ?? []);
  }

  async hasPermission(object: string, ...levels: string[]): Promise<boolean> {
    if (this.caller.isAdmin) return true;
    return (await this.holders(object, ...levels)).some((it) => this.isNamed(it)) || this.isAdmin();
  }

  /** Each request is sent once, however many checks need its answer. */
  private once<T>(request: readonly unknown[], send: () => Promise<T>): Promise<T> {
    return getOrCreate(this.answers, JSON.stringify(request), send) as Promise<T>;
  }

  private ofMode(mode: OutputResource['mode'], types: readonly string[]): OutputResource[] {
    return this.resources.filter(
      (it) => it.mode === mode && types.includes(it.type.replace(/^databricks_/, '')),
    );
  }
}
