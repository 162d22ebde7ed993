import { MwsLogDelivery } from '@cdktf/provider-databricks/lib/mws-log-delivery';
import { Construct } from 'constructs';
import type { RemovalPolicy } from '../core/removal-policy';
import { addResource } from '../core/resource-config';
import { checkName, type NameRule } from '../core/validate';
import type { IWorkspace } from '../workspace/workspace-base';
import { Placement } from './placement';
import { registerInAccount } from './registration';
import { logDeliveryTrust } from './role-policies';
import { addRoleAndWait } from './roles';
import { Bucket, type IBucket } from './storage';
import { folderRights } from './storage-policies';

/** Where a workspace's audit logs go. */
export interface AwsAuditLogOptions {
  /**
   * The company's bucket. In another AWS account, its policy must let the delivering role in.
   * @default a new one
   */
  readonly bucket?: IBucket;
  /**
   * The folder in the bucket.
   * @default 'audit-logs'
   */
  readonly prefix?: string;
}

const PREFIX: NameRule = {
  pattern: /^[\w.=-]+(\/[\w.=-]+)*$/,
  allowed: 'a folder such as audit/databricks, with no slash at either end',
};

/** Has Databricks write one workspace's audit logs to a bucket. Returns the ARN of the role that writes. */
export function deliverAuditLogs(
  workspace: IWorkspace & Construct & { readonly accountId: string },
  outer: Placement,
  source: { readonly workspaceId: number; readonly removalPolicy: RemovalPolicy | undefined },
  options: AwsAuditLogOptions,
): string {
  const scope = new Construct(workspace, 'AuditLogs');
  const place = new Placement(scope, outer);
  const { account, tags } = place;
  const { accountId } = workspace;
  const folder = checkName(workspace, 'auditLogs.prefix', options.prefix ?? 'audit-logs', PREFIX);
  const bucket =
    options.bucket ??
    new Bucket(scope, 'Bucket', { account, tags, removalPolicy: source.removalPolicy });
  const name = place.roleName('auditLogs', undefined);
  const role = addRoleAndWait(place, {
    name,
    description: 'Lets Databricks write the audit logs of a workspace',
    trust: logDeliveryTrust(account.partition, accountId),
    rights: folderRights(account.partition, [{ bucket, folder: `/${folder}`, write: true }]),
  });
  addResource(MwsLogDelivery, scope, 'Resource', {
    provider: workspace.accountProviderFor(scope),
    accountId,
    configName: name,
    ...registerInAccount(scope, workspace, { name, role, bucket }),
    logType: 'AUDIT_LOGS',
    outputFormat: 'JSON',
    deliveryPathPrefix: folder,
    // An account may have only two deliveries for all workspaces, but two more for each one.
    workspaceIdsFilter: [source.workspaceId],
  });
  return role.arn;
}
