import { Directory } from '@cdktf/provider-databricks/lib/directory';
import { TerraformStack, Token, type TerraformResource } from 'cdktf';
import type { Construct } from 'constructs';
import { getOrCreate } from '../core/collections';
import { stackSingleton } from '../core/dependencies';
import { Deployment, isDisposable } from '../core/deployment';
import { shortHash } from '../core/hash';
import { pathInStack, stableKey } from '../core/names';
import { forgetChild } from '../core/retention';
import { AccessList } from './access-list';
import { workspaceTable } from './identity';
import { noteMovable } from './sole-owner';
import type { IWorkspace } from './workspace-base';
import { addResourceIn, WorkspaceConstruct } from './workspace-construct';

/** The workspace folder of the deployment that `scope` belongs to, such as `/energy-prod`. */
export function deploymentFolder(scope: Construct, workspace: IWorkspace): string {
  return `${workspace.rootFolder}/${Deployment.of(scope).qualifiedName}`;
}

// Databricks owns these: they cannot be made or deleted.
const BUILT_IN = /^(\/(Shared|(Users|Repos)(\/[^/]+)?))?$/;

/** The deployers' rights on the deployment's folder, which everything in it inherits. */
class HomeAccess extends WorkspaceConstruct {
  readonly list: AccessList<never>;

  constructor(folder: Directory, workspace: IWorkspace) {
    super(folder, 'Access', { workspace });
    this.list = new AccessList(this, { directoryPath: folder.path });
  }
}

type Made = [Directory, ...TerraformResource[]];

const folders = workspaceTable('folders', () => new Map<string, Made>());

/**
 * Makes a workspace folder, once for everything in it, and returns what to depend on, the folder
 * first. Only the deployment's own folder is ever deleted with its contents.
 */
export function ensureFolder(scope: Construct, workspace: IWorkspace, path: string): Made | [] {
  if (BUILT_IN.test(path) || path === workspace.rootFolder) return [];
  const home = deploymentFolder(scope, workspace);
  const inside = path.startsWith(`${home}/`);
  const id = `Folder-${shortHash(`${pathInStack(workspace)}\n${stableKey(scope, path)}`)}`;
  const create = (stack: Construct): Directory =>
    addResourceIn(workspace, Directory, stack, id, {
      path,
      deleteRecursive: (inside || path === home) && isDisposable(scope),
      dependsOn: inside ? ensureFolder(scope, workspace, parentFolder(path)) : [],
    });
  const made = getOrCreate(folders(workspace), path, (): Made => {
    const folder = stackSingleton(scope, id, create);
    const access = path === home ? new HomeAccess(folder, workspace).list.dependencies : [];
    for (const it of [folder, ...access]) noteMovable(workspace, it, !Token.isUnresolved(path));
    return [folder, ...access];
  });
  if (made[0].node.id !== id) forgetChild(TerraformStack.of(scope), id, 'databricks_directory');
  return [...made];
}

export function parentFolder(path: string): string {
  return path.slice(0, path.lastIndexOf('/'));
}
