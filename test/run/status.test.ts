import { triggerOf } from '../../cli/status/triggers';
import { CALLERS, type LoopbackWorkspace } from '../providers/support/loopback-workspace';
import { eachWithApp, task, type DeployedApp } from './support';

let workspace: LoopbackWorkspace;
let app: DeployedApp;
eachWithApp((...made) => ([workspace, app] = made));

test('it shows the link, the release, and the next and last runs', async () => {
  const release = '/Shared/0123456789ab';
  await workspace.api('2.0/workspace/mkdirs', { path: release });
  await workspace.api(
    `2.0/workspace-files/import-file${release}/commit.txt`,
    Buffer.from(`${'c0ffee12'.repeat(5)}\nuncommitted\n`),
  );
  const tasks = [
    task('load', [], { python_wheel_task: { parameters: [`/Workspace${release}/release.json`] } }),
  ];
  await app.deploy(tasks, {
    schedule: { quartz_cron_expression: '0 30 6 1 1 ? 2099', timezone_id: 'Europe/Zurich' },
  });
  await workspace.run('shop-nightly');
  workspace.runs.perform = () => ({ error: 'no rows' });
  await expect(workspace.run('shop-nightly')).rejects.toThrow();

  const json = await app.lakehouse('status --json');
  expect(JSON.parse(json.output)).toMatchObject({
    environment: 'shop',
    stacks: [{ name: 'shop', deployed: true }],
    jobs: [
      {
        url: `${workspace.host}/jobs/${app.jobId}`,
        runAs: CALLERS.alice,
        release: { id: '0123456789ab', commit: 'c0ffee12'.repeat(5), uncommitted: true },
        matchesLocalCode: true,
        trigger: { nextRun: '2099-01-01T05:30:00.000Z' },
        lastRuns: [{ state: 'FAILED' }, { state: 'SUCCESS' }],
      },
    ],
  });
  app.synthesize([...tasks, task('new')]);
  const { status, output } = await app.lakehouse('status');
  expect(output).toMatch(
    /Release +0123456789ab, from commit c0ffee12c0ff with uncommitted changes\n +Code +differs.*\n +Next run +2099-01-01 05:30 UTC/,
  );
  expect(output).toMatch(/Last runs .* failed.*\n.* succeeded/);
  expect(status).toBe(0);
  expect(await app.lakehouse('status', 'bob')).toEqual({
    status: 1,
    output: expect.stringContaining('Ask for "Can View"'),
  });
});

test('a part of an expression is not taken for the path of other code', async () => {
  const writing = (file: string) => [
    task('load', [], { python_wheel_task: { parameters: [file] } }),
  ];
  await app.deploy(writing('eu_west.json'));
  app.synthesize(writing('${replace("eu/${var.zone}", "/", "_")}.json'));
  const { jobs } = JSON.parse((await app.lakehouse('status --json')).output);
  expect(jobs).toMatchObject([{ matchesLocalCode: true }]);
});

test('an environment that is not deployed says so', async () => {
  app.synthesize([task('load')]);
  expect(await app.lakehouse('status')).toEqual({
    status: 0,
    output: 'shop is not deployed. To deploy it: npx lakehouse deploy --app cdktf.out -e shop\n',
  });
});

// It is a Friday, and the clocks in Zurich go forward on the Sunday.
test.each([
  ['0 0 3 * * ?', '2026-03-28T02:00'],
  ['0 0 6 ? * 1', '2026-03-29T04:00'],
  ['0 0 6 ? * MON-FRI', '2026-03-30T04:00'],
  ['0 0/20 * * * ?', '2026-03-27T12:20'],
  ['0 0 6 L * ?', '2026-03-31T04:00'],
  ['0 0 6 ? * 6#2', '2026-04-10T04:00'],
  ['0 0 6 ? * 2L', '2026-03-30T04:00'],
  ['0 0 6 4W * ?', '2026-04-03T04:00'],
  ['0 0 6 1 JAN ? 2020', undefined],
])('the next run of %s is %s', (quartz_cron_expression, expected) => {
  const schedule = { quartz_cron_expression, timezone_id: 'Europe/Zurich' };
  expect(triggerOf({ schedule }, new Date('2026-03-27T12:00Z'))!.nextRun?.slice(0, 16)).toBe(
    expected,
  );
});

test('a paused schedule and other triggers have no next run', () => {
  const schedule = {
    quartz_cron_expression: '0 0 3 * * ?',
    timezone_id: 'UTC',
    pause_status: 'PAUSED',
  };
  expect(triggerOf({ schedule }, new Date())).toMatchObject({ paused: true, nextRun: null });
  expect(triggerOf({ trigger: { periodic: { interval: 6, unit: 'HOURS' } } }, new Date())).toEqual({
    description: 'every 6 hours',
    paused: false,
    nextRun: null,
  });
  expect(triggerOf({}, new Date())).toBeNull();
});
