import { Application, type ApplicationConfig } from '@cdktf/provider-azuread/lib/application';
import {
  ApplicationPasswordA,
  type ApplicationPasswordAConfig,
} from '@cdktf/provider-azuread/lib/application-password';
import { DataAzureadServicePrincipal } from '@cdktf/provider-azuread/lib/data-azuread-service-principal';
import {
  ServicePrincipal as ServicePrincipalResource,
  type ServicePrincipalConfig,
} from '@cdktf/provider-azuread/lib/service-principal';
import { KeyVaultSecret } from '@cdktf/provider-azurerm/lib/key-vault-secret';
import { Fn, type ITerraformDependable } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { inform } from '../core/annotations';
import { unlessEmpty } from '../core/collections';
import { dependOn } from '../core/dependencies';
import type { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { lowerCase, pathInStack, slug, stableKey } from '../core/names';
import { addResource } from '../core/resource-config';
import { checkName, checkOptional, UUID } from '../core/validate';
import { wait } from '../providers/time';
import type { Transform } from '../core/transform';
import { principalName } from '../identity/principal';
import { planRotation } from '../identity/rotation';
import {
  ServicePrincipal,
  type ServicePrincipalProps,
  type StoredCredentials,
} from '../identity/service-principal';
import type { ISecretStore, IStoredSecret } from '../secrets/secret-store';
import { AzureSubscription, checkObjectIds, type SubscriptionMemberOptions } from './account';
import type { IEntraIdentity } from './roles';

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

/** The settings of a new Entra application. */
export interface EntraServicePrincipalProps extends SubscriptionMemberOptions {
  /**
   * The display name. It gets the development prefix.
   * @default `<deployment>-<environment>-<id>`
   */
  readonly name?: string;
  /**
   * A `KeyVault` or a scope, in the same stack. It receives `<id>-client-id`, `<id>-tenant-id`
   * and `<id>-client-secret`.
   * @default the application has no password
   */
  readonly secretStore?: ISecretStore;
  /**
   * How old the password may get before an apply replaces it. It is valid for twice as long.
   * @default 90 days
   */
  readonly rotation?: Duration;
  /**
   * The object ids of the users and service principals who own the application.
   * @default the subscription's `deployerObjectIds`
   */
  readonly owners?: readonly string[];
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly application?: Transform<ApplicationConfig>;
    readonly servicePrincipal?: Transform<ServicePrincipalConfig>;
    readonly password?: Transform<ApplicationPasswordAConfig>;
  };
}

/** Where an Entra application's credentials were written. */
export interface StoredEntraCredentials<
  T extends IStoredSecret = IStoredSecret,
> extends StoredCredentials<T> {
  /** The secret that holds the tenant's id. */
  readonly tenantId: T;
}

/** Adds an Entra principal to a workspace, which must be on Azure. */
function addToWorkspace(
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
class EntraServicePrincipalReference extends Construct implements IEntraServicePrincipal {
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

/**
 * An Entra application and its service principal, with a password that rotates. For Unity Catalog
 * prefer an access connector, which has no password.
 *
 * @example
 * new EntraServicePrincipal(stack, 'Mounter', { secretStore: vault });
 */
export class EntraServicePrincipal extends Construct implements IEntraServicePrincipal {
  /** Refers to a service principal that exists already. */
  static fromAttributes(
    scope: Construct,
    id: string,
    attributes: EntraServicePrincipalAttributes,
  ): IEntraServicePrincipal {
    return new EntraServicePrincipalReference(scope, id, attributes);
  }

  readonly principalType = 'ServicePrincipal';
  /** The subscription that it is in. */
  readonly subscription: AzureSubscription;
  readonly key: string;
  /** Its name in Entra. */
  readonly displayName: string;
  readonly clientId: string;
  readonly tenantId: string;
  readonly objectId: string;
  /** The `azuread_application`. */
  readonly application: Application;
  /** The `azuread_service_principal`. */
  readonly resource: ServicePrincipalResource;
  private password?: {
    readonly resource: ApplicationPasswordA;
    readonly effective: ITerraformDependable;
  };
  private firstSecretName?: string;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: EntraServicePrincipalProps = {},
  ) {
    super(scope, id);
    const { name, secretStore, transform } = props;
    this.subscription =
      props.subscription ??
      (secretStore as SubscriptionMemberOptions | undefined)?.subscription ??
      AzureSubscription.of(this);
    this.key = pathInStack(this);
    this.displayName = principalName(this, name);
    const common = { provider: this.subscription.azureadFor(this), owners: this.chooseOwners() };
    this.application = addResource(Application, this, 'Application', {
      ...common,
      displayName: this.displayName,
      signInAudience: 'AzureADMyOrg',
      transform: transform?.application,
    });
    this.resource = addResource(ServicePrincipalResource, this, 'Resource', {
      ...common,
      clientId: this.application.clientId,
      transform: transform?.servicePrincipal,
    });
    // Read from the principal, so that whatever signs in with them waits for it.
    this.clientId = this.resource.clientId;
    this.tenantId = this.resource.applicationTenantId;
    this.objectId = this.resource.objectId;
    if (secretStore) this.storeCredentials(secretStore);
  }

  get clientSecretName(): string | undefined {
    return this.firstSecretName;
  }

  get passwordId(): string | undefined {
    return this.password?.resource.keyId;
  }

  /**
   * Writes `<prefix>-client-id`, `<prefix>-tenant-id` and `<prefix>-client-secret` to a store in
   * the same stack. The password is made on first use.
   * @param prefix By default the construct's id.
   */
  storeCredentials<T extends IStoredSecret>(
    store: ISecretStore<T>,
    prefix = slug(pathInStack(this)),
  ): StoredEntraCredentials<T> {
    const { resource, effective } = (this.password ??= this.createPassword());
    const clientSecret = store.addSecret(`${prefix}-client-secret`, { value: resource.value });
    // Until Entra accepts the new password, readers keep getting the old one.
    if (clientSecret.resource) dependOn(clientSecret.resource, [effective]);
    if (clientSecret.resource instanceof KeyVaultSecret) {
      // The vault can then raise its alerts before the password runs out.
      clientSecret.resource.expirationDate = resource.endDateInput ?? resource.endDate;
    }
    this.firstSecretName ??= clientSecret.name;
    return {
      clientId: store.addSecret(`${prefix}-client-id`, { value: this.clientId }),
      tenantId: store.addSecret(`${prefix}-tenant-id`, { value: this.tenantId }),
      clientSecret,
    };
  }

  addToWorkspace(options: AddToWorkspaceOptions = {}): ServicePrincipal {
    return addToWorkspace(this, { name: this.props.name, ...options });
  }

  private createPassword(): { resource: ApplicationPasswordA; effective: ITerraformDependable } {
    const { clock, lifetime } = planRotation(this, 'rotation', this.props.rotation);
    // A new period restarts the clock. From the old start, a shorter one could end in the past.
    clock.triggers = { lifetime: String(lifetime) };
    const resource = addResource(ApplicationPasswordA, this, 'Password', {
      provider: this.subscription.azureadFor(this),
      applicationId: this.application.id,
      displayName: 'Rotated by Terraform',
      endDate: Fn.timeadd(clock.rfc3339, `${lifetime.toHours()}h`),
      rotateWhenChanged: { rotation: clock.rfc3339 },
      // Terraform then also updates every store and mount before it deletes the old password.
      lifecycle: { createBeforeDestroy: true },
      transform: this.props.transform?.password,
    });
    const effective = wait(this, 'PasswordEffective', {
      after: [resource, this.resource],
      duration: this.subscription.propagationDelay,
      triggers: { password: resource.keyId },
    });
    return { resource, effective };
  }

  private chooseOwners(): string[] | undefined {
    if (this.props.owners) return unlessEmpty(checkObjectIds(this, 'owners', this.props.owners));
    const fallback = this.subscription.fallbackDeployerIn(this);
    const owners = unlessEmpty(fallback ? [fallback] : [...this.subscription.deployerObjectIds]);
    if (!owners) {
      inform(
        this,
        'A group cannot own an Entra application, so deployers need the role Application Administrator. To do without it, give owners or deployerObjectIds.',
      );
    }
    return owners;
  }
}
