import { KeyVault as KeyVaultResource } from '@cdktf/provider-azurerm/lib/key-vault';
import type { Construct } from 'constructs';
import { warn } from '../core/annotations';
import { removalPolicyOf } from '../core/deployment';
import { RemovalPolicy } from '../core/removal-policy';
import { checkName, type NameRule } from '../core/validate';
import { firewallConfig, type FirewallOptions } from './firewall';
import { closedBy, privateLinkOf } from './private-link';
import { KeyVaultBase, type IKeyVault, type KeyVaultOptions } from './secret-store-base';
import { parseResourceId } from './names';
import { addInGroup, globalName, placeOf, type AzureConstructProps } from './placement';
import { ResourceGroup } from './resource-group';
import { AzureSubscription, type SubscriptionMemberOptions } from './account';

/** The settings of a new vault. */
export interface KeyVaultProps extends KeyVaultOptions, AzureConstructProps {
  /**
   * Unique in all of Azure. Changing it replaces the vault.
   * @default `<deployment>-<environment>-<id>`, cut short, then a hash
   */
  readonly name?: string;
  /**
   * Refuses every other network. Terraform reads and writes secrets, so allow where it runs.
   * @default any network; access takes a sign-in either way
   */
  readonly firewall?: FirewallOptions;
  /**
   * To retain makes Terraform refuse to delete it, and turns on purge protection, for good: what is deleted can be recovered for 90 days.
   * @default the deployment's, which is to retain in production
   */
  readonly removalPolicy?: RemovalPolicy;
}

/** What a vault that exists already takes. */
export interface ExistingKeyVaultOptions extends KeyVaultOptions, SubscriptionMemberOptions {}

const VAULT_NAME: NameRule = {
  pattern: /^(?!.*--)[a-z][a-z0-9-]{1,22}[a-z0-9]$/i,
  allowed:
    '3 to 24 letters, digits and single hyphens, starting with a letter and not ending in a hyphen',
};

class KeyVaultReference extends KeyVaultBase {
  readonly subscription: AzureSubscription;
  readonly name: string;
  readonly resourceId: string;
  readonly uri: string;

  constructor(scope: Construct, id: string, resourceId: string, options: ExistingKeyVaultOptions) {
    super(scope, id, options);
    const parsed = parseResourceId(this, 'resourceId', resourceId, 'vault');
    this.subscription = options.subscription ?? AzureSubscription.of(this);
    this.name = parsed.name;
    this.resourceId = parsed.id;
    this.uri = `https://${parsed.name}.vault.azure.net/`;
    this.writeAccess.push(...(privateLinkOf(this, options)?.connectVault(this, parsed.id) ?? []));
  }
}

/**
 * A Key Vault that the deployers may write to. Give it to a `SecretScope` for jobs to read it.
 *
 * @example
 * new SecretScope(stack, 'Secrets', { vault: new KeyVault(stack, 'Vault') });
 */
export class KeyVault extends KeyVaultBase {
  /** Refers to a vault that exists already. To add secrets, deployers need their access there. */
  static fromResourceId(
    scope: Construct,
    id: string,
    resourceId: string,
    options: ExistingKeyVaultOptions = {},
  ): IKeyVault {
    return new KeyVaultReference(scope, id, resourceId, options);
  }

  /** The subscription that it is in. */
  readonly subscription: AzureSubscription;
  readonly name: string;
  readonly resourceId: string;
  readonly uri: string;
  /** The `azurerm_key_vault`. */
  readonly resource: KeyVaultResource;

  constructor(scope: Construct, id: string, props: KeyVaultProps = {}) {
    super(scope, id, props);
    const place = placeOf(this, props);
    const { resourceGroup } = place;
    const subscription = (this.subscription = resourceGroup.subscription);
    const name = props.name ?? globalName(this, resourceGroup, '-');
    this.name = checkName(this, 'name', name, VAULT_NAME);
    const link = privateLinkOf(this, props);
    const { firewall, publicNetworkAccessEnabled } = closedBy(link, props.firewall);
    const rules = firewall && firewallConfig(this, firewall);
    if (!link && rules && rules.ipRules.length === 0 && !props.firewall?.subnetIds?.length) {
      warn(
        this,
        'The firewall has no allowedIps, so Terraform can write secrets only from a private endpoint or an allowed subnet. Add the addresses that it runs from.',
      );
    }
    const policy = removalPolicyOf(this, props.removalPolicy);
    // A purge takes rights on the subscription, which only whoever makes the group surely has.
    const purgeable = resourceGroup instanceof ResourceGroup;
    subscription.noteRemoval(this, 'vault', purgeable ? policy : RemovalPolicy.RETAIN);
    this.resource = addInGroup(place, KeyVaultResource, this, 'Resource', {
      name,
      skuName: 'standard',
      tenantId: subscription.tenantIdIn(this),
      rbacAuthorizationEnabled: this.rbac,
      // Azure never turns it off again, and fails an apply that asks for that.
      purgeProtectionEnabled: policy === RemovalPolicy.RETAIN,
      lifecycle:
        policy === RemovalPolicy.RETAIN
          ? undefined
          : { ignoreChanges: ['purge_protection_enabled'] },
      guard: policy,
      softDeleteRetentionDays: 90,
      publicNetworkAccessEnabled,
      // Spelled out also when open, or removing the firewall would leave it on.
      networkAcls: { bypass: 'AzureServices', ...(rules ?? { defaultAction: 'Allow' }) },
      transform: props.transform?.vault,
    });
    this.resourceId = this.resource.id;
    this.uri = this.resource.vaultUri;
    this.writeAccess.push(...(link?.connectVault(this, this.resourceId) ?? []));
    const objectId = subscription.fallbackDeployerIn(this);
    const deployers = objectId
      ? [{ key: 'deployer', objectId }]
      : [
          ...subscription.deployerObjectIds,
          ...subscription.deployerGroupIds,
          ...subscription.namedDeployersIn(this),
        ];
    this.writeAccess.push(
      ...deployers.flatMap((deployer) => this.grantWrite(deployer).dependencies),
    );
    for (const previewer of subscription.previewerObjectIds) this.grantRead(previewer);
  }
}
