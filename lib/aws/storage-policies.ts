import { sortedUnique } from '../core/collections';
import type { AwsPartition } from './account';
import { bucketArn, type ArnAccount } from './arns';
import { actions, allow, applicable, type PolicyStatement } from './policy-document';
import { controlPlaneArn } from './role-policies';

export function denyPlainHttp(bucket: string): PolicyStatement {
  return {
    Sid: 'TlsOnly',
    Effect: 'Deny',
    Principal: '*',
    Action: 's3:*',
    Resource: [bucket, `${bucket}/*`],
    Condition: { Bool: { 'aws:SecureTransport': 'false' } },
  };
}

/** Terraform still reads and writes the markers of folders, which end in a slash and are empty. */
export function denyFiles(
  bucket: string,
  Condition: PolicyStatement['Condition'],
): PolicyStatement {
  return {
    Sid: 'PrivateNetworkOnly',
    Effect: 'Deny',
    Principal: '*',
    Action: actions('s3', 'GetObject GetObjectVersion PutObject'),
    NotResource: `${bucket}/*/`,
    Condition,
  };
}

/** Without the condition, the root bucket would be open to every customer's control plane. */
export function controlPlaneAccess(
  partition: AwsPartition,
  bucketName: string,
  databricksAccountId: string,
): PolicyStatement {
  const bucket = bucketArn(partition, bucketName);
  return {
    Sid: 'ControlPlane',
    Effect: 'Allow',
    Principal: { AWS: controlPlaneArn(partition) },
    Action: actions(
      's3',
      'DeleteObject GetBucketLocation GetObject GetObjectVersion ListBucket PutObject',
    ),
    Resource: [bucket, `${bucket}/*`],
    Condition: { StringEquals: { 'aws:PrincipalTag/DatabricksAccountId': databricksAccountId } },
  };
}

export interface FolderAccess {
  readonly bucket: { readonly name: string; readonly kmsKeyArn: string | undefined };
  /** Empty for the whole bucket, or a path with a leading slash. */
  readonly folder: string;
  readonly write: boolean;
}

/** Reading, and perhaps writing, some folders. Names can be listed in a whole bucket, as S3A needs. */
export function folderRights(
  partition: AwsPartition,
  all: readonly FolderAccess[],
): PolicyStatement[] {
  const arnsOf = (
    folders: readonly FolderAccess[],
  ): Record<'buckets' | 'objects' | 'keys', string[]> => ({
    buckets: sortedUnique(folders.map(({ bucket }) => bucketArn(partition, bucket.name))),
    objects: sortedUnique(
      folders.map(
        ({ bucket, folder }) => `${bucketArn(partition, bucket.name)}${literally(folder)}/*`,
      ),
    ),
    keys: sortedUnique(folders.flatMap(({ bucket }) => bucket.kmsKeyArn ?? [])),
  });
  const [read, written] = [arnsOf(all), arnsOf(all.filter(({ write }) => write))];
  const change =
    'AbortMultipartUpload DeleteObject ListMultipartUploadParts PutObject PutObjectAcl';
  return applicable([
    allow('ListBuckets', actions('s3', 'GetBucketLocation ListBucket'), read.buckets),
    allow('ReadObjects', actions('s3', 'GetObject'), read.objects),
    allow('ListUploads', actions('s3', 'ListBucketMultipartUploads'), written.buckets),
    allow('WriteObjects', actions('s3', change), written.objects),
    allow('Decrypt', actions('kms', 'Decrypt'), read.keys),
    allow('Encrypt', actions('kms', 'Encrypt GenerateDataKey*'), written.keys),
  ]);
}

/** IAM reads `${…}` in an ARN as a policy variable, and `${$}` as a dollar sign. */
function literally(folder: string): string {
  return folder.replace(/\$(?=\{(?!TfToken\[))/g, () => '${$}');
}

const NOTIFY = actions('s3', 'GetBucketNotification PutBucketNotification');
const KEEP_TOPICS = actions(
  'sns',
  `CreateTopic DeleteTopic GetTopicAttributes ListSubscriptionsByTopic ListTopics Publish
  SetTopicAttributes Subscribe TagResource Unsubscribe`,
);
const KEEP_QUEUES = actions(
  'sqs',
  `ChangeMessageVisibility CreateQueue DeleteMessage DeleteQueue GetQueueAttributes GetQueueUrl
  ListQueueTags ListQueues PurgeQueue ReceiveMessage SendMessage SetQueueAttributes TagQueue`,
);

/** Lets Databricks keep the topic and queue, both named `csms-…`, that tell it of new files. */
export function fileEventRights(
  { partition, accountId }: ArnAccount,
  bucketName: string,
): PolicyStatement[] {
  const ours = (service: string): string => `arn:${partition}:${service}:*:${accountId}:csms-*`;
  return [
    allow('FileEventNotifications', NOTIFY, bucketArn(partition, bucketName)),
    allow('FileEventTopics', KEEP_TOPICS, ours('sns')),
    allow('FileEventQueues', KEEP_QUEUES, ours('sqs')),
  ];
}
