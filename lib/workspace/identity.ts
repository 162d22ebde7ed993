import { getOrCreate } from '../core/collections';
import { Deployment } from '../core/deployment';
import { sharedTable } from '../core/registry';
import type { IWorkspace } from './workspace-base';

/** What two objects for one workspace have in common: the host, if the app knows it. */
export function workspaceIdentity(workspace: IWorkspace): string {
  return workspace.host || workspace.node.path;
}

/** Whether two objects stand for one workspace. */
export function sameWorkspace(a: IWorkspace, b: IWorkspace): boolean {
  return workspaceIdentity(a) === workspaceIdentity(b);
}

const tableKeys = sharedTable<IWorkspace, string>('workspace.tableKeys');

/**
 * Declares state that the constructs in one workspace share, whichever object stands for it.
 * Environments are deployed and destroyed one by one, so each has its own.
 *
 * @param name Unique in the library.
 */
export function workspaceTable<T>(name: string, create: () => T): (workspace: IWorkspace) => T {
  const table = sharedTable<string, T>(name);
  return (workspace) => {
    const key = getOrCreate(tableKeys(workspace), workspace, () =>
      JSON.stringify([workspaceIdentity(workspace), Deployment.of(workspace).environment]),
    );
    return getOrCreate(table(workspace), key, create);
  };
}
