import type { ExternalLocationConfig } from '@cdktf/provider-databricks/lib/external-location';
import type { StorageCredentialConfig } from '@cdktf/provider-databricks/lib/storage-credential';
import type { ITerraformDependable } from 'cdktf';
import type { Construct } from 'constructs';
import { DataLakeBase, MANAGED_AREA, type DataLakeOptions } from '../catalog/data-lake-base';
import { ExternalLocation } from '../catalog/external-location';
import { StorageCredential, type IStorageCredential } from '../catalog/storage-credential';
import type { Transform } from '../core/transform';
import { checkName, refuseProps } from '../core/validate';
import { privateLinkOf, type PrivateLinkMemberOptions } from './private-link';
import { Bucket, type BucketOptions, type IBucket } from './storage';
import { fileEventRights, folderRights } from './storage-policies';
import type { BucketTransforms } from './storage-settings';
import { ROLE_ARN } from './names';
import { Placement } from './placement';
import { addRoleAndWait, type RoleTransforms } from './roles';
import { unityCatalogTrust } from './role-policies';
import { allow } from './policy-document';

/** The settings of a lake in S3. */
export interface S3DataLakeProps extends BucketOptions, DataLakeOptions, PrivateLinkMemberOptions {
  /**
   * Each is a folder of the bucket. Removing one from the list leaves its files.
   * @default bronze, silver and gold
   */
  readonly layers?: readonly string[];
  /**
   * The bucket to keep the layers in.
   * @default a new one, from `name`, `kmsKeyArn` and `keepVersions`
   */
  readonly bucket?: IBucket;
  /**
   * The name of the new role through which Unity Catalog reaches the bucket.
   * @default `<deployment>-<environment>-<id>-<hash of the account>`
   */
  readonly roleName?: string;
  /**
   * An existing role for the new credential. It must trust the credential's `externalId`.
   * @default a new role
   */
  readonly roleArn?: string;
  /**
   * An existing credential, whose role can reach the bucket already.
   * @default a new one
   */
  readonly credential?: IStorageCredential;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: BucketTransforms &
    RoleTransforms & {
      readonly credential?: Transform<StorageCredentialConfig>;
      readonly location?: Transform<ExternalLocationConfig>;
    };
}

const EXISTS = 'but an existing one was given';

/**
 * An S3 bucket with a folder for each layer, and Unity Catalog's way into it.
 *
 * @example
 * const lake = new S3DataLake(stack, 'Lake');
 * new Catalog(stack, 'Catalog', { storage: { location: lake.managedLocation } });
 */
export class S3DataLake extends DataLakeBase {
  /** The bucket that holds the layers. */
  readonly bucket: IBucket;
  /** Unset without Unity Catalog. */
  readonly credential: IStorageCredential | undefined;
  /** The role of the credential, if the lake made the credential. */
  readonly roleArn: string | undefined;
  /** What that role must demand as `sts:ExternalId`. A token. */
  readonly externalId: string | undefined;

  constructor(scope: Construct, id: string, props: S3DataLakeProps = {}) {
    super(scope, id, props.layers);
    const { removalPolicy, skipValidation, transform } = props;
    const workspace = this.governingWorkspace('aws', props);
    const refuse = (unused: (keyof S3DataLakeProps)[], why: string): void =>
      refuseProps(this, props, unused, why);
    if (props.bucket)
      refuse(['name', 'kmsKeyArn', 'keepVersions'], `is for a new bucket, ${EXISTS}`);
    const role = workspace && !props.credential ? this.planRole(props) : undefined;
    // The role of an existing credential is not known, and Unity Catalog must not be shut out.
    const link = props.credential ? undefined : privateLinkOf(this, props);
    const closedWhen = link?.outsideCondition(role && [role.arn]);
    this.bucket = props.bucket ?? new Bucket(this, 'Bucket', { ...props, closedWhen });
    if (!workspace) {
      refuse(['roleName', 'roleArn', 'credential'], 'is for Unity Catalog, which is off');
      for (const layer of this.layers) this.bucket.ensureFolder(layer);
      return;
    }

    const common = { workspace, removalPolicy, transform };
    const rights: ITerraformDependable[] = [];
    if (!role) {
      refuse(['roleName', 'roleArn'], `is for a new credential, ${EXISTS}`);
      this.credential = props.credential as IStorageCredential;
    } else {
      // The role needs the credential's external id, so the credential comes first and cannot be
      // checked yet. The locations are, once the role works.
      const credential = new StorageCredential(this, 'Credential', {
        ...common,
        identity: { roleArn: role.arn },
        skipValidation: true,
      });
      this.credential = credential;
      this.roleArn = role.arn;
      this.externalId = credential.resource.awsIamRole.externalId;
      rights.push(...role.create(this.externalId));
    }
    for (const area of [...this.layers, MANAGED_AREA]) {
      const location = new ExternalLocation(this, area, {
        ...common,
        url: this.urlOf(area),
        credential: this.credential,
        skipValidation,
        dependsOn: [...this.bucket.ensureFolder(area), ...rights],
      });
      this.locations.set(area, location);
    }
  }

  protected urlOf(area: string): string {
    return `s3://${this.bucket.name}/${area}`;
  }

  private planRole(props: S3DataLakeProps): {
    arn: string;
    create(externalId: string): ITerraformDependable[];
  } {
    if (props.roleArn !== undefined) {
      refuseProps(this, props, ['roleName'], `is for a new role, ${EXISTS}`);
      return { arn: checkName(this, 'roleArn', props.roleArn, ROLE_ARN), create: () => [] };
    }
    const place = new Placement(this, props);
    const { account } = place;
    const name = place.roleName('roleName', props.roleName);
    const arn = place.iamArn('role', name);
    const create = (externalId: string): ITerraformDependable[] =>
      addRoleAndWait(place, {
        name,
        description: 'Lets Unity Catalog reach a data lake',
        trust: unityCatalogTrust(account, arn, externalId),
        rights: [
          // All of the bucket, as Databricks documents it. The locations keep the layers apart.
          ...folderRights(account.partition, [{ bucket: this.bucket, folder: '', write: true }]),
          allow('AssumeItself', 'sts:AssumeRole', arn),
          ...fileEventRights(account, this.bucket.name),
        ],
        transform: props.transform,
        // Under a new name, the old role then stays until the credential has left it.
        lifecycle: { createBeforeDestroy: true },
      }).dependencies;
    return { arn, create };
  }
}
