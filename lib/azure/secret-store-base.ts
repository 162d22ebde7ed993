import { DataAzureadServicePrincipal } from '@cdktf/provider-azuread/lib/data-azuread-service-principal';
import type { KeyVaultConfig } from '@cdktf/provider-azurerm/lib/key-vault';
import {
  KeyVaultAccessPolicyA,
  type KeyVaultAccessPolicyAConfig,
} from '@cdktf/provider-azurerm/lib/key-vault-access-policy';
import {
  KeyVaultSecret,
  type KeyVaultSecretConfig,
} from '@cdktf/provider-azurerm/lib/key-vault-secret';
import type { RoleAssignmentConfig } from '@cdktf/provider-azurerm/lib/role-assignment';
import type { ITerraformDependable } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { allowWriteOnly } from '../cloud/stack-overrides';
import { warn } from '../core/annotations';
import { getOrCreate } from '../core/collections';
import { ValidationError } from '../core/errors';
import { addResource } from '../core/resource-config';
import type { Transform } from '../core/transform';
import { checkChoice, checkName, UUID, type NameRule } from '../core/validate';
import { SecretsByName } from '../secrets/secret-names';
import type { ISecretScope } from '../secrets/secret-scope';
import type {
  IScopeVault,
  IStoredSecret,
  SecretOptions,
  VaultBinding,
} from '../secrets/secret-store';
import { checkSecretValue } from '../secrets/secret-value';
import type { Grant } from '../workspace/access-list';
import type { IWorkspace } from '../workspace/workspace-base';
import type { AzureSubscription } from './account';
import { nameKey } from './names';
import type { PrivateLinkMemberOptions } from './private-link';
import { assignRole, toIdentity, type IEntraIdentity } from './roles';

/** A Key Vault, created or referred to. */
export interface IKeyVault extends IScopeVault {
  readonly storeKind: 'keyVault';
  /** The subscription that it is in. */
  readonly subscription: AzureSubscription;
  /** Its name. */
  readonly name: string;
  /** Its Azure resource id. */
  readonly resourceId: string;
  /** Such as `https://energy.vault.azure.net/`. */
  readonly uri: string;
  /** Lets an identity, or an object id, read every secret in the vault. */
  grantRead(identity: IEntraIdentity | string): Grant;
  /** Lets an identity, or an object id, also write and delete them. */
  grantWrite(identity: IEntraIdentity | string): Grant;
}

/** Changes to a vault and to what is made for it. */
export interface KeyVaultTransforms {
  /** Changes the vault. */
  readonly vault?: Transform<KeyVaultConfig>;
  /** Changes each secret. */
  readonly secret?: Transform<KeyVaultSecretConfig>;
  /** Changes each access policy. */
  readonly accessPolicy?: Transform<KeyVaultAccessPolicyAConfig>;
  /** Changes each role assignment. */
  readonly roleAssignment?: Transform<RoleAssignmentConfig>;
}

/** What created and existing vaults take. */
export interface KeyVaultOptions extends PrivateLinkMemberOptions {
  /**
   * How the vault grants access. Databricks gives itself an access policy; with `rbac` it is
   * given a role, which takes a deployer who may assign roles.
   * @default 'accessPolicies'
   */
  readonly accessModel?: 'accessPolicies' | 'rbac';
  /**
   * With `rbac`: the object id, in your tenant, of the enterprise application AzureDatabricks.
   * @default looked up in Entra, which the deployer must be allowed to read
   */
  readonly databricksObjectId?: string;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: KeyVaultTransforms;
}

const DATABRICKS_APPLICATION = '2ff814a6-3304-4ab8-85cb-cd0e6f879c1d';
const SECRET_NAME: NameRule = {
  pattern: /^[a-z0-9-]{1,127}$/i,
  allowed: '1 to 127 letters, digits and "-"; a Key Vault takes no "_" or "."',
};
const ACCESS = {
  read: { role: 'Key Vault Secrets User', permissions: ['Get', 'List'] },
  // A destroy purges a secret, and the next apply recovers one that was only deleted.
  write: {
    role: 'Key Vault Secrets Officer',
    permissions: ['Get', 'List', 'Set', 'Delete', 'Recover', 'Purge'],
  },
};

/**
 * The secrets and access that created and existing vaults share.
 *
 * @example
 * new KeyVault(stack, 'Vault').addSecret('api-token', { value: token.stringValue });
 */
export abstract class KeyVaultBase extends Construct implements IKeyVault {
  readonly storeKind = 'keyVault';
  /** The subscription that it is in. */
  abstract readonly subscription: AzureSubscription;
  abstract readonly name: string;
  abstract readonly resourceId: string;
  abstract readonly uri: string;
  /** What must exist before Terraform can write a secret. */
  protected readonly writeAccess: ITerraformDependable[] = [];
  protected readonly rbac: boolean;
  private readonly secrets = new SecretsByName<KeyVaultSecret>(this, SECRET_NAME);
  private readonly policies = new Map<string, KeyVaultAccessPolicyA>();
  private readonly scopes = new Map<IWorkspace, IConstruct>();
  private databricks?: IEntraIdentity;

  protected constructor(
    scope: Construct,
    id: string,
    private readonly options: KeyVaultOptions,
  ) {
    super(scope, id);
    const { accessModel = 'accessPolicies', databricksObjectId } = options;
    this.rbac =
      checkChoice(this, 'accessModel', accessModel, ['accessPolicies', 'rbac']) === 'rbac';
    if (databricksObjectId === undefined) return;
    checkName(this, 'databricksObjectId', databricksObjectId, UUID);
    if (!this.rbac) {
      throw new ValidationError(
        this,
        'databricksObjectId',
        'is only used with accessModel "rbac". Set that, or remove this.',
      );
    }
    if (databricksObjectId.toLowerCase() === DATABRICKS_APPLICATION) {
      throw new ValidationError(
        this,
        'databricksObjectId',
        `this is the application id. Use the object id that "az ad sp show --id ${DATABRICKS_APPLICATION} --query id" prints, or leave it out.`,
      );
    }
  }

  get backsScope(): boolean {
    // A scope that is only referred to exposes the vault too, but never binds to it.
    return this.node.root.node.findAll().some((construct) => {
      const { storeKind, vault } = construct as Partial<ISecretScope>;
      return storeKind === 'secretScope' && vault === this;
    });
  }

  addSecret(name: string, { value, writeOnlyVersion }: SecretOptions): IStoredSecret {
    this.secrets.add(name, (id) => {
      const prop = `secrets.${name}`;
      checkSecretValue(this, prop, value);
      if (writeOnlyVersion !== undefined) allowWriteOnly(this, prop, writeOnlyVersion);
      return addResource(KeyVaultSecret, this, id, {
        provider: this.subscription.azurermAt(this, this.resourceId),
        keyVaultId: this.resourceId,
        name,
        contentType: 'text/plain',
        ...(writeOnlyVersion === undefined
          ? { value }
          : { valueWo: value, valueWoVersion: writeOnlyVersion }),
        dependsOn: this.writeAccess,
        transform: this.options.transform?.secret,
      });
    });
    return this.secret(name);
  }

  secret(name: string): IStoredSecret {
    return this.secrets.refer(name);
  }

  grantRead(identity: IEntraIdentity | string): Grant {
    return this.grant(toIdentity(this, 'readers', identity), 'read');
  }

  grantWrite(identity: IEntraIdentity | string): Grant {
    return this.grant(toIdentity(this, 'writers', identity), 'write');
  }

  /** @hidden */
  bindToScope(scope: IConstruct, workspace: IWorkspace): VaultBinding {
    const first = getOrCreate(this.scopes, workspace, () => scope);
    if (first !== scope) {
      warn(
        scope,
        `${first.node.path} exposes the same vault, so who may read either scope may read the secrets of both. Give each scope its own vault.`,
      );
    }
    // With access policies Databricks adds its own, and one of ours for it would clash.
    const role = this.rbac ? this.grant(this.databricksIdentity(), 'read').dependencies : [];
    return {
      resourceId: this.resourceId,
      dnsName: this.uri,
      dependencies: [...this.writeAccess, ...role],
    };
  }

  protected grant(identity: IEntraIdentity, access: 'read' | 'write'): Grant {
    const { subscription } = this;
    const { role, permissions } = ACCESS[access];
    const { roleAssignment, accessPolicy } = this.options.transform ?? {};
    if (this.rbac) {
      const target = { id: this.resourceId, key: `vault/${nameKey(this, this.name)}` };
      const request = { subscription, identity, role, target, transform: roleAssignment };
      return { dependencies: [assignRole(this, request)] };
    }
    // A vault holds one policy for each identity.
    const policy = getOrCreate(this.policies, identity.key, () => {
      return addResource(KeyVaultAccessPolicyA, this, `Policy-${identity.key}`, {
        provider: subscription.azurermFor(this),
        keyVaultId: this.resourceId,
        tenantId: subscription.tenantIdIn(this),
        objectId: identity.objectId,
        secretPermissions: permissions,
        transform: accessPolicy,
      });
    });
    policy.secretPermissions = [
      ...new Set([...(policy.secretPermissionsInput ?? []), ...permissions]),
    ];
    return { dependencies: [policy] };
  }

  private databricksIdentity(): IEntraIdentity {
    const lookUp = (): string =>
      new DataAzureadServicePrincipal(this, 'Databricks', {
        provider: this.subscription.azureadFor(this),
        clientId: DATABRICKS_APPLICATION,
      }).objectId;
    return (this.databricks ??= {
      key: 'AzureDatabricks',
      objectId: this.options.databricksObjectId ?? lookUp(),
      principalType: 'ServicePrincipal',
    });
  }
}
