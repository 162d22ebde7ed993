import { Grant as GrantResource } from '@cdktf/provider-databricks/lib/grant';
import { Lazy, Token, type ITerraformDependable, type TerraformResource } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { getOrCreate, sortedUnique } from '../core/collections';
import { dependOn, replaceWith, stackScope } from '../core/dependencies';
import { ValidationError } from '../core/errors';
import { pathInStack } from '../core/names';
import { forgetChild } from '../core/retention';
import { identityOf, type IPrincipal } from '../identity/principal';
import { claimAccess, noteMovable } from '../workspace/sole-owner';
import type { IWorkspace } from '../workspace/workspace-base';
import { addResourceIn } from '../workspace/workspace-construct';
import { grantStatement, PRIVILEGES, type SecurableType } from './privileges';
import type { ISecurable } from './securable-types';
import { workspaceTable } from '../workspace/identity';

/** Everything that one principal was granted on one object. */
interface Pair {
  readonly privileges: Set<string>;
  resource?: GrantResource;
}

export interface GrantRequest {
  readonly securable: ISecurable;
  readonly principal: IPrincipal;
  readonly privileges: readonly string[];
  /** The construct that asks; its stack gets the resource. */
  readonly scope: IConstruct;
  readonly implied: boolean;
}

const ledgers = workspaceTable('grants', () => new GrantLedger());

/** Keys made from a construct's path repeat where two stacks each have their own workspace object. */
function objectKey({ key, fullName, workspace }: ISecurable): string {
  return Token.isUnresolved(fullName) ? `${workspace.node.path}/${key}` : key;
}

function pairKey({ securable, principal }: GrantRequest): string {
  return `${objectKey(securable)}-${identityOf(principal, securable.workspace)}`;
}

function resourceId({ securable, principal }: GrantRequest): string {
  return `${securable.key}-${principal.key}`;
}

function holderId({ securable }: GrantRequest): string {
  return `${pathInStack(securable.workspace)}Grants`;
}

function holderOf(request: GrantRequest): Construct {
  const scope = request.principal.grantsStack ?? request.scope;
  return stackScope(scope, holderId(request));
}

/**
 * A workspace's grants, across all stacks. `databricks_grant` owns all of a principal's privileges
 * on an object and clears them on destroy, so each such pair has one resource in the whole app.
 */
export class GrantLedger {
  static of(workspace: IWorkspace): GrantLedger {
    return ledgers(workspace);
  }

  private readonly created = new Map<string, ISecurable>();
  private readonly pairs = new Map<string, Pair>();

  /** Notes an object that this app creates, so that a reference by name finds it. */
  register(securable: ISecurable): void {
    const twin = this.created.get(objectKey(securable));
    if (twin) {
      throw new ValidationError(
        securable,
        'name',
        `${twin.node.path} creates "${securable.fullName}" too. Choose another name, or share that construct.`,
      );
    }
    this.created.set(objectKey(securable), securable);
  }

  /** The objects of one type that this app creates. */
  createdOf(type: SecurableType): ISecurable[] {
    return [...this.created.values()].filter(({ securableType }) => securableType === type);
  }

  /** The resource behind `securable` or, for a reference, behind an object of the same name. */
  resourceOf(securable: ISecurable): TerraformResource | undefined {
    return securable.resource ?? this.created.get(objectKey(securable))?.resource;
  }

  add(request: GrantRequest): ITerraformDependable[] {
    const { securable, principal } = request;
    const pair = getOrCreate(this.pairs, pairKey(request), () => this.openPair(request));
    for (const privilege of request.privileges) pair.privileges.add(privilege);
    const ours = principal.isManaged || this.resourceOf(securable) !== undefined;
    if (ours || !request.implied) {
      pair.resource ??= this.createResource(pair, request);
      // Under a workspace object of another name, this request alone would have another address.
      if (pair.resource.node.scope?.node.id !== holderId(request)) {
        forgetChild(holderOf(request), resourceId(request), 'databricks_grant');
      }
    }
    if (!pair.resource) return [];
    dependOn(pair.resource, [...securable.dependencies, ...principal.dependencies]);
    return [pair.resource];
  }

  private openPair({ securable, principal, scope }: GrantRequest): Pair {
    const pair: Pair = { privileges: new Set() };
    // Only at synth is it certain that no later call gave the pair a resource.
    scope.node.addValidation({
      validate: () => {
        if (pair.resource) return [];
        const { securableType, fullName } = securable;
        const privileges = sortedUnique(pair.privileges);
        const statement = grantStatement(
          securableType,
          fullName,
          privileges,
          principal.displayName,
        );
        const what = PRIVILEGES[securableType].sql.toLowerCase();
        warn(
          scope,
          `Neither the ${what} ${fullName} nor ${principal.displayName} is made here, so their privileges are left alone. Unless it is granted already, run: ${statement}`,
        );
        return [];
      },
    });
    return pair;
  }

  private createResource(pair: Pair, request: GrantRequest): GrantResource {
    const { securable, principal } = request;
    const { workspace, securableType, fullName } = securable;
    const target = this.resourceOf(securable);
    const holder = holderOf(request);
    // Grants treat a registered model as a function.
    const attribute = securableType === 'model' ? 'function' : securableType;
    const resource = addResourceIn(workspace, GrantResource, holder, resourceId(request), {
      [attribute]: fullName,
      principal: principal.nameIn(holder),
      privileges: Lazy.listValue({ produce: () => sortedUnique(pair.privileges) }),
    });
    if (!principal.isManaged) {
      claimAccess({
        object: securable,
        prop: 'grants',
        resource,
        key: pairKey(request),
        what: `${principal.displayName} access to the ${PRIVILEGES[securableType].sql.toLowerCase()} ${fullName}`,
        created: target !== undefined,
        inMetastore: true,
      });
    }
    if (target) replaceWith(resource, target);
    return noteMovable(workspace, resource, pairKey(request) === resourceId(request));
  }
}
