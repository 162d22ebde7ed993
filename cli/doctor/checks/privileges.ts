// What a caller may do with an object of Unity Catalog.
import { encodePath } from '../../databricks/client';
import type { Lookup, Subject } from '../subject';
import { keyOf, lineOf, securableType, type CatalogWork, type Securable } from './catalog-needs';

export const API = '2.1/unity-catalog';

export interface Info {
  readonly owner?: string;
  readonly metastore_id?: string;
}

interface Assignments {
  readonly privilege_assignments?: readonly {
    principal: string;
    privileges?: readonly { privilege?: string }[];
  }[];
}

export class Privileges {
  /** @param metastoreId Needed only to ask about the metastore itself. */
  constructor(
    private readonly subject: Subject,
    private readonly metastoreId = '',
  ) {}

  info({ kind, name }: Securable): Promise<Lookup<Info>> {
    return this.subject.find(
      kind === 'metastore'
        ? `${API}/metastore_summary`
        : `${API}/${kind.replace('_', '-')}s/${encodePath(name)}`,
    );
  }

  async ownsAny(targets: readonly Securable[]): Promise<boolean> {
    const infos = await Promise.all(targets.map((it) => this.info(it)));
    return infos.some((it) => typeof it === 'object' && this.subject.isNamed(it.owner));
  }

  /** Whether the caller may grant on it, and so sees the grants of others. */
  async manages(target: Securable): Promise<boolean> {
    return (await this.lacking(target, ['MANAGE'])).length === 0;
  }

  /** @param gained What the deploy gives the caller, which counts if they may grant it. */
  async lacking(
    target: Securable,
    privileges: readonly string[],
    gained: CatalogWork['gained'] = [],
  ): Promise<string[]> {
    if (await this.ownsAny([target])) return [];
    const manages = await this.ownsAny(lineOf(target));
    const without = (held: readonly string[]): string[] =>
      privileges.filter(
        (it) =>
          !held.includes(it) && !(it === 'MANAGE' ? manages : held.includes('ALL_PRIVILEGES')),
      );
    const own = await this.held(target, [this.subject.caller.name]);
    if (without(own).length === 0) return [];
    // The API's documentation does not say that a user's answer includes their groups' grants.
    const all = await this.held(target, [...this.subject.names, undefined]);
    const line = lineOf(target).map(keyOf);
    const more = gained.flatMap((it) => (line.includes(keyOf(it)) ? it.privileges : []));
    return without(manages || all.includes('MANAGE') ? [...all, ...more.map(String)] : all);
  }

  /** @param principals `undefined` asks for everyone's, and picks those that are the caller's. */
  private async held(
    { kind, name }: Securable,
    principals: readonly (string | undefined)[],
  ): Promise<string[]> {
    const route = `${API}/effective-permissions/${securableType(kind)}/${encodePath(name || this.metastoreId)}`;
    const answers = principals.map(async (principal) => {
      const answer = await this.subject.visible<Assignments>(route, { principal });
      return (answer?.privilege_assignments ?? [])
        .filter((it) => principal !== undefined || this.subject.isNamed(it.principal))
        .flatMap(({ privileges = [] }) => privileges.flatMap(({ privilege }) => privilege ?? []));
    });
    return (await Promise.all(answers)).flat();
  }
}
