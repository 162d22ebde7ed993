import { GroupRole } from '@cdktf/provider-databricks/lib/group-role';
import {
  InstanceProfile as Registration,
  type InstanceProfileConfig,
} from '@cdktf/provider-databricks/lib/instance-profile';
import { ServicePrincipalRole } from '@cdktf/provider-databricks/lib/service-principal-role';
import { UserRole } from '@cdktf/provider-databricks/lib/user-role';
import type { ITerraformDependable, TerraformResource } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import type { IInstanceProfile } from '../compute/cluster-options';
import { inform } from '../core/annotations';
import { getOrCreate } from '../core/collections';
import { inSameStack, stackScope } from '../core/dependencies';
import { pathInStack } from '../core/names';
import type { Transform } from '../core/transform';
import { ID_ATTRIBUTES, type IPrincipal } from '../identity/principal';
import { lookUpPrincipalId } from '../identity/principal-id';
import { ServicePrincipal } from '../identity/service-principal';
import type { Grant } from '../workspace/access-list';
import { requireCloud } from '../workspace/workspace-base';
import {
  addInWorkspace,
  addResourceIn,
  WorkspaceConstruct,
  type WorkspaceConstructProps,
} from '../workspace/workspace-construct';

const ROLES = { user: UserRole, group: GroupRole, servicePrincipal: ServicePrincipalRole };

/**
 * Who may start clusters with a profile: what created and existing profiles share.
 *
 * @example
 * InstanceProfile.fromArn(stack, 'Nodes', arn).grantUse(analysts);
 */
export abstract class InstanceProfileBase extends WorkspaceConstruct implements IInstanceProfile {
  /** The instance profile's ARN. */
  abstract readonly instanceProfileArn: string;
  /** The profile's entry in the workspace. Unset if it is there already. */
  abstract readonly registration: Registration | undefined;
  /**
   * The jobs and clusters that were given the profile.
   * @internal
   */
  readonly consumers = new Set<IConstruct>();
  private readonly users = new Map<string, TerraformResource>();

  protected constructor(scope: Construct, id: string, props: WorkspaceConstructProps) {
    super(scope, id, props);
    requireCloud(this, this.workspace, 'aws');
  }

  /** Lets `principal` start clusters with the profile, and so use every right of its role. */
  grantUse(principal: IPrincipal): Grant {
    return {
      dependencies: [getOrCreate(this.users, principal.key, () => this.addUser(principal))],
    };
  }

  /** @hidden */
  prepareFor(consumer: Construct, identity: IPrincipal | undefined): ITerraformDependable[] {
    this.consumers.add(consumer);
    if (!identity) return this.registered;
    if (this.registration || identity.isManaged) return [...this.grantUse(identity).dependencies];
    // A grant of ours would, on destroy, also remove one that the principal has now.
    inform(
      consumer,
      `${identity.displayName} needs access to the instance profile of ${this.node.path}.`,
    );
    return [];
  }

  protected register(
    dependsOn: ITerraformDependable[],
    options: { readonly roleArn?: string; readonly skipValidation?: boolean },
    transform: Transform<InstanceProfileConfig> | undefined,
  ): Registration {
    return addInWorkspace(Registration, this, 'Registration', {
      instanceProfileArn: this.instanceProfileArn,
      iamRoleArn: options.roleArn,
      skipValidation: options.skipValidation,
      dependsOn,
      transform,
    });
  }

  private get registered(): ITerraformDependable[] {
    return this.registration ? [this.registration] : [];
  }

  private addUser(principal: IPrincipal): TerraformResource {
    // A principal that a later stack makes cannot be named in this one.
    const home = principal.isManaged && !inSameStack(principal, this) ? principal : this;
    const scope = stackScope(home, `${pathInStack(this)}User-${principal.key}`);
    const { workspace } = this;
    const id =
      principal instanceof ServicePrincipal
        ? principal.resource.id
        : lookUpPrincipalId(scope, principal, {
            provider: workspace.providerFor(scope),
            dependsOn: [...workspace.dependencies, ...principal.dependencies],
          });
    const { kind } = principal;
    const config = {
      role: this.instanceProfileArn,
      [ID_ATTRIBUTES[kind]]: id,
      dependsOn: this.registered,
    };
    return addResourceIn<TerraformResource, never>(
      workspace,
      ROLES[kind],
      scope,
      'Resource',
      config as never,
    );
  }
}
