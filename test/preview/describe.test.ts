import { buildReport } from '../../cli/plan/build-report';
import { renderReport } from '../../cli/preview/report/render';
import { evaluateStacks } from '../../lib/checks/evaluate';
import { tempFolder } from '../support/tools';
import { change, planned, replacement, reportOn } from './support';
import { stacksFrom } from '../../lib/output/stack';

const at = (path: string) => ({ '//': { metadata: { path } } });
const upload = (hash: string, name: string) => `/Volumes/m/e/code/${hash.repeat(16)}/${name}`;
const wheel = (hash: string) => upload(hash, `energy-0.1+h${hash.repeat(8)}-py3-none-any.whl`);
const task = (key: string, hash: string, after: string[] = [], more = {}) => ({
  task_key: key,
  depends_on: after.map((task_key) => ({ task_key })),
  library: [{ whl: wheel(hash) }],
  python_wheel_task: [{ parameters: [upload(hash, 'release.json'), key] }],
  ...more,
});
const schedule = (cron: string, more = {}) => [
  { quartz_cron_expression: cron, timezone_id: 'UTC', pause_status: 'UNPAUSED', ...more },
];

function jobReport(before: object, after: object) {
  const config = { resource: { databricks_job: { j: at('prod/Jobs/nightly/Resource') } } };
  const { stacks, markdown } = reportOn([
    planned([change('databricks_job.j', before, after)], { config }),
  ]);
  return { ...stacks[0]!.changes[0]!, markdown };
}

describe('jobs', () => {
  test.each([[true], [[{ periodic: [{ interval: true }] }]]])(
    'a trigger that is not known yet is told as such: %j',
    (trigger) => {
      const after = { trigger: [{ periodic: [{ unit: 'HOURS' }] }] };
      const job = change('databricks_job.j', null, after, { after_unknown: { trigger } });
      expect(reportOn([planned([job])]).stacks[0]!.changes[0]!.summary).toEqual([
        '0 tasks',
        'runs on a trigger that is known after deploy',
      ]);
    },
  );

  test('task types, outcomes and triggers are told in words', () => {
    const sql = (task_key: string, warehouse_id: string, outcome: string) => ({
      task_key,
      depends_on: [{ task_key: 'check', outcome }],
      sql_task: [{ warehouse_id, file: [{ path: '/q.sql' }] }],
    });
    const check = {
      task_key: 'check',
      condition_task: [{ left: '1', op: 'EQUAL_TO', right: '1' }],
    };
    const next = (task_key: string) => ({ task_key, run_job_task: [{ job_id: 4 }] });
    const { markdown } = jobReport(
      {
        trigger: [{ pause_status: 'UNPAUSED', periodic: [{ interval: 6, unit: 'HOURS' }] }],
        task: [
          check,
          sql('publish', 'a', 'true'),
          { task_key: 'x', notebook_task: [{ notebook_path: '/n' }] },
        ],
      },
      {
        trigger: [{ pause_status: 'PAUSED', table_update: [{ table_names: ['a.b.c'] }] }],
        task: [check, next('next'), sql('publish', 'b', 'false'), next('x')],
      },
    );
    for (const phrase of [
      'run-job task `next` added',
      'task `x` (notebook → run-job)',
      'task `publish` (warehouse `a` → `b`)',
      'task `publish` now runs when `check` is false',
      'runs every 6 hours → on updates of `a.b.c`',
      'trigger paused',
    ]) {
      expect(markdown).toContain(phrase);
    }
  });

  test('another outcome is told once, though its dependency is listed twice', () => {
    const waiting = (outcome: string) => {
      const wait = { task_key: 'check', outcome };
      return { task: [{ task_key: 'check' }, { task_key: 'publish', depends_on: [wait, wait] }] };
    };
    expect(jobReport(waiting('true'), waiting('false')).summary).toEqual([
      'task `publish` now runs when `check` is false',
    ]);
  });

  test('tasks are compared by key, and new code is said once', () => {
    const { markdown, attributes } = jobReport(
      {
        schedule: schedule('0 0 3 * * ?'),
        task: [
          task('load', 'a'),
          task('z', 'a', ['load'], { run_if: 'ALL_SUCCESS', max_retries: 0 }),
        ],
      },
      {
        schedule: schedule('0 0 4 * * ?'),
        task: [task('load', 'b'), task('train', 'b', ['load']), task('z', 'b', ['train'])],
      },
    );
    expect(markdown).toContain(
      '- job `nightly`: new code, task `train` added, schedule 03:00 → 04:00\n',
    );
    expect(markdown).toContain(
      [
        't0["load"]',
        't1["train (added)"]:::added',
        't2["z"]',
        't0 ==> t1',
        't0 -.-> t2',
        't1 ==> t2',
      ].join('\n  '),
    );
    expect(
      attributes.filter(({ path }) => path.includes('library')).map(({ path }) => path),
    ).toEqual(['task[2 tasks].library.whl']);
  });

  test('new code alone gives a few lines for many tasks, and no graph', () => {
    const tasks = (hash: string) => ({
      task: Array.from({ length: 200 }, (_slot, n) => task(`t${n}`, hash)),
    });
    const { summary, graph, attributes } = jobReport(tasks('a'), tasks('b'));
    expect(summary).toEqual(['new code']);
    expect(graph).toBeUndefined();
    expect(attributes).toHaveLength(2);
  });

  test('of a large job, only the surroundings of the change are drawn', () => {
    const chain = (length: number) => ({
      task: Array.from({ length }, (_slot, n) => task(`t${n}`, 'a', n ? [`t${n - 1}`] : [])),
    });
    const { markdown } = jobReport(chain(100), chain(99));
    expect(markdown).toContain('["t99 (removed)"]');
    expect(markdown).toContain('Not drawn: 97 tasks.');
  });

  test('a node is named although its task got another key with it', () => {
    const grouped = (key: string, description: string) => ({
      task: [task(key, 'a', [], { description })],
    });
    expect(
      jobReport(grouped('x-and-1-more', 'Nodes: x, y'), grouped('x-and-2-more', 'Nodes: x, y, z'))
        .summary,
    ).toEqual(['node `z` added', 'task `x-and-2-more` added', 'task `x-and-1-more` removed']);
  });

  test('leaving a bundle is said once, and a parameter that names a day is no new code', () => {
    const settings = (day: string) => ({
      parameter: [{ name: 'input', default: `/Volumes/m/e/in/${day}/rows.csv` }],
    });
    const { summary } = jobReport(
      {
        ...settings('20240101'),
        deployment: [{ kind: 'BUNDLE', metadata_file_path: '/x/metadata.json' }],
        edit_mode: 'UI_LOCKED',
        max_concurrent_runs: 1,
      },
      { ...settings('20240102'), deployment: [], max_concurrent_runs: 2 },
    );
    expect(summary).toEqual([
      "no longer a bundle's",
      'parameter `input` `/Volumes/m/e/in/20240101/rows.csv` → `/Volumes/m/e/in/20240102/rows.csv`',
      'concurrent runs `1` → `2`',
    ]);
  });

  test('new code on serverless is told as such, also beside a new library', () => {
    const job = (...dependencies: string[]) => ({
      environment: [{ environment_key: 'serverless', spec: [{ dependencies }] }],
    });
    const summaryOf = (after: object) => {
      const config = { resource: { databricks_job: { j: { depends_on: ['databricks_file.w'] } } } };
      const changes = [
        change('databricks_job.j', job('six', wheel('a')), after),
        change('databricks_file.w["1"]', { path: wheel('a') }, null),
        change('databricks_file.w["2"]', null, { path: wheel('b') }),
      ];
      return reportOn([planned(changes, { config })]).stacks[0]!.changes[0]!.summary;
    };
    expect(summaryOf(job('six', wheel('b')))).toEqual(['new code']);
    expect(summaryOf(job('six', 'polars', wheel('b')))).toEqual([
      'new code',
      '`environment[serverless].spec.dependencies` changed',
    ]);
  });

  test('a change of order is told', () => {
    const tasks = (after: string[]) => ({ task: [task('a', 'a'), task('b', 'a', after)] });
    expect(jobReport(tasks([]), tasks(['a'])).summary).toEqual(['task `b` now waits for `a`']);
    expect(jobReport(tasks(['a']), tasks([])).summary).toEqual([
      'task `b` no longer waits for `a`',
    ]);
  });

  const cluster = (num_workers: number) => [
    { job_cluster_key: 'main', new_cluster: [{ num_workers }] },
  ];
  test.each<[object, object, string]>([
    [{ schedule: schedule('0 0 3 * * ?') }, { schedule: [] }, 'schedule removed'],
    [{ schedule: [] }, { schedule: schedule('0 5 3 * * ?') }, 'scheduled 03:05 daily in `UTC`'],
    [
      { schedule: schedule('0 0 3 * * ?') },
      { schedule: schedule('0 0 3 ? * MON') },
      'schedule 03:00 daily → 03:00 on `MON`',
    ],
    [
      { schedule: schedule('0 0 3 * * ?') },
      { schedule: schedule('0 0 * * * ?') },
      'schedule 03:00 daily → `0 0 * * * ?`',
    ],
    [
      { schedule: schedule('0 0 3 * * ?') },
      { schedule: schedule('0 0 3 * * ?', { pause_status: 'PAUSED' }) },
      'schedule paused',
    ],
    [
      { job_cluster: cluster(2) },
      { job_cluster: cluster(4) },
      'job cluster `main` (workers `2` → `4`)',
    ],
    [
      { parameter: [{ name: 'n', default: '5' }] },
      { parameter: [{ name: 'n', default: '7' }] },
      'parameter `n` `5` → `7`',
    ],
    [{ run_as: [] }, { run_as: [{ user_name: 'u' }] }, 'runs as its owner → `u`'],
    [{ timeout_seconds: 60 }, { timeout_seconds: 90 }, 'timeout in seconds `60` → `90`'],
    [
      { task: [task('a', 'a'), task('b', 'a')] },
      { task: ['a', 'b'].map((key) => task(key, 'a', [], { max_retries: 2 })) },
      'tasks `a`, `b` (retries none → `2`)',
    ],
    [
      { task: [task('a', 'a', [], { description: 'Nodes: x' })] },
      { task: [task('a', 'a', [], { description: 'Nodes: x, y' })] },
      'task `a` (node `y` added)',
    ],
  ])('%j to %j', (before, after, phrase) => {
    expect(jobReport(before, after).summary).toEqual([phrase]);
  });
});

describe('destructive changes', () => {
  const only = (resource: object) => reportOn([planned([resource])]).stacks[0]!.changes[0]!;

  test('two versions of an upload are one replacement, and a third that is left over is not', () => {
    const fresh = change('databricks_file.w["b"]', null, { path: wheel('b') });
    const old = (key: string) => change(`databricks_file.w["${key}"]`, { path: wheel(key) }, null);
    expect(only(old('a')).destructive).toBe(true);
    const counts = (...changes: (typeof fresh)[]) => reportOn([planned(changes)]).stacks[0]!.counts;
    expect(counts(old('a'), fresh)).toMatchObject({ create: 0, replace: 1, delete: 0 });
    expect(counts(old('a'), fresh, old('c'))).toMatchObject({ create: 0, replace: 1, delete: 1 });
    expect(reportOn([planned([old('a'), fresh])]).markdown).toContain('Nothing destructive.');
  });

  test('new code and a rotation are none', () => {
    const { markdown } = reportOn([
      planned([
        replacement('databricks_file.w', { path: wheel('a') }, { path: wheel('b') }, 'path'),
        replacement(
          'databricks_service_principal_secret.s',
          { time_rotating: '1' },
          { time_rotating: '2' },
          'time_rotating',
        ),
        replacement(
          'databricks_secret.s',
          { string_value: 'one-1' },
          { string_value: 'two-2' },
          'string_value',
          { after_sensitive: { string_value: true } },
        ),
      ]),
    ]);
    expect(markdown).toContain('Nothing destructive.');
    expect(markdown).toContain('3 replacements that only renew');
    expect(markdown).toContain('- secret `s`: renewed, forced by `string_value`');
    expect(markdown).not.toMatch(/one-1|two-2/);
  });

  test.each([
    replacement(
      'databricks_file.f',
      { path: '/Volumes/a/b/c/x.csv' },
      { path: '/Volumes/a/b/c/y.csv' },
      'path',
    ),
    replacement('databricks_secret.s', { key: 'a' }, { key: 'b' }, 'key'),
    change('databricks_file.w', { path: wheel('a') }, null),
  ])('but this is: %#', (resource) => {
    expect(only(resource).destructive).toBe(true);
  });

  test('a removed volume loses its files', () => {
    const values = { catalog_name: 'm', schema_name: 'e', name: 'data' };
    expect(reportOn([planned([change('databricks_volume.v', values, null)])]).markdown).toContain(
      '- **Delete** volume `m.e.data` in `prod`: it is no longer in the program.\n' +
        '  - ⚠️ **Data loss: its files.**\n',
    );
    expect(
      only(change('databricks_volume.v', { volume_type: 'EXTERNAL' }, null)).dataLoss,
    ).toBeUndefined();
  });

  test('a schema says whether the deploy would empty it', () => {
    expect(
      only(change('databricks_schema.s', { force_destroy: true }, null)).caution,
    ).toBeUndefined();
    expect(only(change('databricks_schema.s', { force_destroy: false }, null)).caution).toContain(
      'stops',
    );
  });

  test('a removed construct is named from its address', () => {
    expect(only(change('databricks_job.Jobs_nightly_0A1B2C3D', { name: 'x' }, null)).label).toBe(
      'job `nightly`',
    );
  });
});

describe('access', () => {
  const ID = '11111111-2222-3333-4444-555555555555';
  const state = (mode: string, address: string) => ({
    prior_state: {
      values: {
        root_module: {
          resources: [
            { mode, address, type: 'databricks_service_principal', values: { application_id: ID } },
          ],
        },
      },
    },
  });

  test('gains and losses are per principal, named by the construct in the other stack', () => {
    const principal = { ...at('platform/Runner/Resource'), display_name: 'energy-prod-runner' };
    const grant = (privileges: string[]) => ({ schema: 'm.e', principal: ID, privileges });
    const { markdown } = reportOn([
      planned([], {
        name: 'platform',
        config: { resource: { databricks_service_principal: { r: principal } } },
      }),
      planned(
        [
          change(
            'databricks_grant.g',
            grant(['USE SCHEMA', 'SELECT']),
            grant(['MODIFY', 'USE_SCHEMA']),
          ),
        ],
        {
          dependencies: ['platform'],
          config: {
            data: { databricks_service_principal: { l: { display_name: 'energy-prod-runner' } } },
          },
          plan: state('data', 'data.databricks_service_principal.l'),
        },
      ),
    ]);
    expect(markdown).toContain(
      '- `Runner`\n  - gains `MODIFY` on schema `m.e`\n  - **loses** `SELECT` on schema `m.e`',
    );
  });

  test('a principal that does not exist yet is named from the reference', () => {
    const ops = { group_name: 'ops', permission_level: 'CAN_VIEW' };
    const declared = {
      service_principal_name: '${databricks_service_principal.n.application_id}',
      permission_level: 'CAN_MANAGE_RUN',
    };
    const resource = {
      databricks_job: { j: at('prod/Nightly/Resource') },
      databricks_service_principal: { n: at('prod/Airflow/Resource') },
      databricks_permissions: {
        p: { job_id: '${databricks_job.j.id}', access_control: [ops, declared] },
      },
    };
    const permissions = change(
      'databricks_permissions.p',
      { job_id: '1', access_control: [ops] },
      { job_id: '1', access_control: [{ permission_level: 'CAN_MANAGE_RUN' }, ops] },
      { after_unknown: { access_control: [{ service_principal_name: true }, {}] } },
    );
    expect(reportOn([planned([permissions], { config: { resource } })]).stacks[0]!.access).toEqual([
      { principal: 'Airflow', on: 'job `Nightly`', gained: ['CAN_MANAGE_RUN'], lost: [] },
    ]);
  });
});

describe('a lookup by name that fails', () => {
  function statusOf(summary: string, created: string) {
    const deployed = {
      values: { root_module: { resources: [{ mode: 'managed', address: 'a.b', type: 'a' }] } },
    };
    return reportOn([
      planned([change('databricks_cluster.c', null, { cluster_name: created })], {
        name: 'up',
        plan: { prior_state: deployed },
      }),
      planned([], {
        dependencies: ['up'],
        config: {
          data: { databricks_cluster: { l: { cluster_name: 'shared', provider: 'databricks.x' } } },
        },
        errors: [{ severity: 'error', summary, address: 'data.databricks_cluster.l' }],
      }),
    ]).stacks[1]!.status;
  }

  test('waits only if it found nothing and the upstream is about to create that name', () => {
    expect(statusOf("there is no cluster with name 'shared'", 'shared')).toBe('waiting');
    expect(statusOf("there is no cluster with name 'shared'", 'other')).toBe('failed');
    expect(statusOf('Invalid access token', 'shared')).toBe('failed');
  });
});

test('drift says whether the deploy undoes it', () => {
  const resource_drift = [
    change('databricks_cluster.a', { num_workers: 2 }, { num_workers: 9 }),
    change('databricks_cluster.b', { state: 'RUNNING' }, { state: 'TERMINATED' }),
    change('databricks_cluster.c', { tags: null }, { tags: {} }),
    change('databricks_group.d', { id: '1' }, null),
    change('time_rotating.e', { id: '1' }, null),
  ];
  const changes = [
    change('databricks_cluster.a', { num_workers: 9 }, { num_workers: 2 }),
    change('databricks_group.d', null, {}),
  ];
  expect(reportOn([planned(changes, { plan: { resource_drift } })]).markdown).toContain(
    [
      '- cluster `a` in `prod`: `num_workers` changed. The deploy **overwrites that**.',
      '- cluster `b` in `prod`: `state` changed. The deploy leaves that.',
      '- group `d` in `prod`: deleted. The deploy creates it again.\n\n',
    ].join('\n'),
  );
});

test('policy findings are shown with their fix', () => {
  const config = {
    resource: {
      databricks_cluster: { c: { ...at('prod/Shared/Resource'), autotermination_minutes: 0 } },
    },
  };
  const checks = evaluateStacks(stacksFrom([{ name: 'prod', json: config }]), {
    today: '2026-01-01',
  });
  const markdown = renderReport(
    buildReport([planned([], { config })], { environments: [], checks, variables: {} }),
  );
  expect(markdown).toContain(`\`${checks.findings[0]!.rule}\` at \`prod/Shared\``);
  expect(markdown).toContain(checks.findings[0]!.fix);
});

test('with no plan to tell them, secrets are taken from wherever Terraform takes variables', () => {
  const directory = tempFolder({
    'a.auto.tfvars': 'key = "from-a-file"\r\n',
    'b.json': '{"key": "from-var-file"}',
  });
  const stack = planned([], {
    directory,
    config: {
      variable: { key: { sensitive: true } },
      provider: { databricks: [{ token: 'from-provider' }] },
    },
    errors: [
      {
        severity: 'error',
        summary: 'from-a-file from-var-file from-a-flag from-provider from-the-shell stays',
      },
    ],
  });
  const variables = {
    TF_CLI_ARGS_plan: "-var 'key=from-a-flag' -var-file=b.json",
    ARM_CLIENT_SECRET: 'from-the-shell',
  };
  expect(reportOn([stack], variables).stacks[0]!.errors).toEqual([
    `Error: ${'(sensitive) '.repeat(5)}stays`,
  ]);
});

test('of a secret that is a JSON document, the password is hidden and everyday words are not', () => {
  const value = JSON.stringify({ conn_type: 'databricks', password: 'open-sesame' });
  const { markdown } = reportOn([
    planned([
      change('databricks_secret.s', null, { value }, { after_sensitive: { value: true } }),
      change('databricks_group.g', null, { kind: 'databricks', note: 'say open-sesame' }),
    ]),
  ]);
  expect(markdown).toContain(
    '# create databricks_group.g\n+ kind = "databricks"\n+ note = (sensitive)',
  );
});

test('a rotation clock that has run out is renewed, and is no drift', () => {
  const plan = { resource_drift: [change('time_rotating.c', { id: '1' }, null)] };
  const { markdown } = reportOn([planned([change('time_rotating.c', null, {})], { plan })]);
  expect(markdown).toContain('- rotation clock `c`: renewed\n');
  expect(markdown).not.toContain('Drift');
});

test("a new task is drawn with the nodes that the job's release gives it", () => {
  const path = upload('b', 'release.json');
  const directory = tempFolder({
    'release.json': JSON.stringify({ tasks: { fit: ['split', 'train'] } }),
  });
  const resource = {
    databricks_job: { j: { task: [task('fit', 'b')] } },
    databricks_file: { r: { path, source: 'release.json' } },
  };
  const job = change('databricks_job.j', { task: [] }, { task: [task('fit', 'b')] });
  const { markdown } = reportOn([planned([job], { directory, config: { resource } })]);
  expect(markdown).toContain('["fit (added)<br>runs split, train"]');
});

test('code that is edited has new content, and a folder that goes with its code loses no data', () => {
  const file = (md5: string) => ({ path: '/shop/helpers.py', md5, source: `assets/${md5}` });
  const { stacks } = reportOn([
    planned([
      change('databricks_workspace_file.a', file('a'), file('b')),
      change('databricks_directory.empty', { path: '/shop/a', delete_recursive: false }, null),
      change('databricks_directory.full', { path: '/shop/b', delete_recursive: true }, null),
    ]),
  ]);
  const found = (name: string) => stacks[0]!.changes.find((it) => it.address.endsWith(name))!;
  expect(found('.a').summary).toEqual(['new content']);
  expect(JSON.stringify(found('.empty'))).not.toContain('its notebooks and files');
  expect(JSON.stringify(found('.full'))).toContain('its notebooks and files');
});

test("the provider's word for a new checksum is not shown", () => {
  const file = change('databricks_file.f', null, { path: upload('a', 'a.py'), md5: 'different' });
  const { attributes } = reportOn([planned([file])]).stacks[0]!.changes[0]!;
  expect(attributes.map(({ path }) => path)).toEqual(['path']);
});
