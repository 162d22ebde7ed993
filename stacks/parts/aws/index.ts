import type { AwsConfig } from '../../../config/keys/aws';
import { AwsAccount, AwsWorkspace, Bucket } from '../../../lib/aws';
import type { AwsWorkspaceProps, IBucket } from '../../../lib/aws';
import { ROLE_ARN } from '../../../lib/aws/names';
import { LakehouseError } from '../../../lib/core/errors';
import { checkName } from '../../../lib/core/validate';
import { exactly, whenOn } from '../../build/props';
import type { Keys } from '../../build/tracker';
import type { Context } from '../../context';
import { addAccount, type CloudBuilder } from '../cloud';
import { atItsKeys, newWorkspaceOptions } from '../new-workspace';
import { addInstanceProfile, s3Mounts } from './mounts';
import { addLake, addNetwork, addStore, bucketsPart, mirrorExistingSecrets } from './resources';

/** Turns the keys of `aws` into constructs, as the other parts ask for them. */
export function awsCloud(config: AwsConfig, context: Context): CloudBuilder {
  const { network, workspace, metastore, auditLogs, crossAccountRoleArn, storage, ...more } =
    config;
  const { secretsManager, privateSecretsManager, buckets, instanceProfiles, ...settings } = more;
  const { stacks } = context;
  addAccount(context, 'aws', (stack) => new AwsAccount(stack, 'Aws', exactly(settings)));
  const known = bucketsPart(buckets, context);
  context.always([], () => mirrorExistingSecrets(context));
  return {
    name: 'aws',
    wants: {
      secretStore: Boolean(secretsManager ?? privateSecretsManager),
      lake: Boolean(storage ?? context.config.lakeMounts),
    },
    mounts: s3Mounts(known, context),
    createWorkspace({ accountId, ...options }, keys) {
      if (accountId === undefined) {
        throw new LakehouseError(
          'makes a workspace in a Databricks account. Set workspace.accountId, beside aws, to the id that the account console shows under your name.',
        );
      }
      const stack = stacks.workspace;
      const bucketAt = (path: Keys, id: string, name?: string): IBucket | undefined =>
        context.given(path, name, (it) => Bucket.fromName(stack, id, it));
      const props: AwsWorkspaceProps = exactly({
        ...options,
        ...workspace,
        accountId,
        crossAccountRoleArn: context.given('crossAccountRoleArn', crossAccountRoleArn, (arn) =>
          checkName(stack, 'crossAccountRoleArn', arn, ROLE_ARN),
        ),
        network: context.at('network', () => addNetwork(network, context)),
        rootBucket: bucketAt(['workspace', 'rootBucket'], 'RootBucket', workspace?.rootBucket),
        ...newWorkspaceOptions(context, 'aws', options, keys, metastore),
        auditLogs: context.given('auditLogs', whenOn(auditLogs), (logs) => ({
          ...logs,
          bucket: bucketAt('bucket', 'AuditBucket', logs.bucket),
        })),
      });
      return atItsKeys(context, 'aws', () => new AwsWorkspace(stack, 'Workspace', props));
    },
    secretStore: () => addStore('secretsManager', 'Store', '', context),
    privateSecretStore: () =>
      addStore('privateSecretsManager', 'PrivateStore', '-private', context),
    dataLake: (options) => context.top(['aws', 'storage'], () => addLake(options, context)),
    addSecrets: () => known.buildAll(),
    addInstanceProfiles() {
      context.declare(context.instanceProfiles, instanceProfiles, (entry, key) =>
        addInstanceProfile(entry, key, known, context),
      );
    },
  };
}
