import { DataAwsSecretsmanagerSecretVersion } from '@cdktf/provider-aws/lib/data-aws-secretsmanager-secret-version';
import {
  SecretsmanagerSecret,
  type SecretsmanagerSecretConfig,
} from '@cdktf/provider-aws/lib/secretsmanager-secret';
import { SecretsmanagerSecretPolicy } from '@cdktf/provider-aws/lib/secretsmanager-secret-policy';
import {
  SecretsmanagerSecretVersion,
  type SecretsmanagerSecretVersionConfig,
} from '@cdktf/provider-aws/lib/secretsmanager-secret-version';
import { Lazy } from 'cdktf';
import { Construct } from 'constructs';
import { allowWriteOnly } from '../cloud/stack-overrides';
import { getOrCreate, sortedUnique } from '../core/collections';
import { Deployment, isDisposable } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { escapeText } from '../core/escape';
import { shortHash } from '../core/hash';
import { slug } from '../core/names';
import type { RemovalPolicy } from '../core/removal-policy';
import type { Transform } from '../core/transform';
import { checkKnown, checkName, checkOptional, type NameRule } from '../core/validate';
import { scopeKey, SecretsByName } from '../secrets/secret-names';
import type { ISecret, ISecretScope } from '../secrets/secret-scope';
import type { ISecretStore, IStoredSecret, SecretOptions } from '../secrets/secret-store';
import { checkSecretValue } from '../secrets/secret-value';
import type { Grant } from '../workspace/access-list';
import type { AwsConstructProps } from './account';
import { KMS_KEY_ARN, ROLE_ARN } from './names';
import { Placement } from './placement';
import { actions, policyJson, type PolicyStatement } from './policy-document';
import { privateLinkOf, type AwsPrivateLink, type PrivateLinkMemberOptions } from './private-link';

/** A secret in Secrets Manager. */
export interface IAwsSecret extends IStoredSecret {
  /** The name to ask AWS for, with the store's prefix. */
  readonly secretId: string;
}

/** The settings of a store in Secrets Manager. */
export interface SecretsManagerProps extends AwsConstructProps, PrivateLinkMemberOptions {
  /**
   * Goes before each secret's name, with a slash. A name that holds a slash is a whole path, and
   * gets no prefix. Changing it replaces the secrets.
   * @default `<deployment>-<environment>-<id>`
   */
  readonly prefix?: string;
  /**
   * An existing KMS key to encrypt the secrets with.
   * @default the account's key for Secrets Manager
   */
  readonly kmsKeyArn?: string;
  /**
   * Gets a copy of each secret, in the same apply, for jobs and clusters to read.
   * @default none
   */
  readonly mirrorTo?: ISecretScope;
  /**
   * The ARNs of IAM roles that may read every secret that is added.
   * @default only whom their own IAM policies allow
   */
  readonly readers?: readonly string[];
  /**
   * Retained, a deleted secret can be restored for 30 days, and keeps its name for as long.
   * @default the deployment's, which is to retain in production
   */
  readonly removalPolicy?: RemovalPolicy;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly secret?: Transform<SecretsmanagerSecretConfig>;
    readonly secretVersion?: Transform<SecretsmanagerSecretVersionConfig>;
  };
}

const SECRET_NAME: NameRule = {
  pattern: /^[\w/+=.@-]{1,512}$/,
  allowed: '1 to 512 letters, digits and "/_+=.@-", the prefix included',
};
const RECOVERY_DAYS = 30;

/**
 * Secrets in AWS Secrets Manager, under one prefix. Databricks cannot read them there, so those
 * that jobs need are mirrored into a scope.
 *
 * @example
 * const secretStore = new SecretsManager(stack, 'Secrets', { mirrorTo: new SecretScope(stack, 'Scope') });
 * new ServicePrincipal(stack, 'Runner', { secretStore });
 */
export class SecretsManager extends Construct implements ISecretStore<IAwsSecret> {
  /** Refers to the secrets that the account has under a prefix. More can be added. */
  static fromPrefix(
    scope: Construct,
    id: string,
    prefix: string,
    options: Omit<SecretsManagerProps, 'prefix'> = {},
  ): SecretsManager {
    return new SecretsManager(scope, id, { ...options, prefix });
  }

  readonly storeKind = 'secretsManager';
  /** What goes before each secret's name, without the slash. */
  readonly prefix: string;
  private readonly place: Placement;
  private readonly link: AwsPrivateLink | undefined;
  private readonly versions = new SecretsByName<SecretsmanagerSecretVersion>(this, SECRET_NAME);
  private readonly withoutPolicy: SecretsmanagerSecret[] = [];
  private readonly policies: SecretsmanagerSecretPolicy[] = [];
  private readonly readers: string[] = [];
  private readonly lookups = new Map<string, DataAwsSecretsmanagerSecretVersion>();

  constructor(
    scope: Construct,
    id: string,
    private readonly props: SecretsManagerProps = {},
  ) {
    super(scope, id);
    this.place = new Placement(this, props);
    this.link = privateLinkOf(this, props);
    const prefix = props.prefix ?? Deployment.of(this).accountNameFor(this);
    checkKnown(this, 'prefix', prefix);
    this.prefix =
      prefix === '' ? '' : checkName(this, 'prefix', prefix, SECRET_NAME).replace(/\/+$/, '');
    checkOptional(this, 'kmsKeyArn', props.kmsKeyArn, KMS_KEY_ARN);
    for (const reader of props.readers ?? []) this.grantRead(reader);
  }

  /** Whether every secret is copied into a scope, where jobs can read it. */
  get backsScope(): boolean {
    return this.props.mirrorTo !== undefined;
  }

  addSecret(name: string, { value, writeOnlyVersion }: SecretOptions): IAwsSecret {
    const { place, props } = this;
    const prop = `secrets.${name}`;
    this.versions.add(name, () => {
      checkSecretValue(this, prop, value);
      if (writeOnlyVersion !== undefined) {
        if (this.backsScope) this.refuseToMirror(prop);
        allowWriteOnly(this, prop, writeOnlyVersion);
      }
      const scope = new Construct(this, childId('Secret', name));
      const secret = place.add(SecretsmanagerSecret, scope, 'Resource', {
        name: this.secretId(name),
        kmsKeyId: props.kmsKeyArn,
        recoveryWindowInDays: isDisposable(this, props.removalPolicy) ? 0 : RECOVERY_DAYS,
        tags: place.tags,
        transform: props.transform?.secret,
      });
      this.withoutPolicy.push(secret);
      this.addPolicies();
      // A new value replaces this resource, yet AWS keeps the old one current until the new is in.
      const content =
        writeOnlyVersion === undefined
          ? { secretString: value }
          : { secretStringWo: value, secretStringWoVersion: writeOnlyVersion };
      return place.add(SecretsmanagerSecretVersion, scope, 'Version', {
        secretId: secret.id,
        ...content,
        transform: props.transform?.secretVersion,
      });
    });
    props.mirrorTo?.addSecret(scopeKey(name), { value });
    return this.secret(name);
  }

  /** Refers to a secret, which is the one that was added under `name` if there is one. */
  secret(name: string): IAwsSecret {
    return Object.assign(this.versions.refer(name), { secretId: this.secretId(name) });
  }

  /**
   * Copies one secret into a scope. One that is kept outside this app is read at every apply, and
   * is then in the state.
   */
  mirror(name: string, scope: ISecretScope): ISecret {
    const version = this.versions.find(name);
    if (version && scope === this.props.mirrorTo) return scope.secret(scopeKey(name));
    if (version && version.secretStringInput === undefined) this.refuseToMirror(`secrets.${name}`);
    const { secretString } = version ?? this.lookUp(name);
    return scope.addSecret(scopeKey(name), { value: secretString });
  }

  /** Lets an IAM role read every secret that is added, before or after this call. */
  grantRead(roleArn: string): Grant {
    this.readers.push(checkName(this, 'readers', roleArn, ROLE_ARN));
    this.addPolicies();
    return { dependencies: [...this.policies] };
  }

  private secretId(name: string): string {
    const id = name.includes('/') || this.prefix === '' ? name : `${this.prefix}/${name}`;
    return checkName(this, `secrets.${name}`, id, SECRET_NAME);
  }

  private refuseToMirror(prop: string): never {
    throw new ValidationError(
      this,
      prop,
      "a write-only secret cannot be mirrored, because the scope's copy would be in the state. Remove writeOnlyVersion, or keep the secret in a store that is not mirrored.",
    );
  }

  private lookUp(name: string): DataAwsSecretsmanagerSecretVersion {
    const config = { secretId: this.secretId(name) };
    return getOrCreate(this.lookups, name, () =>
      this.place.add(DataAwsSecretsmanagerSecretVersion, this, childId('Existing', name), config),
    );
  }

  private addPolicies(): void {
    if (this.readers.length === 0 && !this.link) return;
    const produce = (): string => escapeText(secretPolicy(this.readers, this.link));
    for (const { node, arn } of this.withoutPolicy.splice(0)) {
      const config = {
        secretArn: arn,
        blockPublicPolicy: true,
        policy: Lazy.stringValue({ produce }),
      };
      const scope = node.scope as Construct;
      this.policies.push(this.place.add(SecretsmanagerSecretPolicy, scope, 'Policy', config));
    }
  }
}

/** The readers are named one by one, so they are let in from outside a private network too. */
function secretPolicy(readers: readonly string[], link: AwsPrivateLink | undefined): string {
  const allowed: PolicyStatement = {
    Sid: 'Readers',
    Effect: 'Allow',
    Principal: { AWS: sortedUnique(readers) },
    Action: actions('secretsmanager', 'DescribeSecret GetSecretValue'),
    Resource: '*',
  };
  const denied: PolicyStatement | undefined = link && {
    Sid: 'PrivateNetworkOnly',
    Effect: 'Deny',
    Principal: '*',
    Action: 'secretsmanager:GetSecretValue',
    Resource: '*',
    Condition: link.outsideCondition(readers),
  };
  return policyJson([...(readers.length > 0 ? [allowed] : []), ...(denied ? [denied] : [])]);
}

/** Construct ids lose their slashes, so `a/b` and `a--b` need the hash to differ. */
function childId(kind: string, name: string): string {
  return `${kind}-${slug(name)}-${shortHash(name)}`;
}
