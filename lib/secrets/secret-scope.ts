import { Secret as SecretResource, type SecretConfig } from '@cdktf/provider-databricks/lib/secret';
import { SecretAcl, type SecretAclConfig } from '@cdktf/provider-databricks/lib/secret-acl';
import {
  SecretScope as SecretScopeResource,
  type SecretScopeConfig,
} from '@cdktf/provider-databricks/lib/secret-scope';
import { Token, type ITerraformDependable, type TerraformResource } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { getOrCreate } from '../core/collections';
import { stackScope } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { pathInStack, stableKey } from '../core/names';
import { forgetChild } from '../core/retention';
import type { Transform } from '../core/transform';
import { checkName, type NameRule } from '../core/validate';
import { accountDeployers, identityOf, type IPrincipal, type IUsable } from '../identity/principal';
import type { Grant } from '../workspace/access-list';
import { workspaceTable } from '../workspace/identity';
import { RotationProvider } from '../workspace/rotation-provider';
import { claimAccess, noteMovable } from '../workspace/sole-owner';
import {
  addInWorkspace,
  WorkspaceConstruct,
  type WorkspaceConstructProps,
} from '../workspace/workspace-construct';
import { SecretsByName } from './secret-names';
import type { IScopeVault, ISecretStore, IStoredSecret, SecretOptions } from './secret-store';
import { checkSecretValue } from './secret-value';

/** A secret in a scope. A job or cluster that is given one waits for it, and may read it. */
export interface ISecret extends IStoredSecret, IUsable {
  /** The scope that holds it. */
  readonly scope: ISecretScope;
  /** `{{secrets/<scope>/<name>}}`. Pass the secret itself where you can: text has no dependency. */
  readonly reference: string;
}

/** A secret scope, created or referred to. */
export interface ISecretScope extends ISecretStore<ISecret>, IUsable {
  /** The scope's name in the workspace. */
  readonly name: string;
  /** The vault behind the scope, if it is known to have one. */
  readonly vault: IScopeVault | undefined;
  /** Refers to a secret, which is the one that was added under `name` if there is one. */
  secret(name: string): ISecret;
  /** Lets `principal` read every secret in the scope. */
  grantRead(principal: IPrincipal): Grant;
  /** Lets `principal` read and write every secret in the scope. */
  grantWrite(principal: IPrincipal): Grant;
}

/** Changes to the resources of a secret scope. */
export interface SecretScopeTransforms {
  /** Changes the `databricks_secret_scope`. */
  readonly scope?: Transform<SecretScopeConfig>;
  /** Changes each `databricks_secret`. */
  readonly secret?: Transform<SecretConfig>;
  /** Changes each `databricks_secret_acl`. */
  readonly acl?: Transform<SecretAclConfig>;
}

/** What created and existing secret scopes take. */
export interface SecretScopeOptions extends WorkspaceConstructProps {
  /**
   * The Key Vault that holds the secrets. Whoever may read the scope may read the whole vault.
   * Changing it replaces the scope.
   * @default Databricks holds them
   */
  readonly vault?: IScopeVault;
  /**
   * Changes to the Terraform resources inside.
   * @default the inner resources are as the props make them
   */
  readonly transform?: SecretScopeTransforms;
}

/** The settings of a {@link SecretScope}. */
export interface SecretScopeProps extends SecretScopeOptions {
  /**
   * It gets the development prefix. Changing it replaces the scope.
   * @default `<deployment>-<id>`
   */
  readonly name?: string;
}

const aclsIn = workspaceTable('secretAcls', () => new Map<string, SecretAcl>());

const MOST_SECRETS = 1000;
const SCOPE_OR_KEY: NameRule = {
  pattern: /^[\w.-]{1,128}$/,
  allowed: '1 to 128 letters, digits, "-", "_" and "."',
};

/**
 * What created and existing scopes share.
 *
 * @example
 * job.use(scope.secret('api-token'));
 */
export abstract class SecretScopeBase extends WorkspaceConstruct implements ISecretScope {
  /** Always `secretScope`. */
  readonly storeKind = 'secretScope';
  /** The scope's name in the workspace. */
  abstract readonly name: string;
  /** Unset if the scope is only referred to. */
  abstract readonly resource: SecretScopeResource | undefined;
  /** The vault behind the scope, if it is known to have one. */
  readonly vault: IScopeVault | undefined;
  /** A destroy removes these last, since removing anything else takes them. */
  private readonly deployerAcls: SecretAcl[] = [];
  private readonly own = new SecretsByName<SecretResource>(this, SCOPE_OR_KEY);

  protected constructor(
    scope: Construct,
    id: string,
    private readonly options: SecretScopeOptions,
  ) {
    super(scope, id, options);
    this.vault = options.vault;
    if (!this.vault) RotationProvider.of(this, this.workspace);
  }

  /** Writes a secret to the scope, or to the vault behind it. */
  addSecret(name: string, options: SecretOptions): ISecret {
    if (this.vault) {
      this.vault.addSecret(name, options);
      return this.secret(name);
    }
    const prop = `secrets.${name}`;
    if (options.writeOnlyVersion !== undefined) {
      throw new ValidationError(
        this,
        prop,
        'a Databricks-backed secret cannot be write-only. Remove writeOnlyVersion, or keep the secret in a vault.',
      );
    }
    if (this.own.size === MOST_SECRETS) {
      throw new ValidationError(
        this,
        prop,
        `a scope holds ${MOST_SECRETS} secrets at most. Use a second scope.`,
      );
    }
    this.own.add(name, (id) => {
      const stringValue = checkSecretValue(this, prop, options.value);
      const key = addInWorkspace(SecretResource, this, id, {
        scope: this.nameOnceMade,
        key: name,
        stringValue,
        dependsOn: this.deployerAcls,
        transform: this.options.transform?.secret,
      });
      RotationProvider.of(this, this.workspace).holdBack(key, stringValue);
      return key;
    });
    return this.secret(name);
  }

  /** Refers to a secret, which is the one that was added under `name` if there is one. */
  secret(name: string): ISecret {
    const stored = (): TerraformResource | undefined =>
      this.vault ? this.vault.secret(name).resource : this.own.find(name);
    stored();
    return {
      name,
      scope: this,
      reference: `{{secrets/${this.name}/${name}}}`,
      get resource() {
        return stored();
      },
      prepareFor: (consumer, identity) =>
        [stored() ?? [], this.prepareFor(consumer, identity)].flat(),
    };
  }

  /** @hidden */
  prepareFor(consumer: IConstruct, identity: IPrincipal | undefined): ITerraformDependable[] {
    const made = this.resource ? [this.resource] : [];
    if (!identity) return made;
    if (this.resource || identity.isManaged)
      return [...made, ...this.grantRead(identity).dependencies];
    // An ACL of ours would replace, and on destroy remove, whatever the principal has there now.
    warn(consumer, `${identity.displayName} needs READ on the secret scope ${this.name}.`);
    return made;
  }

  /** Lets `principal` read every secret in the scope. */
  grantRead(principal: IPrincipal): Grant {
    return { dependencies: [this.aclFor(principal)] };
  }

  /** Lets `principal` read and write every secret in the scope. */
  grantWrite(principal: IPrincipal): Grant {
    if (this.vault) {
      throw new ValidationError(
        this,
        'permissions',
        `a vault-backed scope refuses writes. Give ${principal.displayName} access to the vault instead.`,
      );
    }
    const acl = this.aclFor(principal);
    if (acl.permissionInput === 'READ') acl.permission = 'WRITE';
    return { dependencies: [acl] };
  }

  /** Ends the constructor of a created scope. Even a plan takes `MANAGE`, to read the ACLs. */
  protected grantDeployers(): void {
    this.deployerAcls.push(...accountDeployers(this.workspace).map((it) => this.aclFor(it)));
  }

  /** The resource's id is the name; through it, a replaced scope gets its contents again. */
  private get nameOnceMade(): string {
    return this.resource?.id ?? this.name;
  }

  /** A reference's ACLs are addressed by the scope's name, so that they outlast any one reference. */
  private get aclHolder(): Construct {
    if (this.resource) return this;
    const id = `${pathInStack(this.workspace)}Acls-${stableKey(this, this.name)}`;
    return stackScope(this, id);
  }

  /** One for each scope and principal in the app: a second would undo it, and on destroy remove it. */
  private aclFor(principal: IPrincipal): SecretAcl {
    const { workspace, aclHolder } = this;
    const who = identityOf(principal, workspace);
    const key = `secretScope-${this.name}-${who}`;
    const id = `Acl-${principal.key}`;
    const acl = getOrCreate(aclsIn(workspace), key, () => {
      const created = this.resource !== undefined;
      // A deployer with less would lose the right to manage the scope that it made.
      const deploys = created && accountDeployers(workspace).some((it) => it.key === principal.key);
      const config = {
        scope: this.nameOnceMade,
        principal: principal.nameIn(this),
        permission: deploys ? 'MANAGE' : 'READ',
        dependsOn: [...principal.dependencies, ...this.deployerAcls],
      };
      const made = new SecretAcl(
        aclHolder,
        id,
        this.configure(config, this.options.transform?.acl),
      );
      if (!principal.isManaged) {
        const what = `${principal.displayName} access to the secret scope ${this.name}`;
        claimAccess({ object: this, prop: 'permissions', resource: made, key, what, created });
      }
      const byName = who === principal.key && !Token.isUnresolved(this.name);
      return created ? made : noteMovable(workspace, made, byName);
    });
    if (acl.node.scope !== aclHolder) forgetChild(aclHolder, id, 'databricks_secret_acl');
    return acl;
  }
}

class SecretScopeReference extends SecretScopeBase {
  readonly resource = undefined;
  readonly name: string;

  constructor(scope: Construct, id: string, name: string, options: SecretScopeOptions) {
    super(scope, id, options);
    this.name = checkName(this, 'name', name, SCOPE_OR_KEY);
  }
}

/**
 * Secrets that jobs and clusters can read, held by Databricks or by a Key Vault.
 *
 * @example
 * const token = new TerraformVariable(stack, 'api_token', { sensitive: true });
 * new SecretScope(stack, 'Secrets').addSecret('api-token', { value: token.stringValue });
 */
export class SecretScope extends SecretScopeBase {
  /** Refers to a scope that exists already. */
  static fromName(
    scope: Construct,
    id: string,
    name: string,
    options: SecretScopeOptions = {},
  ): ISecretScope {
    return new SecretScopeReference(scope, id, name, options);
  }

  /** The scope's name in the workspace. */
  readonly name: string;
  /** The Terraform resource. */
  readonly resource: SecretScopeResource;

  constructor(scope: Construct, id: string, props: SecretScopeProps = {}) {
    super(scope, id, props);
    this.name = checkName(
      this,
      'name',
      Deployment.of(this).nameFor(this, props.name),
      SCOPE_OR_KEY,
    );
    if (props.vault) this.checkVaultIsReachable();
    const vault = props.vault?.bindToScope(this, this.workspace);
    this.resource = addInWorkspace(SecretScopeResource, this, 'Resource', {
      name: this.name,
      keyvaultMetadata: vault && { resourceId: vault.resourceId, dnsName: vault.dnsName },
      dependsOn: [...(vault?.dependencies ?? [])],
      transform: props.transform?.scope,
    });
    this.grantDeployers();
  }

  private checkVaultIsReachable(): void {
    const { cloud, authType } = this.workspace;
    if (cloud !== 'azure') {
      throw new ValidationError(
        this,
        'vault',
        `only an Azure workspace can read a Key Vault, and this one is on ${cloud}. Leave vault out.`,
      );
    }
    if (authType === 'pat' || authType === 'oauth-m2m') {
      throw new ValidationError(
        this,
        'vault',
        `a vault-backed scope needs an Entra sign-in, but the workspace's authType is "${authType}". Use azure-cli, azure-client-secret, azure-msi or github-oidc-azure.`,
      );
    }
  }
}
