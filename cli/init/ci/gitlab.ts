import { AUDIENCES, identityName } from '../../../lib/cloud/ci-repository';
import { slug } from '../../../lib/core/names';
import { shellWord } from '../../terminal/shell';
import { deployedBefore, NODE_VERSION, PRIVATE_RUNNERS, SCHEDULE, toYaml } from './pipeline';
import type { CiEnvironment, Pipeline } from './pipeline';
import { CHANGED, checks, deploy, fromRoot, installPython, preview } from './scripts';
import { requireSettings, RESULTS, terraformDownload } from './scripts';
import { azureVariables, previewVariables, settingsOf, variablesOf } from './settings';

const ON_MERGE_REQUEST = '$CI_PIPELINE_SOURCE == "merge_request_event"';
// A fork has neither the variables nor a token that an identity trusts.
const FROM_THIS_PROJECT = '$CI_MERGE_REQUEST_SOURCE_PROJECT_ID == $CI_MERGE_REQUEST_PROJECT_ID';
const ON_SCHEDULE = '$CI_PIPELINE_SOURCE == "schedule"';
const IMAGE = `node:${NODE_VERSION}-bookworm`;
const AZURE_LOGIN =
  'az login --service-principal --username "$AZURE_CLIENT_ID" --tenant "$AZURE_TENANT_ID" --federated-token "$ARM_OIDC_TOKEN" --allow-no-subscriptions --output none';

const variable = (name: string): string => `$${name}`;

function install(pipeline: Pipeline): string[] {
  const azure = pipeline.environments.some((it) => it.databricks === 'entra');
  return [
    'apt-get update -qq && apt-get install -y -qq python3-venv unzip',
    `python3 -m venv /opt/tools && /opt/tools/bin/pip install -q uv${azure ? ' azure-cli' : ''}`,
    'export PATH="$PATH:/opt/tools/bin"',
    `curl -fsSL -o /tmp/terraform.zip "${terraformDownload('$(dpkg --print-architecture)')}"`,
    'unzip -q /tmp/terraform.zip terraform -d /usr/local/bin',
    ...(pipeline.directory === '.' ? [] : [`cd ${shellWord(pipeline.directory)}`]),
    'npm ci',
    ...installPython(pipeline),
  ];
}

/** What a job needs to sign in, with `command` as its work. */
function signedIn(environment: CiEnvironment, command: string, variables = {}): object {
  const { azure, awsRegion, databricks } = environment;
  const entra = databricks === 'entra';
  return {
    tags: environment.private ? [PRIVATE_RUNNERS] : undefined,
    id_tokens: {
      ...(azure && { ARM_OIDC_TOKEN: { aud: AUDIENCES.entra } }),
      ...(awsRegion && { AWS_OIDC_TOKEN: { aud: AUDIENCES.aws } }),
      ...(!entra && { DATABRICKS_OIDC_TOKEN: { aud: AUDIENCES.databricks } }),
    },
    variables: {
      ...(azure && azureVariables(variable)),
      ...(awsRegion && { AWS_REGION: awsRegion, AWS_WEB_IDENTITY_TOKEN_FILE: '/tmp/aws-token' }),
      DATABRICKS_AUTH_TYPE: entra ? 'azure-cli' : 'env-oidc',
      ...variablesOf(environment, variable),
      ...variables,
    },
    script: [
      ...requireSettings(environment, 'gitlab'),
      ...(entra ? [AZURE_LOGIN] : []),
      ...(awsRegion ? ['printf %s "$AWS_OIDC_TOKEN" > "$AWS_WEB_IDENTITY_TOKEN_FILE"'] : []),
      command,
    ],
  };
}

function jobsOf(pipeline: Pipeline, prefix: string, environment: CiEnvironment): object {
  const { name, production } = environment;
  const onBranch = `$CI_COMMIT_BRANCH == "${pipeline.branch}"`;
  const previewJob = `${prefix}-preview-${name}`;
  const earlier = deployedBefore(pipeline, environment);
  // Changes in production fail this job, so that someone is told to start the deploy.
  const drift = {
    stage: 'deploy',
    image: IMAGE,
    needs: [previewJob],
    rules: [{ if: `${ON_SCHEDULE} && ${onBranch}` }],
    script: [
      `if [ -f ${shellWord(fromRoot(pipeline, CHANGED))} ]; then echo "${name} has drifted, or a secret is due. Read its preview, and start its deploy."; exit 1; fi`,
    ],
  };
  return {
    [previewJob]: {
      extends: `.${prefix}`,
      stage: 'test',
      environment: { name: identityName(name, 'preview'), action: 'verify' },
      interruptible: true,
      rules: [{ if: `${ON_MERGE_REQUEST} && ${FROM_THIS_PROJECT}` }, { if: onBranch }],
      // A plan shows names and settings, so it is not for everyone who can see the project.
      artifacts: { when: 'always', access: 'developer', paths: [fromRoot(pipeline, RESULTS)] },
      ...signedIn(
        environment,
        preview(pipeline, environment, '[ "$CI_PIPELINE_SOURCE" = schedule ]'),
        previewVariables(environment),
      ),
    },
    ...(production && { [`${prefix}-drift-${name}`]: drift }),
    [`${prefix}-deploy-${name}`]: {
      extends: `.${prefix}`,
      stage: 'deploy',
      needs: [
        `${prefix}-check`,
        { job: previewJob, artifacts: production },
        ...earlier.map((it) => ({ job: `${prefix}-deploy-${it.name}`, artifacts: false })),
      ],
      environment: { name, deployment_tier: production ? 'production' : 'development' },
      // A manual job takes its resource group only once it is started.
      resource_group: `${prefix}-${name}`,
      interruptible: false,
      rules: [{ if: onBranch, ...(production && { when: 'manual', allow_failure: true }) }],
      ...signedIn(environment, deploy(pipeline, environment)),
    },
  };
}

export function gitlabPipeline(pipeline: Pipeline): string {
  const { directory, branch, environments } = pipeline;
  const prefix = slug(`lakehouse ${directory}`);
  const header = [
    'Previews merge requests, deploys merges, and looks for drift and due secrets on a schedule.',
    '',
    `1. Under Build > Pipeline schedules, add "${SCHEDULE}" for ${branch}.`,
    '2. Under Settings > CI/CD > Variables, add GITLAB_TOKEN (a masked project token with the scope',
    '   api, for comments) and, scoped to each environment, the variables of its own OIDC identity:',
    ...environments.flatMap((it) => [
      `     ${it.name}-preview (may only read), ${it.name} (protected variables):`,
      `       ${settingsOf(it, 'gitlab').join(', ')}`,
      ...(it.private
        ? [`       and a runner with the tag ${PRIVATE_RUNNERS} that reaches it`]
        : []),
    ]),
    '   `lakehouse bootstrap` prints those that are no secret.',
    '3. Protect the production environments, so that only approvers can start their deploys.',
  ];
  return toYaml(header, {
    [`.${prefix}`]: { image: IMAGE, timeout: '90m', before_script: install(pipeline) },
    [`${prefix}-check`]: {
      extends: `.${prefix}`,
      stage: 'test',
      rules: [{ if: ON_MERGE_REQUEST }, { if: `$CI_COMMIT_BRANCH == "${branch}"` }],
      script: checks(pipeline),
    },
    ...Object.fromEntries(
      environments.flatMap((it) => Object.entries(jobsOf(pipeline, prefix, it))),
    ),
  });
}
