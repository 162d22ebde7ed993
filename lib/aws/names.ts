import type { NameRule } from '../core/validate';

export const ACCOUNT_ID: NameRule = {
  pattern: /^\d{12}$/,
  allowed: 'the 12 digits of the AWS account, as text so that leading zeros stay',
};

export const REGION: NameRule = {
  pattern: /^(?!cn-)[a-z]{2}(-gov)?-[a-z]+-\d{1,2}$/,
  allowed: 'an AWS region that has Databricks, such as eu-west-1',
};

// Databricks cannot reach a bucket with a dot in its name.
export const BUCKET_NAME: NameRule = {
  pattern: /^(?!xn--|sthree-)[a-z0-9][a-z0-9-]{1,61}[a-z0-9](?<!-s3alias|--ol-s3|--x-s3)$/,
  allowed: '3 to 63 lower-case letters, digits and inner hyphens, with no dot',
};

export const ROLE_NAME: NameRule = {
  pattern: /^[\w+=,.@-]{1,64}$/,
  allowed: 'the name of an IAM role: 1 to 64 letters, digits and "_+=,.@-"',
};

function iamArnRule(kind: string): NameRule {
  return {
    pattern: new RegExp(`^arn:aws(-us-gov)?:iam::(\\d{12}|aws):${kind}/[\\w+=,.@/-]+$`),
    allowed: `an ARN such as arn:aws:iam::123456789012:${kind}/name`,
  };
}

export const ROLE_ARN = iamArnRule('role');
export const POLICY_ARN = iamArnRule('policy');
export const INSTANCE_PROFILE_ARN = iamArnRule('instance-profile');

// An IAM policy on an alias grants nothing.
export const KMS_KEY_ARN: NameRule = {
  pattern: /^arn:aws(-us-gov)?:kms:[a-z0-9-]+:\d{12}:key\/[\w-]+$/,
  allowed: "the key's own ARN, such as arn:aws:kms:eu-west-1:123456789012:key/<id>, not an alias",
};

/** The rule for an EC2 id such as `vpc-0a1b2c3d`. */
export function ec2Id(prefix: 'vpc' | 'subnet' | 'sg'): NameRule {
  return {
    pattern: new RegExp(`^${prefix}-[0-9a-f]{8,17}$`),
    allowed: `an id such as ${prefix}-0123456789abcdef0`,
  };
}
