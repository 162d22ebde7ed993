import { DataAzurermDatabricksAccessConnector } from '@cdktf/provider-azurerm/lib/data-azurerm-databricks-access-connector';
import {
  DatabricksAccessConnector,
  type DatabricksAccessConnectorConfig,
} from '@cdktf/provider-azurerm/lib/databricks-access-connector';
import { Construct, type IConstruct } from 'constructs';
import { defaultName } from '../cloud/names';
import { lowerCase } from '../core/names';
import { addResource } from '../core/resource-config';
import type { Transform } from '../core/transform';
import { checkName, checkOptional, UUID, type NameRule } from '../core/validate';
import { nameKey, parseResourceId, type ResourceId } from './names';
import { addInGroup, placeOf, type AzureConstructProps } from './placement';
import type { IEntraIdentity } from './roles';
import { AzureSubscription, type SubscriptionMemberOptions } from './account';

/** An access connector, created or referred to. */
export interface IAccessConnector extends IConstruct, IEntraIdentity {
  /** Its Azure resource id. */
  readonly resourceId: string;
}

/** The settings of a new access connector. */
export interface AccessConnectorProps extends AzureConstructProps {
  /**
   * Changing it replaces the connector, and so its identity.
   * @default `<deployment>-<environment>-<id>`
   */
  readonly name?: string;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: { readonly connector?: Transform<DatabricksAccessConnectorConfig> };
}

/** What an access connector that exists already takes. */
export interface ExistingAccessConnectorOptions extends SubscriptionMemberOptions {
  /**
   * The object id of its system-assigned identity.
   * @default looked up in its subscription when a role needs it
   */
  readonly objectId?: string;
}

const CONNECTOR_NAME: NameRule = {
  pattern: /^[\w-]{3,64}$/,
  allowed: '3 to 64 letters, digits, "_" and "-"',
};

class AccessConnectorReference extends Construct implements IAccessConnector {
  readonly principalType = 'ServicePrincipal';
  readonly key: string;
  readonly resourceId: string;
  private readonly parsed: ResourceId;
  private lookup?: DataAzurermDatabricksAccessConnector;

  constructor(
    scope: Construct,
    id: string,
    resourceId: string,
    private readonly options: ExistingAccessConnectorOptions,
  ) {
    super(scope, id);
    this.parsed = parseResourceId(this, 'resourceId', resourceId, 'connector');
    checkOptional(this, 'objectId', options.objectId, UUID);
    this.resourceId = this.parsed.id;
    this.key = `connector-${nameKey(this, this.parsed.name)}`;
  }

  get objectId(): string {
    if (this.options.objectId !== undefined) return lowerCase(this.options.objectId);
    const { name, resourceGroupName } = this.parsed;
    const subscription = this.options.subscription ?? AzureSubscription.of(this);
    const provider = subscription.azurermAt(this, this.resourceId);
    this.lookup ??= addResource(DataAzurermDatabricksAccessConnector, this, 'Lookup', {
      provider,
      name,
      resourceGroupName,
    });
    return this.lookup.identity.get(0).principalId;
  }
}

/**
 * The managed identity through which Unity Catalog reaches storage. A `DataLake` makes its own.
 *
 * @example
 * new AccessConnector(stack, 'Connector');
 */
export class AccessConnector extends Construct implements IAccessConnector {
  /** Refers to a connector that exists already, and has a system-assigned identity. */
  static fromResourceId(
    scope: Construct,
    id: string,
    resourceId: string,
    options: ExistingAccessConnectorOptions = {},
  ): IAccessConnector {
    return new AccessConnectorReference(scope, id, resourceId, options);
  }

  readonly principalType = 'ServicePrincipal';
  readonly key: string;
  readonly resourceId: string;
  readonly objectId: string;
  /** The `azurerm_databricks_access_connector`. */
  readonly resource: DatabricksAccessConnector;

  constructor(scope: Construct, id: string, props: AccessConnectorProps = {}) {
    super(scope, id);
    const place = placeOf(this, props);
    const name = checkName(this, 'name', props.name ?? defaultName(this, 64), CONNECTOR_NAME);
    this.resource = addInGroup(place, DatabricksAccessConnector, this, 'Resource', {
      name,
      identity: { type: 'SystemAssigned' },
      transform: props.transform?.connector,
    });
    this.key = `connector-${nameKey(this, name)}`;
    this.resourceId = this.resource.id;
    this.objectId = this.resource.identity.principalId;
  }
}
