// Whether the caller may write where notebooks, files and experiments go.
import { posix } from 'node:path';
import { apiPath } from '../../databricks/files';
import { checkEach, ok, problem, type Finding } from '../finding';
import type { Subject } from '../subject';
import { isWithin } from '../../../lib/core/names';

const PERMISSION_TYPES: Readonly<Record<string, string>> = {
  NOTEBOOK: 'notebooks',
  FILE: 'files',
  REPO: 'repos',
  MLFLOW_EXPERIMENT: 'experiments',
};

/** The folders that this deploy writes in, without those that are inside another. */
function outermost(subject: Subject): string[] {
  const folders = subject
    .made('directory', 'notebook', 'workspace_file', 'repo', 'mlflow_experiment')
    .flatMap((it) => {
      const given = subject.text(it, it.type === 'databricks_mlflow_experiment' ? 'name' : 'path');
      if (given === undefined) return [];
      const path = apiPath(given);
      // What is directly in the root has permissions of its own, and inherits none.
      const isOwn = it.type === 'databricks_directory' || posix.dirname(path) === '/';
      return isOwn ? path : posix.dirname(path);
    });
  return folders.filter((path) => !folders.some((it) => it !== path && isWithin(path, it)));
}

async function checkFolder(subject: Subject, path: string, at = path): Promise<Finding> {
  const { name } = subject.caller;
  const allowed = ok(`You can write in ${path}`);
  const home = `/Users/${name}`;
  if (isWithin(path.toLowerCase(), home.toLowerCase()) || isWithin(path, '/Shared')) return allowed;
  if (at === '/Users') {
    return problem(
      `${path} is in the home folder of someone who is not in the workspace, or you cannot see it`,
      `Yours is ${home}. Correct workspace.rootFolder.`,
    );
  }
  const found = await subject.find<{ object_id: number; object_type: string }>(
    '2.0/workspace/get-status',
    { path: at },
  );
  if (found === 'missing' && at !== '/') return checkFolder(subject, path, posix.dirname(at));
  if (await subject.isAdmin()) return allowed;
  if (at === '/') {
    return problem(
      `Only a workspace admin can make /${path.split('/')[1]}, since it is in the workspace's root`,
      `Ask an admin to deploy once with you among workspace.deployers, or to make it and give ${name} "Can Manage" on it. Or set workspace.rootFolder to a folder in ${home} or /Shared.`,
    );
  }
  if (typeof found === 'object') {
    const object = `${PERMISSION_TYPES[found.object_type] ?? 'directories'}/${found.object_id}`;
    if (await subject.hasPermission(object, 'CAN_MANAGE')) return allowed;
  }
  return problem(
    `You cannot write in ${at}`,
    `Ask its owner or an admin to give ${name} "Can Manage" on that folder. For one that this environment made, add yourself to workspace.deployers and have them deploy.`,
  );
}

export function checkFolders(subject: Subject): Promise<Finding[]> {
  return checkEach('folder', outermost(subject), (path) => checkFolder(subject, path));
}
