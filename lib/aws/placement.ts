import type { TerraformMetaArguments } from 'cdktf';
import type { Construct } from 'constructs';
import { unlessEmpty } from '../core/collections';
import { Deployment } from '../core/deployment';
import { addResource, type Binding, type ResourceValues } from '../core/resource-config';
import { checkLiteral, checkName } from '../core/validate';
import { AwsAccount, type AwsConstructProps, type IAwsAccount } from './account';
import { iamArn } from './arns';
import { BUCKET_NAME, ROLE_NAME } from './names';
import { checkTags } from './tags';

/** Where one construct's AWS resources go, and how they are named and tagged. */
export class Placement {
  readonly account: IAwsAccount;
  readonly tags: Readonly<Record<string, string>> | undefined;

  constructor(
    readonly scope: Construct,
    props: AwsConstructProps,
  ) {
    this.account = props.account ?? AwsAccount.of(scope);
    this.tags = unlessEmpty(checkTags(scope, { ...this.account.tags, ...props.tags }));
  }

  /** Makes an inner resource, on the account's provider. */
  add<Resource, T extends TerraformMetaArguments>(
    Type: Binding<Resource, T>,
    scope: Construct,
    id: string,
    values: ResourceValues<T>,
  ): Resource {
    const provider = this.account.providerFor(this.scope);
    return addResource<Resource, T>(Type, scope, id, { ...values, provider }, this.scope);
  }

  bucketName(prop: string, given: string | undefined): string {
    return checkName(this.scope, prop, given ?? this.uniqueName(63), BUCKET_NAME);
  }

  roleName(prop: string, given: string | undefined): string {
    return checkLiteral(this.scope, prop, given ?? this.uniqueName(64), ROLE_NAME);
  }

  iamArn(kind: 'role' | 'instance-profile', name: string): string {
    return iamArn(this.account, kind, name);
  }

  /** A name that no other construct, environment or account has. */
  uniqueName(maxLength: number): string {
    const options = { account: this.account.accountId, maxLength, separator: '-' };
    return Deployment.of(this.scope).globalNameFor(this.scope, options);
  }
}
