/** One statement of an IAM policy, as AWS spells it. */
export interface PolicyStatement {
  /** Its name, unique in the policy. */
  readonly Sid: string;
  /** Whether it allows or denies. */
  readonly Effect: 'Allow' | 'Deny';
  /**
   * Whom it is about.
   * @default none, as in a role's own policy
   */
  readonly Principal?: '*' | Readonly<Record<string, string | readonly string[]>>;
  /**
   * What it allows or denies.
   * @default none, with `NotAction`
   */
  readonly Action?: string | readonly string[];
  /**
   * In place of `Action`: everything but these.
   * @default none
   */
  readonly NotAction?: string | readonly string[];
  /**
   * The ARNs that it is about.
   * @default none, as in a trust policy
   */
  readonly Resource?: string | readonly string[];
  /**
   * In place of `Resource`: everything but these.
   * @default none
   */
  readonly NotResource?: string | readonly string[];
  /**
   * When it holds: values by condition key, by operator.
   * @default none
   */
  readonly Condition?: Readonly<
    Record<string, Readonly<Record<string, string | readonly string[]>>>
  >;
}

/** A policy's JSON. Tokens in it must be ids or ARNs, whose values need no quoting. */
export function policyJson(statements: readonly PolicyStatement[]): string {
  return JSON.stringify({ Version: '2012-10-17', Statement: statements });
}

/** `actions('s3', 'GetObject PutObject')` is `['s3:GetObject', 's3:PutObject']`. */
export function actions(service: string, names: string): string[] {
  return names
    .trim()
    .split(/\s+/)
    .map((name) => `${service}:${name}`);
}

/** A statement that allows actions on resources. */
export function allow(
  Sid: string,
  Action: PolicyStatement['Action'],
  Resource: PolicyStatement['Resource'],
  Condition?: PolicyStatement['Condition'],
): PolicyStatement {
  return { Sid, Effect: 'Allow', Action, Resource, Condition };
}

/** A statement that denies them. */
export function deny(...parts: Parameters<typeof allow>): PolicyStatement {
  return { ...allow(...parts), Effect: 'Deny' };
}

/** Leaves out the statements whose list of resources is empty, which IAM would refuse. */
export function applicable(statements: readonly PolicyStatement[]): PolicyStatement[] {
  return statements.filter(({ Resource }) => Resource?.length !== 0);
}
