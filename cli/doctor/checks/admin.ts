// What only a workspace admin can make.
import type { OutputResource } from '../../../lib/output/stack';
import { ok, problem, type Result } from '../finding';
import type { Subject } from '../subject';
import { hasCluster, hasPolicy } from './look-ups';

const NAMES = ['user_name', 'display_name', 'name', 'cluster_name', 'application_id'];

/** Whether the workspace has something of this name and the resource's type. */
async function exists(subject: Subject, resource: OutputResource, name: string): Promise<boolean> {
  const isActive = async (...query: Parameters<Subject['principals']>): Promise<boolean> =>
    (await subject.principals(...query)).some(({ active }) => active !== false);
  const { type } = resource;
  if (type === 'databricks_cluster_policy') return hasPolicy(subject, name);
  if (type === 'databricks_cluster') return hasCluster(subject, name);
  if (type === 'databricks_group') return isActive('group', 'display_name', name);
  if (type === 'databricks_user') return isActive('user', 'user_name', name);
  const id = subject.text(resource, 'application_id');
  return isActive('service_principal', id ? 'application_id' : 'display_name', id ?? name);
}

/** What to call the resource, if the deploy has to make it. */
async function labelIfNew(subject: Subject, resource: OutputResource): Promise<string | undefined> {
  const [name] = subject.texts([resource], ...NAMES);
  if (name === undefined) return undefined;
  // A namesake is not adopted.
  const isNew =
    (await subject.recorded.lacks(resource)) || !(await exists(subject, resource, name));
  const kind = resource.type.replace('databricks_', '').replaceAll('_', ' ');
  return isNew ? `the ${kind === 'cluster' ? 'pinned cluster' : kind} ${name}` : undefined;
}

export async function checkAdminWork(subject: Subject): Promise<Result> {
  const pinned = subject.made('cluster').filter((it) => it.flag('is_pinned') === true);
  const resources = [
    ...subject.made('service_principal', 'group', 'user', 'cluster_policy'),
    ...pinned,
  ];
  if (resources.length === 0) return undefined;
  if (await subject.isAdmin()) return ok('You are a workspace admin');
  const needs = (await Promise.all(resources.map((it) => labelIfNew(subject, it)))).filter(Boolean);
  if (needs.length === 0) return undefined;
  return problem(
    `Only a workspace admin can make ${needs.join(', ')}`,
    'Ask an admin to deploy this environment once, or name ones that exist. For a copy of your own, which needs no admin, use an environment with "personal: true".',
  );
}
