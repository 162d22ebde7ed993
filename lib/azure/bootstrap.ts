import { RoleDefinition } from '@cdktf/provider-azurerm/lib/role-definition';
import type { StorageAccountConfig } from '@cdktf/provider-azurerm/lib/storage-account';
import { Token, type AzurermBackendConfig } from 'cdktf';
import { Construct } from 'constructs';
import {
  BootstrapBase,
  type BootstrapEnvironmentOptions,
  type BootstrapOptions,
  type BootstrappedEnvironment,
} from '../cloud/bootstrap';
import type { CiRole } from '../cloud/ci-repository';
import { DatabricksCiIdentities } from '../cloud/databricks-identities';
import { cutName } from '../cloud/names';
import { Deployment } from '../core/deployment';
import { blame, ValidationError } from '../core/errors';
import { shortHash } from '../core/hash';
import { isWithin, slug } from '../core/names';
import type { Transform } from '../core/transform';
import { checkLiteral, type NameRule } from '../core/validate';
import { ACCOUNT_HOSTS } from '../workspace/host';
import { AzureSubscription, checkObjectIds, type SubscriptionMemberOptions } from './account';
import { assigning, CiIdentity } from './ci-identity';
import { regionOf } from './location';
import { ResourceGroup } from './resource-group';
import { OWN_CONTAINER, StateStorage } from './state-storage';

/** What bootstrapping needs to know of an environment on Azure. */
export interface AzureBootstrapEnvironment extends BootstrapEnvironmentOptions {
  /**
   * Its region.
   * @default the bootstrap's
   */
  readonly location?: string;
  /**
   * Where its identities get their rights: on a group that is made here, on one that exists, on
   * the whole `subscription` for an environment that makes its own group, or on `none`.
   * @default a new group, `<deployment>-<environment>-data`
   */
  readonly resourceGroup?: { readonly existing: string } | 'subscription' | 'none';
  /**
   * The ids of what it uses outside that group, such as a network, a vault or a storage account.
   * @default none
   */
  readonly resourceIds?: readonly string[];
  /**
   * The ids of the log workspace and the storage account that its audit logs are sent to.
   * @default none
   */
  readonly auditLogIds?: readonly string[];
  /**
   * The id of the resource group with the company's private DNS zones.
   * @default none
   */
  readonly dnsResourceGroupId?: string;
  /**
   * The resource id of the container that holds its state already, or `none` if Azure does not.
   * @default a new container
   */
  readonly stateContainerId?: string;
  /**
   * Whether it makes or looks up Entra applications, which takes permissions in Microsoft Graph.
   * @default false
   */
  readonly entraApplications?: boolean;
  /**
   * Whether it looks up Entra groups by name, which takes another.
   * @default false
   */
  readonly entraGroups?: boolean;
}

/** The settings of {@link AzureBootstrap}. */
export interface AzureBootstrapProps extends BootstrapOptions, SubscriptionMemberOptions {
  /** The region of the state storage. Changing it is refused. */
  readonly location: string;
  /** The environments that CI deploys. */
  readonly environments: readonly AzureBootstrapEnvironment[];
  /**
   * The object ids of the people and groups who may read and write every state, besides whoever
   * runs it first.
   * @default none
   */
  readonly administratorObjectIds?: readonly string[];
  /**
   * Changes to the inner resources.
   * @default they are as the props make them
   */
  readonly transform?: { readonly stateAccount?: Transform<StorageAccountConfig> };
}

/** What was made for an environment on Azure. */
export interface AzureBootstrappedEnvironment extends BootstrappedEnvironment {
  /** The object ids of its identities, for `deployerObjectIds` and `previewerObjectIds`. */
  readonly objectIds: Readonly<Record<CiRole, string>>;
  /** The group that was made for it. */
  readonly resourceGroupName: string | undefined;
  /** The container that was made for its states. */
  readonly stateContainerName: string | undefined;
}

const RESOURCE_ID: NameRule = {
  pattern: /^\/subscriptions\/[0-9a-f-]{36}\/resourceGroups\/[^/\s]+(\/\S+)?$/i,
  allowed: 'a resource id: /subscriptions/<id>/resourceGroups/<group>/…',
};

const FILE_EVENTS = 'EventGrid EventSubscription Contributor';

// What azurerm reads of a subscription: its resource providers, and deleted vaults to recover.
const SUBSCRIPTION_READS = [
  'Microsoft.KeyVault/deletedVaults/read',
  'Microsoft.KeyVault/locations/deletedVaults/read',
  'Microsoft.KeyVault/locations/operationResults/read',
  'Microsoft.Resources/subscriptions/locations/read',
  'Microsoft.Resources/subscriptions/providers/read',
];

/**
 * What a subscription needs once, before CI can deploy: storage for Terraform's states, and for
 * each environment a resource group and two identities that trust the repository. An Owner deploys it.
 *
 * @example
 * new AzureBootstrap(stack, 'Bootstrap', {
 *   location: 'westeurope',
 *   repository: CiRepository.github({ repository: 'acme@123/energy@456' }),
 *   environments: [{ name: 'dev' }, { name: 'prod' }],
 * });
 */
export class AzureBootstrap extends BootstrapBase {
  /** What was made for each environment, by its name. */
  readonly environments: Readonly<Record<string, AzureBootstrappedEnvironment>>;
  /** The identities in the Databricks account. Unset without `databricksAccountId`. */
  readonly databricks: DatabricksCiIdentities | undefined;
  /** Where this stack's own state belongs once it is deployed. It holds no token. */
  readonly backend: AzurermBackendConfig;
  private readonly subscription: AzureSubscription;
  private readonly subscriptionId: string;
  private readonly storage: StateStorage;
  private readonly reader: RoleDefinition;
  private readonly identities: CiIdentity[] = [];

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AzureBootstrapProps,
  ) {
    super(scope, id, props);
    const subscription = (this.subscription = props.subscription ?? AzureSubscription.of(this));
    const { subscriptionId } = subscription;
    if (subscriptionId === undefined || Token.isUnresolved(subscriptionId)) {
      throw new ValidationError(
        this,
        'subscription',
        "the state storage is named after the subscription's id, which synth does not know. Give a literal subscriptionId.",
      );
    }
    this.subscriptionId = subscriptionId;
    const { location, databricksAccountId: accountId, formerWorkspaceHosts } = props;
    const name = slug(Deployment.of(this).name);
    const group = new ResourceGroup(this, 'Group', {
      subscription,
      location,
      name: `tfstate-${name}`,
    });
    this.storage = new StateStorage(this, group, subscriptionId, props.transform?.stateAccount);
    this.storage.addContainer(OWN_CONTAINER);
    const listed = checkObjectIds(this, 'administratorObjectIds', props.administratorObjectIds);
    this.storage.admit(subscription.signedIn(this).objectId, listed);
    this.backend = {
      subscriptionId,
      storageAccountName: this.storage.name,
      containerName: OWN_CONTAINER,
      key: 'bootstrap.tfstate',
      useAzureadAuth: true,
    };
    this.reader = new RoleDefinition(this, 'SubscriptionReader', {
      provider: subscription.azurermFor(this),
      name: `${name} CI subscription reader ${shortHash(subscriptionId)}`,
      description: 'What Terraform reads of the subscription itself',
      scope: `/subscriptions/${subscriptionId}`,
      permissions: [{ actions: SUBSCRIPTION_READS }],
    });
    const host = ACCOUNT_HOSTS.azure;
    if (accountId !== undefined)
      this.databricks = new DatabricksCiIdentities(this, host, accountId, formerWorkspaceHosts);
    this.environments = Object.fromEntries(props.environments.map((it) => [it.name, this.add(it)]));
    this.storage.lock(this.identities.flatMap(({ assignments }) => assignments));
  }

  private add(environment: AzureBootstrapEnvironment): AzureBootstrappedEnvironment {
    const { subscription, subscriptionId, props } = this;
    const scope = new Construct(this, `Environment-${environment.name}`);
    const name = this.qualifiedName(environment.name);
    const tenantId = subscription.tenantIdIn(this);
    const location = blame(this, 'location', () =>
      regionOf(environment.location ?? props.location),
    );
    const identity = (role: CiRole): CiIdentity => {
      const request = { environment: environment.name, role, verifier: 'entra', tenantId } as const;
      const tokens = props.repository.tokensFor(request);
      return new CiIdentity(scope, role, subscription, `${name}-${role}`, tokens);
    };
    const both = { deploy: identity('deploy'), preview: identity('preview') };
    this.identities.push(both.deploy, both.preview);

    const { resourceGroup, stateContainerId } = environment;
    const group = resourceGroup
      ? undefined
      : new ResourceGroup(scope, 'Group', { subscription, location, name: `${name}-data` });
    this.grant(both, group?.resource.id ?? this.scopeOf(resourceGroup), environment);
    const container = stateContainerId ? undefined : cutName(`env-${slug(environment.name)}`, 63);
    const state = container ? this.storage.addContainer(container) : stateContainerId;
    if (state !== undefined && state !== 'none') {
      both.deploy.assign('State', state, { roleDefinitionName: 'Storage Blob Data Contributor' });
      both.preview.assign('State', state, { roleDefinitionName: 'Storage Blob Data Reader' });
    }
    const known = this.databricks?.add({
      ...environment,
      region: location,
      signIn: (role) => ({ applicationId: both[role].clientId }),
    });
    const variables = ({ clientId }: CiIdentity): Record<string, string> => ({
      AZURE_CLIENT_ID: clientId,
      AZURE_TENANT_ID: tenantId,
      AZURE_SUBSCRIPTION_ID: subscriptionId,
    });
    return {
      variables: { deploy: variables(both.deploy), preview: variables(both.preview) },
      objectIds: { deploy: both.deploy.objectId, preview: both.preview.objectId },
      deployerGroup: known?.deployerGroup,
      previewer: known?.clientIds.preview,
      metastoreId: known?.metastoreId,
      resourceGroupName: group?.name,
      stateContainerName: container,
    };
  }

  private scopeOf(group: AzureBootstrapEnvironment['resourceGroup']): string | undefined {
    const subscription = `/subscriptions/${this.subscriptionId}`;
    if (typeof group === 'object') return `${subscription}/resourceGroups/${group.existing}`;
    return group === 'subscription' ? subscription : undefined;
  }

  private grant(
    { deploy, preview }: Record<CiRole, CiIdentity>,
    home: string | undefined,
    environment: AzureBootstrapEnvironment,
  ): void {
    const { resourceIds = [], auditLogIds = [], dnsResourceGroupId } = environment;
    const { entraApplications, entraGroups } = environment;
    const use = (key: string, scope: string): void => {
      deploy.assign(key, scope, { roleDefinitionName: 'Contributor' });
      preview.assign(key, scope, { roleDefinitionName: 'Reader' });
    };
    const roleDefinitionId = this.reader.roleDefinitionResourceId;
    for (const identity of [deploy, preview])
      identity.assign('Subscription', `/subscriptions/${this.subscriptionId}`, {
        roleDefinitionId,
      });
    if (home !== undefined) {
      use('Resources', home);
      deploy.assign('AssignRoles', home, assigning());
    }
    // Azure refuses the same role twice at one scope, and a group covers what is in it.
    const outside = (prop: string, ids: readonly string[]): string[] =>
      ids
        .map((id) => checkLiteral(this, prop, id, RESOURCE_ID))
        .filter((id) => home === undefined || !isWithin(id.toLowerCase(), home.toLowerCase()));
    const keyOf = (kind: string, id: string): string => `${kind}-${shortHash(id.toLowerCase())}`;
    for (const id of outside('resourceIds', resourceIds)) {
      use(keyOf('Uses', id), id);
      const [, group, service] =
        /^(.*)\/providers\/Microsoft\.(Storage|KeyVault)\//i.exec(id) ?? [];
      if (group === undefined) continue;
      deploy.assign(keyOf('AssignRoles', id), id, assigning());
      if (service?.toLowerCase() !== 'storage') continue;
      // A lake's connector gets this role on the account's group, where the rest is not ours.
      deploy.assign(keyOf('AssignEvents', group), group, assigning(FILE_EVENTS));
      // It also allows deployments there, which approve serverless compute's endpoints.
      deploy.assign(keyOf('Deployments', group), group, { roleDefinitionName: FILE_EVENTS });
    }
    // Sending logs takes a right to the destination's keys. Neither role can delete the destination.
    for (const id of outside('auditLogIds', auditLogIds)) {
      const isStorage = /\/Microsoft\.Storage\//i.test(id);
      const roleDefinitionName = isStorage ? 'Reader and Data Access' : 'Monitoring Contributor';
      deploy.assign(keyOf('Logs', id), id, { roleDefinitionName });
    }
    for (const id of outside('dnsResourceGroupId', dnsResourceGroupId ? [dnsResourceGroupId] : []))
      deploy.assign('Dns', id, { roleDefinitionName: 'Private DNS Zone Contributor' });
    for (const identity of entraGroups ? [deploy, preview] : [])
      identity.allowInGraph('Group.Read.All');
    if (!entraApplications) return;
    deploy.allowInGraph('Application.ReadWrite.OwnedBy');
    for (const identity of [deploy, preview]) identity.allowInGraph('Application.Read.All');
  }
}
