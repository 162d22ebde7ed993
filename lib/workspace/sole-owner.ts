import { TerraformStack, type TerraformResource } from 'cdktf';
import type { IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { getOrCreate } from '../core/collections';
import { addressOf, inSameStack } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { pathInStack } from '../core/names';
import { sharedTable } from '../core/registry';
import { forgetAddresses } from '../core/retention';
import { sameWorkspace, workspaceTable } from './identity';
import type { IWorkspace } from './workspace-base';

interface Owned {
  readonly resource: TerraformResource;
  readonly workspace: IWorkspace;
  /** Whether its address holds only names, and so means the same under another workspace object. */
  readonly byName: boolean;
}

const owned = workspaceTable<Owned[]>('soleOwners', () => []);

/**
 * Notes a resource that goes to whichever stack asks first, such as a grant. An edit can move it,
 * and the stack that it left would then delete what the other has just made.
 */
export function noteMovable<T extends TerraformResource>(
  workspace: IWorkspace,
  resource: T,
  byName: boolean,
): T {
  owned(workspace).push({ resource, workspace, byName });
  return resource;
}

/** Makes `stack` forget, not delete, whatever has moved from it to another stack. */
export function forgetWhatMoves(stack: TerraformStack, workspace: IWorkspace): void {
  const sameAddress = (it: Owned): boolean =>
    it.workspace === workspace ||
    (it.byName && pathInStack(it.workspace) === pathInStack(workspace));
  forgetAddresses(stack, () =>
    owned(workspace)
      .filter((it) => TerraformStack.of(it.resource) !== stack && sameAddress(it))
      .map(({ resource }) => addressOf(resource)),
  );
}

/** One principal's access to one object, which a single resource sets and clears as a whole. */
export interface AccessClaim {
  /** Is blamed for a clash. */
  readonly object: IConstruct & { readonly workspace: IWorkspace };
  readonly prop: string;
  readonly resource: TerraformResource;
  /** Other resources that go with it. */
  readonly along?: readonly TerraformResource[];
  /** The same for the same object and principal, in any environment. */
  readonly key: string;
  /** Such as `analysts access to the volume main.raw.landing`. */
  readonly what: string;
  /** Whether the environment creates the object. */
  readonly created?: boolean;
  /** Whether other workspaces may see the same object. */
  readonly inMetastore?: boolean;
}

const claims = sharedTable<string, AccessClaim[]>('accessClaims');

/** Refuses access that another environment gives too. They are destroyed one by one, so cannot share it. */
export function claimAccess(claim: AccessClaim): void {
  const { object, what } = claim;
  const environmentOf = (it: AccessClaim): string => {
    const { environment, name } = Deployment.of(it.object.workspace);
    return environment ?? name;
  };
  const earlier = getOrCreate(claims(object), claim.key, () => []);
  // Where both create the object, its name is the clash to report.
  for (const other of earlier.filter(({ created }) => !(created && claim.created))) {
    const both = `${environmentOf(other)} and ${environmentOf(claim)} both give ${what}`;
    const harm = 'each deploy would undo the other, and destroying one would revoke it for both';
    const fix = 'Grant it in one environment only';
    if (sameWorkspace(other.object.workspace, object.workspace)) {
      if (inSameStack(other.resource, claim.resource)) continue;
      const addresses = [claim.resource, ...(claim.along ?? [])].map(addressOf);
      throw new ValidationError(
        object,
        claim.prop,
        `${both}, so ${harm}. ${fix}, or give each its own principal. If both are deployed, forget ${addresses.join(' and ')} in the one that gives it up, so that it is not revoked.`,
      );
    }
    if (claim.inMetastore) {
      warn(object, `${both}. If their workspaces share a metastore, ${harm}. ${fix}.`);
    }
  }
  earlier.push(claim);
}
