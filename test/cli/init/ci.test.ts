import * as fs from 'node:fs';
import * as path from 'node:path';
import { parse } from 'yaml';
import { ciFile } from '../../../cli/init/ci';
import { environmentsOfOutput } from '../../../cli/init/ci/environments';
import { pythonVersionOf } from '../../../cli/init/ci/python-version';
import { requireSettings } from '../../../cli/init/ci/scripts';
import { stacksFrom } from '../../../lib/output/stack';
import { STATE_SERVER_VARIABLE } from '../../../lib/workspace/state-address';
import { run, tempFolder } from '../../support/tools';
import { PIPELINES, TEMPLATES } from './pipelines';

const { mixed } = PIPELINES;

/** Runs a step's script with an `npx` and a `gh` that print their arguments or `SAYS`, and exit with `status`. */
function runStep(script: string, status: number, env: NodeJS.ProcessEnv = {}) {
  const folder = tempFolder({
    npx: `#!/bin/sh\nprintf '[%s]' "$@" >&2\nexit ${status}\n`,
    gh: `#!/bin/sh\necho "$SAYS"\nexit ${status}\n`,
    az: '#!/bin/sh\n',
    aws: `#!/bin/sh\nprintf '[%s]' "$@" >&2\n`,
    curl: '#!/bin/sh\n',
    jq: '#!/bin/sh\n',
    output: '',
  });
  for (const tool of ['npx', 'gh', 'az', 'aws', 'curl', 'jq'])
    fs.chmodSync(path.join(folder, tool), 0o755);
  const GITHUB_OUTPUT = path.join(folder, 'output');
  // On a socket, as here, bash would read ~/.bashrc, which may put the real tools first on the path.
  const result = run('bash', ['--norc', '-ec', script], {
    cwd: folder,
    env: { ...env, GITHUB_OUTPUT, PATH: `${folder}:${process.env.PATH}` },
  });
  return { ...result, output: fs.readFileSync(GITHUB_OUTPUT, 'utf8') };
}

test.each(Object.entries(TEMPLATES))(
  '%s stores no cloud key, and its scripts are valid shell',
  (_host, template) => {
    for (const pipeline of Object.values(PIPELINES)) {
      const text = template(pipeline);
      expect(text).not.toMatch(/CLIENT_SECRET|DATABRICKS_TOKEN\b|secrets\.(?!\w*TF_VAR)\w/);
      const scripts: string[] = [];
      parse(text, (key, value) => {
        if (
          /^(bash|inlineScript|(before_)?script)$/.test(String(key)) ||
          (key === 'run' && typeof value === 'string')
        ) {
          scripts.push(...([value].flat() as string[]));
        }
        return value;
      });
      expect(scripts.join('\n')).toMatch(/lakehouse deploy .*-e prod --expect /);
      expect(text).not.toMatch(/npx cdkt/);
      expect(run('bash', ['-n'], { input: scripts.join('\n') })).toMatchObject({
        status: 0,
        stderr: '',
      });
    }
  },
);

describe('GitHub', () => {
  const { jobs } = parse(TEMPLATES.github(mixed));
  const step = (job: string, name: string) =>
    jobs[job].steps.find((it: any) => it.name?.startsWith(name));

  test('production deploys after development, from the branch, and holds nothing while it waits', () => {
    expect(jobs['approve-prod'].if).toContain("github.ref == 'refs/heads/release/v1'");
    expect(jobs['deploy-prod']).toMatchObject({
      needs: ['check', 'approve-prod', 'deploy-dev'],
      if: expect.stringContaining("needs.approve-prod.outputs.run != ''"),
      environment: 'prod',
      'runs-on': "${{ vars.PRIVATE_RUNNER || 'lakehouse-private' }}",
    });
    expect(jobs['deploy-prod'].concurrency).toBeUndefined();
    expect(jobs['deploy-dev'].concurrency['cancel-in-progress']).toBe(false);
    expect(step('deploy-prod', 'Deploy').env.TF_VAR_db_password).toBe(
      '${{ secrets.PROD_TF_VAR_DB_PASSWORD || secrets.TF_VAR_DB_PASSWORD }}',
    );
  });

  test("AWS's keys outlast the job, where bootstrap made the role", () => {
    const { steps, 'timeout-minutes': minutes } = jobs['deploy-prod'];
    const asked = steps.find((it: any) => it.uses?.startsWith('aws-actions/')).with[
      'role-duration-seconds'
    ];
    expect(asked).toBe(
      "${{ contains(vars.PROD_AWS_ROLE_ARN || vars.AWS_ROLE_ARN, '/lakehouse-ci/') && 7200 || 3600 }}",
    );
    expect(minutes * 60).toBeLessThan(7200);
  });

  test('a pull request gets neither the deploying identity nor, for its checks, any', () => {
    expect(jobs['preview-prod'].environment).toBe('prod-preview');
    expect(step('preview-prod', 'Preview').env.ARM_CLIENT_ID).toContain(
      'vars.PROD_PREVIEW_AZURE_CLIENT_ID',
    );
    expect(jobs.check.permissions).toEqual({ contents: 'read' });
  });

  test.each([
    ['reviewers', 0, { SAYS: 'branch_policy\nrequired_reviewers' }, 0, 'run=7\n'],
    ['no reviewers', 0, { SAYS: 'branch_policy' }, 0, ''],
    ['no environments at all', 1, {}, 0, ''],
    ['a start by hand', 1, { APPROVED: 'prod', APPROVED_RUN: '5' }, 0, 'run=5\n'],
    ['a start by hand for another environment', 0, { APPROVED: 'dev', APPROVED_RUN: '5' }, 0, ''],
    ['a start by hand with no run', 0, { APPROVED: 'prod', APPROVED_RUN: '' }, 1, ''],
  ])('with %s, the plan that may be deployed is known', (_case, exit, env, status, output) => {
    const result = runStep(jobs['approve-prod'].steps[0].run, exit, { GITHUB_RUN_ID: '7', ...env });
    expect(result).toMatchObject({ status, output });
    if (status === 0 && output === '')
      expect(result.stdout).toContain('-f environment=prod -f run=7');
  });

  test.each([
    [0, 0, ''],
    [2, 0, 'changes=true\n'],
    [1, 1, ''],
  ])('a scheduled preview that exits with %i ends the step with %i', (exit, status, output) => {
    expect(
      runStep(step('preview-dev', 'Preview').run, exit, { GITHUB_EVENT_NAME: 'schedule' }),
    ).toMatchObject({
      status,
      output,
      stderr: expect.stringContaining(
        '[-c][my file.yml][-e][dev][--comment][--refresh-mounts][--detailed-exitcode][--json]',
      ),
    });
  });

  test.each([
    ['true', true],
    ['false', false],
  ])('ALLOW_DATA_LOSS=%s', (ALLOW_DATA_LOSS, allowed) => {
    const { stderr } = runStep(step('deploy-prod', 'Deploy').run, 0, { ALLOW_DATA_LOSS });
    expect(stderr).toBe(
      `[lakehouse][deploy][-c][my file.yml][-e][prod][--expect][.lakehouse/ci/plan.json]${allowed ? '[--allow-data-loss]' : ''}`,
    );
  });
});

describe('GitLab', () => {
  const jobs = parse(TEMPLATES.gitlab(PIPELINES.aws));

  test('every job that another needs exists', () => {
    const needed = Object.values<any>(jobs).flatMap((job) => job.needs ?? []);
    expect(needed.length).toBeGreaterThan(4);
    for (const need of needed) expect(Object.keys(jobs)).toContain(need.job ?? need);
  });

  test('production deploys by hand, one at a time, from the plan of its own preview alone', () => {
    expect(jobs['lakehouse-deploy-prod']).toMatchObject({
      resource_group: 'lakehouse-prod',
      rules: [{ when: 'manual' }],
      needs: [
        'lakehouse-check',
        { job: 'lakehouse-preview-prod', artifacts: true },
        { artifacts: false },
      ],
    });
    expect(jobs['lakehouse-deploy-dev'].rules).toEqual([{ if: '$CI_COMMIT_BRANCH == "main"' }]);
  });

  test("a fork's merge request is checked, and not previewed", () => {
    expect(jobs['lakehouse-check'].rules[0].if).not.toContain('SOURCE_PROJECT');
    expect(jobs['lakehouse-preview-prod'].rules[0].if).toContain(
      '&& $CI_MERGE_REQUEST_SOURCE_PROJECT_ID == $CI_MERGE_REQUEST_PROJECT_ID',
    );
  });
});

describe('Azure Pipelines', () => {
  const { stages, trigger } = parse(TEMPLATES['azure-devops'](PIPELINES.azure));

  test('every stage depends only on stages before it', () => {
    const seen: string[] = [];
    for (const { stage, dependsOn = [] } of stages) {
      expect(seen).toEqual(expect.arrayContaining(dependsOn));
      seen.push(stage);
    }
    expect(seen.join(' ')).toBe(
      'check preview_dev deploy_dev preview_prod approve_prod deploy_prod',
    );
  });

  test.each([
    ['lakehouse-ci/energy-dev-deploy', 7200],
    ['made-by-hand', 3600],
  ])("AWS's keys for the role %s last %i seconds", (role, seconds) => {
    const [job] = parse(TEMPLATES['azure-devops'](PIPELINES.aws)).stages[2].jobs;
    const { stderr } = runStep(job.strategy.runOnce.deploy.steps.at(-1).bash, 0, {
      AWS_ROLE_ARN: `arn:aws:iam::123456789012:role/${role}`,
      DATABRICKS_CLIENT_ID: 'a',
      SYSTEM_ACCESSTOKEN: 'b',
      SYSTEM_OIDCREQUESTURI: 'c',
      BUILD_BUILDID: '7',
    });
    expect(stderr).toContain(`[--duration-seconds][${seconds}]`);
  });

  test('an approval that waits holds neither a lock nor later merges', () => {
    expect(trigger.batch).toBeUndefined();
    expect(stages.at(-2).lockBehavior).toBeUndefined();
    expect(stages.at(-1)).toMatchObject({
      condition: "eq(dependencies.approve_prod.result, 'Succeeded')",
      lockBehavior: 'sequential',
      jobs: [{ environment: 'lakehouse-prod' }],
    });
  });

  test.each([
    ['Schedule', 2, 0, true],
    ['Schedule', 0, 0, false],
    ['Schedule', 1, 1, false],
    ['PullRequest', 1, 1, false],
    ['PullRequest', 0, 0, false],
  ])(
    'on %s, a preview that exits with %i ends the step with %i',
    (BUILD_REASON, exit, status, changes) => {
      const env = {
        BUILD_REASON,
        servicePrincipalId: 'a',
        tenantId: 'b',
        AZURESUBSCRIPTION_SERVICE_CONNECTION_ID: 'c',
      };
      const result = runStep(stages[1].jobs[0].steps.at(-1).inputs.inlineScript, exit, env);
      expect([result.status, result.stdout.includes('variable=changes')]).toEqual([
        status,
        changes,
      ]);
    },
  );
});

test.each([
  ['', 1],
  ['$(TF_VAR_API_KEY)', 1],
  ['$TF_VAR_API_KEY', 1],
  ['$(not the name) s3cret', 0],
])('a secret that arrives as %j ends the job with %i', (value, status) => {
  const environment = { ...mixed.environments[1]!, awsRegion: undefined };
  const [script] = requireSettings(environment, 'azure-devops');
  const result = runStep(script!, 0, { TF_VAR_db_password: 'set', 'TF_VAR_api-key': value });
  expect(result).toMatchObject({
    status,
    stdout: '',
    stderr: status ? expect.stringContaining('Not set for prod: TF_VAR_API_KEY.') : '',
  });
});

test.each([
  ['^3.10', '3.12'],
  ['^3.13', '3.13'],
  ['~3.11', '3.11'],
  ['~3.10.4 || ~3.11', '3.10'],
  ['3.10.*', '3.10'],
  ['3.11.7', '3.11.7'],
  ['>=3.9,<3.12', '3.11'],
])("Poetry's python %j gives Python %s", (python, version) => {
  const root = tempFolder({
    'pyproject.toml': `[tool.poetry.dependencies]\npython = "${python}"\n`,
  });
  expect(pythonVersionOf(root, root)).toBe(version);
});

test.each([
  ['', undefined, '3.12'],
  ['>=3.9', undefined, '3.12'],
  ['~=3.11.0', undefined, '3.11'],
  ['>=3.9, <3.11', undefined, '3.10'],
  ['>=3.13', undefined, '3.13'],
  ['==3.11.7', undefined, '3.11.7'],
  ['>=3.9', '\ufeff# pinned\r\n3.10.14\r\n', '3.10.14'],
  ['>=3.9', 'cpython@3.11\n', '3.11'],
  ['>=3.10', '3.15\n', '3.15'],
  ['>=3.15', undefined, '3.15'],
  ['>=3.9', 'my-venv\n', '3.12'],
  ['>=3.11', '3.9\n', '3.12'],
])('requires-python %j and the pin %j give Python %s', (required, pin, version) => {
  const root = tempFolder({
    'etl/pyproject.toml': `[project]\nrequires-python = "${required}"\n`,
    ...(pin && { '.python-version': pin }),
  });
  expect(pythonVersionOf(path.join(root, 'etl'), root)).toBe(version);
});

test("a setting that would take the place of the pipeline's sign-in is pointed out", () => {
  const adviceOn = (provider: object) => {
    const directory = tempFolder();
    const json = { terraform: { backend: { s3: { region: 'eu-west-1' } } }, provider };
    const environments = environmentsOfOutput(
      stacksFrom([{ name: 'prod-platform', json, directory }]),
    );
    const request = { directory, projects: [], branch: 'main', config: undefined, environments };
    return ciFile({ ...request, host: 'github' }).advice.match(/prod sets [\w.]+/g);
  };
  expect(adviceOn({ aws: [{ profile: 'mine' }], databricks: [{ auth_type: 'pat' }] })).toEqual([
    'prod sets workspace.authType',
    'prod sets aws.profile',
  ]);
  expect(adviceOn({ aws: [{ region: 'eu-west-1' }] })).toBeNull();
});

test.each([
  [undefined, false],
  [[], true],
  [['CAN_MANAGE'], true],
  [['CAN_MANAGE', 'CAN_READ'], false],
])('a state in the workspace that is shared as %j asks for a reader: %s', (levels, asks) => {
  const directory = tempFolder();
  const stateUsers = levels?.map((level) => ({ kind: 'group', name: 'team', level }));
  const json = { terraform: { backend: { http: {} } }, '//': { lakehouse: { stateUsers } } };
  const environments = environmentsOfOutput(
    stacksFrom([{ name: 'prod-platform', json, directory }]),
  );
  const request = { directory, projects: [], branch: 'main', config: undefined, environments };
  expect(ciFile({ ...request, host: 'gitlab' }).advice.includes('state.workspace.readers')).toBe(
    asks,
  );
});

test('a pipeline asks for no secret for the variable that the commands set themselves', () => {
  const variable = { [STATE_SERVER_VARIABLE]: {}, token: {}, region: { default: 'eu' } };
  const json = { terraform: { backend: { http: {} } }, variable };
  const [prod] = environmentsOfOutput(stacksFrom([{ name: 'prod-workload', json }]));
  expect(prod!.variables).toEqual(['token']);
});
