import {
  MwsCredentials,
  type MwsCredentialsConfig,
} from '@cdktf/provider-databricks/lib/mws-credentials';
import {
  MwsStorageConfigurations,
  type MwsStorageConfigurationsConfig,
} from '@cdktf/provider-databricks/lib/mws-storage-configurations';
import type { Construct } from 'constructs';
import { addResource } from '../core/resource-config';
import type { Transform } from '../core/transform';
import type { IWorkspace } from '../workspace/workspace-base';
import type { ReadyRole } from './roles';
import type { IBucket } from './storage';

/** Tells the Databricks account of a role and a bucket. A workspace needs both, and so does a log delivery. */
export function registerInAccount(
  scope: Construct,
  workspace: IWorkspace & { readonly accountId: string },
  { name, role, bucket }: { name: string; role: ReadyRole; bucket: IBucket },
  transform?: {
    readonly credentials?: Transform<MwsCredentialsConfig>;
    readonly storageConfiguration?: Transform<MwsStorageConfigurationsConfig>;
  },
): { credentialsId: string; storageConfigurationId: string } {
  const provider = workspace.accountProviderFor(scope);
  const { credentialsId } = addResource(MwsCredentials, scope, 'Credentials', {
    provider,
    credentialsName: name,
    roleArn: role.arn,
    dependsOn: role.dependencies,
    transform: transform?.credentials,
  });
  const storage = addResource(MwsStorageConfigurations, scope, 'StorageConfiguration', {
    provider,
    accountId: workspace.accountId,
    storageConfigurationName: name,
    bucketName: bucket.name,
    dependsOn: [...bucket.dependencies],
    transform: transform?.storageConfiguration,
  });
  return { credentialsId, storageConfigurationId: storage.storageConfigurationId };
}
