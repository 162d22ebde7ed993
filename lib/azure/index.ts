// First, so that a missing package is named before an import fails on it.
import './bindings';

export { AccessConnector } from './access-connector';
export type {
  AccessConnectorProps,
  ExistingAccessConnectorOptions,
  IAccessConnector,
} from './access-connector';
export type { SubnetRanges } from './subnets';
export { AdlsMount } from './mount';
export type { AdlsLakeMountsProps, AdlsMountAuthentication, AdlsMountProps } from './mount';
export { AzureBootstrap } from './bootstrap';
export type {
  AzureBootstrapEnvironment,
  AzureBootstrappedEnvironment,
  AzureBootstrapProps,
} from './bootstrap';
export { DataLake } from './data-lake';
export type { DataLakeProps } from './data-lake';
export { EntraServicePrincipal } from './entra-service-principal';
export type {
  AddToWorkspaceOptions,
  EntraServicePrincipalAttributes,
  EntraServicePrincipalProps,
  IEntraServicePrincipal,
  StoredEntraCredentials,
} from './entra-service-principal';
export type { FirewallOptions } from './firewall';
export { KeyVault } from './secret-store';
export type { ExistingKeyVaultOptions, KeyVaultProps } from './secret-store';
export { KeyVaultBase } from './secret-store-base';
export type { IKeyVault, KeyVaultOptions, KeyVaultTransforms } from './secret-store-base';
export { AzureNetwork } from './network';
export type {
  AzureNetworkAttributes,
  AzureNetworkProps,
  IAzureNetwork,
  WorkspaceSubnet,
} from './network';
export type { AzureConstructProps } from './placement';
export { AzurePrivateLink } from './private-link';
export type { AzurePrivateLinkOptions, PrivateLinkMemberOptions } from './private-link';
export type { AzureAuditLogOptions } from './audit-logs';
export { ResourceGroup, ResourceGroupBase } from './resource-group';
export type { IResourceGroup, ResourceGroupOptions, ResourceGroupProps } from './resource-group';
export type { IEntraIdentity } from './roles';
export { StorageAccount } from './storage';
export type {
  ExistingStorageAccountOptions,
  Replication,
  StorageAccountProps,
  StorageFirewallOptions,
} from './storage';
export { StorageAccountBase } from './storage-base';
export type {
  IStorageAccount,
  StorageAccountOptions,
  StorageGrantOptions,
  StorageAccountTransforms,
} from './storage-base';
export { AzureSubscription } from './account';
export type {
  AzureSubscriptionFromProvidersOptions,
  AzureSubscriptionOptions,
  AzureSubscriptionProps,
  SubscriptionMemberOptions,
} from './account';
export type { Tags } from './tags';
export { AzureWorkspace } from './workspace';
export type { AzureWorkspaceProps } from './workspace';
