import type { AzurermProvider } from '@cdktf/provider-azurerm/lib/provider';
import { StorageAccount as StorageAccountResource } from '@cdktf/provider-azurerm/lib/storage-account';
import { Lazy, type IResolvable } from 'cdktf';
import type { Construct } from 'constructs';
import { warn } from '../core/annotations';
import { RemovalPolicy } from '../core/removal-policy';
import { checkChoice, checkName, type NameRule } from '../core/validate';
import type { Grant } from '../workspace/access-list';
import type { IAccessConnector } from './access-connector';
import { AzureSubscription, type SubscriptionMemberOptions } from './account';
import { firewallConfig, type FirewallOptions } from './firewall';
import { parseResourceId, type ResourceId } from './names';
import { addInGroup, globalName, placeOf, type AzureConstructProps } from './placement';
import { closedBy, privateLinkOf } from './private-link';
import type { IResourceGroup } from './resource-group';
import { admitServerless } from './serverless-perimeter';
import {
  HARDENED,
  StorageAccountBase,
  type IStorageAccount,
  type StorageAccountOptions,
  type StorageGrantOptions,
} from './storage-base';

/** How many copies Azure keeps of an account's data, and where. */
export type Replication = 'LRS' | 'ZRS' | 'GRS' | 'GZRS' | 'RAGRS' | 'RAGZRS';

/** Who may reach a storage account. */
export interface StorageFirewallOptions extends FirewallOptions {
  /**
   * Lets Databricks' serverless compute through, by a network security perimeter.
   * @default false
   */
  readonly serverless?: boolean;
}

/** The settings of a new storage account. */
export interface StorageAccountProps extends StorageAccountOptions, AzureConstructProps {
  /**
   * Unique in all of Azure. Changing it replaces the account.
   * @default the deployment, the environment and the id, cut short, then a hash
   */
  readonly name?: string;
  /**
   * A change between a kind with a Z and one without replaces the account.
   * @default 'LRS', the only kind that every region has
   */
  readonly replication?: Replication;
  /**
   * Refuses every other network. Access connectors that are granted the account get through.
   * @default any network; access takes a sign-in either way
   */
  readonly firewall?: StorageFirewallOptions;
}

/** What a storage account that exists already takes. */
export interface ExistingStorageAccountOptions
  extends StorageAccountOptions, SubscriptionMemberOptions {}

const ACCOUNT_NAME: NameRule = {
  pattern: /^[a-z0-9]{3,24}$/,
  allowed: '3 to 24 lower-case letters and digits',
};
const REPLICATIONS: readonly Replication[] = ['LRS', 'ZRS', 'GRS', 'GZRS', 'RAGRS', 'RAGZRS'];
const UNDELETE_DAYS = 7;
// The provider keeps whatever is left out. It also reads Azure's own defaults back as no rules at
// all, which would never match these, so the exceptions, which mean nothing here, differ from them.
const OPEN = {
  defaultAction: 'Allow',
  bypass: ['AzureServices', 'Logging', 'Metrics'],
  ipRules: [],
  virtualNetworkSubnetIds: [],
};

/** Unless it is told otherwise, the provider signs in to a new account with the account's key. */
function worksWithoutKeys({ storageUseAzuread, features }: AzurermProvider): boolean {
  const storage = Array.isArray(features) ? features[0]?.storage : undefined;
  return (
    storageUseAzuread === true ||
    (Array.isArray(storage) && storage[0]?.dataPlaneAvailable === false)
  );
}

class StorageAccountReference extends StorageAccountBase {
  readonly isManaged = false;
  readonly name: string;
  readonly resourceId: string;
  private readonly parsed: ResourceId;

  constructor(
    scope: Construct,
    id: string,
    resourceId: string,
    private readonly given: ExistingStorageAccountOptions,
  ) {
    super(scope, id, given);
    this.parsed = parseResourceId(this, 'resourceId', resourceId, 'storage');
    this.name = checkName(this, 'resourceId', this.parsed.name, ACCOUNT_NAME);
    this.resourceId = this.parsed.id;
    // The link's DNS zones would hide an account that has endpoints only elsewhere.
    this.dependencies.push(
      ...(privateLinkOf(this, given)?.connectStorage(this, this.resourceId) ?? []),
    );
  }

  // Found on use, so that mounting what is all there already takes no Azure provider.
  get subscription(): AzureSubscription {
    return this.given.subscription ?? AzureSubscription.of(this);
  }

  protected group(): { id: string; name: string } {
    return { id: this.parsed.resourceGroupId, name: this.parsed.resourceGroupName };
  }
}

/**
 * An ADLS Gen2 storage account that takes only Entra sign-ins over TLS. A `DataLake` makes its own.
 *
 * @example
 * new StorageAccount(stack, 'Landing').addContainer('meters');
 */
export class StorageAccount extends StorageAccountBase {
  /** Refers to an account that exists already, and has a hierarchical namespace. */
  static fromResourceId(
    scope: Construct,
    id: string,
    resourceId: string,
    options: ExistingStorageAccountOptions = {},
  ): IStorageAccount {
    return new StorageAccountReference(scope, id, resourceId, options);
  }

  readonly isManaged = true;
  readonly name: string;
  readonly resourceId: string;
  /** The resource group that it is in. */
  readonly resourceGroup: IResourceGroup;
  /** The subscription that it is in. */
  readonly subscription: AzureSubscription;
  /** The `azurerm_storage_account`. */
  readonly resource: StorageAccountResource;
  private readonly connectorIds = new Set<string>();

  constructor(scope: Construct, id: string, props: StorageAccountProps = {}) {
    super(scope, id, props);
    const place = placeOf(this, props);
    this.resourceGroup = place.resourceGroup;
    this.subscription = this.resourceGroup.subscription;
    const name = props.name ?? globalName(this, this.resourceGroup, '');
    const replication = props.replication ?? 'LRS';
    this.name = checkName(this, 'name', name, ACCOUNT_NAME);
    const keyless = worksWithoutKeys(this.subscription.azurermFor(this));
    if (!keyless) {
      warn(
        this,
        "The account's keys stay on, and are in Terraform's state, because your azurerm provider signs in with them. Set storageUseAzuread on it to turn them off.",
      );
    }
    const link = privateLinkOf(this, props);
    const { firewall, publicNetworkAccessEnabled } = closedBy(link, props.firewall);
    const undelete = { days: UNDELETE_DAYS };
    this.resource = addInGroup(place, StorageAccountResource, this, 'Resource', {
      ...HARDENED,
      name,
      accountKind: 'StorageV2',
      accountReplicationType: checkChoice(this, 'replication', replication, REPLICATIONS),
      isHnsEnabled: true,
      sharedAccessKeyEnabled: !keyless,
      blobProperties:
        this.removalPolicy === RemovalPolicy.RETAIN
          ? { deleteRetentionPolicy: undelete, containerDeleteRetentionPolicy: undelete }
          : undefined,
      publicNetworkAccessEnabled,
      networkRules: firewall
        ? {
            ...firewallConfig(this, firewall),
            bypass: ['AzureServices'],
            privateLinkAccess: this.connectorRules(),
          }
        : OPEN,
      guard: this.removalPolicy,
      transform: props.transform?.account,
    });
    this.resourceId = this.resource.id;
    this.dependencies.push(this.resource, ...(link?.connectStorage(this, this.resourceId) ?? []));
    if (props.firewall?.serverless) admitServerless(this, place);
  }

  override grantUnityCatalog(
    connector: IAccessConnector,
    options?: Pick<StorageGrantOptions, 'scope'>,
  ): Grant {
    this.connectorIds.add(connector.resourceId);
    return super.grantUnityCatalog(connector, options);
  }

  protected group(): { id: string; name: string } {
    return { id: this.resourceGroup.resourceId, name: this.resourceGroup.name };
  }

  private connectorRules(): IResolvable {
    return Lazy.anyValue({
      produce: () => [...this.connectorIds].map((id) => ({ endpoint_resource_id: id })),
    });
  }
}
