import { DataAzureadGroup } from '@cdktf/provider-azuread/lib/data-azuread-group';
import { AzureadProvider, type AzureadProviderConfig } from '@cdktf/provider-azuread/lib/provider';
import { DataAzurermClientConfig } from '@cdktf/provider-azurerm/lib/data-azurerm-client-config';
import { AzurermProvider, type AzurermProviderConfig } from '@cdktf/provider-azurerm/lib/provider';
import { Lazy, TerraformStack, Token, type IResolvable, type TerraformProvider } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { getOrCreate, sortedUnique } from '../core/collections';
import { stackSingleton } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { shortHash } from '../core/hash';
import { lowerCase, slug } from '../core/names';
import { aliasOf } from '../providers/alias';
import { sharedTable } from '../core/registry';
import { RemovalPolicy } from '../core/removal-policy';
import { addResource } from '../core/resource-config';
import { StackDefaults } from '../providers/stack-defaults';
import type { Transform } from '../core/transform';
import { checkKnown, checkLiteral, checkName, UUID } from '../core/validate';
import { warnOfOldProvider } from './provider-pin';
import { mergeTags, type Tags } from './tags';
import { addProvider } from '../providers/add-provider';

/** What all the Azure constructs of a subscription share. */
export interface AzureSubscriptionOptions {
  /**
   * The Entra object ids of the users and service principals who deploy. They may write to our
   * vaults, and they own our Entra applications.
   * @default whoever runs Terraform, with a warning, unless groups are given
   */
  readonly deployerObjectIds?: readonly string[];
  /**
   * The object ids of Entra groups who deploy. They may write to our vaults; a group cannot own
   * an application.
   * @default none
   */
  readonly deployerGroupIds?: readonly string[];
  /**
   * The same groups by their names in Entra. Whoever plans must be allowed to read groups there.
   * @default none
   */
  readonly deployerGroupNames?: readonly string[];
  /**
   * Says that only one identity ever plans and deploys, so that none need be listed.
   * @default true in a personal deployment
   */
  readonly singleDeployer?: boolean;
  /**
   * The object ids of those who only plan, such as a pipeline's preview identity. They may read
   * the secrets of our vaults, as a plan does.
   * @default none
   */
  readonly previewerObjectIds?: readonly string[];
  /**
   * Subscriptions to keep a provider for. A vault or a storage account in another subscription gets
   * one by itself; list its subscription for the deploy that removes it, with our secrets or containers.
   * @default none
   */
  readonly otherSubscriptionIds?: readonly string[];
  /**
   * Put on every resource that takes tags.
   * @default none
   */
  readonly tags?: Tags;
  /**
   * How long an apply waits for a new role or password to take effect.
   * @default 60 seconds
   */
  readonly propagationDelay?: Duration;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly azurerm?: Transform<AzurermProviderConfig>;
    readonly azuread?: Transform<AzureadProviderConfig>;
  };
}

/** The settings of a subscription and of its providers. */
export interface AzureSubscriptionProps extends AzureSubscriptionOptions {
  /**
   * The default names of storage accounts and vaults end in a hash of it.
   * @default `ARM_SUBSCRIPTION_ID`; storage accounts and vaults then need a name
   */
  readonly subscriptionId?: string;
  /**
   * The id of its Entra tenant.
   * @default the tenant that Terraform signs in to
   */
  readonly tenantId?: string;
}

/** A subscription that is reached through the team's own providers. */
export interface AzureSubscriptionFromProvidersOptions extends AzureSubscriptionProps {
  /** The team's azurerm provider. */
  readonly azurerm: AzurermProvider;
  /**
   * The team's azuread provider.
   * @default the stack's own if it has one, else one is made
   */
  readonly azuread?: AzureadProvider;
}

/** What the provider has a switch for deleting thoroughly. */
type Removable = 'workspace' | 'vault';

const defaults = new StackDefaults<AzureSubscription>('subscription', 'subscriptions');
const ownersIn = sharedTable<TerraformProvider, AzureSubscription>('azure.providers');

/** The provider that the team's own resources get: the one without an alias, or the only one. */
function teamProvider<T extends TerraformProvider>(
  stack: TerraformStack,
  type: string,
): T | undefined {
  const all = stack
    .allProviders()
    .filter((it) => it.terraformResourceType === type && !ownersIn(stack).has(it));
  return (all.length === 1 ? all[0] : all.find(({ alias }) => alias === undefined)) as
    T | undefined;
}

/** Object ids as Azure returns them, each once. They are part of addresses, so they are literals. */
export function checkObjectIds(
  scope: IConstruct,
  prop: string,
  ids: readonly string[] = [],
): string[] {
  return sortedUnique(ids.map((id) => checkLiteral(scope, prop, id, UUID).toLowerCase()));
}

/**
 * An existing subscription. It configures the azurerm and azuread providers, with no credentials.
 * A stack that has its own azurerm provider needs it only for these options.
 *
 * @example
 * new AzureSubscription(stack, 'Azure', { subscriptionId, deployerObjectIds: [pipelineObjectId] });
 */
export class AzureSubscription extends Construct {
  /** Uses providers that the team has configured. */
  static fromProviders(
    scope: Construct,
    id: string,
    options: AzureSubscriptionFromProvidersOptions,
  ): AzureSubscription {
    const { subscriptionId = options.azurerm.subscriptionId, tenantId = options.azurerm.tenantId } =
      options;
    return new AzureSubscription(scope, id, { ...options, subscriptionId, tenantId });
  }

  /** The only subscription of the stack that holds `scope`, or else that of its azurerm provider. */
  static of(scope: IConstruct): AzureSubscription {
    const found = defaults.find(scope);
    if (found) return found;
    const stack = TerraformStack.of(scope);
    const azurerm = teamProvider<AzurermProvider>(stack, 'azurerm');
    if (azurerm) return AzureSubscription.fromProviders(stack, 'AzureSubscription', { azurerm });
    throw new ValidationError(
      scope,
      'subscription',
      "the stack has no subscription and no default azurerm provider. Add one first, such as new AzureSubscription(stack, 'Azure', { subscriptionId }), or pass one.",
    );
  }

  /** Its id, unless that is left to `ARM_SUBSCRIPTION_ID`. */
  readonly subscriptionId: string | undefined;
  /** The object ids of the users and service principals who deploy. */
  readonly deployerObjectIds: readonly string[];
  /** The object ids of the Entra groups who deploy. */
  readonly deployerGroupIds: readonly string[];
  /** The object ids of those who only plan. */
  readonly previewerObjectIds: readonly string[];
  /** What every resource that takes tags gets. */
  readonly tags: Tags | undefined;
  /** How long an apply waits for a new role to take effect. */
  readonly propagationDelay: Duration;
  private readonly tenantId: string | undefined;
  private readonly azurerm = new Map<TerraformStack, AzurermProvider>();
  private readonly azuread = new Map<TerraformStack, AzureadProvider>();
  private readonly removals: { stack: TerraformStack; kind: Removable; policy: RemovalPolicy }[] =
    [];
  private readonly approving = new Set<TerraformStack>();

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AzureSubscriptionProps = {},
  ) {
    super(scope, id);
    const uuid = (prop: 'subscriptionId' | 'tenantId'): string | undefined =>
      props[prop] === undefined ? undefined : lowerCase(checkName(this, prop, props[prop], UUID));
    this.subscriptionId = uuid('subscriptionId');
    this.tenantId = uuid('tenantId');
    this.deployerObjectIds = checkObjectIds(this, 'deployerObjectIds', props.deployerObjectIds);
    this.deployerGroupIds = checkObjectIds(this, 'deployerGroupIds', props.deployerGroupIds);
    this.previewerObjectIds = checkObjectIds(this, 'previewerObjectIds', props.previewerObjectIds);
    this.tags = mergeTags(this, props.tags);
    this.propagationDelay = props.propagationDelay ?? Duration.seconds(60);
    const stack = TerraformStack.of(this);
    const { azurerm, azuread } = props as Partial<AzureSubscriptionFromProvidersOptions>;
    const entra = azurerm && (azuread ?? teamProvider<AzureadProvider>(stack, 'azuread'));
    if (azurerm) this.azurerm.set(TerraformStack.of(azurerm), azurerm);
    if (entra) this.azuread.set(TerraformStack.of(entra), entra);
    this.attachTo(stack);
    this.node.addValidation({
      validate: () => {
        for (const each of this.azurerm.keys()) warnOfOldProvider(this, each);
        return [];
      },
    });
  }

  /** Makes this subscription the default of another stack's constructs too. */
  attachTo(stack: TerraformStack): void {
    defaults.offer(stack, this);
    // Made now, because Terraform needs a provider also to delete the last resource that used it.
    this.azurermFor(stack);
    this.azureadFor(stack);
    const others = checkObjectIds(this, 'otherSubscriptionIds', this.props.otherSubscriptionIds);
    for (const id of others) this.azurermAt(stack, `/subscriptions/${id}`);
  }

  /** The azurerm provider in the stack that holds `scope`. */
  azurermFor(scope: IConstruct): AzurermProvider {
    const stack = TerraformStack.of(scope);
    const add = (): AzurermProvider => this.addAzurerm(stack, this.alias, this.subscriptionId);
    return getOrCreate(this.azurerm, stack, add);
  }

  /**
   * The azurerm provider for the subscription that a resource id names. The provider finds a vault
   * or a connector, and makes a container, only in its own subscription.
   * @internal
   */
  azurermAt(scope: IConstruct, resourceId: string): AzurermProvider {
    const own = this.azurermFor(scope);
    const named = lowerCase(resourceId.split('/')[2] ?? '');
    const { subscriptionId = named } = this;
    if (!UUID.pattern.test(named) || Token.isUnresolved(subscriptionId) || named === subscriptionId)
      return own;
    if (ownersIn(scope).has(own)) return this.otherAzurerm(scope, named);
    throw new ValidationError(
      scope,
      'resourceId',
      `is in the subscription ${named}, but your azurerm provider works in ${subscriptionId} and would not find it again. Pass a subscription whose provider works in ${named}.`,
    );
  }

  /**
   * Tells the provider in the stack of `scope` whether a destroy may delete something.
   * @internal
   */
  noteRemoval(scope: IConstruct, kind: Removable, policy: RemovalPolicy): void {
    this.removals.push({ stack: TerraformStack.of(scope), kind, policy });
  }

  /**
   * Tells the provider of a stack that it may have templates which only approve an endpoint.
   * @internal
   */
  noteApprovals(scope: IConstruct): void {
    this.approving.add(TerraformStack.of(scope));
  }

  /** The azuread provider in the stack that holds `scope`. */
  azureadFor(scope: IConstruct): AzureadProvider {
    const stack = TerraformStack.of(scope);
    const { alias, tenantId } = this;
    const config = { alias, tenantId, transform: this.props.transform?.azuread };
    return getOrCreate(this.azuread, stack, () =>
      this.own(addProvider(AzureadProvider, this, stack, `Azuread-${alias}`, config)),
    );
  }

  /** The tenant's id, for use in the stack that holds `scope`. */
  tenantIdIn(scope: IConstruct): string {
    return this.tenantId ?? this.signedIn(scope).tenantId;
  }

  /**
   * Whoever runs Terraform, where no deployer is named.
   * @internal
   */
  fallbackDeployerIn(scope: IConstruct): string | undefined {
    const { deployerGroupNames = [], singleDeployer } = this.props;
    if ([...this.deployerObjectIds, ...this.deployerGroupIds, ...deployerGroupNames].length > 0)
      return undefined;
    const alone = singleDeployer ?? Deployment.of(this).developer !== undefined;
    if (!alone || this.previewerObjectIds.length > 0) {
      warn(
        this,
        'No deployerObjectIds were given, so vaults and Entra applications belong to whoever deploys first, and a plan by anyone else fails. List the Entra object id of everyone who deploys.',
      );
    }
    return this.signedIn(scope).objectId;
  }

  /**
   * The groups of `deployerGroupNames`, looked up in the stack that holds `scope`.
   * @internal
   */
  namedDeployersIn(scope: IConstruct): { key: string; objectId: string }[] {
    return sortedUnique(this.props.deployerGroupNames ?? []).map((displayName) => {
      const key = `group-${slug(checkKnown(this, 'deployerGroupNames', displayName))}-${shortHash(displayName)}`;
      const config = { provider: this.azureadFor(scope), displayName, securityEnabled: true };
      const { objectId } = stackSingleton(scope, `Entra-${this.alias}-${key}`, (stack, id) =>
        addResource(DataAzureadGroup, stack, id, config),
      );
      return { key, objectId };
    });
  }

  private get alias(): string {
    return aliasOf(this);
  }

  private otherAzurerm(scope: IConstruct, subscriptionId: string): AzurermProvider {
    const alias = `${this.alias}_${subscriptionId.replaceAll('-', '_')}`;
    return stackSingleton(scope, `Azurerm-${alias}`, (stack) =>
      this.addAzurerm(stack, alias, subscriptionId),
    );
  }

  private addAzurerm(
    stack: TerraformStack,
    alias: string,
    subscriptionId: string | undefined,
  ): AzurermProvider {
    const provider = addProvider(AzurermProvider, this, stack, `Azurerm-${alias}`, {
      alias,
      subscriptionId,
      tenantId: this.tenantId,
      // Registering takes rights on a whole subscription, and nothing is created in the others.
      resourceProviderRegistrations: alias === this.alias ? undefined : 'none',
      storageUseAzuread: true,
      features: [
        {
          // Without it a destroy leaves the workspace's managed resource group behind.
          databricksWorkspace: [{ forceDelete: this.allDisposable(stack, 'workspace') }],
          keyVault: [{ purgeSoftDeleteOnDestroy: this.allDisposable(stack, 'vault') }],
          // Storage is then managed through Azure's API alone, which no firewall is in front of.
          storage: [{ dataPlaneAvailable: false }],
          // The provider cannot delete what a nested template has touched, and would fail the destroy.
          templateDeployment: Lazy.anyValue({
            produce: () =>
              this.approving.has(stack)
                ? [{ delete_nested_items_during_deletion: false }]
                : undefined,
          }),
        },
      ],
      transform: this.props.transform?.azurerm,
    });
    return this.own(provider);
  }

  /** Once the last of a kind has left the program, only the deployment's own policy is known. */
  private allDisposable(stack: TerraformStack, kind: Removable): IResolvable {
    const produce = (): boolean => {
      const noted = this.removals.filter((it) => it.stack === stack && it.kind === kind);
      if (noted.length > 0) return noted.every(({ policy }) => policy === RemovalPolicy.DESTROY);
      return kind === 'workspace' && Deployment.of(this).removalPolicy === RemovalPolicy.DESTROY;
    };
    return Lazy.anyValue({ produce });
  }

  private own<T extends TerraformProvider>(provider: T): T {
    ownersIn(this).set(provider, this);
    return provider;
  }

  /**
   * Whoever runs Terraform.
   * @internal
   */
  signedIn(scope: IConstruct): DataAzurermClientConfig {
    return stackSingleton(
      scope,
      `AzureClient-${this.alias}`,
      (stack, id) => new DataAzurermClientConfig(stack, id, { provider: this.azurermFor(stack) }),
    );
  }
}

/** What anything in a subscription takes. */
export interface SubscriptionMemberOptions {
  /**
   * The subscription that it is in.
   * @default the only one in the stack, or that of the stack's azurerm provider
   */
  readonly subscription?: AzureSubscription;
}
