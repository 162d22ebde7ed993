import type { S3BucketConfig } from '@cdktf/provider-aws/lib/s3-bucket';
import {
  S3BucketLifecycleConfiguration,
  type S3BucketLifecycleConfigurationConfig,
} from '@cdktf/provider-aws/lib/s3-bucket-lifecycle-configuration';
import {
  S3BucketPolicy,
  type S3BucketPolicyConfig,
} from '@cdktf/provider-aws/lib/s3-bucket-policy';
import {
  S3BucketPublicAccessBlock,
  type S3BucketPublicAccessBlockConfig,
} from '@cdktf/provider-aws/lib/s3-bucket-public-access-block';
import {
  S3BucketServerSideEncryptionConfigurationA,
  type S3BucketServerSideEncryptionConfigurationAConfig,
} from '@cdktf/provider-aws/lib/s3-bucket-server-side-encryption-configuration';
import {
  S3BucketVersioningA,
  type S3BucketVersioningAConfig,
} from '@cdktf/provider-aws/lib/s3-bucket-versioning';
import type { TerraformResource } from 'cdktf';
import type { Transform } from '../core/transform';
import type { Placement } from './placement';
import { policyJson, type PolicyStatement } from './policy-document';

/** Changes to a bucket and to the resources that hold its settings. */
export interface BucketTransforms {
  /** Changes the bucket. */
  readonly bucket?: Transform<S3BucketConfig>;
  /** Changes its policy. */
  readonly bucketPolicy?: Transform<S3BucketPolicyConfig>;
  /** Changes its block on public access. */
  readonly publicAccessBlock?: Transform<S3BucketPublicAccessBlockConfig>;
  /** Changes its default encryption. */
  readonly encryption?: Transform<S3BucketServerSideEncryptionConfigurationAConfig>;
  /** Changes its versioning. */
  readonly versioning?: Transform<S3BucketVersioningAConfig>;
  /** Changes its lifecycle rules. */
  readonly bucketLifecycle?: Transform<S3BucketLifecycleConfigurationConfig>;
}

const ABANDONED_UPLOAD_DAYS = 7;

/** Makes the resources that hold one bucket's settings. Each method returns what to wait for. */
export class BucketSettings {
  constructor(
    private readonly place: Placement,
    private readonly bucket: string,
    private readonly transform: BucketTransforms = {},
  ) {}

  closeToPublic(statements: readonly PolicyStatement[]): TerraformResource {
    const { place, bucket, transform } = this;
    const block = place.add(S3BucketPublicAccessBlock, place.scope, 'PublicAccessBlock', {
      bucket,
      blockPublicAcls: true,
      blockPublicPolicy: true,
      ignorePublicAcls: true,
      restrictPublicBuckets: true,
      transform: transform.publicAccessBlock,
    });
    // S3 refuses a policy while the public access block is being written.
    return place.add(S3BucketPolicy, place.scope, 'Policy', {
      bucket,
      policy: policyJson(statements),
      dependsOn: [block],
      transform: transform.bucketPolicy,
    });
  }

  encrypt(kmsKeyArn: string | undefined): TerraformResource {
    const { place, bucket, transform } = this;
    const rule = {
      applyServerSideEncryptionByDefault: {
        sseAlgorithm: kmsKeyArn === undefined ? 'AES256' : 'aws:kms',
        kmsMasterKeyId: kmsKeyArn,
      },
      // S3 blocks it by default. Left out, providers 6.25 to 6.39 plan to unblock it for ever.
      blockedEncryptionTypes: ['SSE-C'],
      bucketKeyEnabled: kmsKeyArn !== undefined,
    };
    return place.add(S3BucketServerSideEncryptionConfigurationA, place.scope, 'Encryption', {
      bucket,
      rule: [rule],
      transform: transform.encryption,
    });
  }

  /** Keeps old versions for some days, or with `undefined` none. Abandoned uploads always expire. */
  keepVersions(days: number | undefined): TerraformResource[] {
    const { place, bucket, transform } = this;
    const enable = (): TerraformResource =>
      place.add(S3BucketVersioningA, place.scope, 'Versioning', {
        bucket,
        versioningConfiguration: { status: 'Enabled' },
        transform: transform.versioning,
      });
    const versioning = days === undefined ? [] : [enable()];
    const rule = {
      id: 'clean-up',
      status: 'Enabled',
      filter: [{ prefix: '' }],
      abortIncompleteMultipartUpload: [{ daysAfterInitiation: ABANDONED_UPLOAD_DAYS }],
      // Without this, VACUUM would free nothing and listings would slow down on delete markers.
      ...(days !== undefined && {
        noncurrentVersionExpiration: [{ noncurrentDays: days }],
        expiration: [{ expiredObjectDeleteMarker: true }],
      }),
    };
    place.add(S3BucketLifecycleConfiguration, place.scope, 'Lifecycle', {
      bucket,
      rule: [rule],
      dependsOn: versioning,
      transform: transform.bucketLifecycle,
    });
    return versioning;
  }
}
