import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { textInVariableFiles } from '../../cli/files/variable-files';
import { execute } from '../providers/support/processes';
import { describeWith, writeFiles } from '../support/tools';
import { data, DeployableApp, fromUpstream, MAIN } from './support';

describeWith('terraform')('deploy and destroy', () => {
  test('the command that shows the other outputs names the same app', async () => {
    const app = new DeployableApp();
    const output = Object.fromEntries([...'abcde'].map((name) => [name, { value: name }]));
    app.write('dev-workload', { ...data({ job: { input: 'x' } }), output });
    expect((await app.cli('deploy --yes')).output).toContain(
      `and 2 more: npx lakehouse terraform --app ${app.outDir} <stack> -- output`,
    );
  });

  test('an approved first deploy applies both stacks, a second does nothing, and destroy undoes it', async () => {
    const app = new DeployableApp();
    app
      .write('dev-platform', {
        ...data({ store: { input: 'lake' } }),
        output: { store: { value: '${terraform_data.store.output}' } },
      })
      .write(
        'dev-workload',
        {
          data: app.remoteState('dev-platform'),
          ...data({ job: { input: fromUpstream('store') } }),
        },
        ['dev-platform'],
      );
    await app.approve();

    const first = await app.cli('deploy --expect plan.json');

    expect(first).toMatchObject({ status: 0, output: expect.stringContaining('Deployed dev.') });
    expect(first.output.match(/Plan for|more to do/g)).toEqual(['Plan for']);
    expect(first.output).toContain(
      'There is no state in dev-platform.tfstate, dev-workload.tfstate',
    );
    expect(first.output).toContain('✓ Terraform data job created');
    expect(app.deployed('dev-workload')).toEqual({ job: 'lake' });

    const calls = path.join(app.folder, 'calls');
    const noting = app.wrapper(`echo "$1" >> ${calls}; exec terraform "$@"`);
    await app.cli('deploy', noting);
    fs.rmSync(calls);
    expect((await app.cli('deploy', noting)).output).toContain('No changes: dev is up to date.');
    expect(app.read('calls')).toBe('plan\nplan\n');

    const { status, output } = await app.cli('destroy --yes');
    expect(status).toBe(0);
    expect(output.match(/(?<=✓ )dev-\w+/g)).toEqual(['dev-workload', 'dev-platform']);
    expect([app.deployed('dev-platform'), app.deployed('dev-workload')]).toEqual([{}, {}]);
    expect(fs.readdirSync(app.folder).filter((it) => it.endsWith('.backup'))).toEqual([]);
  });

  test('--stack takes a stack that it depends on only once, so code needs no secret', async () => {
    const app = new DeployableApp();
    const write = (input: string) =>
      app
        .write('dev-platform', {
          variable: { key: { sensitive: true } },
          ...data({ store: { input } }),
          output: { store: { value: 'lake' } },
        })
        .write(
          'dev-workload',
          {
            data: app.remoteState('dev-platform'),
            ...data({ job: { input: `${input} ${fromUpstream('store')}` } }),
          },
          ['dev-platform'],
        );
    await write('old').cli('deploy --yes --stack dev-workload', { TF_VAR_key: 'sesame' });
    expect((await write('new').cli('deploy --yes')).output).toMatch(
      /^error: A deploy needs a value for TF_VAR_key.*\n.* -e dev --stack dev-workload\n$/,
    );
    expect(await app.cli('deploy --yes --stack dev-workload')).toMatchObject({ status: 0 });
    expect([app.deployed('dev-platform'), app.deployed('dev-workload')]).toEqual([
      { store: 'old' },
      { job: 'new lake' },
    ]);
  });

  test('without a terminal or --yes it shows the plan and changes nothing', async () => {
    const app = new DeployableApp().write('a', data({ job: { input: 1 } }));
    const { status, output } = await app.cli('deploy');
    expect(status).toBe(1);
    expect(output).toContain('a  1 to create');
    expect(output).toContain('Pass --yes to go ahead. Nothing was changed.');
    expect(app.deployed('a')).toEqual({});
  });

  test('a failed apply is explained, and no secret reaches the terminal or the log', async () => {
    const command = 'echo "Volume already exists: ${nonsensitive(var.key)}"; exit 1';
    const app = new DeployableApp().write('a', {
      variable: { key: { type: 'string', sensitive: true } },
      ...data({ bad: { provisioner: [{ 'local-exec': { command } }] } }),
    });
    const { status, output } = await app.cli('deploy --yes', { TF_VAR_key: 'open sesame' });
    const log = app.read('.lakehouse/logs/deploy-a.log');
    expect(status).toBe(1);
    expect(output).toContain('Something of that name exists, and is not in this state.');
    expect(output).toContain('Full log: .lakehouse/logs/deploy-a.log');
    expect(log).toContain('Volume already exists: (sensitive)');
    expect(output + log).not.toContain('sesame');
  });

  test("the project's .tfvars files count, as they do for cdktf, and their secrets are masked", async () => {
    const variable = {
      size: { default: 'small' },
      day: { default: 'never' },
      key: { type: 'string', sensitive: true },
    };
    const input = '${var.size} ${var.day}';
    const app = new DeployableApp().write('a', { variable, ...data({ job: { input } }) });
    writeFiles(app.folder, {
      'terraform.tfvars': 'size = "medium"\nday = "monday"\nkey = "open sesame"\n',
      'big.auto.tfvars.json': '{ "size": "large" }',
      'other.tfvars': 'day = "friday"\n',
    });
    await app.cli('deploy --yes', { TF_VAR_day: 'sunday' });
    expect(app.deployed('a')).toEqual({ job: 'large monday' });
    expect(['size', 'day', 'none'].map((it) => textInVariableFiles(it, app.folder))).toEqual([
      'large',
      'monday',
      undefined,
    ]);

    app.write('a', { variable, ...data({ job: { input: '${file(nonsensitive(var.key))}' } }) });
    const { output } = await app.cli('deploy --yes');
    expect(output).toContain('no file exists at');
    expect(output + app.read('.lakehouse/logs/deploy-a.log')).not.toContain('sesame');
  });

  test("the terraform command has Terraform's own input, output and exit status", async () => {
    const app = new DeployableApp().write('a', {
      ...data({ job: { input: 1 } }),
      output: { word: { value: 'lake' } },
    });
    const terraform = (args: string, input = '') =>
      spawnSync(
        process.execPath,
        [MAIN, 'terraform', '--app', '.', 'a', '--', ...args.split(' ')],
        {
          cwd: app.folder,
          env: { ...process.env, ...app.env },
          encoding: 'utf8',
          input,
        },
      );
    expect(terraform('plan -detailed-exitcode')).toMatchObject({ status: 2, stderr: '' });
    expect([terraform('apply', 'yes\n').status, app.deployed('a')]).toEqual([0, { job: 1 }]);
    expect(terraform('output -raw word').stdout).toBe('lake');
  });

  test("a team's own program is deployed from the output folder of its cdktf.json", async () => {
    const app = new DeployableApp().write('a', data({ job: { input: 1 } }));
    fs.renameSync(app.outDir, path.join(app.folder, 'build'));
    writeFiles(app.folder, { 'cdktf.json': JSON.stringify({ app: 'true', output: 'build' }) });
    await execute(process.execPath, [MAIN, 'deploy', '--yes'], { cwd: app.folder, env: app.env });
    expect(app.deployed('a')).toEqual({ job: 1 });
  });

  test.each([
    ['deploy --yes', 'There are several environments. Choose one with -e: dev, prod.'],
    ['destroy --yes', 'There are several environments.'],
    ['deploy -e dev --expect missing.json', '--expect: missing.json is not a file.'],
    ['deploy -e dev --expect cdktf.out/manifest.json', "is not a preview's JSON"],
  ])('%s is refused', async (args, message) => {
    const app = new DeployableApp()
      .write('dev-workload', {})
      .write('prod-workload', {}, ['dev-workload']);
    expect(await app.cli(args)).toEqual({ status: 1, output: expect.stringContaining(message) });
  });
});
