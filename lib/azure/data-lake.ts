import type { DatabricksAccessConnectorConfig } from '@cdktf/provider-azurerm/lib/databricks-access-connector';
import type { ExternalLocationConfig } from '@cdktf/provider-databricks/lib/external-location';
import type { StorageCredentialConfig } from '@cdktf/provider-databricks/lib/storage-credential';
import type { Construct } from 'constructs';
import { DataLakeBase, MANAGED_AREA, type DataLakeOptions } from '../catalog/data-lake-base';
import { ExternalLocation } from '../catalog/external-location';
import { StorageCredential, type IStorageCredential } from '../catalog/storage-credential';
import type { Transform } from '../core/transform';
import { checkChoice, refuseProps } from '../core/validate';
import { AccessConnector, type IAccessConnector } from './access-connector';
import { StorageAccount, type StorageAccountProps } from './storage';
import type { IStorageAccount, StorageAccountTransforms } from './storage-base';

/** The settings of a lake in ADLS. */
export interface DataLakeProps extends StorageAccountProps, DataLakeOptions {
  /**
   * Each is a container. Removing one from the list deletes it, also where data is retained.
   * @default bronze, silver and gold
   */
  readonly layers?: readonly string[];
  /**
   * The account to keep the layers in.
   * @default a new one, from `name`, `replication` and `firewall`
   */
  readonly storageAccount?: IStorageAccount;
  /**
   * The containers that are there already. The others are made.
   * @default the layers, if the account is only referred to
   */
  readonly existingContainers?: readonly string[];
  /**
   * The identity through which Unity Catalog reaches the account.
   * @default a new one, unless there is a `credential`
   */
  readonly accessConnector?: IAccessConnector;
  /**
   * An existing credential. Pass its `accessConnector` too, unless that has its roles already.
   * @default a new one
   */
  readonly credential?: IStorageCredential;
  /**
   * Whether to give the connector its roles. Turn it off where it has them already.
   * @default true
   */
  readonly assignRoles?: boolean;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: StorageAccountTransforms & {
    readonly connector?: Transform<DatabricksAccessConnectorConfig>;
    readonly credential?: Transform<StorageCredentialConfig>;
    readonly location?: Transform<ExternalLocationConfig>;
  };
}

/**
 * ADLS Gen2 storage with a container for each layer, and Unity Catalog's way into it.
 *
 * @example
 * const lake = new DataLake(stack, 'Lake');
 * new Catalog(stack, 'Catalog', { storage: { location: lake.managedLocation } });
 */
export class DataLake extends DataLakeBase {
  /** The account that holds the layers. */
  readonly storageAccount: IStorageAccount;
  /** Unset without Unity Catalog, and with a `credential` alone. */
  readonly accessConnector: IAccessConnector | undefined;
  /** Unset without Unity Catalog. */
  readonly credential: IStorageCredential | undefined;

  constructor(scope: Construct, id: string, props: DataLakeProps = {}) {
    super(scope, id, props.layers);
    const { resourceGroup, tags, removalPolicy, skipValidation, transform } = props;
    const workspace = this.governingWorkspace('azure', props);
    if (props.storageAccount) {
      const why = 'is for a new storage account, but storageAccount was given';
      refuseProps(this, props, ['name', 'replication', 'firewall'], why);
    }
    const account = (this.storageAccount =
      props.storageAccount ?? new StorageAccount(this, 'Storage', props));
    const areas = [...this.layers, MANAGED_AREA];
    const containers = workspace ? areas : this.layers;
    const existing = props.existingContainers ?? (account.isManaged ? [] : this.layers);
    for (const name of existing) checkChoice(this, 'existingContainers', name, areas);
    for (const name of containers) if (!existing.includes(name)) account.addContainer(name);
    if (!workspace) {
      const why = 'is for Unity Catalog, which is off';
      refuseProps(this, props, ['accessConnector', 'credential'], why);
      return;
    }

    let connector = props.accessConnector;
    const connectorId = (): string =>
      (connector ??= new AccessConnector(this, 'Connector', { resourceGroup, tags, transform }))
        .resourceId;
    const common = { workspace, removalPolicy, skipValidation, transform };
    const credential =
      props.credential ??
      new StorageCredential(this, 'Credential', {
        ...common,
        identity: { accessConnectorId: connectorId() },
      });
    this.credential = credential;
    this.accessConnector = connector;
    const roles =
      connector && props.assignRoles !== false
        ? account.grantUnityCatalog(connector, { scope: this }).dependencies
        : [];
    for (const name of containers) {
      const dependsOn = [...account.dependenciesOf(name), ...roles];
      const location = { ...common, url: this.urlOf(name), credential, dependsOn };
      this.locations.set(name, new ExternalLocation(this, name, location));
    }
  }

  protected urlOf(container: string): string {
    return this.storageAccount.url(container);
  }
}
