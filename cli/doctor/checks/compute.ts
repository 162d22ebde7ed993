// Whether the workspace offers the clusters that are asked for, and whether the caller may have them.
import { sortedUnique } from '../../../lib/core/collections';
import { nearest } from '../../../lib/core/suggest';
import { DatabricksError } from '../../databricks/errors';
import { attempt, ok, problem, together, unknown, type Finding, type Result } from '../finding';
import type { Subject } from '../subject';
import { checkPolicies } from './look-ups';
import { clustersOf } from '../../../lib/checks/rules/compute';

const ENTITLEMENT = 'allow-cluster-create';

/** None if the workspace has only serverless compute, which no API says outright. */
async function nodeTypes(subject: Subject): Promise<string[]> {
  try {
    const route = '2.1/clusters/list-node-types';
    const all = await subject.list<{ node_type_id: string }>(route, 'node_types');
    return all.map((it) => it.node_type_id);
  } catch (error) {
    if (error instanceof DatabricksError && /worker environment|only serverless/i.test(error.said))
      return [];
    throw error;
  }
}

function checkOffered(
  noun: string,
  wanted: readonly string[],
  offered: readonly string[],
): Finding[] {
  return sortedUnique(wanted).map((name) => {
    if (offered.includes(name)) return ok(`The workspace offers the ${noun} ${name}`);
    const close = nearest(name, offered) ?? offered.at(-1);
    return problem(
      `The workspace does not offer the ${noun} ${name}`,
      `Choose one that its Compute page lists, such as ${close}.`,
    );
  });
}

/** Nothing if that cannot be told: one who is not an admin may be shown only a group's name. */
async function isEntitled(subject: Subject): Promise<boolean | undefined> {
  interface Group {
    readonly entitlements?: readonly { value: string }[];
  }
  if (subject.caller.entitlements.includes(ENTITLEMENT) || (await subject.isAdmin())) return true;
  const found = await Promise.all(
    subject.caller.groups.map((it) => subject.principals('group', 'display_name', it)),
  );
  const groups = await Promise.all(
    found.flat().map(({ id }) => subject.visible<Group>(`2.0/preview/scim/v2/Groups/${id}`)),
  );
  if (groups.some((it) => it?.entitlements?.some(({ value }) => value === ENTITLEMENT)))
    return true;
  const isWhole = (it: Group = {}): boolean =>
    ['entitlements', 'members', 'groups'].some((key) => key in it);
  return groups.every(isWhole) ? false : undefined;
}

async function checkEntitlement(
  subject: Subject,
  what: string,
  otherwise: string,
): Promise<Finding> {
  const entitled = await isEntitled(subject);
  if (entitled) return ok(`You can create ${what}`);
  const fix = `Ask an admin to turn on "Allow unrestricted cluster creation" for ${subject.caller.name}, under Settings > Identity and access. ${otherwise}`;
  if (entitled === false) return problem(`You cannot create ${what}`, fix);
  return unknown(
    `Could not check that you can create ${what}, since your groups' entitlements are hidden from you`,
    fix,
  );
}

async function checkRuntimes(subject: Subject, wanted: readonly string[]): Promise<Finding[]> {
  const offered = await subject.list<{ key: string }>('2.1/clusters/spark-versions', 'versions');
  const listed = wanted.filter((it) => !/^(custom|auto):/.test(it));
  return checkOffered('runtime', listed, offered.map(({ key }) => key).sort());
}

async function checkClusters(subject: Subject): Promise<Result> {
  const users = subject.made('job', 'cluster').filter((it) => clustersOf(it).length > 0);
  if (users.length === 0) return undefined;
  const offered = await nodeTypes(subject);
  if (offered.length === 0) {
    const names = users.map((it) => subject.texts([it], 'name', 'cluster_name')[0] ?? it.name);
    return problem(
      `The workspace has only serverless compute, and a cluster is set for ${sortedUnique(names).join(', ')}`,
      'Set "compute: serverless" on the jobs, and remove any all-purpose cluster.',
    );
  }
  const values = (name: string): string[] =>
    users.flatMap((it) => clustersOf(it).flatMap((spec) => subject.text(it, name, spec) ?? []));
  const checkWithoutPolicy = async (): Promise<Result> => {
    if (users.flatMap(clustersOf).every((it) => it.get('policy_id') !== undefined))
      return undefined;
    const otherwise = 'Or give the compute a policy, or use "compute: serverless".';
    return checkEntitlement(subject, 'a cluster that has no policy', otherwise);
  };
  const findings = await together([
    attempt('the runtimes', () => checkRuntimes(subject, values('spark_version'))),
    attempt('that you can create clusters', checkWithoutPolicy),
    checkPolicies(subject, 'id', values('policy_id')),
  ]);
  const wanted = ['node_type_id', 'driver_node_type_id'].flatMap(values);
  return [...checkOffered('node type', wanted, offered), ...findings];
}

async function checkWarehouses(subject: Subject): Promise<Result> {
  const wanted = subject.made('sql_endpoint').map((it) => subject.text(it, 'name'));
  if (wanted.length === 0 || (await subject.isAdmin())) return undefined;
  const warehouses = await subject.list<{ name: string }>('2.0/sql/warehouses', 'warehouses');
  if (wanted.every((name) => warehouses.some((it) => it.name === name))) return undefined;
  return checkEntitlement(subject, 'a SQL warehouse', 'Or name a warehouse that exists.');
}

export function checkCompute(subject: Subject): Promise<Finding[]> {
  return together([
    attempt('the clusters', () => checkClusters(subject)),
    attempt('the SQL warehouses', () => checkWarehouses(subject)),
  ]);
}
