import { AwsProvider, type AwsProviderConfig } from '@cdktf/provider-aws/lib/provider';
import { TerraformStack } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { getOrCreate } from '../core/collections';
import { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { freeAlias } from '../providers/alias';
import { StackDefaults } from '../providers/stack-defaults';
import type { Transform } from '../core/transform';
import { checkLiteral, checkOptional } from '../core/validate';
import { ACCOUNT_HOSTS, GOVCLOUD_ACCOUNT_HOST } from '../workspace/host';
import { ACCOUNT_ID, POLICY_ARN, REGION, ROLE_ARN } from './names';
import { checkTags } from './tags';
import { addProvider } from '../providers/add-provider';

/** The part of AWS that a region belongs to. */
export type AwsPartition = 'aws' | 'aws-us-gov';

/** An AWS account, in one region. */
export interface IAwsAccount extends IConstruct {
  /** The account's 12 digits. */
  readonly accountId: string;
  /** The AWS region, such as `eu-west-1`. */
  readonly region: string;
  /** The part of AWS that the region belongs to. */
  readonly partition: AwsPartition;
  /** What every resource of ours is tagged with. */
  readonly tags: Readonly<Record<string, string>>;
  /** How long an apply waits for a new role to take effect. */
  readonly propagationDelay: Duration;
  /** The ARN of an IAM policy that bounds every role of ours. */
  readonly permissionsBoundaryArn: string | undefined;
  /** The account's provider in the stack that holds `scope`. */
  providerFor(scope: IConstruct): AwsProvider;
  /** Makes this account the default of another stack's constructs too. */
  attachTo(stack: TerraformStack): void;
}

/** What an account takes, whoever configures its provider. */
export interface AwsAccountOptions {
  /** The 12 digits of the AWS account. Default names and ARNs are made from it at synth. */
  readonly accountId: string;
  /**
   * Put on every AWS resource that takes tags.
   * @default none
   */
  readonly tags?: Readonly<Record<string, string>>;
  /**
   * How long an apply waits for a new or changed role to take effect.
   * @default 60 seconds
   */
  readonly propagationDelay?: Duration;
  /**
   * The ARN of an IAM policy to bound every role with, where the account demands one.
   * @default none
   */
  readonly permissionsBoundaryArn?: string;
}

/** The settings of an account and of its provider. */
export interface AwsAccountProps extends AwsAccountOptions {
  /** Such as `eu-west-1`. Changing it replaces everything. */
  readonly region: string;
  /**
   * A profile of the AWS configuration files. Credentials are never written.
   * @default the provider picks from the environment
   */
  readonly profile?: string;
  /**
   * A role for the provider to assume.
   * @default none
   */
  readonly assumeRoleArn?: string;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: { readonly provider?: Transform<AwsProviderConfig> };
}

/** An account that is reached through the team's own provider. */
export interface AwsAccountFromProviderOptions extends AwsAccountOptions {
  /** The team's aws provider. */
  readonly provider: AwsProvider;
  /**
   * The AWS region, such as `eu-west-1`.
   * @default the provider's
   */
  readonly region?: string;
}

/** What every construct that makes AWS resources takes. */
export interface AwsConstructProps {
  /**
   * The AWS account and region that it is in.
   * @default the only `AwsAccount` in the stack
   */
  readonly account?: IAwsAccount;
  /**
   * Added to the account's tags.
   * @default none
   */
  readonly tags?: Readonly<Record<string, string>>;
}

/** The address of Databricks' account console. GovCloud has one of its own. */
export function accountHostIn(partition: AwsPartition): string {
  return partition === 'aws-us-gov' ? GOVCLOUD_ACCOUNT_HOST : ACCOUNT_HOSTS.aws;
}

const defaults = new StackDefaults<IAwsAccount>('account', 'AWS accounts');

/**
 * The AWS account and region that the other AWS constructs of a stack use. It configures a
 * provider that refuses to work in any other account.
 *
 * @example
 * new AwsAccount(stack, 'Aws', { accountId: '123456789012', region: 'eu-west-1' });
 */
export class AwsAccount extends Construct implements IAwsAccount {
  /** Uses a provider that the team has configured. */
  static fromProvider(
    scope: Construct,
    id: string,
    options: AwsAccountFromProviderOptions,
  ): IAwsAccount {
    const region = options.region ?? options.provider.region;
    return new AwsAccount(scope, id, { ...options, region } as AwsAccountProps);
  }

  /** The only account of the stack that holds `scope`. */
  static of(scope: IConstruct): IAwsAccount {
    return defaults.get(
      scope,
      "the stack has no AWS account. Add one first, such as new AwsAccount(stack, 'Aws', { accountId, region }) or AwsAccount.fromProvider, or pass one.",
    );
  }

  readonly accountId: string;
  readonly region: string;
  readonly partition: AwsPartition;
  readonly tags: Readonly<Record<string, string>>;
  readonly propagationDelay: Duration;
  readonly permissionsBoundaryArn: string | undefined;
  private readonly providers = new Map<TerraformStack, AwsProvider>();
  private readonly teamProvider: AwsProvider | undefined;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AwsAccountProps,
  ) {
    super(scope, id);
    const { accountId, region, assumeRoleArn, permissionsBoundaryArn: boundary } = props;
    this.accountId = checkLiteral(this, 'accountId', accountId, ACCOUNT_ID);
    this.region = checkLiteral(this, 'region', region, REGION);
    this.partition = region.includes('-gov-') ? 'aws-us-gov' : 'aws';
    this.tags = checkTags(this, props.tags ?? {});
    this.propagationDelay = props.propagationDelay ?? Duration.seconds(60);
    this.permissionsBoundaryArn = checkOptional(
      this,
      'permissionsBoundaryArn',
      boundary,
      POLICY_ARN,
    );
    checkOptional(this, 'assumeRoleArn', assumeRoleArn, ROLE_ARN);
    this.teamProvider = (props as Partial<AwsAccountFromProviderOptions>).provider;
    this.attachTo(TerraformStack.of(this));
  }

  attachTo(stack: TerraformStack): void {
    defaults.offer(stack, this);
    // Made now, because Terraform needs a provider also to delete the last resource that used it.
    this.providerFor(stack);
  }

  providerFor(scope: IConstruct): AwsProvider {
    const stack = TerraformStack.of(scope);
    const { teamProvider } = this;
    if (!teamProvider) return getOrCreate(this.providers, stack, () => this.addProvider(stack));
    if (TerraformStack.of(teamProvider) === stack) return teamProvider;
    throw new ValidationError(
      scope,
      'account',
      `${this.node.path} wraps a provider of another stack. Call AwsAccount.fromProvider in this stack too.`,
    );
  }

  private addProvider(stack: TerraformStack): AwsProvider {
    const { profile, assumeRoleArn, transform } = this.props;
    const alias = freeAlias(stack, this);
    return addProvider(AwsProvider, this, stack, `Aws-${alias}`, {
      alias,
      region: this.region,
      allowedAccountIds: [this.accountId],
      profile,
      assumeRole: assumeRoleArn === undefined ? undefined : [{ roleArn: assumeRoleArn }],
      transform: transform?.provider,
    });
  }
}
