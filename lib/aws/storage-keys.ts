import { IamAccessKey, type IamAccessKeyConfig } from '@cdktf/provider-aws/lib/iam-access-key';
import { IamUser, type IamUserConfig } from '@cdktf/provider-aws/lib/iam-user';
import { IamUserPolicy, type IamUserPolicyConfig } from '@cdktf/provider-aws/lib/iam-user-policy';
import { Construct } from 'constructs';
import { addressOf, revision } from '../core/dependencies';
import type { Duration } from '../core/duration';
import { pathInStack, slug } from '../core/names';
import type { Transform } from '../core/transform';
import { checkChoice } from '../core/validate';
import { planRotation } from '../identity/rotation';
import type { ISecretStore, IStoredSecret } from '../secrets/secret-store';
import type { AwsConstructProps } from './account';
import type { IBucket } from './storage';
import { folderRights } from './storage-policies';
import { Placement } from './placement';
import { policyJson } from './policy-document';

/** The settings of a bucket's access keys. */
export interface BucketKeysProps extends AwsConstructProps {
  /** The bucket that the keys open. */
  readonly bucket: IBucket;
  /**
   * What the keys allow, in the whole bucket and nowhere else.
   * @default 'read'
   */
  readonly access?: 'read' | 'write';
  /**
   * How old the keys may get before an apply replaces them.
   * @default 90 days
   */
  readonly rotation?: Duration;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly user?: Transform<IamUserConfig>;
    readonly userPolicy?: Transform<IamUserPolicyConfig>;
    readonly accessKey?: Transform<IamAccessKeyConfig>;
  };
}

/** Where a bucket's keys were written. */
export interface StoredBucketKeys<T extends IStoredSecret = IStoredSecret> {
  /** The secret that holds the key's id. */
  readonly accessKeyId: T;
  /** The secret that holds the key itself. */
  readonly secretAccessKey: T;
}

/**
 * Access keys for one bucket, for code that cannot use Unity Catalog or an instance profile.
 * They belong to an IAM user of their own, and are in Terraform's state.
 *
 * @example
 * new BucketKeys(stack, 'Landing', { bucket, access: 'write' }).storeCredentials(scope);
 */
export class BucketKeys extends Construct {
  /** The IAM user that the keys belong to. */
  readonly user: IamUser;
  /** The `aws_iam_access_key`. */
  readonly resource: IamAccessKey;

  constructor(scope: Construct, id: string, props: BucketKeysProps) {
    super(scope, id);
    const { bucket, transform } = props;
    const place = new Placement(this, props);
    const access = checkChoice(this, 'access', props.access ?? 'read', ['read', 'write']);
    const { permissionsBoundaryArn: permissionsBoundary, partition } = place.account;
    this.user = place.add(IamUser, this, 'User', {
      name: place.uniqueName(64),
      permissionsBoundary,
      tags: place.tags,
      transform: transform?.user,
    });
    const user = this.user.name;
    const rights = folderRights(partition, [{ bucket, folder: '', write: access === 'write' }]);
    place.add(IamUserPolicy, this, 'Policy', {
      user,
      name: 'data',
      policy: policyJson(rights),
      transform: transform?.userPolicy,
    });
    const { clock } = planRotation(this, 'rotation', props.rotation);
    // A clock that has run out is created anew, not replaced, which alone would trigger nothing.
    const period = revision(this, { rotation: clock.rfc3339 });
    // Terraform then updates every store before it deletes the old key.
    const lifecycle = { createBeforeDestroy: true, replaceTriggeredBy: [addressOf(period)] };
    this.resource = place.add(IamAccessKey, this, 'Resource', {
      user,
      lifecycle,
      transform: transform?.accessKey,
    });
  }

  /**
   * Writes `<prefix>-access-key-id` and `<prefix>-secret-access-key` to a store in the same stack.
   * @param prefix By default the construct's id.
   */
  storeCredentials<T extends IStoredSecret>(
    store: ISecretStore<T>,
    prefix = slug(pathInStack(this)),
  ): StoredBucketKeys<T> {
    return {
      accessKeyId: store.addSecret(`${prefix}-access-key-id`, { value: this.resource.id }),
      secretAccessKey: store.addSecret(`${prefix}-secret-access-key`, {
        value: this.resource.secret,
      }),
    };
  }
}
