import { Construct } from 'constructs';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { slug } from '../core/names';
import { checkLiteral, type NameRule } from '../core/validate';
import type { CiRepository, CiRole } from './ci-repository';
import type { DatabricksCiIdentities } from './databricks-identities';

/** What bootstrapping needs to know of an environment on any cloud. */
export interface BootstrapEnvironmentOptions {
  /** Such as `prod`. */
  readonly name: string;
  /**
   * Makes its deploying identity a Databricks account admin, as groups, a metastore, Private Link
   * and a new workspace on AWS take.
   * @default false
   */
  readonly accountAdmin?: boolean;
  /**
   * The URL of its workspace, if that exists. Both identities are added to it.
   * @default the environment makes its workspace, and adds them itself
   */
  readonly workspaceHost?: string;
  /**
   * Makes a metastore in its region, which environments there share. An account may have one.
   * @default false
   */
  readonly createMetastore?: boolean;
}

/** What bootstrapping takes on any cloud. */
export interface BootstrapOptions {
  /** Whose CI jobs may sign in as the identities. */
  readonly repository: CiRepository;
  /**
   * The Databricks account's id.
   * @default the identities are not added to Databricks
   */
  readonly databricksAccountId?: string;
  /**
   * Workspaces that identities are being taken out of. Terraform needs their providers for that.
   * @default none
   */
  readonly formerWorkspaceHosts?: readonly string[];
}

/** What was made for one environment. Most values are tokens. */
export interface BootstrappedEnvironment {
  /** The variables for the CI host, for each identity. None is a secret. */
  readonly variables: Readonly<Record<CiRole, Readonly<Record<string, string>>>>;
  /** The group for the workspace's `deployers`. Unset without a Databricks account. */
  readonly deployerGroup: string | undefined;
  /** The application id of the preview identity in Databricks. Unset without an account. */
  readonly previewer: string | undefined;
  /** The id of the metastore that was made for it. */
  readonly metastoreId: string | undefined;
}

const ENVIRONMENT: NameRule = {
  pattern: /^[A-Za-z][\w-]*$/,
  allowed: 'a letter, then letters, digits, "_" and "-"',
};

/**
 * What bootstrapping is on every cloud.
 *
 * @example
 * const variables = bootstrap.environments.prod?.variables.deploy;
 */
export abstract class BootstrapBase extends Construct {
  /** What was made for each environment, by its name. */
  abstract readonly environments: Readonly<Record<string, BootstrappedEnvironment>>;
  /** The identities in the Databricks account. Unset without `databricksAccountId`. */
  abstract readonly databricks: DatabricksCiIdentities | undefined;

  protected constructor(
    scope: Construct,
    id: string,
    options: BootstrapOptions & { readonly environments: readonly BootstrapEnvironmentOptions[] },
  ) {
    super(scope, id);
    const identities = new Set<string>();
    for (const { name, createMetastore } of options.environments) {
      checkLiteral(this, 'environments', name, ENVIRONMENT);
      for (const identity of [slug(name), `${slug(name)}-preview`]) {
        if (identities.has(identity)) {
          throw new ValidationError(
            this,
            'environments',
            `two identities would be named ${identity}, and each could sign in as the other. Rename an environment.`,
          );
        }
        identities.add(identity);
      }
      if (createMetastore && options.databricksAccountId === undefined) {
        throw new ValidationError(this, 'createMetastore', "needs the Databricks account's id.");
      }
    }
  }

  /** `<deployment>-<environment>`, which starts the default names of what an environment makes. */
  protected qualifiedName(environment: string): string {
    return slug(`${Deployment.of(this).name} ${environment}`);
  }
}
