import { DataAzureadServicePrincipal } from '@cdktf/provider-azuread/lib/data-azuread-service-principal';
import { Construct, type IConstruct } from 'constructs';
import { ValidationError } from '../core/errors';
import { lowerCase, stableKey } from '../core/names';
import { checkName, checkOptional, UUID } from '../core/validate';
import { ServicePrincipal, type ServicePrincipalProps } from '../identity/service-principal';
import type { IEntraIdentity } from './roles';
import { AzureSubscription, type SubscriptionMemberOptions } from './account';

/** How an Entra principal is added to a workspace. */
export type AddToWorkspaceOptions = Omit<ServicePrincipalProps, 'applicationId'>;

/** An Entra application's service principal, created or referred to. */
export interface IEntraServicePrincipal extends IConstruct, IEntraIdentity {
  /** The application's client id. */
  readonly clientId: string;
  /** The id of its Entra tenant. */
  readonly tenantId: string;
  /** The name that its client secret is stored under, if that is known. */
  readonly clientSecretName: string | undefined;
  /** Changes with every rotation, and is no secret. Unset unless this app makes the password. */
  readonly passwordId: string | undefined;
  /** Adds it to a workspace, where it can run jobs and be granted access. */
  addToWorkspace(options?: AddToWorkspaceOptions): ServicePrincipal;
}

/** An Entra service principal that exists already. */
export interface EntraServicePrincipalAttributes extends SubscriptionMemberOptions {
  /** The application's client id. */
  readonly clientId: string;
  /**
   * The object id of the service principal, not of its application. Roles need it.
   * @default looked up in Entra when a role needs it
   */
  readonly objectId?: string;
  /**
   * The id of its Entra tenant.
   * @default the subscription's
   */
  readonly tenantId?: string;
  /**
   * The name of its client secret in the vault.
   * @default none; a mount then needs its own `secretName`
   */
  readonly clientSecretName?: string;
}

/** Adds an Entra principal to a workspace, which must be on Azure. */
export function addToWorkspace(
  principal: Construct & IEntraServicePrincipal,
  options: AddToWorkspaceOptions,
): ServicePrincipal {
  const added = new ServicePrincipal(principal, 'Workspace', {
    ...options,
    applicationId: principal.clientId,
  });
  if (added.workspace.cloud === 'azure') return added;
  throw new ValidationError(
    principal,
    'workspace',
    `only an Azure workspace knows Entra, and this one is on ${added.workspace.cloud}. Use a ServicePrincipal.`,
  );
}

/** A service principal that exists already. */
export class EntraServicePrincipalReference extends Construct implements IEntraServicePrincipal {
  readonly principalType = 'ServicePrincipal';
  readonly passwordId = undefined;
  readonly key: string;
  readonly clientId: string;
  readonly clientSecretName: string | undefined;
  private lookup?: DataAzureadServicePrincipal;

  constructor(
    scope: Construct,
    id: string,
    private readonly attributes: EntraServicePrincipalAttributes,
  ) {
    super(scope, id);
    this.clientId = lowerCase(checkName(this, 'clientId', attributes.clientId, UUID));
    checkOptional(this, 'objectId', attributes.objectId, UUID);
    checkOptional(this, 'tenantId', attributes.tenantId, UUID);
    this.key = `application-${stableKey(this, this.clientId)}`;
    this.clientSecretName = attributes.clientSecretName;
  }

  get objectId(): string {
    if (this.attributes.objectId !== undefined) return lowerCase(this.attributes.objectId);
    const config = { provider: this.subscription.azureadFor(this), clientId: this.clientId };
    return (this.lookup ??= new DataAzureadServicePrincipal(this, 'Lookup', config)).objectId;
  }

  get tenantId(): string {
    return this.attributes.tenantId ?? this.subscription.tenantIdIn(this);
  }

  addToWorkspace(options: AddToWorkspaceOptions = {}): ServicePrincipal {
    return addToWorkspace(this, options);
  }

  private get subscription(): AzureSubscription {
    return this.attributes.subscription ?? AzureSubscription.of(this);
  }
}
