import { TerraformStack, TerraformVariable } from 'cdktf';
import {
  Catalog,
  Duration,
  ExternalLocation,
  Group,
  Job,
  JobCluster,
  jobParameter,
  Schedule,
  Serverless,
  ServicePrincipal,
  Volume,
  type DeploymentOptions,
  type JobProps,
} from '../../lib';
import { Template } from '../../lib/testing';
import { DEVELOPMENT, workspaceStack } from '../support/stacks';

const notebook = (key: string, more = {}) => ({ key, notebook: '/a', ...more });
const wheel = { packageName: 'p', entryPoint: 'main' };
const DESTINATION = 'aaaaaaaa-0000-0000-0000-00000000000';

function render(
  props: JobProps | ((stack: TerraformStack) => JobProps),
  deployment?: DeploymentOptions,
) {
  const { stack } = workspaceStack({}, deployment);
  new Job(stack, 'Job', {
    tasks: [notebook('a')],
    ...(typeof props === 'function' ? props(stack) : props),
  });
  const template = Template.fromStack(stack);
  return { template, job: template.hasResource('databricks_job').values as any };
}

test('the shortest job', () => {
  expect(render({}).job).toEqual({
    '//': expect.anything(),
    lifecycle: {
      postcondition: [expect.anything()],
      replace_triggered_by: [expect.stringContaining('StickySettings')],
    },
    provider: 'databricks.workspace',
    name: 'test-job',
    max_concurrent_runs: 1,
    queue: { enabled: true },
    job_cluster: [
      {
        job_cluster_key: 'main',
        new_cluster: expect.objectContaining({ node_type_id: 'm5d.xlarge' }),
      },
    ],
    task: [
      {
        task_key: 'a',
        job_cluster_key: 'main',
        notebook_task: { notebook_path: '/a', source: 'WORKSPACE' },
      },
    ],
  });
});

test('every prop', () => {
  const { job } = render({
    name: 'nightly ${x}',
    description: 'Loads',
    schedule: Schedule.daily({ hour: 3, timezone: 'Europe/Zurich' }),
    timeout: Duration.hours(2),
    retries: 2,
    retryInterval: Duration.minutes(1),
    maxConcurrentRuns: 3,
    queue: false,
    tags: { team: 'energy' },
    parameters: { 'b.c': '${1}', a: '' },
    git: { url: 'https://github.com/example/repo', tag: 'v1' },
    notifications: {
      onFailure: [`${DESTINATION}2`, 'ops@example.com', `${DESTINATION}1`],
      onSlowRun: { after: Duration.hours(1), notify: ['ops@example.com'] },
    },
    transform: { job: { editMode: 'UI_LOCKED' }, task: { retryOnTimeout: true } },
    tasks: [
      {
        key: 'a',
        ...wheel,
        parameters: [jobParameter('b.c')],
        libraries: [{ wheel: '/Volumes/a/b/c/p.whl' }],
        retries: 0,
      },
      {
        key: 'b',
        ...wheel,
        parameters: { x: '1' },
        timeout: Duration.minutes(5),
        dependsOn: ['a'],
        runIf: 'ALL_DONE',
      },
      {
        key: 'c',
        pythonFile: 'src/c.py',
        parameters: ['%{v}'],
        transform: { task: { retryOnTimeout: false } },
      },
    ],
  });
  expect(job).toMatchObject({
    name: 'nightly $${x}',
    description: 'Loads',
    schedule: {
      quartz_cron_expression: '0 0 3 * * ?',
      timezone_id: 'Europe/Zurich',
      pause_status: 'UNPAUSED',
    },
    timeout_seconds: 7200,
    max_concurrent_runs: 3,
    queue: { enabled: false },
    tags: { team: 'energy' },
    edit_mode: 'UI_LOCKED',
    parameter: [
      { name: 'a', default: '' },
      { name: 'b.c', default: '$${1}' },
    ],
    git_source: { url: 'https://github.com/example/repo', provider: 'gitHub', tag: 'v1' },
    email_notifications: {
      on_failure: ['ops@example.com'],
      on_duration_warning_threshold_exceeded: ['ops@example.com'],
    },
    webhook_notifications: { on_failure: [{ id: `${DESTINATION}1` }, { id: `${DESTINATION}2` }] },
    health: { rules: [{ metric: 'RUN_DURATION_SECONDS', op: 'GREATER_THAN', value: 3600 }] },
  });
  const shared = { job_cluster_key: 'main', retry_on_timeout: true };
  const retried = { ...shared, max_retries: 2, min_retry_interval_millis: 60000 };
  const entry = { package_name: 'p', entry_point: 'main' };
  expect(job.task).toEqual([
    {
      ...shared,
      task_key: 'a',
      python_wheel_task: { ...entry, parameters: ['{{job.parameters.`b.c`}}'] },
      library: [{ whl: '/Volumes/a/b/c/p.whl' }],
    },
    {
      ...retried,
      task_key: 'b',
      python_wheel_task: { ...entry, named_parameters: { x: '1' } },
      timeout_seconds: 300,
      depends_on: [{ task_key: 'a' }],
      run_if: 'ALL_DONE',
    },
    {
      ...retried,
      task_key: 'c',
      spark_python_task: { python_file: 'src/c.py', source: 'GIT', parameters: ['%%{v}'] },
      retry_on_timeout: false,
    },
  ]);
});

test('tasks and their dependencies are in the order that the provider reads them back', () => {
  const keys = ['a_1', 'a1', 'a-1', 'a', 'B'];
  const { job } = render({
    tasks: [notebook('z', { dependsOn: [...keys, 'a'] }), ...keys.map((key) => notebook(key))],
  });
  const sorted = ['B', 'a', 'a-1', 'a1', 'a_1'];
  expect(job.task.map((task: any) => task.task_key)).toEqual([...sorted, 'z']);
  expect(job.task[5].depends_on.map((task: any) => task.task_key)).toEqual(sorted);
});

test('development mode pauses and prefixes', () => {
  const schedule = Schedule.cron('@daily');
  expect(render({ schedule }, DEVELOPMENT).job).toMatchObject({
    name: 'dev-energy-job',
    schedule: { pause_status: 'PAUSED' },
  });
  expect(render({ schedule, paused: false }, DEVELOPMENT).job.schedule.pause_status).toBe(
    'UNPAUSED',
  );
});

test("a job cluster's libraries go on each task", () => {
  const { job } = render((stack) => ({
    compute: new JobCluster(stack, 'Big', { libraries: [{ pypi: 'a' }] }),
    tasks: [notebook('a', { libraries: [{ pypi: 'a' }, { maven: 'g:a:1' }] })],
  }));
  expect(job.task[0].library).toEqual([
    { pypi: { package: 'a' } },
    { maven: { coordinates: 'g:a:1' } },
  ]);
  expect(job.job_cluster[0].new_cluster.library).toBeUndefined();
});

test('serverless tasks take libraries from shared environments, and do not retry unasked', () => {
  const libraries = [{ wheel: '/Volumes/a/b/c/p.whl' }];
  const { job } = render((stack) => ({
    compute: new Serverless(stack, 'Serverless', {
      libraries: [{ pypi: 'polars' }],
      performanceOptimized: true,
    }),
    tasks: ['a', 'b'].map((key) => ({ key, ...wheel, libraries })),
  }));
  expect(job.environment).toEqual([
    {
      environment_key: 'serverless',
      spec: { environment_version: '4', dependencies: ['polars', '/Volumes/a/b/c/p.whl'] },
    },
  ]);
  expect(job.task[1]).toEqual({
    task_key: 'b',
    environment_key: 'serverless',
    disable_auto_optimization: true,
    python_wheel_task: expect.anything(),
  });
  expect([job.job_cluster, job.performance_target]).toEqual([undefined, 'PERFORMANCE_OPTIMIZED']);
});

test.each([
  [
    ['Fast', 'Fast', 'Fast 2'],
    ['fast', 'fast_2', 'fast_2_2'],
  ],
  [
    ['Fast 2', 'Fast', 'Fast'],
    ['fast_2', 'fast', 'fast_3'],
  ],
])('tasks on %j each get an environment with their own libraries', (ids, keys) => {
  const { job } = render((stack) => ({
    tasks: ids.map((id, index) => ({
      key: `t${index}`,
      ...wheel,
      compute: (stack.node.tryFindChild(id) as Serverless) ?? new Serverless(stack, id),
      libraries: [{ pypi: `p${index}` }],
    })),
  }));
  expect(job.task.map((it: any) => it.environment_key)).toEqual(keys);
  expect(
    Object.fromEntries(
      job.environment.map((it: any) => [it.environment_key, it.spec.dependencies]),
    ),
  ).toEqual(Object.fromEntries(keys.map((key, index) => [key, [`p${index}`]])));
});

test('a file arrival trigger watches a folder that the identity may read', () => {
  const { job, template } = render((stack) => ({
    runAs: new ServicePrincipal(stack, 'Runner'),
    fileArrival: {
      location: Volume.fromName(stack, 'In', 'main.raw.in'),
      path: 'meters',
      quietPeriod: Duration.minutes(2),
    },
  }));
  expect(job.trigger).toEqual({
    pause_status: 'UNPAUSED',
    file_arrival: { url: '/Volumes/main/raw/in/meters/', wait_after_last_change_seconds: 120 },
  });
  template.hasOrder(
    template.hasResource('databricks_grant', { privileges: ['READ_VOLUME'] }),
    template.hasResource('databricks_job'),
  );
});

test('a long job and a secret in a parameter warn', () => {
  render({ tasks: Array.from({ length: 101 }, (_, n) => notebook(`t${n}`)) }).template.hasWarning(
    /101 tasks/,
  );
  render({ tasks: [notebook('a', { parameters: { k: '{{secrets/a/b}}' } })] }).template.hasWarning(
    /leaves it as text/,
  );
});

const location = (stack: TerraformStack) =>
  ExternalLocation.fromAttributes(stack, 'L', { name: 'l', url: 's3://lake' });

test.each<[RegExp, Parameters<typeof render>[0]]>([
  [/has none/, { tasks: [] }],
  [/"a b" is not allowed/, { tasks: [notebook('a b')] }],
  [/task "a" already/, { tasks: [notebook('a'), notebook('a')] }],
  [
    /no task "lod". Did you mean "load"/,
    { tasks: [notebook('load'), notebook('b', { dependsOn: ['lod'] })] },
  ],
  [
    /a -> b -> a/,
    { tasks: [notebook('a', { dependsOn: ['b'] }), notebook('b', { dependsOn: ['a'] })] },
  ],
  [/at most 1000 tasks/, { tasks: Array.from({ length: 1001 }, (_, n) => notebook(`t${n}`)) }],
  [
    /needed at synth/,
    (stack) => ({ tasks: [notebook(new TerraformVariable(stack, 'v', {}).stringValue)] }),
  ],
  [/exactly one of notebook/, { tasks: [notebook('a', { pythonFile: '/b.py' })] }],
  [/relative path, but the job has no Git source/, { tasks: [{ key: 'a', notebook: 'a.py' }] }],
  [
    /no parameter "dya". Did you mean "day"/,
    { parameters: { day: '' }, tasks: [{ key: 'a', ...wheel, parameters: [jobParameter('dya')] }] },
  ],
  [/maxConcurrentRuns: 0 is not allowed/, { maxConcurrentRuns: 0 }],
  [/retries: -1 is not allowed/, { retries: -1 }],
  [/"ops" is not allowed/, { notifications: { onFailure: ['ops'] } }],
  [
    /at most 3 notification/,
    { notifications: { onStart: [1, 2, 3, 4].map((n) => DESTINATION + n) } },
  ],
  [/26 tags/, { tags: Object.fromEntries(Array.from({ length: 26 }, (_, n) => [n, ''])) }],
  [/exactly one/, { git: { url: 'https://github.com/a/b' } }],
  [
    /^(?!.*hunter2).*holds credentials/,
    { git: { url: 'https://hunter2@github.com/a/b', branch: 'main' } },
  ],
  [/is a group/, (stack) => ({ runAs: Group.fromName(stack, 'G', 'team') })],
  [
    /not both/,
    (stack) => ({ schedule: Schedule.cron('@daily'), fileArrival: { location: location(stack) } }),
  ],
  [/no wildcard/, (stack) => ({ fileArrival: { location: location(stack), path: '*.csv' } })],
  [
    /60 seconds or more/,
    (stack) => ({ fileArrival: { location: location(stack), minInterval: Duration.seconds(5) } }),
  ],
  [
    /overlaps the managed storage/,
    (stack) => {
      const lake = location(stack);
      new Catalog(stack, 'C', { storage: { location: lake } });
      return { fileArrival: { location: lake } };
    },
  ],
])('refused at synth: %s', (message, props) => {
  expect(() => render(props)).toThrow(message);
});

describe('a secret in a parameter', () => {
  test.each<[JobProps, RegExp]>([
    [
      { parameters: { db_password: 'hunter2' } },
      /^(?!.*hunter2).*parameters.db_password: .*literal secret/,
    ],
    [
      { tasks: [notebook('a', { parameters: { api_key: 'hunter2' } })] },
      /^(?!.*hunter2).*tasks.a.parameters.api_key: .*literal secret/,
    ],
  ])('is refused, and not repeated: %#', (props, message) => {
    expect(() => new Job(workspaceStack().stack, 'Job', props)).toThrow(message);
  });

  test('warns as a reference, and passes by its name', () => {
    const { stack } = workspaceStack();
    const parameters = { a: '{{secrets/s/k}}', secret_key: 'db-password', stop_token: 'end' };
    new Job(stack, 'Job', { parameters, tasks: [notebook('a')] });
    expect(Template.fromStack(stack).warnings).toEqual([
      expect.stringMatching(/^parameters.a has a secret reference/),
    ]);
  });
});
