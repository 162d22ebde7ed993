import { S3Backend } from 'cdktf';
import type { AwsConfig } from '../../config/keys/aws';
import { AwsAccount, AwsBootstrap, type AwsBootstrapEnvironment } from '../../lib/aws';
import { stateBucketName } from '../../lib/aws/bootstrap';
import { ENVIRONMENT_TAG } from '../../lib/aws/ci-policies';
import { KMS_KEY_ARN } from '../../lib/aws/names';
import { CI_ROLES } from '../../lib/cloud/ci-repository';
import { LakehouseError } from '../../lib/core/errors';
import { quote } from '../../lib/core/suggest';
import { commonOptions, databricksAccountOf, hasLocalState, resultsOf } from './request';
import type { BootstrapCloud, BootstrapRequest, CiEnvironmentValues } from './request';

function awsOf({ values }: CiEnvironmentValues): AwsConfig {
  return values.aws as AwsConfig;
}

function storageName({ environments: [first] }: BootstrapRequest): string {
  return stateBucketName(first.values.name, awsOf(first).accountId);
}

function given(...names: (string | undefined)[]): string[] {
  return names.flatMap((name) => name ?? []);
}

function stateOf({ name, values }: CiEnvironmentValues): AwsBootstrapEnvironment['state'] {
  if (hasLocalState(values)) return undefined;
  if (!values.state?.s3) return 'none';
  const { bucket, keyPrefix = values.name, kmsKeyId, dynamodbTable } = values.state.s3;
  // Terraform's backend also takes a bare id or an alias, and IAM takes neither.
  if (kmsKeyId !== undefined && !KMS_KEY_ARN.pattern.test(kmsKeyId)) {
    throw new LakehouseError(
      `state.s3.kmsKeyId of ${name} is ${quote(kmsKeyId)}, which the policies of its roles cannot name. Use ${KMS_KEY_ARN.allowed}.`,
    );
  }
  return {
    bucket,
    keyPrefix: keyPrefix.replace(/^\/+|\/+$/g, ''),
    kmsKeyArn: kmsKeyId,
    dynamodbTable,
  };
}

/** The company's own boundary, and not the one that an earlier run made and printed. */
function companyBoundary({ permissionsBoundaryArn: arn }: AwsConfig): string | undefined {
  return arn?.includes(CI_ROLES.path) ? undefined : arn;
}

function describe(environment: CiEnvironmentValues): AwsBootstrapEnvironment {
  const aws = awsOf(environment);
  const { storage, buckets = {} } = aws;
  const stores = [aws.secretsManager, aws.privateSecretsManager];
  const profiles = Object.values(aws.instanceProfiles ?? {});
  const { secrets = {}, mounts, lakeMounts } = environment.values;
  // A name with a slash is a whole path.
  const paths = Object.keys(secrets).filter((name) => name.includes('/'));
  const passesProfiles = profiles.length > 0 || Boolean(mounts ?? lakeMounts);
  return {
    ...commonOptions(environment),
    region: aws.region,
    state: stateOf(environment),
    bucketNames: given(storage?.name, ...Object.values(buckets).map(({ name }) => name)),
    roleNames: given(storage?.roleName, ...profiles.map(({ name }) => name)),
    secretNames: [
      ...stores.flatMap((it) => (it?.prefix ? `${it.prefix.replace(/\/+$/, '')}/*` : [])),
      // AWS ends a secret's ARN in six characters of its own.
      ...paths.map((name) => `${name}-??????`),
    ],
    kmsKeyArns: given(storage?.kmsKeyArn, ...stores.map((it) => it?.kmsKeyArn)),
    crossAccountRoleArn: passesProfiles ? aws.crossAccountRoleArn : undefined,
    permissionsBoundaryArn: companyBoundary(aws),
  };
}

export const awsBootstrap: BootstrapCloud = {
  storageName,
  build(stack, request) {
    const { environments, ...options } = request;
    const [first] = environments;
    const { accountId, region, profile, assumeRoleArn, tags = {} } = awsOf(first);
    new AwsAccount(stack, 'Aws', {
      accountId,
      region,
      profile,
      assumeRoleArn,
      permissionsBoundaryArn: companyBoundary(awsOf(first)),
      tags: Object.fromEntries(Object.entries(tags).filter(([key]) => key !== ENVIRONMENT_TAG)),
    });
    const made = new AwsBootstrap(stack, 'Bootstrap', {
      ...options,
      databricksAccountId: databricksAccountOf(request),
      existingOidcProvider: first.values.bootstrap?.existingOidcProvider,
      environments: environments.map(describe),
    });
    const { bucket } = made.backend;
    const results = resultsOf(request, made.environments, (result, { values }) => {
      const { permissionsBoundaryArn, tags, metastoreId: metastore } = result;
      const ours = hasLocalState(values) || values.state?.s3?.bucket === bucket;
      return {
        backend: ours ? { s3: { bucket, region } } : undefined,
        aws: { permissionsBoundaryArn, tags, metastore },
      };
    });
    const assumeRole = assumeRoleArn === undefined ? undefined : { roleArn: assumeRoleArn };
    const backend = { ...made.backend, profile, assumeRole };
    return {
      results,
      useOwnBackend: () => new S3Backend(stack, backend).addOverride('use_lockfile', true),
    };
  },
};
