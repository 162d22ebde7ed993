import { MonitorDiagnosticSetting } from '@cdktf/provider-azurerm/lib/monitor-diagnostic-setting';
import type { ITerraformDependable } from 'cdktf';
import type { Construct } from 'constructs';
import { ValidationError } from '../core/errors';
import { addResource } from '../core/resource-config';
import type { AzureSubscription } from './account';
import { parseResourceId } from './names';

/** Where a workspace's audit logs go. Give either, or both. */
export interface AzureAuditLogOptions {
  /**
   * The resource id of a Log Analytics workspace.
   * @default none
   */
  readonly logAnalyticsWorkspaceId?: string;
  /**
   * The resource id of a storage account in the workspace's region.
   * @default none
   */
  readonly storageAccountId?: string;
}

/** Sends every category of a workspace's logs, also those that Databricks adds later. */
export function deliverAuditLogs(
  workspace: Construct,
  subscription: AzureSubscription,
  target: { readonly resourceId: string; readonly after: readonly ITerraformDependable[] },
  options: AzureAuditLogOptions,
): void {
  const idAt = (prop: keyof AzureAuditLogOptions, kind: 'logWorkspace' | 'storage') =>
    options[prop] && parseResourceId(workspace, `auditLogs.${prop}`, options[prop], kind).id;
  const logAnalyticsWorkspaceId = idAt('logAnalyticsWorkspaceId', 'logWorkspace');
  const storageAccountId = idAt('storageAccountId', 'storage');
  if (!logAnalyticsWorkspaceId && !storageAccountId) {
    throw new ValidationError(
      workspace,
      'auditLogs',
      'has nowhere to send them. Give logAnalyticsWorkspaceId, storageAccountId or both.',
    );
  }
  addResource(MonitorDiagnosticSetting, workspace, 'AuditLogs', {
    provider: subscription.azurermFor(workspace),
    name: 'audit-logs',
    targetResourceId: target.resourceId,
    logAnalyticsWorkspaceId,
    storageAccountId,
    enabledLog: [{ categoryGroup: 'allLogs' }],
    dependsOn: [...target.after],
  });
}
