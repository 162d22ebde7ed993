import * as fs from 'node:fs';
import * as path from 'node:path';
import { defaultEnvironment } from '../../cli/app/environments';
import { beyond, readApproved } from '../../cli/deploy/approval';
import { Display } from '../../cli/deploy/display';
import { applyOrder } from '../../cli/deploy/order';
import { destroySummary, planSummary } from '../../cli/deploy/summary';
import { buildReport } from '../../cli/plan/build-report';
import { adviceOn } from '../../cli/plan/known-errors';
import { code, plainText } from '../../cli/plan/markdown';
import { mayNotRefresh, withRefreshed } from '../../cli/plan/read-only';
import { LiveLines } from '../../cli/terminal/live-lines';
import { painter, wrap } from '../../cli/terminal/style';
import { terraformBinary } from '../../cli/terraform/binary';
import { dropLock, keepLocks, lendLocks, LOCK_FILE_NAME } from '../../cli/terraform/lock-file';
import { deployAdvice } from '../../cli/terraform/outputs';
import { change, planned, replacement, reportOn } from '../preview/support';
import { tempFolder } from '../support/tools';

const stackOf = (changes: object[], more = {}) => reportOn([planned(changes, more)]).stacks[0]!;
const error = (summary: string, more = {}) => ({ severity: 'error', summary, ...more });

test('the default environment is the only one, or the only personal one', () => {
  expect(defaultEnvironment(['prod'], [])).toBe('prod');
  expect(defaultEnvironment(['prod', 'dev'], ['dev'])).toBe('dev');
  expect(() => defaultEnvironment(['dev', 'prod'], [])).toThrow('Choose one with -e: dev, prod.');
  expect(() => defaultEnvironment(['prod', 'a', 'b'], ['a', 'b'])).toThrow('Choose one');
});

test('OpenTofu is used where it is named, or alone', () => {
  const [tofu, both] = [tempFolder({ tofu: '' }), tempFolder({ tofu: '', terraform: '' })];
  const choices = [
    { PATH: tofu },
    { PATH: both },
    { PATH: both, TERRAFORM_BINARY_NAME: 'tofu' },
    {},
  ];
  expect(choices.map(terraformBinary)).toEqual(['tofu', 'terraform', 'tofu', 'terraform']);
});

test('a stack that only deletes goes last, unless a later one makes the like', () => {
  const [gone, job] = [
    change('databricks_volume.old', {}, null),
    change('databricks_job.j', { name: 'a' }, { name: 'b' }),
  ];
  const made = change('databricks_volume.new', null, {});
  const order = (first: object[], second: object[]) =>
    applyOrder([
      planned(first, { name: 'up' }),
      planned(second, { name: 'down', dependencies: ['up'] }),
    ]);
  expect([order([gone], [job]), order([gone, made], [job]), order([gone], [job, made])]).toEqual([
    [1, 0],
    [0, 1],
    [0, 1],
  ]);
});

describe('a plan against an approved one', () => {
  const job = (after: object, more = {}) =>
    change('databricks_job.j', { name: 'a', timeout_seconds: 1 }, after, more);
  const renamed = job({ name: 'b', timeout_seconds: 1 });
  const volume = change('databricks_volume.v', null, { name: 'v' });
  const config = (more = {}) => ({
    config: { resource: { databricks_job: { j: { name: '${x}', ...more } } } },
  });

  test('may do the same, or less of the same program', () => {
    expect(beyond(stackOf([renamed, volume]), stackOf([renamed, volume]))).toEqual([]);
    expect(beyond(stackOf([renamed]), stackOf([renamed, volume]))).toEqual([]);
  });

  test.each([
    ['another resource', stackOf([renamed, volume]), 'create volume `v`'],
    ['another value', stackOf([job({ name: 'c', timeout_seconds: 1 })]), 'other values of `name`'],
    [
      'another setting',
      stackOf([job({ name: 'b', timeout_seconds: 2 })]),
      'other values of `timeout_seconds`',
    ],
    [
      'another action',
      stackOf([replacement('databricks_job.j', { name: 'a' }, { name: 'b' }, 'name')]),
      'in place of update',
    ],
    ['another program', stackOf([renamed], config()), 'its configuration or its variables'],
    ['nothing, for another program', stackOf([], config()), 'its configuration or its variables'],
  ])('may not do %s', (_name, actual, told) => {
    expect(beyond(actual, stackOf([renamed]))).toEqual([expect.stringContaining(told)]);
  });

  test('fills in an unknown value only where the stack waited, and the program is the same', () => {
    const unknown = stackOf(
      [job({ timeout_seconds: 1 }, { after_unknown: { name: true } })],
      config(),
    );
    const waited = { ...unknown, status: 'waiting' as const };
    expect(beyond(stackOf([renamed], config()), waited)).toEqual([]);
    expect(beyond(stackOf([renamed], config()), unknown)).toHaveLength(1);
    expect(beyond(stackOf([renamed], config({ description: 'new' })), waited)).toHaveLength(1);
    expect(beyond(stackOf([renamed, volume], config()), waited)).toEqual(['create volume `v`']);
  });

  test('may not revoke what was granted by hand since', () => {
    const grant = change('databricks_grant.g', null, {
      schema: 'a.b',
      principal: 'ops',
      privileges: ['USE_SCHEMA'],
    });
    const holding = (held: object | null) =>
      stackOf([grant], { held: new Map([['databricks_grant.g', held]]) });
    expect(beyond(holding({ privileges: ['SELECT'] }), holding({ privileges: [] }))).toEqual([
      '`ops` **loses** `SELECT` on schema `a.b`',
    ]);
    expect(beyond(holding({ privileges: ['SELECT'] }), holding(null))).toEqual([]);
  });

  test('has fingerprints that tell nothing of a secret', () => {
    const secret = (value: string) =>
      stackOf([
        change(
          'databricks_secret.s',
          null,
          { string_value: value },
          { after_sensitive: { string_value: true } },
        ),
      ]);
    expect(secret('first-secret')).toEqual(secret('other-secret'));
  });
});

test('a principal that was deleted meanwhile is known by its id', () => {
  const [stack] = reportOn([planned([change('databricks_job.j', null, { name: 'j' })])]).stacks;
  const loses = (principal: string, more = {}) => ({
    ...stack,
    access: [{ principal, on: 'catalog `main`', gained: [], lost: ['USE_CATALOG'], ...more }],
  });
  const approved = loses('runner', { principalIds: ['id-1'] });
  expect(beyond(loses('id-1'), approved)).toEqual([]);
  expect(beyond(loses('id-2'), approved)).toEqual([expect.stringContaining('id-2')]);
});

describe('the report', () => {
  test('suggests renamedFrom for a delete and a create of the same name, and no other', () => {
    const volume = (name: string, schema_name = 's') => ({ catalog_name: 'c', schema_name, name });
    const { markdown, stacks } = reportOn([
      planned([
        change('databricks_volume.Volumes_old_1A2B3C4D', volume('landing'), null),
        change('databricks_volume.Volumes_other_1A2B3C4D', volume('landing', 'elsewhere'), null),
        change('databricks_volume.Volumes_fresh_1A2B3C4D', null, volume('landing')),
      ]),
    ]);
    expect(markdown).toContain(
      '`fresh` is created with the same name. If it is this one under a new key, add `renamedFrom: old`',
    );
    expect(stacks[0]!.changes.filter(({ hint }) => hint)).toHaveLength(1);
  });

  test('says who becomes a workspace admin, in each of the ways', () => {
    const config = { data: { databricks_group: { admins: { display_name: 'admins' } } } };
    const resources = [
      {
        address: 'data.databricks_group.admins',
        mode: 'data',
        type: 'databricks_group',
        values: { id: '7' },
      },
    ];
    const changes = [
      change('databricks_permission_assignment.a', null, {
        group_name: 'account users',
        permissions: ['ADMIN'],
      }),
      change(
        'databricks_mws_permission_assignment.b',
        { principal_id: 5, permissions: ['USER'] },
        { principal_id: 5, permissions: ['ADMIN'] },
      ),
      change('databricks_group_member.c', null, { group_id: '7', member_id: '9' }),
    ];
    const { markdown } = reportOn([
      planned(changes, {
        config,
        plan: { prior_state: { values: { root_module: { resources } } } },
      }),
    ]);
    expect(markdown).toContain('**3 principals become a workspace admin.**');
    expect(markdown).toContain('- `account users`\n  - **becomes a workspace admin**');
  });

  test('warns where what a new grant replaces could not be read', () => {
    const grant = change('databricks_grant.g', null, {
      schema: 'a.b',
      principal: 'ops',
      privileges: ['USE_SCHEMA'],
    });
    const { markdown } = reportOn([
      planned([grant], { held: new Map([['databricks_grant.g', null]]) }),
    ]);
    expect(markdown).toContain('**replaces whatever** `ops` **holds** on schema `a.b`');
  });

  test("hides the guard's keys, and explains its refusal", () => {
    const key =
      'terraform_data.retained_until_removal_policy_is_destroy["databricks_volume.Volumes_old_1A2B3C4D"]';
    const errors = [
      error('Instance cannot be destroyed', {
        detail: `Resource ${key} has lifecycle.prevent_destroy set, but`,
      }),
    ];
    const { changes, advice } = stackOf([change(key, {}, null)], { errors });
    expect(changes).toEqual([]);
    expect(advice[0]).toMatch(
      /^The volume old is retained[^]*renamedFrom: old[^]*forget: \[databricks_volume.Volumes_old_1A2B3C4D\]/,
    );
  });

  test('keeps the drift that a reader saw before it was refused', () => {
    const acl = change('databricks_secret_acl.a', {}, {}, { actions: ['no-op'] });
    const [seen, stored] = [
      change('databricks_job.j', { name: 'edited' }, { name: 'a' }),
      change('databricks_job.j', {}, {}, { actions: ['no-op'] }),
    ];
    const merged = withRefreshed(planned([acl, stored]), planned([seen]));
    expect(merged).toMatchObject({
      unrefreshed: ['databricks_secret_acl.a'],
      plan: { resource_changes: [seen, acl] },
    });
    const reasons = [
      'User does not have MANAGE permission on scope',
      '403 Invalid access token',
      'cannot read permissions: timeout',
    ];
    expect(reasons.map((it) => mayNotRefresh(error(it), merged))).toEqual([true, false, false]);
  });
});

test.each([
  [
    'No value for required variable The root module input variable "db" is not set',
    '',
    'TF_VAR_db',
  ],
  [
    "User does not have CREATE SCHEMA on Catalog 'main'.",
    'databricks_schema.s',
    'GRANT CREATE SCHEMA ON CATALOG `main` TO',
  ],
  [
    "Cannot bind the service principal provided in 'run_as' field",
    'databricks_job.j',
    'Service Principal User role',
  ],
  [
    'Only serverless compute is supported in the workspace.',
    'databricks_job.j',
    'compute: serverless',
  ],
  ['This API is only accessible by admins', 'databricks_service_principal.p', 'personal: true'],
  ['This API is only accessible by admins', 'databricks_job.j', 'npx lakehouse doctor -e dev'],
  ["Schema 'a.b' is not empty.", 'databricks_schema.s', 'It still holds data'],
  [
    'Provider configuration not present: at provider["registry.terraform.io/hashicorp/azurerm"] is required',
    '',
    'resources of the azurerm provider',
  ],
  ['Saved plan is stale', '', 'Run the command again'],
])('the error %j has a fix', (summary, address, advice) => {
  expect(adviceOn(error(summary, { address }), 'dev-workload')).toContain(advice);
});

test('a suggested command works on the same file or app, and on the whole environment', () => {
  const errors = [error('Invalid spark version 1.0')];
  const stack = planned([], { name: 'dev-workload', errors });
  const checks = { findings: [], waived: [] };
  const choice = { config: 'my shop.yml', stack: ['dev-w*'] };
  const report = buildReport([stack], { environments: [], choice, checks, variables: {} });
  expect(report.stacks[0]!.advice).toEqual([
    expect.stringContaining(`"npx lakehouse doctor -c 'my shop.yml' -e dev"`),
  ]);
  expect(deployAdvice(stack, { app: 'out' })).toBe(
    'Deploy it first: npx lakehouse deploy --app out -e dev',
  );
  expect(() => readApproved(__dirname, { config: 'b.yml' })).toThrow(
    'npx lakehouse preview -c b.yml -e <environment> --json',
  );
});

test.each([
  ['Failed to save errored.tfstate', '', 'under .lakehouse/bootstrap. Keep that folder, and run'],
  ['This API is only accessible by admins', 'databricks_service_principal.p', 'account admin'],
  ['403 Forbidden', 'databricks_permission_assignment.a', 'account admin'],
])('after %j, a bootstrap is to be run again, and no other command', (summary, address, cause) => {
  const choice = { app: '.lakehouse/bootstrap/s', bootstrap: { config: 'b.yml', env: 'prod' } };
  const advice = adviceOn(error(summary, { address }), 'bootstrap', choice);
  expect(advice).toContain(cause);
  expect(advice?.match(/npx [^"]*/g)).toEqual(['npx lakehouse bootstrap -c b.yml -e prod']);
});

describe('the terminal', () => {
  test('gets a short summary of a large plan, with every loss in it', () => {
    const many = (make: (n: number) => object, length = 200) =>
      Array.from({ length }, (_, n) => make(n));
    const { report } = reportOn([
      planned([
        ...many((n) => change(`databricks_job.j${n}`, { name: 'a' }, { name: `b${n}` })),
        ...many((n) => change(`aws_kind${n}.new`, null, {})),
        ...many((n) => change(`databricks_volume.v${n}`, { name: 'v' }, null), 3),
      ]),
    ]);
    const pipe = { write() {} };
    const lines = planSummary('Plan', report, new Display(pipe, pipe), 'the.log');
    expect(lines.length).toBeLessThanOrEqual(28);
    expect(lines.filter((it) => it.includes('Data loss: its files'))).toHaveLength(3);
    expect(lines.at(-2)).toMatch(/and \d+ more lines in the.log/);
  });

  test('a destroy counts files, and says which of them are data', () => {
    const pipe = { write() {} };
    const file = (name: string, path: string) =>
      change(`databricks_file.${name}`, { path: `/Volumes/c/s/v/${path}` }, null);
    const stack = planned([
      file('wheel', '0123456789ab/a.whl'),
      file('conf', '0123456789ab/conf.zip'),
      file('input', 'raw/a.csv'),
    ]);
    const { report } = reportOn([{ ...stack, notes: { inputs: ['/Volumes/c/s/v/raw'] } }]);
    expect(destroySummary('Plan', report, new Display(pipe, pipe), 'the.log').slice(2)).toEqual([
      '  ! 1 input file. Data loss: what was uploaded',
      '  - 2 uploads',
      '3 resources to delete, 1 with data loss.',
    ]);
  });

  test.each(['a', '`a`', ' a ', '**a**', 'a``b`'])('shows the name %j as it is', (name) => {
    expect(plainText(`**job** ${code(name)}, ${code('b')}`)).toBe(`job ${name}, b`);
  });

  test('breaks lines between words, and has no colour under NO_COLOR', () => {
    const screen = { isTTY: true, columns: 16, write() {} };
    expect(wrap('Start it with: npx lakehouse run load -e prod', screen)).toBe(
      'Start it with:\nnpx lakehouse run load -e prod',
    );
    expect(wrap('  + one two three https://example.com/job', screen)).toBe(
      '  + one two\n    three\n    https://example.com/job',
    );
    expect([{}, { NO_COLOR: '1' }].map((env) => painter(screen, env)('red', 'x'))).toEqual([
      '\u001b[31mx\u001b[39m',
      'x',
    ]);
  });

  test('redraws only what fits', () => {
    const term = jest.replaceProperty(process, 'env', { TERM: 'xterm' });
    let written = '';
    const lines = new LiveLines(() => ['a long line', 'b', 'c'], {
      isTTY: true,
      columns: 6,
      rows: 3,
      write: (it) => (written += it),
    });
    lines.print('kept');
    lines.stop();
    term.restore();
    expect(written).toBe('kept\na lo…\nb\n\r\u001b[2A\u001b[J');
  });
});

test('one lock file pins the providers of every stack', () => {
  const block = (name: string, version: string, constraints = '') =>
    `provider "r/${name}" {\n  version = "${version}"\n  constraints = "${constraints}"\n  hashes = [\n    "h1:${version}",\n  ]\n}\n`;
  const [project, platform, workload] = [
    tempFolder({ [LOCK_FILE_NAME]: block('databricks', '1').replaceAll('\n', '\r\n') }),
    tempFolder({ [LOCK_FILE_NAME]: block('aws', '6') + block('databricks', '2') }),
    tempFolder({ [LOCK_FILE_NAME]: block('databricks', '1', '>= 1') }),
  ];
  const versions = (folder: string) =>
    fs.readFileSync(path.join(folder, LOCK_FILE_NAME), 'utf8').match(/(?<=version = ")\d/g);
  lendLocks(project, platform);
  expect([keepLocks(project, platform), keepLocks(project, workload)]).toEqual([true, false]);
  expect([versions(project), versions(platform)]).toEqual([
    ['6', '1'],
    ['6', '1'],
  ]);
  expect([dropLock(platform, 'r/aws'), versions(platform)]).toEqual([true, ['1']]);
});
