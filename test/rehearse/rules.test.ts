import * as fc from 'fast-check';
import { Expressions } from '../../lib/output/expressions';
import { runParameters } from '../../cli/app/parameters';
import { Progress } from '../../cli/terminal/task-progress';
import { securablesOf } from '../../cli/rehearse/deployment';
import { argumentsOf, resolveReferences } from '../../cli/rehearse/references';
import { datasetsOf } from '../../cli/rehearse/report';
import { decide, runGraph, runStatus, type GraphTask } from '../../cli/rehearse/run-if';
import { checkSecrets, redactor } from '../../cli/rehearse/secrets';
import { deltaPackage, sparkSettings } from '../../cli/rehearse/spark';
import { stacksFrom } from '../../lib/output/stack';
import { LakehouseError } from '../../lib/core/errors';
import { escapeText } from '../../lib/core/escape';
import { closingTask } from '../../lib/kedro/release';

describe('run_if', () => {
  test.each([
    ['ALL_SUCCESS', ['success', 'excluded'], 'run'],
    ['ALL_SUCCESS', ['success', 'timedout'], 'upstream_failed'],
    ['ALL_DONE', ['failed'], 'run'],
    ['ALL_DONE', ['excluded'], 'excluded'],
    ['NONE_FAILED', ['success', 'upstream_failed'], 'upstream_failed'],
    ['AT_LEAST_ONE_SUCCESS', ['success', 'failed'], 'run'],
    ['AT_LEAST_ONE_SUCCESS', ['failed'], 'upstream_failed'],
    ['AT_LEAST_ONE_FAILED', ['success', 'upstream_failed'], 'run'],
    ['AT_LEAST_ONE_FAILED', ['success'], 'excluded'],
    ['ALL_FAILED', ['success', 'failed'], 'excluded'],
    ['ALL_DONE', ['not_rehearsed'], 'not_rehearsed'],
  ] as const)('%s after %j: %s', (runIf, upstream, expected) => {
    expect(decide(runIf, upstream)).toBe(expected);
  });

  test("a Kedro job's closing task runs, and the job fails, exactly when a task fails", async () => {
    const specs = fc.array(fc.record({ after: fc.array(fc.nat()), fails: fc.boolean() }), {
      minLength: 1,
    });
    const property = fc.property(specs, async (all) => {
      const own = all.map(({ after }, index) => ({
        key: `t${index}`,
        dependsOn: index === 0 ? [] : after.slice(0, 2).map((it) => `t${it % index}`),
        runIf: 'ALL_SUCCESS' as const,
      }));
      const closing = closingTask(own, { releasePath: '/r', parameterNames: [] }) as GraphTask;
      const states = await runGraph<GraphTask>([closing, ...own], {
        skipped: () => undefined,
        run: async ({ key }) => {
          await Promise.resolve();
          return key === closing.key || all[Number(key.slice(1))]!.fails ? 'failed' : 'success';
        },
      });
      const failed = all.some(({ fails }) => fails);
      expect(states.get(closing.key)).toBe(failed ? 'failed' : 'excluded');
      expect(runStatus([closing, ...own], states)).toBe(failed ? 'failed' : 'succeeded');
    });
    await fc.assert(property, { seed: 3 });
  });
});

describe('arguments', () => {
  const run = {
    jobName: 'nightly',
    runId: '7',
    startTime: new Date('2026-03-01T04:05:06Z'),
    parameters: new Map([
      ['a.b', '$& "x"'],
      ['day', '{{job.start_time.iso_date}}'],
    ]),
    taskKey: 'load',
    attempt: 2,
    states: new Map([['first', 'failed' as const]]),
  };

  test.each([
    ['a.b={{job.parameters.`a.b`}}', 'a.b=$& "x"'],
    ['{{ job.parameters.day }}', '2026-03-01'],
    ['{{ job.parameters.[day] }}', '2026-03-01'],
    ['{{job.run_id}} {{task.name}} {{task.execution_count}}', '7 load 2'],
    ['{{job.start_time.iso_weekday}} {{tasks.first.result_state}}', '7 failed'],
    ['{{secrets/a/b}} {{job.nothing}}', '{{secrets/a/b}} {{job.nothing}}'],
  ])('%s', (text, expected) => expect(resolveReferences(text, run)).toBe(expected));

  test('named parameters get every job parameter', () => {
    const action = { kind: 'wheel', packageName: 'p', entryPoint: 'e', arguments: [] } as const;
    expect(argumentsOf({ ...action, named: { day: 'x', own: '1' } }, run)).toEqual([
      '--day=2026-03-01',
      '--own=1',
      '--a.b=$& "x"',
    ]);
  });

  test('bad options are refused', () => {
    const defaults = new Map([['model.horizon', '5']]);
    expect(runParameters(defaults, ['model.horizon=a=b\n']).get('model.horizon')).toBe('a=b\n');
    expect(() => runParameters(defaults, ['model.horizn=1'])).toThrow(/mean "model.horizon"/);
    expect(() => runParameters(defaults, ['model.horizon'])).toThrow(/name=value/);
  });
});

describe('Terraform text', () => {
  const json = {
    variable: { region: { default: 'eu' } },
    resource: { databricks_file: { a: { path: '/Volumes/${var.region}' } } },
  };
  const stack = stacksFrom([{ name: 'prod', json }])[0]!;
  const expressions = new Expressions(stack);

  test('comes back as it was written', async () => {
    const text = fc.string({ unit: fc.constantFrom('$', '%', '{', '}', '"', 'a') });
    const property = fc.property(text, (it) => expressions.text(escapeText(it)) === it);
    await fc.assert(property, { seed: 3, numRuns: 2000 });
  });

  test('follows references to what is known before an apply', () => {
    expect(expressions.text('${databricks_file.a.path}/$${x}')).toBe('/Volumes/eu/${x}');
    expect(() => expressions.text('${databricks_file.a.id}')).toThrow(/once it is deployed/);
  });
});

test('a schema or a volume exists if a stack makes it, or grants on it in either way', () => {
  const resource = {
    databricks_schema: { a: { catalog_name: 'main', name: 'made' } },
    databricks_volume: { a: { catalog_name: 'main', schema_name: 'made', name: 'raw' } },
    databricks_grant: { a: { schema: 'main.one' }, b: { schema: '${var.unset}' } },
    databricks_grants: { a: { schema: 'main.all' }, b: { volume: 'main.all.out' } },
  };
  const stacks = stacksFrom([{ name: 'prod', json: { resource } }]);
  expect(securablesOf(stacks, 'schema')).toEqual(['main.all', 'main.made', 'main.one']);
  expect(securablesOf(stacks, 'volume')).toEqual(['main.all.out', 'main.made.raw']);
});

test('secrets are hidden, also the fields of one that is JSON', () => {
  const redact = redactor({ LAKEHOUSE_SECRET_A: '{"key": "swordfish"}', OTHER: 'visible' });
  expect(redact('swordfish is visible')).toBe('[REDACTED] is visible');
});

test("a folder of Spark's files is one output", () => {
  const files = ['t/_delta_log/0.json', 't/day=1/part-0.parquet', 't/._SUCCESS.crc', 'a.csv'];
  expect(datasetsOf(files)).toEqual(['a.csv', 't']);
});

test.each([
  ['2.4.0', '3.4.1', 'io.delta:delta-core_2.12:2.4.0'],
  ['3.3.2', '3.5.6', 'io.delta:delta-spark_2.12:3.3.2'],
  ['4.0.1', '4.0.5', 'io.delta:delta-spark_2.13:4.0.1'],
  ['4.4.1', '4.2.0', 'io.delta:delta-spark_4.2_2.13:4.4.1'],
])('the jars of delta-spark %s', (delta, spark, expected) => {
  expect(deltaPackage(delta, spark)).toBe(expected);
});

test("local Spark takes a cluster's settings, but not those of its machines or storage", () => {
  const settings = sparkSettings(
    { root: '/box', sparkVersion: '4.0.5' },
    { 'spark.scheduler.mode': 'FAIR', 'spark.driver.memory': '200g', 'fs.azure.key': 'k' },
  );
  expect(settings['spark.scheduler.mode']).toBe('FAIR');
  expect(Object.keys(settings).filter((key) => /memory|azure/.test(key))).toEqual([]);
});

test('on a terminal, a running task is redrawn with its node', () => {
  const written: string[] = [];
  jest.replaceProperty(process, 'env', { TERM: 'xterm' });
  jest.useFakeTimers();
  const progress = new Progress(['a'], false, { isTTY: true, write: (it) => written.push(it) });
  progress.started('a', 1);
  progress.output('a', 'INFO Running node: train: train([x]) -> [y]');
  jest.advanceTimersByTime(100);
  progress.ended('a', 'success');
  progress.stop();
  jest.useRealTimers();
  jest.restoreAllMocks();
  expect(written[0]).toMatch(/a {2}0.1 s {2}train\n$/);
  expect(written[1]).toBe('\r\u001b[1A\u001b[J  \u001b[32m✓\u001b[39m a  succeeded after 0.1 s\n');
});

test('a hand-written job whose task waits for one that it lacks is a mistake, not a crash', async () => {
  const tasks = [{ key: 'load', dependsOn: ['fetch'], runIf: 'ALL_SUCCESS' as const }];
  const run = runGraph(tasks, { run: async () => 'success', skipped() {} });
  await expect(run).rejects.toThrow(LakehouseError);
  await expect(run).rejects.toThrow('a task that the job lacks: load.');
});

test('a missing secret is asked for by its key, and by its scope too if two share the key', () => {
  const secrets = ['a/salt', 'a/key', 'b/key'].map((it) => ({ scope: it[0]!, key: it.slice(2) }));
  expect(() => checkSecrets(secrets, {})).toThrow(
    /SECRET_A_KEY .*\n.*SECRET_B_KEY .*\n.*SECRET_SALT /,
  );
});
