import { S3Bucket } from '@cdktf/provider-aws/lib/s3-bucket';
import { S3Object } from '@cdktf/provider-aws/lib/s3-object';
import type { ITerraformDependable } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { getOrCreate } from '../core/collections';
import { removalPolicyOf } from '../core/deployment';
import { Duration } from '../core/duration';
import { blame } from '../core/errors';
import { shortHash } from '../core/hash';
import { slug } from '../core/names';
import { RemovalPolicy } from '../core/removal-policy';
import { checkKnown, checkName, checkOptional, checkRange } from '../core/validate';
import { joinPath } from '../workspace/paths';
import type { AwsConstructProps } from './account';
import { bucketArn } from './arns';
import { denyFiles, denyPlainHttp } from './storage-policies';
import { BucketSettings, type BucketTransforms } from './storage-settings';
import { BUCKET_NAME, KMS_KEY_ARN } from './names';
import { Placement } from './placement';
import type { PolicyStatement } from './policy-document';

/** An S3 bucket, created or referred to. */
export interface IBucket extends IConstruct {
  /** Its name. */
  readonly name: string;
  /** The key that roles need for its objects, if it is not S3's own. */
  readonly kmsKeyArn: string | undefined;
  /** Whether this app creates it. */
  readonly isManaged: boolean;
  /** The bucket with all its settings. */
  readonly dependencies: readonly ITerraformDependable[];
  /**
   * Makes a folder show while it is empty, as a mount needs, and returns what to wait for. A
   * bucket that is only referred to is left as it is.
   */
  ensureFolder(folder: string): ITerraformDependable[];
}

/** What a new bucket takes, also as a part of a lake. */
export interface BucketOptions extends AwsConstructProps {
  /**
   * Unique in all of AWS. Changing it replaces the bucket.
   * @default `<deployment>-<environment>-<id>-<hash of the account>`
   */
  readonly name?: string;
  /**
   * An existing KMS key to encrypt new objects with.
   * @default S3's own keys
   */
  readonly kmsKeyArn?: string;
  /**
   * How long an overwritten or deleted object can be restored, in whole days. `false` turns
   * versioning off.
   * @default 30 days
   */
  readonly keepVersions?: Duration | false;
  /**
   * Whether Terraform may delete it, with its data.
   * @default the deployment's, which is to retain in production
   */
  readonly removalPolicy?: RemovalPolicy;
}

/** The settings of a new bucket. */
export interface BucketProps extends BucketOptions {
  /**
   * Added to the bucket's policy.
   * @default only the refusal of plain HTTP
   */
  readonly statements?: readonly PolicyStatement[];
  /**
   * Refuses to read or write files while this holds, such as `privateLink.outsideCondition()`.
   * @default never
   */
  readonly closedWhen?: PolicyStatement['Condition'];
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: BucketTransforms;
}

class BucketReference extends Construct implements IBucket {
  readonly isManaged = false;
  readonly dependencies = [];
  readonly name: string;
  readonly kmsKeyArn: string | undefined;

  constructor(scope: Construct, id: string, name: string, kmsKeyArn: string | undefined) {
    super(scope, id);
    this.name = checkName(this, 'name', name, BUCKET_NAME);
    this.kmsKeyArn = checkOptional(this, 'kmsKeyArn', kmsKeyArn, KMS_KEY_ARN);
  }

  ensureFolder(): ITerraformDependable[] {
    return [];
  }
}

/**
 * An S3 bucket that is encrypted, versioned, closed to the public and reached only over TLS.
 *
 * @example
 * new Bucket(stack, 'Landing', { keepVersions: Duration.days(7) });
 */
export class Bucket extends Construct implements IBucket {
  /** Refers to a bucket that exists already. Its policy and settings are left as they are. */
  static fromName(
    scope: Construct,
    id: string,
    name: string,
    options: Pick<BucketOptions, 'kmsKeyArn'> = {},
  ): IBucket {
    return new BucketReference(scope, id, name, options.kmsKeyArn);
  }

  readonly isManaged = true;
  readonly name: string;
  /** Its ARN. */
  readonly arn: string;
  readonly kmsKeyArn: string | undefined;
  /** The `aws_s3_bucket`. */
  readonly resource: S3Bucket;
  readonly dependencies: readonly ITerraformDependable[];
  private readonly place: Placement;
  private readonly folders = new Map<string, S3Object>();

  constructor(scope: Construct, id: string, props: BucketProps = {}) {
    super(scope, id);
    const place = (this.place = new Placement(this, props));
    const { keepVersions = Duration.days(30), statements = [], transform } = props;
    const removalPolicy = removalPolicyOf(this, props.removalPolicy);
    this.name = place.bucketName('name', props.name);
    this.arn = bucketArn(place.account.partition, this.name);
    this.kmsKeyArn = checkOptional(this, 'kmsKeyArn', props.kmsKeyArn, KMS_KEY_ARN);
    this.resource = place.add(S3Bucket, this, 'Resource', {
      bucket: this.name,
      forceDestroy: removalPolicy === RemovalPolicy.DESTROY,
      tags: place.tags,
      guard: removalPolicy,
      transform: transform?.bucket,
    });
    const settings = new BucketSettings(place, this.resource.id, transform);
    const closed = props.closedWhen ? [denyFiles(this.arn, props.closedWhen)] : [];
    this.dependencies = [
      settings.closeToPublic([...statements, ...closed, denyPlainHttp(this.arn)]),
      settings.encrypt(this.kmsKeyArn),
      ...settings.keepVersions(keepVersions === false ? undefined : this.inDays(keepVersions)),
    ];
  }

  ensureFolder(folder: string): ITerraformDependable[] {
    const path = joinPath(this, 'folder', '', checkKnown(this, 'folder', folder)).slice(1);
    if (path === '') return [...this.dependencies];
    const marker = getOrCreate(this.folders, path, () => {
      const config = {
        bucket: this.resource.id,
        key: `${path}/`,
        // An object takes only ten tags, and the team's provider may have more defaults.
        overrideProvider: { defaultTags: { tags: {} } },
        dependsOn: [...this.dependencies],
      };
      const id = `Folder-${slug(path)}-${shortHash(path)}`;
      return this.place.add(S3Object, this, id, config);
    });
    return [marker];
  }

  private inDays(duration: Duration): number {
    const days = blame(this, 'keepVersions', () => duration.toDays());
    return checkRange(this, 'keepVersions', days, 1);
  }
}
