import { IamOpenidConnectProvider } from '@cdktf/provider-aws/lib/iam-openid-connect-provider';
import { IamPolicy } from '@cdktf/provider-aws/lib/iam-policy';
import { IamRole } from '@cdktf/provider-aws/lib/iam-role';
import { IamRolePolicy } from '@cdktf/provider-aws/lib/iam-role-policy';
import type { S3BackendConfig } from 'cdktf';
import { Construct } from 'constructs';
import {
  BootstrapBase,
  type BootstrapEnvironmentOptions,
  type BootstrapOptions,
  type BootstrappedEnvironment,
} from '../cloud/bootstrap';
import { CI_ROLES } from '../cloud/ci-repository';
import type { CiRole, TokenVerifier, TrustedTokens } from '../cloud/ci-repository';
import { DatabricksCiIdentities } from '../cloud/databricks-identities';
import { cutName } from '../cloud/names';
import { sortedUnique } from '../core/collections';
import { Deployment } from '../core/deployment';
import { Duration } from '../core/duration';
import { blame } from '../core/errors';
import { shortHash } from '../core/hash';
import { slug } from '../core/names';
import { RemovalPolicy } from '../core/removal-policy';
import { checkName, checkOptional, type NameRule } from '../core/validate';
import { accountHostIn, type AwsConstructProps } from './account';
import { iamArn } from './arns';
import {
  boundary,
  ciTrust,
  defaultSecrets,
  deployRights,
  ENVIRONMENT_TAG,
  previewRights,
  type Reach,
  type StatePlace,
} from './ci-policies';
import { BUCKET_NAME, KMS_KEY_ARN, POLICY_ARN, REGION, ROLE_ARN, ROLE_NAME } from './names';
import { Placement } from './placement';
import { policyJson, type PolicyStatement } from './policy-document';
import { Bucket } from './storage';

/** What bootstrapping needs to know of an environment on AWS. What has a default name is covered. */
export interface AwsBootstrapEnvironment extends BootstrapEnvironmentOptions {
  /**
   * Its region.
   * @default the account's
   */
  readonly region?: string;
  /**
   * Where its states are already, or `none` if AWS does not hold them.
   * @default the new bucket, in a folder named after the deployment
   */
  readonly state?: StatePlace | 'none';
  /**
   * The buckets that it makes under names of its own.
   * @default none
   */
  readonly bucketNames?: readonly string[];
  /**
   * The roles and instance profiles that it makes under names of its own.
   * @default none
   */
  readonly roleNames?: readonly string[];
  /**
   * The names of its secrets outside the default prefixes. Each may end in `*`.
   * @default none
   */
  readonly secretNames?: readonly string[];
  /**
   * The existing keys of its buckets and secrets.
   * @default none
   */
  readonly kmsKeyArns?: readonly string[];
  /**
   * An existing cross-account role, to which it adds the right to pass its instance profiles.
   * @default none
   */
  readonly crossAccountRoleArn?: string;
  /**
   * The company's boundary, which every role that it makes must have.
   * @default a new one
   */
  readonly permissionsBoundaryArn?: string;
}

/** The settings of {@link AwsBootstrap}. */
export interface AwsBootstrapProps extends BootstrapOptions, AwsConstructProps {
  /** The environments that CI deploys. */
  readonly environments: readonly AwsBootstrapEnvironment[];
  /**
   * Whether the account trusts the CI host already. IAM takes one OIDC provider for each.
   * @default false: one is made
   */
  readonly existingOidcProvider?: boolean;
}

/** What was made for an environment on AWS. */
export interface AwsBootstrappedEnvironment extends BootstrappedEnvironment {
  /** The `permissionsBoundaryArn` that its account must have. Without it CI cannot make a role. */
  readonly permissionsBoundaryArn: string;
  /** The `tags` that keep the other environments' identities out of its network. */
  readonly tags: Readonly<Record<string, string>>;
}

/** The name of a deployment's state bucket in an account. */
export function stateBucketName(deployment: string, accountId: string): string {
  return `${cutName(`tfstate-${slug(deployment)}`, 54)}-${shortHash(`${accountId}/${deployment}`)}`;
}

/**
 * What an account needs once, before CI can deploy: a bucket for Terraform's states, and for each
 * environment two roles that trust the repository. An administrator deploys it.
 *
 * @example
 * new AwsBootstrap(stack, 'Bootstrap', {
 *   databricksAccountId,
 *   repository: CiRepository.github({ repository: 'acme@123/energy@456' }),
 *   environments: [{ name: 'prod', accountAdmin: true }],
 * });
 */
export class AwsBootstrap extends BootstrapBase {
  /** What was made for each environment, by its name. */
  readonly environments: Readonly<Record<string, AwsBootstrappedEnvironment>>;
  /** The identities in the Databricks account. Unset without `databricksAccountId`. */
  readonly databricks: DatabricksCiIdentities | undefined;
  /** The bucket of the states. */
  readonly stateBucket: Bucket;
  /** Where this stack's own state belongs once it is deployed. It holds no token. */
  readonly backend: S3BackendConfig;
  private readonly place: Placement;
  private oidcProvider?: IamOpenidConnectProvider;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AwsBootstrapProps,
  ) {
    super(scope, id, props);
    const { account, tags } = (this.place = new Placement(this, props));
    const name = stateBucketName(Deployment.of(this).name, account.accountId);
    this.stateBucket = new Bucket(this, 'State', {
      account,
      tags,
      name,
      keepVersions: Duration.days(90),
      removalPolicy: RemovalPolicy.RETAIN,
    });
    this.backend = {
      bucket: name,
      region: account.region,
      key: 'bootstrap.tfstate',
      encrypt: true,
    };
    const { databricksAccountId: accountId, formerWorkspaceHosts } = props;
    const host = accountHostIn(account.partition);
    if (accountId !== undefined)
      this.databricks = new DatabricksCiIdentities(this, host, accountId, formerWorkspaceHosts);
    this.environments = Object.fromEntries(props.environments.map((it) => [it.name, this.add(it)]));
  }

  private add(environment: AwsBootstrapEnvironment): AwsBootstrappedEnvironment {
    const scope = new Construct(this, `Environment-${environment.name}`);
    const reach = this.reachOf(environment);
    const tokens = (role: CiRole, verifier: TokenVerifier): TrustedTokens =>
      blame(this, 'repository', () =>
        this.props.repository.tokensFor({ environment: environment.name, role, verifier }),
      );
    const given = environment.permissionsBoundaryArn;
    checkOptional(this, 'permissionsBoundaryArn', given, POLICY_ARN);
    const permissionsBoundaryArn = given ?? this.addBoundary(scope, reach);
    const known = this.databricks?.add({
      ...environment,
      region: reach.region,
      signIn: (role) => ({ tokens: tokens(role, 'databricks') }),
    });
    const identity = (role: CiRole, rights: PolicyStatement[]): Record<string, string> => ({
      AWS_ROLE_ARN: this.addRole(
        new Construct(scope, role),
        `${reach.name}-${role}`,
        tokens(role, 'aws'),
        rights,
      ),
      ...(known && { DATABRICKS_CLIENT_ID: known.clientIds[role] }),
    });
    return {
      variables: {
        deploy: identity('deploy', deployRights(reach, permissionsBoundaryArn)),
        preview: identity('preview', previewRights(reach)),
      },
      permissionsBoundaryArn,
      tags: { [ENVIRONMENT_TAG]: reach.name },
      deployerGroup: known?.deployerGroup,
      previewer: known?.clientIds.preview,
      metastoreId: known?.metastoreId,
    };
  }

  private reachOf(environment: AwsBootstrapEnvironment): Reach {
    const { partition, accountId, region } = this.place.account;
    const name = this.qualifiedName(environment.name);
    const stateBucket = this.stateBucket.name;
    const { state = { bucket: stateBucket, keyPrefix: Deployment.of(this).name } } = environment;
    const checked = (prop: string, rule: NameRule, given: readonly string[] = []): string[] =>
      sortedUnique(given).map((it) => checkName(this, prop, it, rule));
    const { bucketNames, roleNames, kmsKeyArns, crossAccountRoleArn: role } = environment;
    // As `globalNameFor` starts a name: never with a digit, and cut short to leave room for its hash.
    const start = `${`${name.replace(/^(?=\d)/, 'x')}-`.slice(0, 53)}*`;
    return {
      partition,
      accountId,
      region: checkName(this, 'region', environment.region ?? region, REGION),
      environment: environment.name,
      name,
      otherNames: this.props.environments
        .map((it) => this.qualifiedName(it.name))
        .filter((it) => it !== name),
      state: state === 'none' ? undefined : state,
      stateBucket,
      network: environment.workspaceHost === undefined,
      buckets: [start, ...checked('bucketNames', BUCKET_NAME, bucketNames)],
      iamNames: [start, ...checked('roleNames', ROLE_NAME, roleNames)],
      secrets: sortedUnique([...defaultSecrets(name), ...(environment.secretNames ?? [])]),
      kmsKeyArns: checked('kmsKeyArns', KMS_KEY_ARN, kmsKeyArns),
      existingRoles: role === undefined ? [] : checked('crossAccountRoleArn', ROLE_ARN, [role]),
    };
  }

  private addBoundary(scope: Construct, reach: Reach): string {
    const name = `${reach.name}-boundary`;
    this.place.add(IamPolicy, scope, 'Boundary', {
      name,
      path: CI_ROLES.path,
      description: 'The most that a role made by this environment may do',
      policy: policyJson(boundary(reach)),
      tags: this.place.tags,
    });
    return iamArn(reach, 'policy', CI_ROLES.path.slice(1) + name);
  }

  private addRole(
    scope: Construct,
    name: string,
    tokens: TrustedTokens,
    rights: PolicyStatement[],
  ): string {
    const { place } = this;
    const role = place.add(IamRole, scope, 'Resource', {
      name: cutName(name, 64),
      path: CI_ROLES.path,
      assumeRolePolicy: policyJson(ciTrust(this.providerArn(tokens), tokens)),
      maxSessionDuration: CI_ROLES.sessionSeconds,
      permissionsBoundary: place.account.permissionsBoundaryArn,
      tags: place.tags,
    });
    place.add(IamRolePolicy, scope, 'Policy', {
      role: role.id,
      name: 'pipeline',
      policy: policyJson(rights),
    });
    return role.arn;
  }

  private providerArn({ issuer, audience }: TrustedTokens): string {
    const { place } = this;
    if (this.props.existingOidcProvider)
      return iamArn(place.account, 'oidc-provider', issuer.replace('https://', ''));
    const config = { url: issuer, clientIdList: [audience], tags: place.tags };
    return (this.oidcProvider ??= place.add(IamOpenidConnectProvider, this, 'CiHost', config)).arn;
  }
}
