// Whether the caller may change each job, pipeline and warehouse, give it its owner, and have it run as its identity.
import { Expression } from '../../../lib/output/expressions';
import { objectAt } from '../../../lib/output/json';
import type { OutputResource } from '../../../lib/output/stack';
import { jobsNamed } from '../../databricks/jobs';
import { attempt, ok, problem, together, unknown, type Finding } from '../finding';
import type { Subject } from '../subject';

const USER_ROLE = 'roles/servicePrincipal.user';

/** A service principal as the configuration names it. */
interface Named {
  readonly label: string;
  /** Unset if it does not exist yet. */
  readonly applicationId: string | undefined;
}

async function principalOf(
  subject: Subject,
  resource: OutputResource,
  value: unknown,
): Promise<Named | undefined> {
  const id = subject.evaluate(resource, value);
  if (id !== undefined) return { label: id, applicationId: id };
  const source = value instanceof Expression ? value.from : undefined;
  const label =
    source?.type === 'databricks_service_principal' && subject.text(source, 'display_name');
  if (!label) return undefined;
  const found = await subject.principals('service_principal', 'display_name', label);
  return { label, applicationId: found.find(({ active }) => active !== false)?.applicationId };
}

const withoutKind = (principal: string): string => principal.replace(/^\w+\//, '');

/** Whether a rule set of this deploy gives the caller the role. One who is not known yet may be the caller. */
function isGivenRole(subject: Subject, { label, applicationId }: Named): boolean {
  const isAbout = (ruleSet: OutputResource): boolean => {
    const sources = ruleSet.references.flatMap((it) => ruleSet.stack.resourceAt(it) ?? []);
    const name = subject.text(ruleSet, 'name');
    if (name !== undefined) return name.includes(`/${applicationId}/`);
    const names = subject.texts(sources, 'display_name');
    return names.length === 0 || names.includes(label);
  };
  return subject
    .made('access_control_rule_set')
    .filter(isAbout)
    .some((ruleSet) =>
      ruleSet
        .blocks('grant_rules')
        .filter((rule) => rule.get('role') === USER_ROLE)
        .flatMap((rule) => rule.list('principals').map((it) => subject.evaluate(ruleSet, it)))
        .some((it) => it === undefined || subject.isNamed(withoutKind(it))),
    );
}

/** Nothing if the rule set cannot be read, which takes the manager's role. */
async function holdsRole(subject: Subject, applicationId: string): Promise<boolean | undefined> {
  const account = await subject.client.accountId();
  if (account === undefined) return undefined;
  const name = `accounts/${account}/servicePrincipals/${applicationId}/ruleSets/default`;
  const found = await subject.visible<{ grant_rules?: { role: string; principals?: string[] }[] }>(
    '2.0/preview/accounts/access-control/rule-sets',
    { name, etag: '' },
  );
  if (!found) return undefined;
  const holders = (found.grant_rules ?? []).flatMap((it) =>
    it.role === USER_ROLE ? (it.principals ?? []) : [],
  );
  return holders.some((it) => subject.isNamed(withoutKind(it)));
}

async function checkRunAs(subject: Subject, job: OutputResource): Promise<Finding | undefined> {
  const [runAs] = job.blocks('run_as');
  const { name: caller } = subject.caller;
  const user = runAs && subject.text(job, 'user_name', runAs);
  const [before] = [(await subject.recorded.of(job))?.run_as].flat();
  const isNew = user && user !== objectAt(before).user_name;
  if (isNew && !subject.isNamed(user) && !(await subject.isAdmin())) {
    return problem(
      `Only a workspace admin can have a job run as another user, here ${user}`,
      'Let it run as a service principal, or as you.',
    );
  }
  const principal = runAs && (await principalOf(subject, job, runAs.get('service_principal_name')));
  if (!principal) return undefined;
  const { label, applicationId } = principal;
  const allowed = ok(`You can have jobs run as ${label}`);
  if (applicationId === caller || isGivenRole(subject, principal)) return allowed;
  const held = applicationId !== undefined && (await holdsRole(subject, applicationId));
  if (held) return allowed;
  const text = `the "Service principal: User" role on ${label}, which even an admin needs to have a job run as it`;
  const byHand = `give ${caller} that role under Settings > Identity and access > Service principals > ${label} > Permissions.`;
  const isOurs = subject.texts(subject.made('service_principal'), 'display_name').includes(label);
  const fix = isOurs
    ? `Set workspace.accountId, and add ${caller} or a group of theirs to workspace.deployers. The deploy then gives the role.`
    : `Ask an admin or its manager to ${byHand}`;
  return held === false
    ? problem(`You lack ${text}`, fix)
    : unknown(`Could not check that you have ${text}`, fix);
}

/** What has an owner, by resource type. */
const OWNED = {
  job: { noun: 'job', attribute: 'job_id', route: 'jobs' },
  pipeline: { noun: 'pipeline', attribute: 'pipeline_id', route: 'pipelines' },
  sql_endpoint: { noun: 'warehouse', attribute: 'sql_endpoint_id', route: 'warehouses' },
};

type Owned = (typeof OWNED)['job'] & { readonly resource: OutputResource; readonly name: string };

/** Whom the deploy makes the owner. A list that names none makes it the caller. */
async function ownerToBe(
  subject: Subject,
  { resource, attribute }: Owned,
): Promise<Named | undefined> {
  const list = subject.made('permissions').find((it) => it.target(attribute) === resource);
  if (!list) return undefined;
  const isIgnored = list.blocks('lifecycle').some((it) => it.has('ignore_changes'));
  if (isIgnored && !(await subject.recorded.lacks(list))) return undefined;
  const owner = list
    .blocks('access_control')
    .find((it) => it.get('permission_level') === 'IS_OWNER');
  const user = owner ? subject.text(list, 'user_name', owner) : subject.caller.name;
  if (user) return { label: user, applicationId: user };
  return principalOf(subject, list, owner?.get('service_principal_name'));
}

/** The ids that it may have: none if it is new. Names may repeat, so the state knows best. */
async function deployedIds(
  subject: Subject,
  { resource, route, name }: Owned,
): Promise<string[] | undefined> {
  if (await subject.recorded.lacks(resource)) return [];
  const id = (await subject.recorded.of(resource))?.id;
  if (typeof id === 'string')
    return (await subject.find(`2.0/permissions/${route}/${id}`)) === 'missing' ? [] : [id];
  if (route !== 'jobs') return undefined;
  return (await jobsNamed(subject.client, name)).map(({ job_id }) => String(job_id));
}

async function checkControl(subject: Subject, owned: Owned): Promise<Finding | undefined> {
  if (await subject.isAdmin()) return undefined;
  const [ids, next] = await Promise.all([deployedIds(subject, owned), ownerToBe(subject, owned)]);
  if (!ids || ids.length > 1) return undefined;
  const [what, object] = [`${owned.noun} ${owned.name}`, `${owned.route}/${ids[0]}`];
  if (ids.length === 0) {
    if (!next || subject.isNamed(next.applicationId)) return undefined;
    return problem(
      `The ${what} is new or hidden from you, and only a workspace admin can make ${next.label} its owner`,
      `Have an admin or ${next.label} deploy it the first time, with you among workspace.deployers.`,
    );
  }
  if (!(await subject.hasPermission(object, 'CAN_MANAGE', 'IS_OWNER'))) {
    return problem(
      `You cannot manage the ${what}`,
      `Add ${subject.caller.name} or a group of theirs to workspace.deployers, and have its owner or an admin deploy that.`,
    );
  }
  const [owner] = await subject.holders(object, 'IS_OWNER');
  if (!next || !owner || owner.toLowerCase() === next.applicationId?.toLowerCase())
    return ok(`You can manage the ${what}`);
  return problem(
    `The deploy would make ${next.label} the owner of the ${what} in place of ${owner}, which only a workspace admin can`,
    `Set workspace.owner to ${owner}, or have an admin deploy.`,
  );
}

export function checkJobs(subject: Subject): Promise<Finding[]> {
  const checks = Object.entries(OWNED).flatMap(([type, kind]) =>
    subject.made(type).map((resource) => {
      const name = subject.text(resource, 'name') ?? resource.name;
      const owned = { ...kind, resource, name };
      return attempt(`the ${kind.noun} ${name}`, () =>
        together([checkRunAs(subject, resource), checkControl(subject, owned)]),
      );
    }),
  );
  return together(checks);
}
