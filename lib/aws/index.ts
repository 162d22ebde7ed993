// First, so that a missing package gives its install command.
import './bindings';

export { AwsAccount } from './account';
export type {
  AwsAccountFromProviderOptions,
  AwsAccountOptions,
  AwsAccountProps,
  AwsConstructProps,
  AwsPartition,
  IAwsAccount,
} from './account';
export { AwsBootstrap } from './bootstrap';
export type {
  AwsBootstrapEnvironment,
  AwsBootstrappedEnvironment,
  AwsBootstrapProps,
} from './bootstrap';
export type { StatePlace } from './ci-policies';
export { Bucket } from './storage';
export type { BucketOptions, BucketProps, IBucket } from './storage';
export { BucketKeys } from './storage-keys';
export type { BucketKeysProps, StoredBucketKeys } from './storage-keys';
export type { BucketTransforms } from './storage-settings';
export { S3DataLake } from './data-lake';
export type { S3DataLakeProps } from './data-lake';
export { InstanceProfile } from './instance-profile';
export type { ExistingInstanceProfileOptions, InstanceProfileProps } from './instance-profile';
export { InstanceProfileBase } from './instance-profile-base';
export { AwsNetwork } from './network';
export type {
  AwsNetworkAttributes,
  AwsNetworkOptions,
  AwsNetworkProps,
  ExistingAwsNetworkAttributes,
  IAwsNetwork,
} from './network';
export type { PolicyStatement } from './policy-document';
export { AwsPrivateLink } from './private-link';
export type { AwsPrivateLinkOptions, PrivateLinkMemberOptions } from './private-link';
export type { EndpointServices } from './endpoint-services';
export type { AwsAuditLogOptions } from './audit-logs';
export type { RoleTransforms } from './roles';
export { S3Mount } from './mount';
export type { S3LakeMountsProps, S3MountAuthentication, S3MountProps } from './mount';
export { SecretsManager } from './secret-store';
export type { IAwsSecret, SecretsManagerProps } from './secret-store';
export { AwsWorkspace } from './workspace';
export type { AwsWorkspaceProps } from './workspace';
