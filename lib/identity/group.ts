import { Group as GroupResource, type GroupConfig } from '@cdktf/provider-databricks/lib/group';
import { GroupMember } from '@cdktf/provider-databricks/lib/group-member';
import type { ITerraformDependable } from 'cdktf';
import { Construct } from 'constructs';
import { ValidationError } from '../core/errors';
import { lowerCase, stableKey } from '../core/names';
import { addResource } from '../core/resource-config';
import type { Transform } from '../core/transform';
import { includes, type WorkspaceRights } from '../workspace/principal';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import { ENTITLEMENTS, type Entitlement } from './entitlements';
import { isSystemGroup, principalName, PrincipalReference, type IPrincipal } from './principal';
import { lookUpPrincipalId } from './principal-id';
import { ServicePrincipal } from './service-principal';
import { WorkspaceAssignment, type WorkspaceAssignmentTransforms } from './workspace-assignment';

/** The settings of a {@link Group}. */
export interface GroupProps extends WorkspaceRights, WorkspaceConstructProps {
  /**
   * The name in the account. It gets the development prefix.
   * @default `<deployment>-<environment>-<id>`
   */
  readonly name?: string;
  /**
   * Its users, service principals and groups. Members that were added elsewhere stay.
   * @default none
   */
  readonly members?: readonly IPrincipal[];
  /**
   * Changes to the Terraform resources inside.
   * @default the inner resources are as the props make them
   */
  readonly transform?: WorkspaceAssignmentTransforms & { readonly group?: Transform<GroupConfig> };
}

/**
 * A group in the Databricks account, added to the workspace. The workspace needs an `accountId`,
 * because Unity Catalog refuses groups that are local to a workspace.
 *
 * @example
 * new Group(stack, 'Analysts', { members: [User.fromName(stack, 'Lead', 'lead@example.com')] });
 */
export class Group extends WorkspaceConstruct implements IPrincipal {
  /** Refers to a group that the workspace has already. */
  static fromName(scope: Construct, id: string, name: string): IPrincipal {
    return new PrincipalReference(scope, id, 'group', name);
  }

  readonly kind = 'group';
  readonly isManaged = true;
  readonly key: string;
  readonly displayName: string;
  readonly dependencies: ITerraformDependable[] = [];
  readonly members: IPrincipal[] = [];
  /** The Terraform resource. */
  readonly resource: GroupResource;
  /** What adds the group to the workspace. */
  readonly assignment: WorkspaceAssignment;

  constructor(scope: Construct, id: string, props: GroupProps = {}) {
    super(scope, id, props);
    const { name } = props;
    this.displayName = principalName(this, name);
    this.key = `group-${stableKey(this, lowerCase(this.displayName))}`;
    if (isSystemGroup(this)) {
      throw new ValidationError(
        this,
        'name',
        `"${name}" is built into every workspace. Choose another name.`,
      );
    }
    this.resource = addResource(GroupResource, this, 'Resource', {
      provider: this.workspace.accountProviderFor(this),
      displayName: this.displayName,
      transform: props.transform?.group,
    });
    this.dependencies.push(this.resource);
    this.assignment = new WorkspaceAssignment(this, 'Assignment', { ...props, principal: this });
    for (const member of props.members ?? []) this.addMember(member);
  }

  /** Adds a user, a service principal or another group of the account. */
  addMember(member: IPrincipal): void {
    if (isSystemGroup(member) || includes([member], this)) {
      throw new ValidationError(
        this,
        'members',
        `"${member.displayName}" cannot be a member. Use a user, a service principal or a group of the account that does not hold this one.`,
      );
    }
    const id = `Member-${member.key}`;
    if (this.node.tryFindChild(id)) return;
    this.members.push(member);
    const scope = new Construct(this, id);
    const provider = this.workspace.accountProviderFor(this);
    const memberId = this.accountIdOf(scope, member);
    new GroupMember(scope, 'Resource', { provider, groupId: this.resource.id, memberId });
  }

  nameIn(): string {
    return this.displayName;
  }

  /** @hidden */
  requireEntitlement(entitlement: Entitlement): void {
    this.assignment.entitlements[ENTITLEMENTS[entitlement].attribute] = true;
  }

  /** @hidden */
  prepareToRun(): ITerraformDependable[] {
    return this.dependencies;
  }

  private accountIdOf(scope: Construct, member: IPrincipal): string {
    if (member instanceof Group || member instanceof ServicePrincipal) return member.resource.id;
    const provider = this.workspace.accountProviderFor(this);
    const dependsOn = member.isManaged ? member.dependencies : [];
    return lookUpPrincipalId(scope, member, { provider, dependsOn });
  }
}
