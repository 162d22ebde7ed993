import * as fs from 'node:fs';
import * as path from 'node:path';
import { parse, stringify } from 'yaml';
import { execute } from '../../providers/support/processes';
import { describeWithStandIns, standInEnvironment } from '../../support/stand-ins';
import { repoRoot, tempFolder } from '../../support/tools';
import { AWS_FILE, merged } from './files';
import { LoopbackS3 } from './loopback-s3';

describeWithStandIns('lakehouse bootstrap on the stand-in providers', () => {
  const s3 = new LoopbackS3();
  beforeAll(() => s3.start());
  afterAll(() => s3.stop());

  test('moves its state into the bucket, also after a refusal, and any clone can run it again', async () => {
    const env = { ...standInEnvironment(), ...s3.env };
    const lakehouse = (cwd: string, ...args: string[]) =>
      execute(process.execPath, [path.join(repoRoot, 'dist/cli/main.js'), ...args], { cwd, env });
    const first = tempFolder({ 'lakehouse.yml': stringify(AWS_FILE) });
    const localStates = () =>
      fs
        .readdirSync(first, { recursive: true, encoding: 'utf8' })
        .filter((it) => it.includes('bootstrap.tfstate'));

    s3.denying = true;
    expect(await lakehouse(first, 'bootstrap', '--yes')).toMatchObject({
      status: 1,
      output: expect.stringContaining('the state could not be moved'),
    });
    expect(localStates()).not.toEqual([]);

    s3.denying = false;
    const { status, output } = await lakehouse(first, 'bootstrap', '--yes');
    expect({ status, output }).toMatchObject({
      status: 0,
      output: expect.stringContaining('No changes'),
    });
    expect(localStates()).toEqual([]);
    expect([...s3.objects.keys()]).toEqual([
      expect.stringMatching(/^\/tfstate-energy-\w+\/bootstrap.tfstate$/),
    ]);
    expect(output).toMatch(/^gh variable set PROD_PREVIEW_AWS_ROLE_ARN --body /m);

    const lines = /lakehouse.yml:\n([^]*?)\n2\. /.exec(output)![1]!;
    const clone = tempFolder({ 'lakehouse.yml': stringify(merged(AWS_FILE, parse(lines))) });
    const again = await lakehouse(clone, 'bootstrap', '--yes');
    expect(again).toMatchObject({ status: 0, output: expect.stringContaining(lines) });
    expect(again.output).not.toMatch(/to (create|add)|Moved/);

    const lock = `${[...s3.objects.keys()][0]}.tflock`;
    s3.objects.set(lock, Buffer.from(JSON.stringify({ ID: 'of-a-dead-run', Who: 'ada@laptop' })));
    const locked = await lakehouse(clone, 'bootstrap', '--yes');
    const [, unlock = ''] = /run "npx lakehouse ([^"]+)"/.exec(locked.output) ?? [];
    expect((await lakehouse(clone, ...unlock.split(' '), '--yes')).output).toContain('Freed.');
    expect(s3.objects.has(lock)).toBe(false);

    const synth = await lakehouse(clone, 'synth', '-e', 'prod');
    expect(synth).toMatchObject({
      status: 0,
      output: expect.not.stringMatching(/warning|bootstrap/),
    });
  }, 600_000);
});
