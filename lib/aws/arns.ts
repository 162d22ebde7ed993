// Spelled out and not read from resources, so that they are known at synth and in every stack.
import type { AwsPartition, IAwsAccount } from './account';

/** What an ARN says of its account. */
export type ArnAccount = Pick<IAwsAccount, 'partition' | 'accountId'>;

export function iamArn({ partition, accountId }: ArnAccount, kind: string, name: string): string {
  return `arn:${partition}:iam::${accountId}:${kind}/${name}`;
}

export function bucketArn(partition: AwsPartition, bucketName: string): string {
  return `arn:${partition}:s3:::${bucketName}`;
}
