import { CI_ROLES, identityName } from '../../../lib/cloud/ci-repository';
import { deployedBefore, HOSTED_RUNNER, NODE_VERSION, PRIVATE_RUNNERS, SCHEDULE } from './pipeline';
import { toYaml, type CiEnvironment, type Pipeline } from './pipeline';
import { CHANGED, checks, deploy, hostPython, installProject, preview } from './scripts';
import { requireSettings, RESULTS, script, terraformDownload } from './scripts';
import { previewVariables, settingsOf, variablesOf } from './settings';

const SCHEDULED = "eq(variables['Build.Reason'], 'Schedule')";
const NOWHERE = '(nowhere)';
const STRICT = 'set -euo pipefail';
// A week. A plan that has gone stale meanwhile is refused.
const APPROVAL_MINUTES = '10080';

/** Stages and jobs take no hyphen in their names. */
function id(kind: string, { name }: CiEnvironment): string {
  return `${kind}_${name.replace(/\W/g, '_')}`;
}

function folder({ directory }: Pipeline): string {
  return `$(Build.SourcesDirectory)${directory === '.' ? '' : `/${directory}`}`;
}

function bash(pipeline: Pipeline, displayName: string, commands: readonly string[]): object {
  return { bash: script(STRICT, ...commands), displayName, workingDirectory: folder(pipeline) };
}

function install(pipeline: Pipeline): object[] {
  // An agent has one patch of each Python.
  const minor = hostPython(pipeline).split('.', 2).join('.');
  return [
    { checkout: 'self' },
    { task: 'UseNode@1', inputs: { version: `${NODE_VERSION}.x` } },
    { task: 'UsePythonVersion@0', inputs: { versionSpec: minor } },
    bash(pipeline, 'Install', [
      `curl -fsSL -o "$AGENT_TEMPDIRECTORY/terraform.zip" ${terraformDownload('amd64')}`,
      'unzip -qo "$AGENT_TEMPDIRECTORY/terraform.zip" terraform -d "$AGENT_TEMPDIRECTORY/bin"',
      'echo "##vso[task.prependpath]$AGENT_TEMPDIRECTORY/bin"',
      ...installProject(pipeline),
    ]),
  ];
}

const AZURE_SIGN_IN = [
  'export ARM_USE_OIDC=true ARM_USE_AZUREAD=true ARM_CLIENT_ID="$servicePrincipalId" ARM_TENANT_ID="$tenantId"',
  'export ARM_ADO_PIPELINE_SERVICE_CONNECTION_ID="$AZURESUBSCRIPTION_SERVICE_CONNECTION_ID"',
  'ARM_SUBSCRIPTION_ID=$(az account show --query id --output tsv)',
  'export ARM_SUBSCRIPTION_ID',
];

// The pipeline's own token lasts minutes, so it is exchanged once.
const AWS_SIGN_IN = [
  `case "$AWS_ROLE_ARN" in *${CI_ROLES.path}*) seconds=${CI_ROLES.sessionSeconds} ;; *) seconds=${CI_ROLES.defaultSessionSeconds} ;; esac`,
  'token=$(curl -fsS -X POST -H "Authorization: Bearer $SYSTEM_ACCESSTOKEN" -H "Content-Type: application/json" -d "" "$SYSTEM_OIDCREQUESTURI?api-version=7.1" | jq -r .oidcToken)',
  'keys=$(aws sts assume-role-with-web-identity --role-arn "$AWS_ROLE_ARN" --role-session-name "lakehouse-$BUILD_BUILDID" --duration-seconds "$seconds" --web-identity-token "$token" --query "Credentials.[AccessKeyId,SecretAccessKey,SessionToken]" --output text)',
  'read -r AWS_ACCESS_KEY_ID AWS_SECRET_ACCESS_KEY AWS_SESSION_TOKEN <<< "$keys"',
  'export AWS_ACCESS_KEY_ID AWS_SECRET_ACCESS_KEY AWS_SESSION_TOKEN',
];

/** A step that runs `commands` as `identity`, the name of a service connection. */
function signedIn(
  pipeline: Pipeline,
  environment: CiEnvironment,
  identity: string,
  commands: string[],
  variables: object,
): object {
  const { azure, awsRegion, databricks } = environment;
  const text = script(
    STRICT,
    ...requireSettings(environment, 'azure-devops'),
    ...(azure ? AZURE_SIGN_IN : []),
    ...(awsRegion ? AWS_SIGN_IN : []),
    ...commands,
  );
  const env = {
    SYSTEM_ACCESSTOKEN: '$(System.AccessToken)',
    DATABRICKS_AUTH_TYPE: databricks === 'entra' ? 'azure-cli' : 'azure-devops-oidc',
    AWS_REGION: awsRegion,
    ...variablesOf(environment, (name) => `$(${name})`),
    ...variables,
  };
  const workingDirectory = folder(pipeline);
  if (!azure) return { bash: text, workingDirectory, env };
  const inputs = {
    azureSubscription: identity,
    scriptType: 'bash',
    scriptLocation: 'inlineScript',
    addSpnToEnvironment: true,
    keepAzSessionActive: true,
    workingDirectory,
    inlineScript: text,
  };
  return { task: 'AzureCLI@2', inputs, env };
}

/** Where a stage runs, and the variable group of its identity. */
function poolAndVariables(environment: CiEnvironment, group: string): object {
  return {
    pool: environment.private ? PRIVATE_RUNNERS : undefined,
    variables: settingsOf(environment, 'azure-devops').length > 0 ? [{ group }] : undefined,
  };
}

function previewStage(pipeline: Pipeline, environment: CiEnvironment): object {
  const { name, production } = environment;
  const identity = `lakehouse-${identityName(name, 'preview')}`;
  const commands = [
    preview(pipeline, environment, '[ "$BUILD_REASON" = Schedule ]'),
    `if [ -f ${CHANGED} ]; then`,
    `  echo "##vso[task.logissue type=warning]${name} has drifted, or a secret is due. See the summary."`,
    '  echo "##vso[task.setvariable variable=changes;isOutput=true]true"',
    'fi',
  ];
  const step = signedIn(pipeline, environment, identity, commands, previewVariables(environment));
  const keepPlan = { publish: `${folder(pipeline)}/${RESULTS}`, artifact: `plan-${name}` };
  const steps = [...install(pipeline), { ...step, name: 'plan', displayName: 'Preview' }];
  return {
    stage: id('preview', environment),
    dependsOn: [],
    condition: "ne(variables['System.PullRequest.IsFork'], 'True')",
    ...poolAndVariables(environment, identity),
    jobs: [{ job: 'preview', steps: production ? [...steps, keepPlan] : steps }],
  };
}

/** What a deploy, or in production its approval, comes after. */
function whenDeployable(pipeline: Pipeline, environment: CiEnvironment): object {
  const previewed = id('preview', environment);
  const changed = `eq(dependencies.${previewed}.outputs['preview.plan.changes'], 'true')`;
  const onBranch = `eq(variables['Build.SourceBranch'], 'refs/heads/${pipeline.branch}')`;
  const earlier = deployedBefore(pipeline, environment).map((it) => id('deploy', it));
  return {
    dependsOn: ['check', previewed, ...earlier],
    condition: `and(not(failed()), not(canceled()), ${onBranch}, or(not(${SCHEDULED}), ${changed}))`,
  };
}

/** A stage of its own, which holds no lock and no agent while it waits. */
function approvalStage(environment: CiEnvironment, when: object): object {
  const inputs = {
    notifyUsers: '',
    instructions: `Read the preview of ${environment.name}, then resume to deploy it.`,
    onTimeout: 'reject',
  };
  const steps = [{ task: 'ManualValidation@1', inputs }];
  return {
    stage: id('approve', environment),
    ...when,
    jobs: [{ job: 'approve', pool: 'server', timeoutInMinutes: APPROVAL_MINUTES, steps }],
  };
}

function deployStages(pipeline: Pipeline, environment: CiEnvironment): object[] {
  const { name, production } = environment;
  const identity = `lakehouse-${name}`;
  const when = whenDeployable(pipeline, environment);
  const approval = id('approve', environment);
  const approved = {
    dependsOn: [approval],
    condition: `eq(dependencies.${approval}.result, 'Succeeded')`,
  };
  const fetchPlan = {
    task: 'DownloadPipelineArtifact@2',
    inputs: { artifactName: `plan-${name}`, targetPath: `${folder(pipeline)}/${RESULTS}` },
  };
  const variables = { ALLOW_DATA_LOSS: `\${{ eq(parameters.allowDataLossIn, '${name}') }}` };
  const step = signedIn(
    pipeline,
    environment,
    identity,
    [deploy(pipeline, environment)],
    variables,
  );
  const steps = [
    { download: 'none' },
    ...install(pipeline),
    ...(production ? [fetchPlan] : []),
    { ...step, displayName: 'Deploy' },
  ];
  const stage = {
    stage: id('deploy', environment),
    ...(production ? approved : when),
    lockBehavior: 'sequential',
    ...poolAndVariables(environment, identity),
    jobs: [
      {
        deployment: 'deploy',
        environment: identity,
        timeoutInMinutes: '90',
        strategy: { runOnce: { deploy: { steps } } },
      },
    ],
  };
  return production ? [approvalStage(environment, when), stage] : [stage];
}

export function azurePipeline(pipeline: Pipeline): string {
  const { branch, environments } = pipeline;
  const header = [
    'Previews pull requests, deploys merges, and looks for drift and due secrets every day.',
    '',
    `1. In Azure Repos, add this pipeline as a build validation policy of ${branch}, and let the build`,
    '   service contribute to pull requests.',
    '2. Create these, with an OIDC identity for each name; the preview ones may only read.',
    '   `lakehouse bootstrap` prints the values.',
    ...environments.flatMap((it) => {
      const [name, settings] = [`lakehouse-${it.name}`, settingsOf(it, 'azure-devops')];
      return [
        `     the environment ${name}, with the check Exclusive Lock${it.production ? ' and Approvals' : ''}`,
        ...(it.azure ? [`     the service connections ${name} and ${name}-preview`] : []),
        ...(it.private
          ? [`     the agent pool ${PRIVATE_RUNNERS}, which must reach ${it.name}`]
          : []),
        ...(settings.length > 0
          ? [`     the variable groups ${name} and ${name}-preview: ${settings.join(', ')}`]
          : []),
      ];
    }),
  ];
  const check = bash(pipeline, 'Check', checks(pipeline));
  const branches = { include: [branch] };
  // The host's schema wants switches and a job's timeout as text.
  return toYaml(header, {
    parameters: [
      {
        name: 'allowDataLossIn',
        displayName: 'Also delete data in',
        type: 'string',
        default: NOWHERE,
        values: [NOWHERE, ...environments.map(({ name }) => name)],
      },
    ],
    trigger: { branches },
    pr: { branches },
    schedules: [
      { cron: SCHEDULE, displayName: 'Drift and secret rotation', branches, always: 'true' },
    ],
    pool: { vmImage: HOSTED_RUNNER },
    stages: [
      { stage: 'check', jobs: [{ job: 'check', steps: [...install(pipeline), check] }] },
      ...environments.flatMap((it) => [previewStage(pipeline, it), ...deployStages(pipeline, it)]),
    ],
  });
}
