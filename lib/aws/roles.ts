import { IamRole, type IamRoleConfig } from '@cdktf/provider-aws/lib/iam-role';
import { IamRolePolicy, type IamRolePolicyConfig } from '@cdktf/provider-aws/lib/iam-role-policy';
import type { ITerraformDependable, TerraformResourceLifecycle } from 'cdktf';
import { wait } from '../providers/time';
import type { Transform } from '../core/transform';
import type { Placement } from './placement';
import { policyJson, type PolicyStatement } from './policy-document';

/** Changes to an IAM role and to its inline policies. */
export interface RoleTransforms {
  /** Changes the role. */
  readonly role?: Transform<IamRoleConfig>;
  /** Changes each of its inline policies. */
  readonly rolePolicy?: Transform<IamRolePolicyConfig>;
}

export interface RoleOptions {
  readonly name: string;
  readonly description: string;
  readonly trust: readonly PolicyStatement[];
  readonly transform?: RoleTransforms;
  readonly lifecycle?: TerraformResourceLifecycle;
}

/** A role that can be handed to Databricks once its `dependencies` are there. */
export interface ReadyRole {
  readonly arn: string;
  readonly dependencies: ITerraformDependable[];
}

export function addRole(place: Placement, options: RoleOptions): IamRole {
  return place.add(IamRole, place.scope, 'Role', {
    name: options.name,
    description: options.description,
    assumeRolePolicy: policyJson(options.trust),
    permissionsBoundary: place.account.permissionsBoundaryArn,
    tags: place.tags,
    lifecycle: options.lifecycle,
    transform: options.transform?.role,
  });
}

/**
 * Adds a role with its rights, and a pause for IAM to spread them, which Databricks needs
 * because it tries a role once, as soon as it is told of it.
 */
export function addRoleAndWait(
  place: Placement,
  options: RoleOptions & { readonly rights: readonly PolicyStatement[] },
): ReadyRole {
  const role = addRole(place, options);
  const { rights, lifecycle } = options;
  const policy = place.add(IamRolePolicy, place.scope, 'RolePolicy', {
    role: role.id,
    name: 'databricks',
    policy: policyJson(rights),
    lifecycle,
    transform: options.transform?.rolePolicy,
  });
  const ready = wait(place.scope, 'RoleReady', {
    after: [policy],
    duration: place.account.propagationDelay,
    triggers: { role: role.uniqueId, trust: role.assumeRolePolicy, rights: policy.policy },
  });
  return { arn: place.iamArn('role', options.name), dependencies: [ready] };
}
