import { Scalar } from 'yaml';
import { AUDIENCES, CI_ROLES, identityName } from '../../../lib/cloud/ci-repository';
import { slug } from '../../../lib/core/names';
import { deployedBefore, HOSTED_RUNNER, NODE_VERSION, PRIVATE_RUNNERS } from './pipeline';
import { SCHEDULE, TERRAFORM_VERSION, toYaml, type CiEnvironment, type Pipeline } from './pipeline';
import { CHANGED, checks, deploy, fromRoot, hostPython, installProject, preview } from './scripts';
import { requireSettings, RESULTS, script } from './scripts';
import { azureVariables, identitySettings, previewVariables } from './settings';
import { repositoryWide, secretName, variablesOf } from './settings';

const ACTIONS = {
  'actions/checkout': ['3d3c42e5aac5ba805825da76410c181273ba90b1', 'v7.0.1'],
  'actions/setup-node': ['820762786026740c76f36085b0efc47a31fe5020', 'v7.0.0'],
  'actions/setup-python': ['5fda3b95a4ea91299a34e894583c3862153e4b97', 'v7.0.0'],
  'actions/upload-artifact': ['043fb46d1a93c77aae656e7c1c64a875d1fc6a0a', 'v7.0.1'],
  'aws-actions/configure-aws-credentials': ['e6de054238d6b7531b4efff3b6587d9aade6a06c', 'v6.2.3'],
  'hashicorp/setup-terraform': ['dfe3c3f87815947d99a8997f908cb6525fc44e9e', 'v4.0.1'],
} as const;

function uses(action: keyof typeof ACTIONS, inputs: object): object {
  const [commit, version] = ACTIONS[action];
  return {
    uses: Object.assign(new Scalar(`${action}@${commit}`), { comment: ` ${version}` }),
    with: inputs,
  };
}

function expression(text: string): string {
  return `\${{ ${text} }}`;
}

const PRIVATE_RUNNER = expression(`vars.PRIVATE_RUNNER || '${PRIVATE_RUNNERS}'`);
const runsOn = (it: CiEnvironment): string => (it.private ? PRIVATE_RUNNER : HOSTED_RUNNER);

function install(pipeline: Pipeline): object[] {
  return [
    uses('actions/checkout', { 'persist-credentials': false }),
    uses('actions/setup-node', { 'node-version': NODE_VERSION, 'package-manager-cache': false }),
    uses('actions/setup-python', { 'python-version': hostPython(pipeline) }),
    { name: 'Install', run: script(...installProject(pipeline)) },
  ];
}

/** How a job signs in as one identity: the steps that get it ready, and the variables of its work. */
function signIn(
  pipeline: Pipeline,
  environment: CiEnvironment,
  identity: string,
): { steps: object[]; env: Record<string, string> } {
  const { name, awsRegion } = environment;
  // A private repository on the Free plan has no variables in its environments.
  const either = (setting: string): string =>
    `vars.${repositoryWide(identity, setting)} || vars.${setting}`;
  const variable = (setting: string): string => expression(either(setting));
  const secrets = variablesOf(environment, (secret) =>
    expression(`secrets.${repositoryWide(name, secret)} || secrets.${secret}`),
  );
  const settings = identitySettings(environment, 'github');
  const shown = (setting: string): string =>
    repositoryWide(settings.includes(setting) ? identity : name, setting);
  const role = {
    'role-to-assume': variable('AWS_ROLE_ARN'),
    'aws-region': awsRegion,
    // The keys are not renewed, so they last as long as the role allows.
    'role-duration-seconds': expression(
      `contains(${either('AWS_ROLE_ARN')}, '${CI_ROLES.path}') && ${CI_ROLES.sessionSeconds} || ${CI_ROLES.defaultSessionSeconds}`,
    ),
  };
  return {
    steps: [
      {
        name: 'Make sure that every variable and secret is set',
        'working-directory': '.',
        env: { ...Object.fromEntries(settings.map((it) => [it, variable(it)])), ...secrets },
        run: script(...requireSettings(environment, 'github', shown)),
      },
      ...install(pipeline),
      uses('hashicorp/setup-terraform', {
        terraform_version: TERRAFORM_VERSION,
        terraform_wrapper: false,
      }),
      ...(awsRegion ? [uses('aws-actions/configure-aws-credentials', role)] : []),
    ],
    env: {
      ...(environment.azure && azureVariables(variable)),
      ...(environment.databricks === 'entra'
        ? { DATABRICKS_AUTH_TYPE: 'github-oidc-azure' }
        : {
            DATABRICKS_AUTH_TYPE: 'github-oidc',
            DATABRICKS_CLIENT_ID: variable('DATABRICKS_CLIENT_ID'),
            DATABRICKS_TOKEN_AUDIENCE: AUDIENCES.databricks,
          }),
      ...secrets,
    },
  };
}

function previewJob(pipeline: Pipeline, environment: CiEnvironment): object {
  const { name, production } = environment;
  const identity = identityName(name, 'preview');
  const { steps, env } = signIn(pipeline, environment, identity);
  const keepPlan = {
    if: "github.event_name != 'pull_request'",
    ...uses('actions/upload-artifact', {
      name: `plan-${name}`,
      path: fromRoot(pipeline, RESULTS),
      'include-hidden-files': true,
      overwrite: true,
      'retention-days': 30,
    }),
  };
  return {
    // A fork gets no OIDC token, so it cannot plan.
    if: "github.event_name != 'pull_request' || github.event.pull_request.head.repo.full_name == github.repository",
    'runs-on': runsOn(environment),
    'timeout-minutes': 45,
    environment: identity,
    concurrency: {
      group: `lakehouse-${slug(`${pipeline.directory} preview ${name}`)}-${expression('github.event.pull_request.number || github.run_id')}`,
      'cancel-in-progress': true,
    },
    permissions: { contents: 'read', 'id-token': 'write', 'pull-requests': 'write' },
    outputs: { changes: expression('steps.preview.outputs.changes') },
    steps: [
      ...steps,
      {
        name: 'Preview',
        id: 'preview',
        env: { ...env, ...previewVariables(environment), GITHUB_TOKEN: expression('github.token') },
        run: script(
          preview(pipeline, environment, '[ "$GITHUB_EVENT_NAME" = schedule ]'),
          `if [ -f ${CHANGED} ]; then`,
          `  echo "::warning::${name} has drifted, or a secret is due. See the summary."`,
          '  echo "changes=true" >> "$GITHUB_OUTPUT"',
          'fi',
        ),
      },
      ...(production ? [keepPlan] : []),
    ],
  };
}

function deployable({ branch }: Pipeline, { name }: CiEnvironment): string {
  const wanted = `github.event_name != 'schedule' || needs.preview-${name}.outputs.changes == 'true'`;
  return `github.ref == 'refs/heads/${branch}' && (${wanted})`;
}

/**
 * Finds out who approves: the environment's required reviewers, which a private repository has only
 * on Enterprise, or else whoever starts the workflow by hand with the run whose plan they have read.
 */
function approvalJob(pipeline: Pipeline, environment: CiEnvironment): object {
  const { name } = environment;
  return {
    needs: [`preview-${name}`],
    if: deployable(pipeline, environment),
    'runs-on': HOSTED_RUNNER,
    'timeout-minutes': 5,
    permissions: { actions: 'read' },
    outputs: { run: expression('steps.approval.outputs.run') },
    steps: [
      {
        name: 'Find the plan that may be deployed',
        id: 'approval',
        'working-directory': '.',
        env: {
          GH_TOKEN: expression('github.token'),
          APPROVED: expression('inputs.environment'),
          APPROVED_RUN: expression('inputs.run'),
        },
        run: script(
          `if [ "$APPROVED" = ${name} ]; then`,
          '  case "$APPROVED_RUN" in "" | *[!0-9]*) echo "::error::Give the number of the run whose preview you have read."; exit 1 ;; esac',
          '  echo "run=$APPROVED_RUN" >> "$GITHUB_OUTPUT"',
          '  exit',
          'fi',
          `rules=$(gh api "repos/$GITHUB_REPOSITORY/environments/${name}" --jq '.protection_rules[].type' || true)`,
          'if grep -qx required_reviewers <<< "$rules"; then',
          '  echo "run=$GITHUB_RUN_ID" >> "$GITHUB_OUTPUT"',
          'else',
          `  echo "::notice::${name} has no required reviewers, so it waits for you. Read its preview, then: gh workflow run '$GITHUB_WORKFLOW' --ref '$GITHUB_REF_NAME' -f environment=${name} -f run=$GITHUB_RUN_ID"`,
          'fi',
        ),
      },
    ],
  };
}

function deployJob(pipeline: Pipeline, environment: CiEnvironment): object {
  const { name, production } = environment;
  const { steps, env } = signIn(pipeline, environment, identityName(name, 'deploy'));
  const approvedRun = `needs.approve-${name}.outputs.run`;
  const fetchPlan = {
    name: 'Fetch the approved plan',
    env: { GH_TOKEN: expression('github.token'), RUN: expression(approvedRun) },
    run: `gh run download "$RUN" --name plan-${name} --dir ${RESULTS}`,
  };
  const before = `${production ? 'approve' : 'preview'}-${name}`;
  const earlier = deployedBefore(pipeline, environment).map((it) => `deploy-${it.name}`);
  return {
    needs: ['check', before, ...earlier],
    // Without a status function, a skipped deploy before this one would skip this one too.
    if: expression(
      `!cancelled() && !failure() && ${production ? `${approvedRun} != ''` : deployable(pipeline, environment)}`,
    ),
    'runs-on': runsOn(environment),
    'timeout-minutes': 90,
    environment: name,
    // A job that waits for approval would keep its group. --expect refuses a plan that has gone stale.
    concurrency: production
      ? undefined
      : {
          group: `lakehouse-${slug(`${pipeline.directory} deploy ${name}`)}`,
          'cancel-in-progress': false,
        },
    permissions: { ...(production && { actions: 'read' }), contents: 'read', 'id-token': 'write' },
    steps: [
      ...steps,
      ...(production ? [fetchPlan] : []),
      {
        name: 'Deploy',
        env: {
          ...env,
          ALLOW_DATA_LOSS: expression(`inputs.environment == '${name}' && inputs.allow-data-loss`),
        },
        run: script(deploy(pipeline, environment)),
      },
    ],
  };
}

function setupOf(environment: CiEnvironment): string[] {
  const { name, variables } = environment;
  const namesOf = (identity: string): string =>
    identitySettings(environment, 'github')
      .map((it) => repositoryWide(identity, it))
      .join(', ');
  const runner = `  ${name} is private, and needs a runner with the label ${PRIVATE_RUNNERS} that reaches it.`;
  return [
    `  ${namesOf(identityName(name, 'deploy'))}`,
    `  ${namesOf(identityName(name, 'preview'))} (may only read)`,
    ...variables.map((it) => `  ${repositoryWide(name, secretName(it))} (secret)`),
    ...(environment.private ? [runner] : []),
  ];
}

function header({ branch, environments }: Pipeline): string[] {
  return [
    'Previews pull requests, deploys merges, and looks for drift and due secrets every day.',
    '',
    'Set these under Settings > Secrets and variables > Actions. `lakehouse bootstrap` prints the variables.',
    ...environments.flatMap(setupOf),
    `Under Settings > Environments, limit ${environments.map(({ name }) => name).join(' and ')} to ${branch}, and give production required`,
    'reviewers if your plan has them. Without any, a run prints the command that deploys production.',
  ];
}

export function githubWorkflow(pipeline: Pipeline): string {
  const { directory, branch, environments } = pipeline;
  const check = {
    'runs-on': HOSTED_RUNNER,
    'timeout-minutes': 20,
    permissions: { contents: 'read' },
    steps: [...install(pipeline), { name: 'Check', run: script(...checks(pipeline)) }],
  };
  const inputs = {
    environment: { description: 'The environment that you approve', type: 'string' },
    run: { description: 'For production, the run whose preview you have read', type: 'string' },
    'allow-data-loss': { description: 'Also delete data in it', type: 'boolean', default: false },
  };
  const jobs: Record<string, object> = { check };
  for (const it of environments) {
    jobs[`preview-${it.name}`] = previewJob(pipeline, it);
    if (it.production) jobs[`approve-${it.name}`] = approvalJob(pipeline, it);
    jobs[`deploy-${it.name}`] = deployJob(pipeline, it);
  }
  return toYaml(header(pipeline), {
    name: directory === '.' ? 'lakehouse' : `lakehouse (${directory})`,
    on: {
      pull_request: { branches: [branch] },
      push: { branches: [branch] },
      schedule: [{ cron: SCHEDULE }],
      workflow_dispatch: { inputs },
    },
    permissions: {},
    defaults: { run: { shell: 'bash', 'working-directory': directory } },
    jobs,
  });
}
