import { ValidationError } from '../core/errors';
import type { IWorkspace } from '../workspace/workspace-base';
import { accountDeployers, isSystemGroup } from './principal';
import type { WorkspaceMember } from '../workspace/principal';

/** Who gets into a new workspace: each deployer once, as an admin, and then its members. */
export function membersOf(
  workspace: IWorkspace,
  members: readonly WorkspaceMember[] = [],
): { deployers: WorkspaceMember[]; others: readonly WorkspaceMember[] } {
  const known = new Map(accountDeployers(workspace).map((principal) => [principal.key, principal]));
  const deployers = [...known.values()].map((principal) => ({ principal, admin: true }));
  for (const { principal } of members) {
    if (isSystemGroup(principal) || known.has(principal.key)) {
      const why = isSystemGroup(principal)
        ? 'is built into the workspace'
        : 'is a member or a deployer already';
      throw new ValidationError(
        workspace,
        'members',
        `"${principal.displayName}" ${why}. Remove it.`,
      );
    }
    known.set(principal.key, principal);
  }
  return { deployers, others: members };
}
