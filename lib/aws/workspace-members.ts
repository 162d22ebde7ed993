import { Entitlements } from '@cdktf/provider-databricks/lib/entitlements';
import {
  MwsPermissionAssignment,
  type MwsPermissionAssignmentConfig,
} from '@cdktf/provider-databricks/lib/mws-permission-assignment';
import { Token, type ITerraformDependable, type TerraformStack } from 'cdktf';
import { Construct } from 'constructs';
import { stackScope } from '../core/dependencies';
import { pathInStack } from '../core/names';
import { addResource } from '../core/resource-config';
import type { Transform } from '../core/transform';
import { entitlementConfig } from '../identity/entitlements';
import { ID_ATTRIBUTES } from '../identity/principal';
import { lookUpPrincipalId } from '../identity/principal-id';
import type { WorkspaceMember } from '../workspace/principal';
import type { IWorkspace } from '../workspace/workspace-base';
import { addResourceIn } from '../workspace/workspace-construct';

export interface MemberSetup {
  readonly workspaceId: number;
  /** The workspace's API is up and it has its metastore. */
  readonly after: ITerraformDependable;
  /** Entitlements are set through the workspace's provider, so they go with its contents. */
  readonly contentsStack: TerraformStack;
  readonly transform: Transform<MwsPermissionAssignmentConfig> | undefined;
}

/** Adds a principal through the account's API, which needs nobody to be in the workspace yet. */
export function addMember(
  workspace: IWorkspace & Construct,
  { principal, admin, entitlements }: WorkspaceMember,
  setup: MemberSetup,
): MwsPermissionAssignment {
  const id = `Member-${principal.key}`;
  const scope = new Construct(workspace, id);
  const provider = workspace.accountProviderFor(scope);
  const principalId = lookUpPrincipalId(scope, principal, {
    provider,
    dependsOn: principal.dependencies,
  });
  const assignment = addResource(MwsPermissionAssignment, scope, 'Resource', {
    provider,
    workspaceId: setup.workspaceId,
    principalId: Token.asNumber(principalId),
    permissions: [admin ? 'ADMIN' : 'USER'],
    dependsOn: [setup.after],
    transform: setup.transform,
  });
  const inside = stackScope(setup.contentsStack, `${pathInStack(workspace)}${id}`);
  const config = {
    [ID_ATTRIBUTES[principal.kind]]: Token.asString(assignment.principalId),
    ...entitlementConfig(workspace, entitlements),
  };
  principal.dependencies.push(
    addResourceIn(workspace, Entitlements, inside, 'Entitlements', config),
  );
  return assignment;
}
