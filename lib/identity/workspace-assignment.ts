import { Entitlements, type EntitlementsConfig } from '@cdktf/provider-databricks/lib/entitlements';
import {
  PermissionAssignment,
  type PermissionAssignmentConfig,
} from '@cdktf/provider-databricks/lib/permission-assignment';
import { Token } from 'cdktf';
import type { Construct } from 'constructs';
import { ValidationError } from '../core/errors';
import type { Transform } from '../core/transform';
import { type WorkspaceMember, NAME_ATTRIBUTES } from '../workspace/principal';
import { claimAccess } from '../workspace/sole-owner';
import {
  addInWorkspace,
  WorkspaceConstruct,
  type WorkspaceConstructProps,
} from '../workspace/workspace-construct';
import { entitlementConfig } from './entitlements';
import { ID_ATTRIBUTES, identityOf, isSystemGroup } from './principal';

/** Changes to the resources that add a principal to a workspace. */
export interface WorkspaceAssignmentTransforms {
  /** Changes the `databricks_permission_assignment`. */
  readonly assignment?: Transform<PermissionAssignmentConfig>;
  /** Changes the `databricks_entitlements`. */
  readonly entitlements?: Transform<EntitlementsConfig>;
}

/** The settings of a {@link WorkspaceAssignment}. */
export interface WorkspaceAssignmentProps extends WorkspaceMember, WorkspaceConstructProps {
  /**
   * Changes to the Terraform resources inside.
   * @default the inner resources are as the props make them
   */
  readonly transform?: WorkspaceAssignmentTransforms;
}

/**
 * Adds a principal of the account to the workspace. What names the principal afterwards waits for it.
 *
 * @example
 * new WorkspaceAssignment(stack, 'Access', { principal: Group.fromName(stack, 'Ops', 'ops') });
 */
export class WorkspaceAssignment extends WorkspaceConstruct {
  /** The Terraform resource. */
  readonly resource: PermissionAssignment;
  /** The resource that holds the principal's entitlements. */
  readonly entitlements: Entitlements;

  constructor(scope: Construct, id: string, props: WorkspaceAssignmentProps) {
    super(scope, id, props);
    const { principal, transform } = props;
    if (isSystemGroup(principal)) {
      throw new ValidationError(
        this,
        'principal',
        `"${principal.displayName}" is built into the workspace, and its entitlements cannot be changed. Use a group of the account.`,
      );
    }
    this.resource = addInWorkspace(PermissionAssignment, this, 'Resource', {
      [NAME_ATTRIBUTES[principal.kind]]: principal.nameIn(this),
      permissions: [props.admin ? 'ADMIN' : 'USER'],
      dependsOn: principal.dependencies,
      transform: transform?.assignment,
    });
    this.entitlements = addInWorkspace(Entitlements, this, 'Entitlements', {
      [ID_ATTRIBUTES[principal.kind]]: Token.asString(this.resource.id),
      ...entitlementConfig(this, props.entitlements),
      transform: transform?.entitlements,
    });
    principal.dependencies.push(this.entitlements);
    if (principal.isManaged) return;
    claimAccess({
      object: this,
      prop: 'principal',
      resource: this.resource,
      along: [this.entitlements],
      key: `workspace-${identityOf(principal, this.workspace)}`,
      what: `${principal.displayName} access to the workspace`,
    });
  }
}
