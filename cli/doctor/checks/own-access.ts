// Whether the deploy would give the caller less on an object than deploying it takes.
import type { Attributes } from '../../../lib/output/attributes';
import { objectAt } from '../../../lib/output/json';
import type { OutputResource } from '../../../lib/output/stack';
import { problem, type Result } from '../finding';
import type { Subject } from '../subject';

const PRINCIPAL_KEYS = ['user_name', 'service_principal_name'];

function isCaller({ caller }: Subject, name: unknown): boolean {
  return typeof name === 'string' && name.toLowerCase() === caller.name.toLowerCase();
}

/** The provider refuses to write such a list, also for an admin. One that stays as it is does no harm. */
async function lowersCaller(subject: Subject, list: OutputResource): Promise<boolean> {
  if (['cluster_policy_id', 'authorization'].some((it) => list.has(it))) return false;
  const isOwn = (entry: Attributes): boolean =>
    PRINCIPAL_KEYS.some((key) => isCaller(subject, subject.text(list, key, entry)));
  const own = list.blocks('access_control').find(isOwn);
  const level = own && subject.text(list, 'permission_level', own);
  if (level === undefined || /^(CAN_MANAGE|IS_OWNER)$/.test(level)) return false;
  const before = [(await subject.recorded.of(list))?.access_control]
    .flat()
    .map((it) => objectAt(it));
  return !before.some(
    (it) =>
      it.permission_level === level && PRINCIPAL_KEYS.some((key) => isCaller(subject, it[key])),
  );
}

/** Whoever makes a scope manages it through an entry of their own, which a lesser one replaces. */
async function locksOutOfScopes(subject: Subject): Promise<OutputResource[]> {
  const acls = subject.made('secret_acl');
  const manages = (scope: OutputResource): boolean =>
    scope.get('initial_manage_principal') !== undefined ||
    acls.some(
      (it) =>
        it.target('scope') === scope &&
        it.get('permission') === 'MANAGE' &&
        subject.isNamed(subject.text(it, 'principal') ?? subject.caller.name),
    );
  const lost = acls.filter((acl) => {
    const scope = acl.target('scope');
    return (
      scope?.type === 'databricks_secret_scope' &&
      isCaller(subject, subject.text(acl, 'principal')) &&
      !manages(scope)
    );
  });
  return lost.length > 0 && (await subject.isAdmin()) ? [] : lost;
}

export async function checkOwnAccess(subject: Subject): Promise<Result> {
  const lists = subject.made('permissions');
  const lowered = await Promise.all(lists.map((it) => lowersCaller(subject, it)));
  const all = [...lists.filter((_, index) => lowered[index]), ...(await locksOutOfScopes(subject))];
  if (all.length === 0) return undefined;
  const objects = all.map((it) => it.constructPath?.replace(/\/[^/]*$/, '') ?? it.address);
  return problem(
    `The deploy would lower your own permissions on ${objects.join(', ')}, and could not then finish`,
    `Add ${subject.caller.name} to workspace.deployers by name, also if a group of theirs is there.`,
  );
}
