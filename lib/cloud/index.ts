export { BootstrapBase } from './bootstrap';
export type { BootstrapOptions, BootstrappedEnvironment } from './bootstrap';
export { CiRepository } from './ci-repository';
export type {
  AzurePipelinesOptions,
  CiHost,
  CiRole,
  GitHubRepositoryOptions,
  GitLabProjectOptions,
  TokenRequest,
  TokenVerifier,
  TrustedTokens,
} from './ci-repository';
export type { BootstrapEnvironmentOptions, DatabricksCiIdentities } from './databricks-identities';
export type { PrivateLinkBase, PrivateLinkOptions } from './private-link';
