// Whether Unity Catalog has what a deploy builds on, and the caller the privileges that it takes.
import { sqlName } from '../../../lib/catalog/privileges';
import { sortedUnique } from '../../../lib/core/collections';
import { suggest } from '../../../lib/core/suggest';
import { attempt, notInState, ok, problem, together, unknown } from '../finding';
import type { Finding, Result } from '../finding';
import type { Lookup, Subject } from '../subject';
import { catalogWork, changedGrants, keyOf, lineOf, parentOf } from './catalog-needs';
import { securableType, type CatalogWork, type Securable } from './catalog-needs';
import { API, Privileges, type Info } from './privileges';

const labelOf = ({ kind, name }: Securable): string =>
  `the ${kind.replace('_', ' ')} ${name}`.trim();
const words = (all: readonly string[]): string => all.join(', ').replaceAll('_', ' ');
const isAmong = (all: readonly Securable[], it: Securable): boolean =>
  all.map(keyOf).includes(keyOf(it));

function checkAll<T extends Securable>(
  all: readonly T[],
  check: (it: T) => Promise<Result>,
): Promise<Finding[]> {
  return together(all.map((it) => attempt(labelOf(it), () => check(it))));
}

type Need = Securable & { readonly privileges: readonly string[] };

class CatalogCheck {
  /** The privileges that the deploy takes, by object. */
  private readonly needs = new Map<string, Need>();

  constructor(
    private readonly subject: Subject,
    private readonly work: CatalogWork,
    private readonly privileges: Privileges,
  ) {}

  /** @param changed What the deploy changes a grant on. */
  async run(changed: readonly Securable[]): Promise<Result> {
    const { made, granted, written } = this.work;
    const unchanged = granted.filter((it) => !isAmong([...changed, ...made], it));
    for (const volume of written) {
      this.need(volume, 'READ_VOLUME', 'WRITE_VOLUME');
      this.needUseOf(parentOf(volume));
    }
    const gathered = await together([
      checkAll(made, (it) => this.toMake(it)),
      checkAll(changed, async (it) =>
        // A grant that is revoked may have gone with its object.
        isAmong(granted, it) || (await this.privileges.info(it)) !== 'missing'
          ? this.toManage(it)
          : undefined,
      ),
      checkAll(unchanged, (it) => this.toRefresh(it)),
    ]);
    const needs = [...this.needs.values()].sort((a, b) => keyOf(a).localeCompare(keyOf(b)));
    return [...gathered, ...(await checkAll(needs, (it) => this.judge(it)))];
  }

  /** Whether this deploy creates it, so that the caller will own it. */
  private async isNew(target: Securable): Promise<boolean> {
    const made = this.work.made.find((it) => keyOf(it) === keyOf(target));
    if (!made) return false;
    const [info, parent] = [await this.privileges.info(target), parentOf(target)];
    if (info === 'denied' && (await this.subject.recorded.of(made.resource))) return false;
    if (info !== 'denied' || !parent || parent.kind === 'metastore') return info === 'missing';
    // What is in a catalog that the caller cannot use is hidden, whether or not it exists.
    return (await this.privileges.info(parent)) === 'denied';
  }

  private need(on: Securable, ...more: string[]): void {
    const before = this.needs.get(keyOf(on))?.privileges ?? [];
    this.needs.set(keyOf(on), { ...on, privileges: sortedUnique([...before, ...more]) });
  }

  private needUseOf(container: Securable | undefined): void {
    for (const it of lineOf(container))
      if (it.kind !== 'metastore') this.need(it, `USE_${it.kind.toUpperCase()}`);
  }

  private async toMake(target: CatalogWork['made'][number]): Promise<Result> {
    const exists = typeof (await this.privileges.info(target)) === 'object';
    if (exists && (await this.subject.recorded.lacks(target.resource, target.name)))
      return notInState(labelOf(target));
    if (!(await this.isNew(target))) return this.toManage(target);
    const parent = parentOf(target);
    if (parent) this.need(parent, `CREATE_${target.kind.toUpperCase()}`);
    this.needUseOf(parent);
    return undefined;
  }

  private async toRefresh(target: Securable): Promise<Result> {
    const info = await this.privileges.info(target);
    if (info === 'missing' || (await this.privileges.manages(target))) return this.toManage(target);
    return unknown(
      `You may not read the grants on ${labelOf(target)}, so they are taken to be as last deployed`,
      `To change them, or to deploy with "cdktf", ask ${this.grantBy(['MANAGE'], target, info)}`,
    );
  }

  private async toManage(target: Securable): Promise<undefined> {
    this.need(target, 'MANAGE');
    if (!(await this.privileges.ownsAny(lineOf(target)))) this.needUseOf(parentOf(target));
  }

  private async judge({ privileges, ...target }: Need): Promise<Result> {
    if (await this.isNew(target)) return undefined;
    const info = await this.privileges.info(target);
    if (info === 'missing') return this.missing(target);
    const lacking = await this.privileges.lacking(target, privileges, this.work.gained);
    if (lacking.length === 0) return ok(`You have ${words(privileges)} on ${labelOf(target)}`);
    return problem(
      `You lack ${words(lacking)} on ${labelOf(target)}`,
      `Ask ${this.grantBy(lacking, target, info)}`,
    );
  }

  /** Who is to run which statement. */
  private grantBy(privileges: readonly string[], target: Securable, info: Lookup<Info>): string {
    const owner =
      typeof info === 'object' && info.owner ? `its owner, ${info.owner},` : 'its owner';
    const name = target.name && target.name.split('.').map(sqlName).join('.');
    const object = `${words([securableType(target.kind).toUpperCase()])} ${name}`.trim();
    return `${owner} to run:\n  GRANT ${words(privileges)} ON ${object} TO ${sqlName(this.subject.caller.name)};`;
  }

  private async missing(target: Securable): Promise<Result> {
    const parent = parentOf(target);
    if (target.kind === 'catalog') {
      const catalogs = await this.subject.list<{ name: string }>(`${API}/catalogs`, 'catalogs');
      const names = catalogs.map(({ name }) => name);
      return problem(
        `There is no catalog ${target.name} in this workspace`,
        `Correct the name, or ask a metastore admin to create it. ${suggest(target.name, names)}`,
      );
    }
    // A catalog that is missing has been reported.
    const isBelowMissing =
      parent && this.needs.has(keyOf(parent)) && (await this.privileges.info(parent)) === 'missing';
    if (isBelowMissing) return undefined;
    const what = labelOf(target).slice('the '.length);
    return problem(`There is no ${what}`, 'Correct the name, or create it first.');
  }
}

export async function checkCatalog(subject: Subject): Promise<Result> {
  const work = catalogWork(subject);
  const changed = await changedGrants(subject);
  if ([work.made, work.granted, work.written, changed].flat().length === 0) return undefined;
  const assignment = await subject.find<Info>(`${API}/current-metastore-assignment`);
  if (assignment === 'denied') throw new Error("the workspace's metastore is hidden from you");
  const metastoreId = assignment === 'missing' ? undefined : assignment.metastore_id;
  if (metastoreId)
    return new CatalogCheck(subject, work, new Privileges(subject, metastoreId)).run(changed);
  if (subject.made('metastore_assignment').length > 0) return undefined;
  return problem(
    'The workspace has no Unity Catalog',
    'Ask an account admin to assign it a metastore, or set workspace.unityCatalog to false.',
  );
}
