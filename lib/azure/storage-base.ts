import type { RoleAssignmentConfig } from '@cdktf/provider-azurerm/lib/role-assignment';
import type { StorageAccountConfig } from '@cdktf/provider-azurerm/lib/storage-account';
import {
  StorageContainer,
  type StorageContainerConfig,
} from '@cdktf/provider-azurerm/lib/storage-container';
import type { ITerraformDependable } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { getOrCreate } from '../core/collections';
import { removalPolicyOf } from '../core/deployment';
import { type RemovalPolicy } from '../core/removal-policy';
import { addResource } from '../core/resource-config';
import type { Transform } from '../core/transform';
import { checkLiteral, type NameRule } from '../core/validate';
import { allOf, type Grant } from '../workspace/access-list';
import type { IAccessConnector } from './access-connector';
import type { AzureSubscription } from './account';
import { nameKey } from './names';
import type { PrivateLinkMemberOptions } from './private-link';
import { assignRole, toIdentity, type IEntraIdentity, type RoleRequest } from './roles';

/** What a role on a storage account covers, and where it is assigned. */
export interface StorageGrantOptions {
  /**
   * The one container that the role is on.
   * @default the whole account
   */
  readonly container?: string;
  /**
   * The construct that needs the role. The role is assigned in its stack.
   * @default the storage account
   */
  readonly scope?: IConstruct;
}

/** An ADLS Gen2 storage account, created or referred to. */
export interface IStorageAccount extends IConstruct {
  /** Its name. */
  readonly name: string;
  /** Its Azure resource id. */
  readonly resourceId: string;
  /** Whether this app creates the account. */
  readonly isManaged: boolean;
  /** A container's `abfss://` URL. */
  url(container: string): string;
  /** Makes a container, once however often it is called. */
  addContainer(name: string): StorageContainer;
  /** What must exist before a container can be used. */
  dependenciesOf(container: string): ITerraformDependable[];
  /** Lets an identity, or an object id, read files. */
  grantRead(identity: IEntraIdentity | string, options?: StorageGrantOptions): Grant;
  /** Lets an identity, or an object id, read, write and delete files. */
  grantWrite(identity: IEntraIdentity | string, options?: StorageGrantOptions): Grant;
  /** Lets Unity Catalog, through `connector`, use the files and set up file events. */
  grantUnityCatalog(
    connector: IAccessConnector,
    options?: Pick<StorageGrantOptions, 'scope'>,
  ): Grant;
}

/** Changes to a storage account and to what is made for it. */
export interface StorageAccountTransforms {
  /** Changes the account. */
  readonly account?: Transform<StorageAccountConfig>;
  /** Changes each container. */
  readonly container?: Transform<StorageContainerConfig>;
  /** Changes each role assignment. */
  readonly roleAssignment?: Transform<RoleAssignmentConfig>;
}

/** What created and existing storage accounts take. */
export interface StorageAccountOptions extends PrivateLinkMemberOptions {
  /**
   * Whether Terraform may delete the account and the containers that it made.
   * @default the deployment's, which is to retain in production
   */
  readonly removalPolicy?: RemovalPolicy;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: StorageAccountTransforms;
}

/** What every account of ours is: closed to anonymous readers, plain HTTP and local users. */
export const HARDENED = {
  accountTier: 'Standard',
  httpsTrafficOnlyEnabled: true,
  minTlsVersion: 'TLS1_2',
  allowNestedItemsToBePublic: false,
  defaultToOauthAuthentication: true,
  localUserEnabled: false,
};

export const CONTAINER_NAME: NameRule = {
  pattern: /^(?=.{3,63}$)[a-z0-9]+(-[a-z0-9]+)*$/,
  allowed: '3 to 63 lower-case letters and digits, with single hyphens between them',
};

/**
 * The containers and roles that created and existing storage accounts share.
 *
 * @example
 * new StorageAccount(stack, 'Landing').grantRead(principal, { container: 'meters' });
 */
export abstract class StorageAccountBase extends Construct implements IStorageAccount {
  abstract readonly name: string;
  abstract readonly resourceId: string;
  abstract readonly isManaged: boolean;
  /** The subscription that it is in. */
  abstract readonly subscription: AzureSubscription;
  protected readonly removalPolicy: RemovalPolicy;
  protected readonly dependencies: ITerraformDependable[] = [];
  private readonly containers = new Map<string, StorageContainer>();

  protected constructor(
    scope: Construct,
    id: string,
    private readonly options: StorageAccountOptions,
  ) {
    super(scope, id);
    this.removalPolicy = removalPolicyOf(this, options.removalPolicy);
  }

  url(container: string): string {
    return `abfss://${this.checkContainer(container)}@${this.name}.dfs.core.windows.net`;
  }

  addContainer(name: string): StorageContainer {
    return getOrCreate(this.containers, this.checkContainer(name), () =>
      addResource(StorageContainer, this, `Container-${name}`, {
        provider: this.subscription.azurermAt(this, this.resourceId),
        name,
        storageAccountId: this.resourceId,
        containerAccessType: 'private',
        guard: this.removalPolicy,
        transform: this.options.transform?.container,
      }),
    );
  }

  dependenciesOf(container: string): ITerraformDependable[] {
    const made = this.containers.get(container);
    return made ? [made, ...this.dependencies] : this.dependencies;
  }

  grantRead(identity: IEntraIdentity | string, options: StorageGrantOptions = {}): Grant {
    return this.grant(identity, 'Storage Blob Data Reader', options);
  }

  grantWrite(identity: IEntraIdentity | string, options: StorageGrantOptions = {}): Grant {
    return this.grant(identity, 'Storage Blob Data Contributor', options);
  }

  grantUnityCatalog(
    connector: IAccessConnector,
    { scope = this }: Pick<StorageGrantOptions, 'scope'> = {},
  ): Grant {
    const group = this.group();
    // A new external location has file events on, and the oldest provider cannot turn them off.
    const events = this.assign(scope, {
      identity: connector,
      role: 'EventGrid EventSubscription Contributor',
      target: { id: group.id, key: `group/${nameKey(this, group.name)}` },
      dependsOn: this.dependencies,
    });
    const queues = this.grant(connector, 'Storage Queue Data Contributor', { scope });
    const account = this.grant(connector, 'Storage Account Contributor', { scope });
    const files = this.grantWrite(connector, { scope });
    return allOf(files, queues, account, { dependencies: [events] });
  }

  /** The resource group that the account is in. */
  protected abstract group(): { readonly id: string; readonly name: string };

  private grant(
    given: IEntraIdentity | string,
    role: string,
    { container, scope = this }: StorageGrantOptions,
  ): Grant {
    const below =
      container === undefined
        ? ''
        : `/blobServices/default/containers/${this.checkContainer(container)}`;
    const effective = this.assign(scope, {
      identity: toIdentity(this, 'identity', given),
      role,
      target: { id: this.resourceId + below, key: `storage/${nameKey(this, this.name)}${below}` },
      dependsOn: container === undefined ? this.dependencies : this.dependenciesOf(container),
    });
    return { dependencies: [effective] };
  }

  private assign(
    scope: IConstruct,
    request: Omit<RoleRequest, 'subscription'>,
  ): ITerraformDependable {
    const transform = this.options.transform?.roleAssignment;
    return assignRole(scope, { ...request, subscription: this.subscription, transform });
  }

  private checkContainer(name: string): string {
    return checkLiteral(this, 'container', name, CONTAINER_NAME);
  }
}
