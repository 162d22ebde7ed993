import { Directory } from '@cdktf/provider-databricks/lib/directory';
import { TerraformStack } from 'cdktf';
import type { Construct } from 'constructs';
import { stackSingleton } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { shortHash } from '../core/hash';
import { pathInStack, slug, stableKey } from '../core/names';
import type { IPrincipal } from '../identity/principal';
import { AccessList, type Grant } from '../workspace/access-list';
import { warnIfShared } from '../workspace/paths';
import type { IWorkspace } from '../workspace/workspace-base';
import { addInWorkspace, WorkspaceConstruct } from '../workspace/workspace-construct';

/**
 * The workspace folder of one stack's uploads. It is wholly ours, so its permissions can be
 * replaced, and it can be deleted with the empty folders that replaced uploads leave.
 */
export class UploadFolder extends WorkspaceConstruct {
  /** @param parent A folder that the user named; else the workspace's `rootFolder` is used. */
  static of(scope: Construct, workspace: IWorkspace, parent: string | undefined): UploadFolder {
    const key = `${pathInStack(workspace)}\n${stableKey(scope, parent ?? '')}`;
    return stackSingleton(
      scope,
      `UploadFolder-${shortHash(key)}`,
      (stack, id) => new UploadFolder(stack, id, workspace, parent),
    );
  }

  /** Without `/Workspace`. */
  readonly path: string;
  readonly resource: Directory;
  private readonly access: AccessList<'CAN_READ' | 'CAN_MANAGE'>;

  private constructor(
    scope: Construct,
    id: string,
    workspace: IWorkspace,
    parent: string | undefined,
  ) {
    super(scope, id, { workspace });
    // Beside the deployment's folder, not in it: one stack owns that, and deletes it when done.
    const name = `${Deployment.of(this).qualifiedName}-uploads-${slug(TerraformStack.of(this).node.id)}`;
    this.path = `${parent ?? workspace.rootFolder}/${name}`;
    warnIfShared(this, this.path);
    this.resource = addInWorkspace(Directory, this, 'Resource', {
      path: this.path,
      deleteRecursive: true,
    });
    this.access = new AccessList(this, { directoryPath: this.resource.path });
  }

  grantRead(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_READ');
  }
}
