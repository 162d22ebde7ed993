import {
  Permissions,
  permissionsAccessControlToTerraform,
  type PermissionsAccessControl,
  type PermissionsConfig,
} from '@cdktf/provider-databricks/lib/permissions';
import type { ITerraformDependable } from 'cdktf';
import { Construct } from 'constructs';
import { warn } from '../core/annotations';
import { sortedBy } from '../core/collections';
import { addressOf, dependOn, revision } from '../core/dependencies';
import { ValidationError } from '../core/errors';
import { escapeText } from '../core/escape';
import { forgetChild } from '../core/retention';
import type { Transform } from '../core/transform';
import { lazyBlocks } from './lazy-blocks';
import { mayDeploy, NAME_ATTRIBUTES, type IPrincipal } from './principal';
import { addInWorkspace, type WorkspaceConstruct } from './workspace-construct';

/** A grant of access. A resource that uses the access depends on `dependencies`. */
export interface Grant {
  /** The resources that give the access. */
  readonly dependencies: readonly ITerraformDependable[];
}

/** Several grants as one. */
export function allOf(...grants: readonly (Grant | undefined)[]): Grant {
  return { dependencies: grants.flatMap((grant) => grant?.dependencies ?? []) };
}

/** From lowest to highest. Each kind of object has some of them. */
const LEVELS = [
  'CAN_VIEW',
  'CAN_READ',
  'CAN_USE',
  'CAN_ATTACH_TO',
  'CAN_MONITOR',
  'CAN_RUN',
  'CAN_RESTART',
  'CAN_MANAGE_RUN',
  'CAN_EDIT',
  'CAN_MANAGE',
  'IS_OWNER',
] as const;

type AnyLevel = (typeof LEVELS)[number];

interface Entry {
  readonly principal: IPrincipal;
  readonly name: string;
  readonly level: AnyLevel;
}

type Target = Omit<PermissionsConfig, 'accessControl'>;

/** Unless their list names an owner, the provider makes whoever deploys the owner of these. */
const OWNED: readonly (keyof Target)[] = ['jobId', 'pipelineId', 'sqlEndpointId'];
/** The provider adds whoever deploys to the lists of these. */
const GAINS_CALLER: readonly (keyof Target)[] = ['clusterId', 'sqlEndpointId'];
/** Jobs use these, so whoever deploys a job needs them. */
const COMPUTE: readonly (keyof Target)[] = ['clusterId', 'clusterPolicyId'];

const ADMINS = 'group-admins';
const NEEDS_OWNER =
  "Permissions of jobs and clusters follow whoever deployed last, so another deployer's plan is never empty, and only an admin can apply it. Set the workspace's owner to one user or service principal, best the one that CI deploys as.";

/**
 * The permissions of one workspace object. `databricks_permissions` replaces the whole list, so
 * there is one resource, with each principal's highest level, and none while the list is empty.
 */
export class AccessList<Level extends AnyLevel> {
  private readonly entries = new Map<string, Entry>();
  private resource?: Permissions;

  /**
   * Starts the list with the workspace's deployers and owner.
   * @param target The attribute that names the object, such as `{ jobId }`.
   */
  constructor(
    private readonly scope: WorkspaceConstruct,
    private readonly target: Target,
    private readonly transform?: Transform<PermissionsConfig>,
  ) {
    this.grantDeployers();
  }

  /** The resource, once the list has an entry. */
  get dependencies(): Permissions[] {
    return this.resource ? [this.resource] : [];
  }

  grant(principal: IPrincipal, level: Level): Grant {
    if (principal.key === ADMINS) {
      throw new ValidationError(
        this.scope,
        'permissions',
        '"admins" can manage everything already, and Databricks refuses an entry for it. Remove it.',
      );
    }
    return this.add(principal, level);
  }

  /** Lets every deployer carry on with the object, and gives it the workspace's owner if it takes one. */
  private grantDeployers(): void {
    const { workspace } = this.scope;
    const { deployers, owner } = workspace;
    const several = deployers.length > 1;
    // A lone deployer made the object. With no owner named, one of several would be listed twice.
    const byName = owner !== undefined || this.is(COMPUTE) || (several && !this.is(OWNED));
    for (const deployer of deployers) {
      if (deployer.key !== ADMINS && (byName || deployer.kind === 'group'))
        this.add(deployer, this.highest);
    }
    if (owner && this.is(OWNED)) this.add(owner, 'IS_OWNER');
    if (!owner && several && this.is(OWNED)) warn(workspace, NEEDS_OWNER);
  }

  /** A policy can only be used. */
  private get highest(): AnyLevel {
    return this.is(['clusterPolicyId']) ? 'CAN_USE' : 'CAN_MANAGE';
  }

  private is(kinds: readonly (keyof Target)[]): boolean {
    return kinds.some((kind) => kind in this.target);
  }

  private add(principal: IPrincipal, level: AnyLevel): Grant {
    const held = this.entries.get(principal.key)?.level;
    if (held === undefined || LEVELS.indexOf(level) > LEVELS.indexOf(held)) {
      this.entries.set(principal.key, { principal, level, name: principal.nameIn(this.scope) });
    }
    this.resource ??= this.createResource();
    dependOn(this.resource, principal.dependencies);
    return { dependencies: [this.resource] };
  }

  private render({ principal, name, level }: Entry): PermissionsAccessControl {
    // The provider refuses a list that would leave whoever deploys with less than the highest level.
    const deploys = principal.kind !== 'group' && mayDeploy(this.scope.workspace, principal);
    return {
      [NAME_ATTRIBUTES[principal.kind]]: escapeText(name),
      permissionLevel: deploys && level !== 'IS_OWNER' ? this.highest : level,
    };
  }

  private createResource(): Permissions {
    const { scope, target, transform } = this;
    const { owner, deployers } = scope.workspace;
    const gainsCaller = this.is(GAINS_CALLER);
    const drifts = this.is(OWNED)
      ? deployers.length > 0
      : gainsCaller && deployers.some(({ kind }) => kind === 'group');
    if (!owner && drifts) warn(scope.workspace, NEEDS_OWNER);

    const accessControl = lazyBlocks(permissionsAccessControlToTerraform, () =>
      sortedBy(this.entries.values(), ({ principal }) => principal.key).map((it) =>
        this.render(it),
      ),
    );
    const pinned = gainsCaller && owner !== undefined;
    // Pinning ignores the list in the state, so it starts under an address that has no state.
    const [id, other] = pinned
      ? ['PinnedPermissions', 'Permissions']
      : ['Permissions', 'PinnedPermissions'];
    if (gainsCaller) forgetChild(scope, other, 'databricks_permissions');
    const resource = addInWorkspace(Permissions, scope, id, {
      ...target,
      accessControl,
      transform,
    });
    if (pinned) pin(resource);
    return resource;
  }
}

/** Writes a list again only when its configuration changes, not because it has gained a deployer. */
function pin(resource: Permissions): void {
  const written = revision(new Construct(resource, 'List'), {});
  written.addOverride('triggers_replace', resource.accessControlInput);
  resource.lifecycle = {
    ignoreChanges: ['access_control'],
    replaceTriggeredBy: [addressOf(written)],
    ...resource.lifecycle,
  };
}
