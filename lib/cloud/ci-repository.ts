import { LakehouseError } from '../core/errors';
import { quote } from '../core/suggest';
import { UUID, type NameRule } from '../core/validate';

/** The CI hosts whose tokens can be trusted. */
export type CiHost = 'github' | 'gitlab' | 'azure-devops';

/** An environment's two identities: one that may change it, and one that may only read. */
export type CiRole = 'deploy' | 'preview';

/** Who checks a CI job's token. */
export type TokenVerifier = 'entra' | 'aws' | 'databricks';

/** The OIDC tokens that one verifier accepts for one identity. */
export interface TrustedTokens {
  /** The `iss` claim. */
  readonly issuer: string;
  /** The `aud` claim. */
  readonly audience: string;
  /** The claim that tells who the job is; `sub` for all but GitLab's previews in Databricks. */
  readonly claim: string;
  /** The values that it may have. A closing `*` matches any text. */
  readonly subjects: readonly string[];
}

/** A repository on github.com. */
export interface GitHubRepositoryOptions {
  /**
   * With the ids that GitHub puts in newer subjects: `acme@123/energy@456`. Without them only the
   * older subjects are trusted, which a repository made since July 2026 does not have.
   */
  readonly repository: string;
}

/** A project on GitLab. */
export interface GitLabProjectOptions {
  /** Such as `acme/data/energy`. */
  readonly project: string;
  /**
   * The branch that deploys.
   * @default 'main'
   */
  readonly branch?: string;
  /**
   * The address of the GitLab server.
   * @default 'https://gitlab.com'
   */
  readonly url?: string;
}

/** A pipeline in Azure DevOps. */
export interface AzurePipelinesOptions {
  /**
   * For Azure: the subject identifier of each service connection, by `<env>` and `<env>-preview`.
   * @default none; an identity without one cannot sign in yet
   */
  readonly serviceConnections?: Readonly<Record<string, string>>;
  /**
   * For AWS: `<organization>/<project>/<pipeline>`.
   * @default none
   */
  readonly pipeline?: string;
  /**
   * For AWS: the organization's id.
   * @default none
   */
  readonly organizationId?: string;
}

/** The audience that the pipelines ask their tokens for. */
export const AUDIENCES: Readonly<Record<TokenVerifier, string>> = {
  entra: 'api://AzureADTokenExchange',
  aws: 'sts.amazonaws.com',
  databricks: 'databricks',
};

/**
 * The IAM path of what bootstrap makes, into which no environment's own names reach, and how long
 * a session of its roles may last: a first deploy, with its workspace and its waits, may outlast AWS's hour.
 * A role that was made by hand may allow only that hour.
 */
export const CI_ROLES = {
  path: '/lakehouse-ci/',
  sessionSeconds: 7200,
  defaultSessionSeconds: 3600,
} as const;

/** What the CI host calls an identity's environment or service connection. */
export function identityName(environment: string, role: CiRole): string {
  return role === 'deploy' ? environment : `${environment}-preview`;
}

// None of these lets a wildcard or a quote into a trust policy.
const GITHUB = {
  pattern: /^([\w-]+\/[\w.-]+|[\w-]+@\d+\/[\w.-]+@\d+)$/,
  allowed: '<owner>@<owner id>/<name>@<repository id>, such as acme@123/energy@456',
};
const GITLAB = {
  pattern: /^[\w.-]+(\/[\w.-]+)+$/,
  allowed: "the project's path, such as acme/energy",
};
const BRANCH = { pattern: /^[\w./+@-]+$/, allowed: "a branch's name, such as main" };
const SERVER = {
  pattern: /^https:\/\/[\w.-]+(:\d+)?(\/[\w.-]+)*$/,
  allowed: 'an https address with no closing slash',
};
const PIPELINE = {
  pattern: /^[\w-]+(\/[\w .()-]+){2}$/,
  allowed: '<organization>/<project>/<pipeline>',
};
const CONNECTION = {
  pattern: /^\/eid1\/[\w/-]+$/,
  allowed: 'the subject identifier that the service connection shows, which starts with /eid1/',
};

function checked(text: string | undefined, rule: NameRule): string {
  if (text !== undefined && rule.pattern.test(text)) return text;
  throw new LakehouseError(`${quote(text ?? '')} is not allowed. Use ${rule.allowed}.`);
}

/** Whose tokens are asked for. */
export interface TokenRequest {
  /** The environment's name. */
  readonly environment: string;
  /** Which of its identities. */
  readonly role: CiRole;
  /** Who will check them. */
  readonly verifier: TokenVerifier;
  /**
   * The Entra tenant, which issues the tokens of service connections.
   * @default none
   */
  readonly tenantId?: string;
}

/**
 * The repository whose CI jobs may sign in, with no stored key.
 *
 * @example
 * CiRepository.github({ repository: 'acme@123/energy@456' });
 */
export class CiRepository {
  /** Trusts the jobs of the GitHub environments `<env>` and `<env>-preview`. */
  static github({ repository }: GitHubRepositoryOptions): CiRepository {
    // A repository has one form or the other, and gets the newer when it is renamed or opts in.
    const forms = new Set([checked(repository, GITHUB), repository.replace(/@\d+/g, '')]);
    return new CiRepository('github', ({ environment, role, verifier }) => ({
      issuer: 'https://token.actions.githubusercontent.com',
      audience: AUDIENCES[verifier],
      claim: 'sub',
      subjects: [...forms].map((it) => `repo:${it}:environment:${identityName(environment, role)}`),
    }));
  }

  /** Trusts one branch to deploy, and every branch of the project, but no fork, to preview. */
  static gitlab(options: GitLabProjectOptions): CiRepository {
    const project = checked(options.project, GITLAB);
    const branch = checked(options.branch ?? 'main', BRANCH);
    const issuer = checked(options.url ?? 'https://gitlab.com', SERVER);
    return new CiRepository('gitlab', ({ role, verifier }) => {
      const common = { issuer, audience: AUDIENCES[verifier] };
      // Databricks takes no wildcard, so it is given a claim that all branches share.
      if (role === 'preview' && verifier === 'databricks')
        return { ...common, claim: 'project_path', subjects: [project] };
      const ref = role === 'deploy' ? branch : '*';
      return {
        ...common,
        claim: 'sub',
        subjects: [`project_path:${project}:ref_type:branch:ref:${ref}`],
      };
    });
  }

  /** Trusts service connections on Azure, and the pipeline itself on AWS. */
  static azurePipelines(options: AzurePipelinesOptions): CiRepository {
    const { serviceConnections = {}, pipeline, organizationId } = options;
    for (const subject of Object.values(serviceConnections)) checked(subject, CONNECTION);
    return new CiRepository('azure-devops', ({ environment, role, verifier, tenantId }) => {
      const common = { audience: AUDIENCES.entra, claim: 'sub' };
      if (verifier === 'entra') {
        const subject = serviceConnections[identityName(environment, role)];
        const issuer = `https://login.microsoftonline.com/${tenantId}/v2.0`;
        return { ...common, issuer, subjects: subject === undefined ? [] : [subject] };
      }
      if (pipeline === undefined || organizationId === undefined) {
        throw new LakehouseError(
          "AWS trusts the pipeline's own token. Give its pipeline, as <organization>/<project>/<pipeline>, and the organizationId.",
        );
      }
      const issuer = `https://vstoken.dev.azure.com/${checked(organizationId, UUID)}`;
      return { ...common, issuer, subjects: [`p://${checked(pipeline, PIPELINE)}`] };
    });
  }

  private constructor(
    /** Where the pipeline runs. */
    readonly host: CiHost,
    /** The tokens to accept for one identity. */
    readonly tokensFor: (request: TokenRequest) => TrustedTokens,
  ) {}
}
