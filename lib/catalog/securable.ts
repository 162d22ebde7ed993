import type { ITerraformDependable, TerraformResource } from 'cdktf';
import type { Construct } from 'constructs';
import { dependOn, replaceWith } from '../core/dependencies';
import { ValidationError } from '../core/errors';
import { stableKey } from '../core/names';
import type { RemovalPolicy } from '../core/removal-policy';
import { checkName } from '../core/validate';
import {
  accountDeployers,
  isSystemGroup,
  type IPrincipal,
  type IUsable,
} from '../identity/principal';
import type { Grant } from '../workspace/access-list';
import type { IWorkspace } from '../workspace/workspace-base';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import { GrantLedger } from './grant-ledger';
import { PRIVILEGES, type SecurableType } from './privileges';
import type { GrantOptions, ISecurable } from './securable-types';

export type { GrantOptions, ISecurable };

/** What every created Unity Catalog object takes. */
export interface SecurableOptions {
  /**
   * Describes it in Catalog Explorer.
   * @default none
   */
  readonly comment?: string;
  /**
   * Who owns it. Whoever creates it must be this owner, or in this group, to grant on it afterwards.
   * @default the workspace's deployers if they are one group, or else whoever deploys it first
   */
  readonly owner?: IPrincipal;
  /**
   * Whether Terraform may delete it with the data that it holds.
   * @default the deployment's, which is to retain in production
   */
  readonly removalPolicy?: RemovalPolicy;
}

/**
 * Terraform revokes grants before it deletes their object, so only an owner's rights last through a
 * destroy. With more than the group, whoever creates the object might not be among its owners.
 */
function deployersAsOwner({ deployers }: IWorkspace): IPrincipal | undefined {
  const [group, ...others] = deployers;
  return group?.kind === 'group' && !isSystemGroup(group) && others.length === 0
    ? group
    : undefined;
}

const PRIVILEGE = {
  pattern: /^[A-Z]+(_[A-Z]+)*$/,
  allowed: 'a privilege such as SELECT or USE_SCHEMA',
};

/**
 * The grants that created and existing Unity Catalog objects share.
 *
 * @example
 * schema.grant(runner, ['CREATE_FUNCTION']);
 */
export abstract class SecurableBase extends WorkspaceConstruct implements ISecurable {
  /** The kind of object. */
  abstract readonly securableType: SecurableType;
  /** The name with its catalog and schema, if it has them. */
  abstract readonly fullName: string;
  /** Unset if the object is only referred to. */
  abstract readonly resource: TerraformResource | undefined;
  /** The catalog of a schema, or the schema of what is in one. */
  abstract readonly parent: ISecurable | undefined;
  private owner: IPrincipal | undefined;

  protected constructor(scope: Construct, id: string, props: WorkspaceConstructProps) {
    super(scope, id, props);
    if (!this.workspace.unityCatalog) {
      throw new ValidationError(
        this,
        undefined,
        `this needs Unity Catalog, but ${this.workspace.node.path} has unityCatalog set to false. Remove one of them.`,
      );
    }
  }

  /** @hidden */
  get key(): string {
    return `${this.securableType}-${stableKey(this, this.fullName)}`;
  }

  /** What must exist before the object can be used. */
  get dependencies(): readonly ITerraformDependable[] {
    const resource = GrantLedger.of(this.workspace).resourceOf(this);
    return resource ? [resource] : (this.parent?.dependencies ?? []);
  }

  /** Grants privileges, such as `SELECT`, and the use of the schema and catalog above. */
  grant(principal: IPrincipal, privileges: readonly string[], options: GrantOptions = {}): Grant {
    const { scope = this, implied = false } = options;
    if (isSystemGroup(principal)) {
      throw new ValidationError(
        this,
        'grants',
        `"${principal.displayName}" is local to the workspace, and Unity Catalog refuses grants to it. Use a group of the account.`,
      );
    }
    if (privileges.length === 0) {
      throw new ValidationError(
        this,
        'grants',
        'no privilege was given. Name one, such as SELECT.',
      );
    }
    // The provider cannot read back a privilege that is written with spaces.
    const tidy = privileges.map((privilege) =>
      checkName(this, 'grants', privilege.trim().toUpperCase().replace(/\s+/g, '_'), PRIVILEGE),
    );
    const ledger = GrantLedger.of(this.workspace);
    const dependencies = ledger.add({
      securable: this,
      principal,
      privileges: tidy,
      scope,
      implied,
    });
    for (let above = this.parent; above; above = above.parent) {
      const { use } = PRIVILEGES[above.securableType];
      // MLflow registers a version by first trying to create the model.
      const registers =
        above === this.parent &&
        above.securableType === 'schema' &&
        tidy.includes('CREATE_MODEL_VERSION');
      const needed = registers ? [...use, 'CREATE_MODEL'] : use;
      dependencies.push(
        ...ledger.add({ securable: above, principal, privileges: needed, scope, implied: true }),
      );
    }
    return { dependencies };
  }

  /** Lets `principal` read the object and everything in it. */
  grantRead(principal: IPrincipal, options?: GrantOptions): Grant {
    return this.grant(principal, PRIVILEGES[this.securableType].read, options);
  }

  /** Lets `principal` read and write the object and everything in it. */
  grantWrite(principal: IPrincipal, options?: GrantOptions): Grant {
    const { read, write } = PRIVILEGES[this.securableType];
    return this.grant(principal, [...read, ...write], options);
  }

  /** For a job that only reads the object: `job.use(volume.forReading())`. */
  forReading(): IUsable {
    return { prepareFor: (consumer, identity) => this.prepare('grantRead', consumer, identity) };
  }

  /** @hidden */
  prepareFor(consumer: Construct, identity: IPrincipal | undefined): ITerraformDependable[] {
    return this.prepare('grantWrite', consumer, identity);
  }

  private prepare(
    access: 'grantRead' | 'grantWrite',
    scope: Construct,
    identity: IPrincipal | undefined,
  ): ITerraformDependable[] {
    const grant = identity && this[access](identity, { scope, implied: true });
    return [...this.dependencies, ...(grant?.dependencies ?? [])];
  }

  /** The attributes that every created object has. */
  protected commonConfig({ comment, owner }: SecurableOptions): {
    comment?: string;
    owner?: string;
  } {
    this.owner = owner ?? deployersAsOwner(this.workspace);
    return { comment, owner: this.owner?.nameIn(this) };
  }

  /** Ends the constructor of a created object: references find it, and deployers may manage it. */
  protected registerCreated(): void {
    const ledger = GrantLedger.of(this.workspace);
    ledger.register(this);
    const { resource, parent, workspace } = this;
    const deployers = accountDeployers(workspace);
    const grantDeployers = (securable: ISecurable): ITerraformDependable[] => {
      const privileges = PRIVILEGES[securable.securableType].deploy;
      return deployers.flatMap((principal) =>
        ledger.add({ securable, principal, privileges, scope: this, implied: true }),
      );
    };
    grantDeployers(this);
    if (!resource) return;
    dependOn(resource, this.owner?.dependencies ?? []);
    const container = parent && ledger.resourceOf(parent);
    if (!container) return;
    replaceWith(resource, container);
    // It inherits these, so they outlast its own grants in a destroy.
    dependOn(resource, grantDeployers(parent));
  }
}
