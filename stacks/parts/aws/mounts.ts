import type { AwsConfig } from '../../../config/keys/aws';
import type { LakeMountsEntry, MountEntry } from '../../../config/keys/mounts';
import { InstanceProfile, S3Mount } from '../../../lib/aws';
import type {
  IBucket,
  InstanceProfileBase,
  S3DataLake,
  S3LakeMountsProps,
  S3MountProps,
} from '../../../lib/aws';
import { allow } from '../../../lib/aws/policy-document';
import type { IInstanceProfile } from '../../../lib/compute';
import { LakehouseError } from '../../../lib/core/errors';
import type { Entries } from '../../build/entries';
import { exactly, type Dropped, type None } from '../../build/props';
import type { Context } from '../../context';
import type { KeysOn, MountBuilder } from '../cloud';
import { lakeOf } from '../lake';

// How the nodes of clusters reach S3 without Unity Catalog: instance profiles and mounts.

export type DroppedKeys = None<
  | Dropped<KeysOn<'aws', MountEntry>, S3MountProps>
  | Dropped<KeysOn<'aws', LakeMountsEntry>, S3LakeMountsProps>
>;

type ProfileEntry = NonNullable<AwsConfig['instanceProfiles']>[string];

export function addInstanceProfile(
  entry: ProfileEntry,
  key: string,
  known: Entries<IBucket>,
  context: Context,
): InstanceProfileBase {
  const { existing, register, users, allow: allowed, layers, buckets, ...props } = entry;
  const scope = context.scope('platform', 'Profile');
  const create = (): InstanceProfile => {
    const statements = allowed?.map((it, index) =>
      allow(`Allow${index + 1}`, it.actions, it.resources),
    );
    const { crossAccountRoleArn } = context.config.aws ?? {};
    const settings = { ...props, crossAccountRoleArn, statements };
    const made = new InstanceProfile(scope, key, exactly(settings));
    const grant = (level: 'read' | 'write', bucket: IBucket, folder: string): unknown =>
      level === 'read' ? made.grantRead(bucket, folder) : made.grantWrite(bucket, folder);
    context.each('layers', layers, (level, layer) =>
      grant(level, lakeOf<S3DataLake>(context, layer).bucket, layer),
    );
    context.each('buckets', buckets, (level, path) => {
      const [bucket = '', ...folders] = path.replace(/^s3a?:\/\//, '').split('/');
      return grant(level, known.get(bucket), folders.join('/'));
    });
    return made;
  };
  const profile = context.register(
    existing ? InstanceProfile.fromArn(scope, key, existing, { register }) : create(),
  );
  context.list('users', users, (name) => profile.grantUse(context.principals.get(name)));
  return profile;
}

export function s3Mounts(buckets: Entries<IBucket>, context: Context): MountBuilder {
  const profileAt = (name: string | undefined): IInstanceProfile | string =>
    context.instanceProfiles.atOrOnly(
      'instanceProfile',
      name,
      'needs an instance profile to reach S3. Add "instanceProfiles: { nodes: {} }" under aws.',
    );

  function storageOf(entry: MountEntry): Pick<S3MountProps, 'bucket' | 'directory' | 'mountPoint'> {
    const { layer, directory = '', mountPoint } = entry;
    const named = buckets.at('bucket', entry.bucket);
    if (named) return { bucket: named };
    if (layer === undefined) throw new LakehouseError('needs a layer or a bucket.');
    const { bucket } = context.at('layer', () => ({
      bucket: lakeOf<S3DataLake>(context, layer).bucket,
    }));
    return {
      bucket,
      directory: `${layer}/${directory.replace(/^\/+/, '')}`,
      mountPoint: mountPoint ?? `/mnt/${bucket.name}/${layer}`,
    };
  }

  return {
    mount(scope, id, entry, cluster) {
      const instanceProfile = profileAt(entry.instanceProfile);
      return new S3Mount(scope, id, { ...entry, ...storageOf(entry), instanceProfile, cluster });
    },
    mountLake(scope, id, entry, cluster) {
      const lake = lakeOf<S3DataLake>(context);
      const instanceProfile = profileAt(entry.instanceProfile);
      return S3Mount.forLake(scope, id, { ...entry, lake, instanceProfile, cluster });
    },
  };
}
