import type { Mount, MountConfig } from '@cdktf/provider-databricks/lib/mount';
import type { ITerraformDependable } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { getOrCreate } from '../core/collections';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { sharedTable } from '../core/registry';
import { quote } from '../core/suggest';
import type { Transform } from '../core/transform';
import { checkName } from '../core/validate';
import { LakeMounts, type LakeMountsOptions } from '../mounts/lake-mounts';
import { MountBase, type MountOptions } from '../mounts/mount-base';
import type { ISecret, ISecretScope } from '../secrets/secret-scope';
import type { DataLake } from './data-lake';
import type { IEntraServicePrincipal } from './entra-service-principal';
import { nameKey } from './names';
import { CONTAINER_NAME, type IStorageAccount } from './storage-base';

/** How mounts sign in to ADLS. */
export interface AdlsMountAuthentication {
  /** The Entra principal that the mount signs in as. */
  readonly principal: IEntraServicePrincipal;
  /** The scope that holds the principal's client secret, usually backed by its vault. */
  readonly secretScope: ISecretScope;
  /**
   * The name of its client secret in the scope.
   * @default the principal's `clientSecretName`
   */
  readonly secretName?: string;
  /**
   * For a secret that is rotated outside this app: any text, which you change to remount.
   * @default a remount follows only a secret that this app writes
   */
  readonly secretVersion?: string;
  /**
   * Whether to give the principal its role on the container. Turn it off where it has one
   * already; that role then decides whether the mount is read-only.
   * @default true
   */
  readonly assignRole?: boolean;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: { readonly mount?: Transform<MountConfig> };
}

/** The settings of a mounted container. */
export interface AdlsMountProps extends MountOptions, AdlsMountAuthentication {
  /** The account that holds the container. */
  readonly storageAccount: IStorageAccount;
  /** The container to mount. */
  readonly container: string;
  /**
   * The principal is a reader of the container, or else a contributor.
   * @default true
   */
  readonly readOnly?: boolean;
}

/** The settings of a mounted lake. */
export interface AdlsLakeMountsProps extends LakeMountsOptions, AdlsMountAuthentication {
  /** The lake whose layers are mounted. */
  readonly lake: DataLake;
}

interface Access {
  readonly readOnly: boolean;
  readonly mount: IConstruct;
}

const accessIn = sharedTable<string, Access>('azure.mountAccess');

/**
 * A container in DBFS, by default at `/mnt/<account>/<container>`. Mounts are deprecated: prefer a
 * volume where there is Unity Catalog.
 *
 * @example
 * new AdlsMount(stack, 'Gold', { storageAccount, container: 'gold', principal, secretScope });
 */
export class AdlsMount extends MountBase {
  /** Mounts every layer of a lake. */
  static forLake(scope: Construct, id: string, props: AdlsLakeMountsProps): LakeMounts<AdlsMount> {
    const { storageAccount } = props.lake;
    return LakeMounts.create(
      scope,
      id,
      props,
      (parent, { layer, ...settings }) =>
        new AdlsMount(parent, layer, { ...props, ...settings, storageAccount, container: layer }),
    );
  }

  readonly source: string;
  /** Whether the mount can only be read. */
  readonly readOnly: boolean;
  /** The `databricks_mount`. */
  readonly resource: Mount;

  constructor(scope: Construct, id: string, props: AdlsMountProps) {
    const { storageAccount: account, container, principal } = props;
    super(scope, id, props, {
      cloud: 'azure',
      defaultMountPoint: `/mnt/${account.name}/${container}`,
    });
    this.source =
      account.url(checkName(this, 'container', container, CONTAINER_NAME)) + this.directory;
    this.readOnly = props.readOnly ?? true;
    const secret = this.findSecret(props);
    const role = props.assignRole === false ? undefined : this.assignRole(props);
    this.resource = this.createMount({
      config: {
        abfs: {
          storageAccountName: account.name,
          containerName: container,
          directory: this.directory || undefined,
          clientId: principal.clientId,
          tenantId: principal.tenantId,
          clientSecretScope: secret.scope.name,
          clientSecretKey: secret.name,
          initializeFileSystem: false,
        },
      },
      dependsOn: [
        ...account.dependenciesOf(container),
        ...(role ?? []),
        ...secret.prepareFor(this, undefined),
      ],
      // A mount keeps the value that the secret had when it was made.
      remountOn: secret.resource && [secret.resource],
      remountValues: { password: principal.passwordId ?? '', version: props.secretVersion ?? '' },
      transform: props.transform?.mount,
    });
  }

  private findSecret({ principal, secretScope, secretName }: AdlsMountProps): ISecret {
    const name = secretName ?? principal.clientSecretName;
    if (name === undefined) {
      throw new ValidationError(
        this,
        'principal',
        `it is not known where the client secret of ${principal.node.path} is. Give it a secretStore or, if it exists already, a clientSecretName.`,
      );
    }
    const secret = secretScope.secret(name);
    if (principal.passwordId !== undefined && !secret.resource) {
      throw new ValidationError(
        this,
        'secretScope',
        `${secretScope.node.path} does not hold ${quote(name)}. Use the scope of the vault that ${principal.node.path} writes to.`,
      );
    }
    return secret;
  }

  private assignRole({
    storageAccount: account,
    container,
    principal,
  }: AdlsMountProps): ITerraformDependable[] {
    const { readOnly } = this;
    const owner = Deployment.of(this).qualifiedName;
    const key = [owner, principal.key, nameKey(account, account.name), container].join('\n');
    const first = getOrCreate(accessIn(this), key, () => ({ readOnly, mount: this }));
    if (first.readOnly !== readOnly) {
      throw new ValidationError(
        this,
        'readOnly',
        `${first.mount.node.path} mounts this container ${first.readOnly ? 'read-only' : 'read-write'} as the same principal, whose role decides for both. Give one of them its own principal.`,
      );
    }
    return [
      ...account[readOnly ? 'grantRead' : 'grantWrite'](principal, { container, scope: this })
        .dependencies,
    ];
  }
}
