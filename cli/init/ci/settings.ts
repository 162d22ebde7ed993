// The names that people give values to in the CI host.
import type { CiEnvironment, CiHost } from './pipeline';

function upperCase(name: string): string {
  return name.replace(/\W/g, '_').toUpperCase();
}

/** The secret that a Terraform variable is read from. */
export function secretName(variable: string): string {
  return `TF_VAR_${upperCase(variable)}`;
}

/** A GitHub variable of the whole repository, which every plan has, for one environment or identity. */
export function repositoryWide(owner: string, name: string): string {
  return `${upperCase(owner)}_${name}`;
}

/** `TF_VAR_x` for each variable, read from the secret `TF_VAR_X`. */
export function variablesOf(
  environment: CiEnvironment,
  secret: (name: string) => string,
): Record<string, string> {
  return Object.fromEntries(
    environment.variables.map((name) => [`TF_VAR_${name}`, secret(secretName(name))]),
  );
}

/** How the providers sign in to Azure, given the host's way to name a variable. */
export function azureVariables(variable: (name: string) => string): Record<string, string> {
  return {
    ARM_USE_OIDC: 'true',
    ARM_USE_AZUREAD: 'true',
    ARM_CLIENT_ID: variable('AZURE_CLIENT_ID'),
    ARM_TENANT_ID: variable('AZURE_TENANT_ID'),
    ARM_SUBSCRIPTION_ID: variable('AZURE_SUBSCRIPTION_ID'),
  };
}

/** An identity that may only read cannot register Azure's resource providers. */
export function previewVariables({ azure }: CiEnvironment): Record<string, string> {
  return azure ? { ARM_RESOURCE_PROVIDER_REGISTRATIONS: 'none' } : {};
}

/** The variables that say who an identity is. On Azure Pipelines a service connection does that. */
export function identitySettings(
  { azure, awsRegion, databricks }: CiEnvironment,
  host: CiHost,
): string[] {
  return [
    ...(azure && host !== 'azure-devops'
      ? ['AZURE_CLIENT_ID', 'AZURE_TENANT_ID', 'AZURE_SUBSCRIPTION_ID']
      : []),
    ...(awsRegion ? ['AWS_ROLE_ARN'] : []),
    ...(databricks === 'federation' ? ['DATABRICKS_CLIENT_ID'] : []),
  ];
}

/** All of an environment's names, for the comment at the top of a pipeline. */
export function settingsOf(environment: CiEnvironment, host: CiHost): string[] {
  const secrets = environment.variables.map((name) => `${secretName(name)} (secret)`);
  return [...identitySettings(environment, host), ...secrets];
}
