import { TerraformStack, Testing } from 'cdktf';
import {
  Catalog,
  Checks,
  Duration,
  Job,
  LakeflowPipeline,
  RemovalPolicy,
  Schedule,
  Schema,
  Serverless,
  ServicePrincipal,
  SqlWarehouse,
  type DeploymentOptions,
  type JobProps,
  type Task,
} from '../../lib';
import { orderTasks } from '../../lib/jobs/task-graph';
import { propsOf, TASK_TYPE_NAMES, TASK_TYPES } from '../../lib/jobs/task-types';
import { tasksNamed } from '../../lib/kedro/tasks/groups';
import { Template } from '../../lib/testing';
import { DEVELOPMENT, workspaceStack } from '../support/stacks';

const ID = 'aaaaaaaa-0000-0000-0000-000000000001';
const warehouse = '744f096837fddbb4';
const notebook = { key: 'a', notebook: '/a' };

function render(
  props: JobProps | ((stack: TerraformStack) => JobProps),
  deployment?: DeploymentOptions,
) {
  const { stack } = workspaceStack({}, deployment);
  const given = typeof props === 'function' ? props(stack) : props;
  new Job(stack, 'Job', { name: 'job', tasks: [notebook], ...given });
  const template = Template.fromStack(stack);
  const found = template
    .findResources('databricks_job')
    .find((it) => /job$/.test(`${it.values.name}`))!;
  return { template, found, job: found.values as any };
}
const one = (task: object) => render({ tasks: [{ key: 't', ...task } as Task] }).job;
const schemaIn = (stack: TerraformStack) =>
  new Schema(stack, 'Sales', { catalog: Catalog.fromName(stack, 'Main', 'main') });

const SAMPLES = {
  notebook: [
    { notebook: '/n', warehouse },
    { notebook_path: '/n', source: 'WORKSPACE', warehouse_id: warehouse },
  ],
  pythonFile: [
    { pythonFile: '/Workspace/s.py' },
    { python_file: '/Workspace/s.py', source: 'WORKSPACE' },
  ],
  entryPoint: [
    { packageName: 'p', entryPoint: 'e' },
    { package_name: 'p', entry_point: 'e' },
  ],
  mainClass: [
    { mainClass: 'a.B', parameters: ['x'] },
    { main_class_name: 'a.B', parameters: ['x'] },
  ],
  dbt: [
    { dbt: { project: '/Workspace/d', commands: ['dbt build'], profiles: 'p' } },
    {
      commands: ['dbt build'],
      project_directory: '/Workspace/d',
      profiles_directory: 'p',
      source: 'WORKSPACE',
    },
  ],
  sqlFile: [
    { sqlFile: '/Workspace/q.sql', warehouse, parameters: { day: '${x}' } },
    {
      file: { path: '/Workspace/q.sql', source: 'WORKSPACE' },
      warehouse_id: warehouse,
      parameters: { day: '$${x}' },
    },
  ],
  queryId: [
    { queryId: ID, warehouse },
    { query: { query_id: ID }, warehouse_id: warehouse },
  ],
  dashboardId: [
    { dashboardId: ID, subscribers: ['a@example.com', ID], subject: 'Sales' },
    {
      dashboard_id: ID,
      subscription: {
        custom_subject: 'Sales',
        subscribers: [{ user_name: 'a@example.com' }, { destination_id: ID }],
      },
    },
  ],
  pipelineId: [
    { pipelineId: ID, fullRefresh: true },
    { pipeline_id: ID, full_refresh: true },
  ],
  runJob: [
    { runJob: '42', parameters: { a: 'b' } },
    { job_id: 42, job_parameters: { a: 'b' } },
  ],
  condition: [
    { condition: { left: '{{job.run_id}}', op: '>=', right: 0 } },
    { left: '{{job.run_id}}', op: 'GREATER_THAN_OR_EQUAL', right: '0' },
  ],
  forEach: [
    { forEach: { inputs: ['a', { b: 1 }], task: { runJob: '42', retries: 2 } } },
    {
      inputs: '["a",{"b":1}]',
      concurrency: 1,
      task: { task_key: 't_iteration', max_retries: 2, run_job_task: { job_id: 42 } },
    },
  ],
} as const;

describe.each(TASK_TYPE_NAMES)('a task with %s', (name) => {
  const [given, block] = SAMPLES[name];

  test('is rendered, with a cluster only if it needs one', () => {
    const job = one(given);
    expect(job.task[0][TASK_TYPES[name].subject[0]]).toEqual(block);
    const onCluster = ['pythonFile', 'entryPoint', 'mainClass', 'dbt'].includes(name);
    expect([job.job_cluster?.length, job.task[0].job_cluster_key]).toEqual(
      onCluster ? [1, 'main'] : [undefined, undefined],
    );
  });

  test("takes no other type's props", () => {
    const foreign = new Set(TASK_TYPE_NAMES.flatMap(propsOf));
    for (const own of propsOf(name)) foreign.delete(own);
    const job = new Job(workspaceStack().stack, 'Job');
    for (const prop of foreign) {
      expect(() => job.addTask({ key: 't', ...given, [prop]: 'x' } as Task)).toThrow(
        new RegExp(`tasks\\.t.*${prop}`),
      );
    }
  });
});

test('the types refuse a mix too', () => {
  const mixed: Task[] = [
    // @ts-expect-error a task has one type
    { key: 'a', notebook: '/a', runJob: '1' },
    // @ts-expect-error a SQL task has no compute
    { key: 'a', sqlFile: '/a.sql', warehouse, libraries: [] },
    // @ts-expect-error only a pipeline is refreshed
    { key: 'a', notebook: '/a', fullRefresh: true },
    // @ts-expect-error a condition is not retried
    { key: 'a', condition: { left: 1, op: '==', right: 1 }, retries: 1 },
    // @ts-expect-error a condition is not repeated
    { key: 'a', forEach: { inputs: [1], task: { condition: { left: 1, op: '==', right: 1 } } } },
  ];
  for (const task of mixed) expect(() => render({ tasks: [task] })).toThrow(/tasks\.a/);
});

test.each([
  [{ sqlFile: '/a.sql' }, /needs both warehouse and sqlFile/],
  [{ sqlFile: '/Volumes/a/b/c/q.sql', warehouse }, /not in the workspace/],
  [{ notebook: '/a', warehouse, libraries: [] }, /on a warehouse takes no libraries/],
  [{ runJob: 'nightly' }, /Job ID/],
  [{ condition: { left: 'many', op: '>', right: 1 } }, /"many" is not a number/],
  [{ condition: { left: 1, op: '=', right: 1 } }, /condition.op: "=" is not allowed/],
  [{ condition: { left: '{{tasks.x.values.n}}', op: '>', right: 1 } }, /there is no task "x"/],
  [{ condition: { left: '{{job.parameters.x}}', op: '>', right: 1 } }, /has no parameter "x"/],
  [{ forEach: { inputs: 'a,b', task: { notebook: '/a' } } }, /is not a list/],
  [{ forEach: { inputs: [1], concurrency: 101, task: { notebook: '/a' } } }, /1 to 100/],
  [{ forEach: { inputs: [1], task: { key: 't', notebook: '/a' } } }, /task "t" already/],
  [{ dbt: { commands: ['dbt run'] } }, /has no project/],
  [{ dbt: { project: '/d', commands: ['run'] } }, /starts with dbt/],
  [{ dbt: { project: '/d', commands: ['dbt run'], profiles: 'p' }, warehouse }, /Remove one/],
])('%j is refused', (task, message) => expect(() => one(task)).toThrow(message));

test('a task waits for an outcome of a condition, which is not retried', () => {
  const check = { key: 'check', condition: { left: 1, op: '==', right: 1 } } as const;
  const after = (dependency: any) => ({
    tasks: [check, { ...notebook, dependsOn: [dependency] }],
    retries: 2,
  });
  const [task, condition] = render(after({ task: 'check', outcome: false })).job.task;
  expect(task.depends_on).toEqual([{ task_key: 'check', outcome: 'false' }]);
  expect([task.max_retries, condition.max_retries]).toEqual([2, undefined]);
  expect(() => render(after('check'))).toThrow(/say which outcome/);
  expect(() =>
    render({
      tasks: [notebook, { key: 'b', notebook: '/b', dependsOn: [{ task: 'a', outcome: true }] }],
    }),
  ).toThrow(/"a" is no condition/);
});

test("tasks go before, between and after a Kedro pipeline's", () => {
  const kedro = ['load', 'train', 'score'].map((key, index, keys) => ({
    key,
    nodes: [
      {
        name: `${key}_node`,
        label: `${key}_node`,
        tags: index ? ['ml'] : [],
        inputs: [],
        outputs: [],
      },
    ],
    dependsOn: keys.slice(Math.max(index - 1, 0), index),
    merges: [],
  }));
  const order = (...own: any[]) =>
    orderTasks(
      new Map([...kedro, ...own].map((it) => [it.key, it])),
      (name) => tasksNamed(kedro, name),
      [],
    );
  const { waits } = order(
    { key: 'gate', condition: {}, before: [{ task: 'kedro', outcome: true }] },
    { key: 'audit', dependsOn: ['node:load_node'], before: ['tag:ml'] },
    { key: 'report', dependsOn: ['kedro'] },
  );
  expect(Object.fromEntries(waits)).toEqual({
    gate: [],
    load: [{ taskKey: 'gate', outcome: 'true' }],
    audit: [{ taskKey: 'load' }],
    train: [{ taskKey: 'audit' }, { taskKey: 'load' }],
    score: [{ taskKey: 'train' }],
    report: [{ taskKey: 'score' }],
  });
  expect(order({ key: 'x', dependsOn: ['tag:mll'] }).problems).toEqual([
    expect.stringMatching(/Did you mean "ml"/),
  ]);
  expect(order({ key: 'x', dependsOn: ['score'], before: ['load'] }).problems[0]).toMatch(
    /wait for each other/,
  );
});

test('a repeated task, dbt and a JAR get their compute and libraries', () => {
  const { job } = render((stack) => ({
    compute: new Serverless(stack, 'S'),
    tasks: [
      {
        key: 'a',
        forEach: { inputs: [1], task: { dbt: { project: '/d', commands: ['dbt run'] } } },
      },
      { key: 'b', mainClass: 'a.B', libraries: [{ jar: '/Volumes/a/b/c/d.jar' }] },
    ],
  }));
  expect([job.task[0].environment_key, job.task[0].for_each_task.task.environment_key]).toEqual([
    undefined,
    's',
  ]);
  expect(job.environment.map((it: any) => it.spec)).toEqual([
    { environment_version: '4', dependencies: ['dbt-databricks>=1.8,<2'] },
    { environment_version: '4', java_dependencies: ['/Volumes/a/b/c/d.jar'] },
  ]);
});

test('the run-as identity may use what the tasks name, before the job exists', () => {
  const { template, found } = render((stack) => {
    const runAs = new ServicePrincipal(stack, 'Runner');
    const schema = schemaIn(stack);
    const sql = new SqlWarehouse(stack, 'Sql');
    return {
      runAs,
      tableUpdate: { tables: ['main.raw.orders'] },
      tasks: [
        { key: 'a', runJob: new Job(stack, 'Other', { tasks: [notebook] }) },
        { key: 'b', dbt: { project: '/d', commands: ['dbt run'], schema }, warehouse: sql },
        {
          key: 'c',
          pipelineId: new LakeflowPipeline(stack, 'Etl', { schema, sources: ['/a.py'] }),
        },
      ],
    };
  });
  for (const permission_level of ['CAN_MANAGE_RUN', 'CAN_USE', 'CAN_RUN']) {
    const access_control = expect.arrayContaining([expect.objectContaining({ permission_level })]);
    const list = template
      .findResources('databricks_permissions')
      .filter((it) => access_control.asymmetricMatch(it.values.access_control));
    expect(list).toHaveLength(1);
    template.hasOrder(list[0]!, found);
  }
  template.hasOrder(
    template.hasResource('databricks_grant', { table: 'main.raw.orders', privileges: ['SELECT'] }),
    found,
  );
  expect(
    JSON.stringify(template.findResources('databricks_grant').map((it) => it.values)),
  ).toContain('CREATE_TABLE');
  template.hasResource('databricks_service_principal', { databricks_sql_access: true });
});

test("a task's notifications and the job's budget policy", () => {
  const notifications = { onFailure: ['a@example.com', ID] };
  const { job } = render({ budgetPolicyId: ID, tasks: [{ ...notebook, notifications }] });
  expect(job.budget_policy_id).toBe(ID);
  expect(job.task[0]).toMatchObject({
    email_notifications: { on_failure: ['a@example.com'] },
    webhook_notifications: { on_failure: [{ id: ID }] },
  });
});

describe('triggers', () => {
  test.each([
    [{ every: Duration.hours(6) }, 'trigger', { periodic: { interval: 6, unit: 'HOURS' } }],
    [{ every: Duration.hours(48) }, 'trigger', { periodic: { interval: 2, unit: 'DAYS' } }],
    [{ every: Duration.days(7) }, 'trigger', { periodic: { interval: 1, unit: 'WEEKS' } }],
    [
      { tableUpdate: { tables: ['a.b.c'], minInterval: Duration.seconds(0) } },
      'trigger',
      { table_update: { table_names: ['a.b.c'] } },
    ],
    [
      {
        tableUpdate: { tables: ['a.b.c', 'a.b.d'], when: 'all', quietPeriod: Duration.minutes(2) },
      },
      'trigger',
      {
        table_update: {
          table_names: ['a.b.c', 'a.b.d'],
          condition: 'ALL_UPDATED',
          wait_after_last_change_seconds: 120,
        },
      },
    ],
    [{ continuous: true }, 'continuous', {}],
  ] as const)('%j runs in production and is paused in development', (props, block, expected) => {
    expect(render(props).job[block]).toEqual({ ...expected, pause_status: 'UNPAUSED' });
    expect(render(props, DEVELOPMENT).job[block].pause_status).toBe('PAUSED');
  });

  test.each([
    [{ every: Duration.minutes(90) }, /whole hours/],
    [
      { every: Duration.hours(1), schedule: Schedule.cron('@daily') },
      /schedule or every, not both/,
    ],
    [{ tableUpdate: { tables: [] } }, /Name 1 to 10/],
    [{ continuous: true, retries: 1 }, /retries a continuous job itself/],
    [{ continuous: true, maxConcurrentRuns: 2 }, /one run at a time/],
    [
      { continuous: true, tasks: [notebook, { key: 'b', notebook: '/b', dependsOn: ['a'] }] },
      /cannot wait/,
    ],
  ])('%j is refused', (props, message) => expect(() => render(props)).toThrow(message));
});

test('a warehouse is small and stops by default', () => {
  const { stack } = workspaceStack({}, DEVELOPMENT);
  new SqlWarehouse(stack, 'Sql');
  Template.fromStack(stack).hasResource('databricks_sql_endpoint', {
    name: 'dev-energy-sql',
    cluster_size: '2X-Small',
    enable_serverless_compute: true,
    auto_stop_mins: 10,
    max_num_clusters: 1,
  });
  const autoStop = Duration.minutes(5);
  expect(() => new SqlWarehouse(stack, 'Pro', { serverless: false, autoStop })).toThrow(
    /10 or more/,
  );
});

describe('a pipeline', () => {
  const pipeline = (props: object, deployment?: DeploymentOptions) => {
    const { stack } = workspaceStack({}, deployment);
    new LakeflowPipeline(stack, 'Etl', {
      schema: schemaIn(stack),
      sources: ['/a.py', '/b'],
      ...props,
    });
    return Template.fromStack(stack).hasResource('databricks_pipeline').values as any;
  };

  test('is serverless, and its tables are retained in production', () => {
    expect(pipeline({ continuous: true })).toMatchObject({
      catalog: 'main',
      schema: 'sales',
      serverless: true,
      development: false,
      continuous: true,
      library: [{ file: { path: '/a.py' } }, { notebook: { path: '/b' } }],
      lifecycle: { prevent_destroy: true },
    });
    expect(
      pipeline({ removalPolicy: RemovalPolicy.DESTROY }).lifecycle?.prevent_destroy,
    ).toBeFalsy();
  });

  test('has a guard that outlives it', () => {
    const { stack } = workspaceStack();
    const { resource } = new LakeflowPipeline(stack, 'Etl', {
      schema: schemaIn(stack),
      sources: ['/a'],
    });
    const guard = JSON.parse(Testing.synth(stack)).resource.terraform_data
      .retained_until_removal_policy_is_destroy;
    expect(guard.for_each).toEqual({ [`databricks_pipeline.${resource.friendlyUniqueId}`]: true });
  });

  test.each(['configuration', 'tags'])('refuses a literal secret in its %s', (prop) => {
    const given = () => pipeline({ [prop]: { 'db.password': 'hunter2hunter2' } });
    expect(given).toThrow(`${prop}.db.password: this looks like a literal secret`);
    expect(given).not.toThrow('hunter2');
  });

  test('does not run by itself in development', () => {
    expect(pipeline({ continuous: true }, DEVELOPMENT)).toMatchObject({
      development: true,
      continuous: false,
    });
  });

  test('takes every source as a glob once one is a folder', () => {
    expect(pipeline({ sources: ['/a.py', '/t/**'] }).library).toEqual([
      { glob: { include: '/a.py' } },
      { glob: { include: '/t/**' } },
    ]);
  });
});

test('jobs may run each other three deep, and never in a circle', () => {
  const chain = (length: number) => {
    const { stack } = workspaceStack();
    const jobs = [new Job(stack, 'J0', { tasks: [notebook] })];
    while (jobs.length < length)
      jobs.push(new Job(stack, `J${jobs.length}`, { tasks: [{ key: 'a', runJob: jobs.at(-1)! }] }));
    return jobs;
  };
  expect(chain(4).flatMap(({ node }) => node.validate())).toEqual([]);
  expect(chain(5)[4]!.node.validate().join()).toContain('3 deep: J4 > J3 > J2 > J1 > J0.');
  const [first, second] = chain(2);
  first!.addTask({ key: 'b', forEach: { inputs: [1], task: { runJob: second! } } });
  expect(first!.node.validate().join()).toContain('in a circle');
});

test('a job parameter in brackets is checked too', () => {
  expect(() => one({ pythonFile: '/a.py', parameters: ['{{ job.parameters.[day] }}'] })).toThrow(
    'the job has no parameter "day"',
  );
});

test('the check for timeouts passes over a condition, and looks into a for-each task', () => {
  const findings = (timeout?: Duration) => {
    const { stack } = workspaceStack();
    const tasks: Task[] = [
      { key: 'a', condition: { left: 1, op: '==', right: 1 } },
      { key: 'b', forEach: { inputs: [1], task: { notebook: '/a', timeout } } },
    ];
    new Job(stack, 'Job', { tasks });
    return Checks.run(stack).findings.map(({ rule }) => rule);
  };
  expect(findings()).toContain('job-timeout');
  expect(findings(Duration.hours(1))).not.toContain('job-timeout');
});

test('a pipeline publishes its event log in its own schema', () => {
  const { stack } = workspaceStack();
  const props = { schema: Schema.fromName(stack, 'Schema', 'main.sales'), sources: ['/a'] };
  new LakeflowPipeline(stack, 'Tables', { ...props, eventLog: 'events' });
  Template.fromStack(stack).hasResource('databricks_pipeline', {
    event_log: { catalog: 'main', schema: 'sales', name: 'events' },
  });
  expect(() => new LakeflowPipeline(stack, 'Other', { ...props, eventLog: 'a.b' })).toThrow(
    'without catalog and schema',
  );
});
