export { BootstrapBase } from './bootstrap';
export type {
  BootstrapEnvironmentOptions,
  BootstrapOptions,
  BootstrappedEnvironment,
} from './bootstrap';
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
export type { DatabricksCiIdentities } from './databricks-identities';
export type { PrivateLinkBase, PrivateLinkOptions } from './private-link';
