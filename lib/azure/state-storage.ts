import { ManagementLock } from '@cdktf/provider-azurerm/lib/management-lock';
import { RoleAssignment } from '@cdktf/provider-azurerm/lib/role-assignment';
import {
  StorageAccount,
  type StorageAccountConfig,
} from '@cdktf/provider-azurerm/lib/storage-account';
import { StorageContainer } from '@cdktf/provider-azurerm/lib/storage-container';
import type { TerraformResource } from 'cdktf';
import { Construct } from 'constructs';
import { Deployment } from '../core/deployment';
import { shortHash } from '../core/hash';
import { addResource } from '../core/resource-config';
import { wait } from '../providers/time';
import type { Transform } from '../core/transform';
import { addInGroup, placeOf } from './placement';
import type { IResourceGroup } from './resource-group';
import { HARDENED } from './storage-base';
import { RemovalPolicy } from '../core/removal-policy';

/** The container of the bootstrap's own state. That of an environment starts with `env-`. */
export const OWN_CONTAINER = 'bootstrap';

const UNDELETE = { days: 30 };

/** The default name of a deployment's state storage in a subscription. */
export function stateAccountName(deployment: string, subscriptionId: string): string {
  const words = deployment.toLowerCase().replace(/[^a-z0-9]/g, '');
  return `tf${words}`.slice(0, 16) + shortHash(`${subscriptionId.toLowerCase()}/${deployment}`);
}

/** A storage account for Terraform's states: versioned, with no keys, and locked against deletion. */
export class StateStorage extends Construct {
  readonly name: string;
  readonly resource: StorageAccount;
  private readonly guarded: TerraformResource[] = [];

  constructor(
    scope: Construct,
    private readonly resourceGroup: IResourceGroup,
    subscriptionId: string,
    transform: Transform<StorageAccountConfig> | undefined,
  ) {
    super(scope, 'State');
    const name = stateAccountName(Deployment.of(this).name, subscriptionId);
    this.resource = addInGroup(placeOf(this, { resourceGroup }), StorageAccount, this, 'Resource', {
      ...HARDENED,
      name,
      accountReplicationType: 'LRS',
      sharedAccessKeyEnabled: false,
      blobProperties: {
        versioningEnabled: true,
        deleteRetentionPolicy: UNDELETE,
        containerDeleteRetentionPolicy: UNDELETE,
      },
      guard: RemovalPolicy.RETAIN,
      transform,
    });
    this.name = this.resource.nameInput ?? name;
  }

  /** Makes a container, and returns the scope for roles on it. */
  addContainer(name: string): string {
    const container = new StorageContainer(this, `Container-${name}`, {
      provider: this.resourceGroup.subscription.azurermFor(this),
      name,
      storageAccountId: this.resource.id,
      containerAccessType: 'private',
    });
    this.guarded.push(container);
    return `${this.resource.id}/blobServices/default/containers/${container.name}`;
  }

  /** Lets whoever runs this first, and the others, at every state. Not even an Owner may read blobs without it. */
  admit(first: string, others: readonly string[]): void {
    const { subscription, resourceId, dependencies } = this.resourceGroup;
    const common = {
      provider: subscription.azurermFor(this),
      roleDefinitionName: 'Storage Blob Data Contributor',
    };
    const assignments = [
      new RoleAssignment(this, 'Administrator-first', {
        ...common,
        scope: this.resource.id,
        principalId: first,
        // The first administrator keeps it when a second one runs this.
        lifecycle: { ignoreChanges: ['principal_id'] },
      }),
      // On the account's group: the first may be among them, and Azure refuses a role twice at one scope.
      ...others.map(
        (principalId) =>
          new RoleAssignment(this, `Administrator-${principalId}`, {
            ...common,
            scope: resourceId,
            principalId,
            dependsOn: [...dependencies],
          }),
      ),
    ];
    this.guarded.push(...assignments);
    wait(this, 'Readable', { after: assignments, duration: subscription.propagationDelay });
  }

  /** The lock also stops roles and containers from going, so it is renewed whenever they change. */
  lock(roles: readonly TerraformResource[]): void {
    const dependsOn = [...this.guarded, ...roles];
    const paths = dependsOn.map(({ node }) => node.path).sort();
    addResource(ManagementLock, this, 'Lock', {
      provider: this.resourceGroup.subscription.azurermFor(this),
      name: 'terraform-state',
      scope: this.resource.id,
      lockLevel: 'CanNotDelete',
      notes: `Holds Terraform's states (${shortHash(paths.join())})`,
      dependsOn,
    });
  }
}
