// What the configuration names, and expects to be in the workspace.
import { suggest } from '../../../lib/core/suggest';
import { jobsNamed } from '../../databricks/jobs';
import { checkEach, ok, problem, together, type Finding } from '../finding';
import type { Subject } from '../subject';
import { catalogWork } from './catalog-needs';
import { Privileges } from './privileges';
import { tasksOf } from '../../../lib/checks/rules/compute';

const FORGOTTEN = 'Databricks forgets a cluster that is not pinned after 30 stopped days.';

/** Each way to name a principal: in its data source, and in permissions and `run_as`. */
const PRINCIPALS = [
  { type: 'group', attribute: 'display_name', inLists: ['group_name'] },
  { type: 'user', attribute: 'user_name', inLists: ['user_name'] },
  { type: 'service_principal', attribute: 'display_name', inLists: [] },
  { type: 'service_principal', attribute: 'application_id', inLists: ['service_principal_name'] },
] as const;

/** Those that the caller may use. */
function policies(subject: Subject): Promise<{ policy_id: string; name: string }[]> {
  return subject.list('2.0/policies/clusters/list', 'policies');
}

export async function hasPolicy(subject: Subject, nameOrId: string): Promise<boolean> {
  return (await policies(subject)).some((it) => it.name === nameOrId || it.policy_id === nameOrId);
}

export async function hasCluster(subject: Subject, name: string): Promise<boolean> {
  const all = await subject.list<{ cluster_name?: string }>('2.1/clusters/list', 'clusters', {
    page_size: 100,
  });
  return all.some(({ cluster_name }) => cluster_name === name);
}

/** The values of an attribute in the data sources of a type, less those that this deploy makes or may not ask for. */
function expected(
  subject: Subject,
  type: string,
  attribute: string,
  more: readonly string[] = [],
): string[] {
  const made = subject.made(type).map((it) => subject.text(it, attribute));
  // A name that is not known yet could be any of them.
  if (made.includes(undefined) && attribute !== 'application_id') return [];
  const asked = subject.lookedUp(type).filter(({ values }) => values.count === undefined);
  return [...subject.texts(asked, attribute), ...more].filter((name) => !made.includes(name));
}

/** The principals that permissions and `run_as` name. */
function inPermissions(subject: Subject, attribute: string): string[] {
  return subject
    .made('permissions', 'job', 'pipeline')
    .flatMap((it) =>
      [...it.blocks('access_control'), ...it.blocks('run_as')].flatMap(
        (entry) => subject.text(it, attribute, entry) ?? [],
      ),
    )
    .filter((name) => !subject.isNamed(name));
}

function checkPrincipals(
  subject: Subject,
  { type, attribute, inLists }: (typeof PRINCIPALS)[number],
): Promise<Finding[]> {
  const noun = type.replace('_', ' ');
  const listed = inLists.flatMap((it) => inPermissions(subject, it));
  return checkEach(noun, expected(subject, type, attribute, listed), async (name) => {
    const found = await subject.principals(type, attribute, name);
    if (found.length === 0) {
      return problem(
        `The workspace has no ${noun} ${name}`,
        'Correct the name, or ask an admin to add it under Settings > Identity and access.',
      );
    }
    if (found.length === 1) return ok(`The ${noun} ${name} is in the workspace`);
    const ids = found.map(
      (it) => `${it.applicationId}${it.active === false ? ' (deactivated)' : ''}`,
    );
    return problem(
      `${found.length} service principals are named ${name}: ${ids.join(', ')}`,
      'Name the one that you mean by its application id.',
    );
  });
}

/** The all-purpose clusters that tasks name by id. The job's identity attaches, so only their absence is certain. */
function checkClusterIds(subject: Subject): Promise<Finding[]> {
  const ids = subject
    .made('job')
    .flatMap((job) =>
      tasksOf(job).flatMap((task) => subject.text(job, 'existing_cluster_id', task) ?? []),
    );
  return checkEach('cluster', ids, async (id) =>
    (await subject.find('2.1/clusters/get', { cluster_id: id })) === 'missing'
      ? problem(`There is no cluster ${id}`, `Correct the id. ${FORGOTTEN}`)
      : undefined,
  );
}

/** Databricks refuses a trigger on a table that is not there. One that the caller cannot see may be. */
function checkWatchedTables(subject: Subject): Promise<Finding[]> {
  const watched = subject.made('job').flatMap((job) =>
    job
      .blocks('trigger', 'table_update')
      .flatMap((trigger) => trigger.list('table_names'))
      .flatMap((name) => subject.evaluate(job, name)?.toLowerCase() ?? []),
  );
  const made = watched.length > 0 ? catalogWork(subject).made.map(({ name }) => name) : [];
  const others = watched.filter((name) => !made.includes(name));
  return checkEach('table', others, async (name) =>
    (await new Privileges(subject).info({ kind: 'table', name })) === 'missing'
      ? problem(
          `There is no table ${name}, and Databricks refuses a job that waits for its updates`,
          'Correct the name. If a job makes the table, add the trigger once that job has run.',
        )
      : undefined,
  );
}

export function checkPolicies(
  subject: Subject,
  by: 'name' | 'id',
  wanted: readonly string[],
): Promise<Finding[]> {
  return checkEach('policy', wanted, async (policy) => {
    if (await hasPolicy(subject, policy)) return ok(`You can use the policy ${policy}`);
    const usable = (await policies(subject)).map((it) => it.name);
    const choices = by === 'name' ? ` ${suggest(policy, usable)}` : '';
    return problem(
      `There is no policy ${policy} that you can use`,
      `Ask an admin for "Can Use" on it, or correct the ${by}.${choices}`,
    );
  });
}

function checkClusterNames(subject: Subject): Promise<Finding[]> {
  return checkEach('cluster', expected(subject, 'cluster', 'cluster_name'), async (name) =>
    (await hasCluster(subject, name))
      ? ok(`You can attach to the cluster ${name}`)
      : problem(
          `There is no cluster ${name} that you can see`,
          `Ask for "Can Attach To" on it, or correct the name. ${FORGOTTEN}`,
        ),
  );
}

function checkJobNames(subject: Subject): Promise<Finding[]> {
  const made = subject.texts(subject.made('job'), 'name');
  const named = subject.texts(subject.lookedUp('job'), 'name', 'job_name');
  const others = named.filter((name) => !made.includes(name));
  return checkEach('job', others, async (name) =>
    (await jobsNamed(subject.client, name)).length > 0
      ? ok(`You can see the job ${name}`)
      : problem(
          `There is no job ${name} that you can see`,
          'Deploy that job first, ask for "Can View" on it, or correct the name.',
        ),
  );
}

export function checkLookUps(subject: Subject): Promise<Finding[]> {
  // A deploy that assigns principals of the account to the workspace brings them in itself.
  const assigns = subject.made('permission_assignment', 'mws_permission_assignment').length > 0;
  return together([
    ...(assigns ? [] : PRINCIPALS).map((it) => checkPrincipals(subject, it)),
    checkClusterIds(subject),
    checkWatchedTables(subject),
    checkPolicies(subject, 'name', expected(subject, 'cluster_policy', 'name')),
    checkClusterNames(subject),
    checkJobNames(subject),
  ]);
}
