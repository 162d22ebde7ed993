import * as fs from 'node:fs';
import * as path from 'node:path';
import { App, TerraformOutput, TerraformResource, TerraformStack } from 'cdktf';
import { Group, ServicePrincipal, WorkspaceBackend } from '../..';
import {
  CALLERS,
  LoopbackWorkspace,
  TEAM,
  type CallerKey,
} from '../providers/support/loopback-workspace';
import { reply } from '../providers/support/workspace/http';
import { describeWith, run } from '../support/tools';
import { DeployableApp, inputsIn } from './support';

const FOLDER = '/Teams/state';

describeWith('terraform')('state in the workspace', () => {
  let workspace: LoopbackWorkspace;
  beforeEach(async () => void (workspace = await new LoopbackWorkspace().start()));
  afterEach(() => workspace.stop());

  /** A checkout of an app in which `down` reads an output of `up`. */
  function checkout(
    input: string,
    { stacks = ['up'], folder = FOLDER as string | null, readers = [CALLERS.preview] } = {},
    into = new DeployableApp(),
  ) {
    const app = new App({ outdir: into.outDir });
    let value = input;
    for (const name of stacks) {
      const stack = new TerraformStack(app, name);
      // The commands sign in as this provider would. Terraform's own stands in, and needs no download.
      stack.addOverride(
        'terraform.required_providers.databricks.source',
        'terraform.io/builtin/terraform',
      );
      stack.addOverride('provider.databricks', [{}]);
      if (folder === null) stack.addOverride('terraform.backend.local.path', into.statePath(name));
      else {
        const backend = new WorkspaceBackend(stack, { folder });
        backend.allowDeploy(Group.fromName(stack, 'Team', TEAM));
        for (const id of readers)
          backend.allowRead(ServicePrincipal.fromApplicationId(stack, id, id));
      }
      const thing = new TerraformResource(stack, 'thing', {
        terraformResourceType: 'terraform_data',
      });
      thing.addOverride('input', value);
      thing.addOverride('provider', 'databricks');
      value = thing.getStringAttribute('output');
      new TerraformOutput(stack, 'seen', { value });
    }
    app.synth();
    return into;
  }

  const as = (who: CallerKey, app: DeployableApp, args: string) =>
    app.cli(args, workspace.envOf(who));
  const files = async () =>
    (await workspace.files(`/Workspace${FOLDER}`))
      .map((it) => path.basename(it))
      .filter((it) => it !== 'access.json');
  const stored = async (name = 'up') =>
    inputsIn(String(await workspace.file(`/Workspace${FOLDER}/${name}.tfstate`)));

  test('is shared by the team, readable by the preview, and closed to others and to bare Terraform', async () => {
    const stacks = ['up', 'down'];
    const first = checkout('one', { stacks });
    expect((await as('preview', first, 'preview')).output).toContain('2 stacks have no state yet');
    expect((await as('alice', first, 'deploy --yes')).output).toContain('Ask an admin to make it');
    expect(await as('admin', first, 'deploy --yes')).toMatchObject({ status: 0 });
    const bare = run('terraform', ['init', '-no-color'], {
      cwd: path.join(first.outDir, 'stacks/up'),
      env: first.env,
    });
    expect(bare.stderr.replace(/\s+/g, ' ')).toContain(
      'cannot reach this state. Use npx lakehouse deploy',
    );

    const second = checkout('two', { stacks });
    expect((await as('preview', second, 'preview')).output).toContain(
      '| `down` | changes | 0 | 1 |',
    );
    expect((await as('carol', second, 'preview')).output).toContain('You may not read the state');
    expect(await as('alice', second, 'deploy --yes')).toMatchObject({ status: 0 });
    expect(await stored('down')).toEqual({ thing: 'two' });
    expect(await files()).toEqual([
      'down.tfstate',
      'down.tfstate.backup',
      'up.tfstate',
      'up.tfstate.backup',
    ]);
    expect((await as('bob', second, 'terraform up -- state list')).output).toBe(
      'terraform_data.thing\n',
    );
  });

  test('access to it changes only with a deploy that was agreed to', async () => {
    const readers = async () => {
      const { object_id } = await workspace.api(`2.0/workspace/get-status?path=${FOLDER}`);
      const list = await workspace.api(`2.0/permissions/directories/${object_id}`);
      return list.access_control_list.flatMap((it: any) => it.service_principal_name ?? []);
    };
    const app = checkout('one');
    expect((await as('admin', app, 'deploy')).output).toMatch(
      /gains CAN_READ on the folder of the state[^]*Nothing was changed/,
    );
    expect(await readers()).toEqual([]);
    await as('admin', app, 'deploy --yes');
    await as('admin', app, 'preview --json').then(({ output }) =>
      fs.writeFileSync(path.join(app.folder, 'plan.json'), /^\{[^]*^\}/m.exec(output)![0]),
    );

    checkout('one', { readers: [CALLERS.ci] }, app);
    expect((await as('alice', app, 'deploy --expect plan.json')).output).toMatch(
      /c2 loses CAN_READ[^]*c1 gains CAN_READ[^]*not the one that was approved/,
    );
    expect(await readers()).toEqual([CALLERS.preview]);
    expect((await as('alice', app, 'deploy --yes')).output).toContain('Deployed up.');
    expect(await readers()).toEqual([CALLERS.ci]);
  });

  test('a folder that everyone can read is refused', async () => {
    await workspace.api('2.0/workspace/mkdirs', { path: '/Teams' });
    const { object_id } = await workspace.api('2.0/workspace/get-status?path=/Teams');
    const access_control_list = [{ group_name: 'users', permission_level: 'CAN_READ' }];
    await workspace.api(`PATCH 2.0/permissions/directories/${object_id}`, { access_control_list });
    expect((await as('admin', checkout('one'), 'deploy --yes')).output).toContain(
      'The group "users" can read',
    );
    expect(await files()).toEqual([]);
  });

  test('a stale lock is shown, and freed on request', async () => {
    const app = checkout('one');
    const lock = {
      ID: 'abc',
      Who: 'ada@laptop',
      Operation: 'OperationTypeApply',
      Created: '2026-01-05T09:30:12.5Z',
    };
    await workspace.api('2.0/workspace/mkdirs', { path: FOLDER });
    await workspace.api(
      `2.0/workspace-files/import-file${FOLDER}/up.tfstate.lock`,
      Buffer.from(JSON.stringify(lock)),
    );
    const { status, output } = await as('admin', app, 'deploy --yes');
    expect(output).toContain(
      `ada@laptop has held it since 2026-01-05 09:30 UTC (apply). Wait, or if that command has died, run "npx lakehouse unlock --app ${app.outDir} -e up"`,
    );
    expect([status, (await as('admin', app, 'unlock')).status, await files()]).toEqual([
      1,
      1,
      ['up.tfstate.lock'],
    ]);
    expect((await as('admin', app, 'unlock --yes')).output).toContain('Freed.');
    expect(await files()).toEqual([]);
  });

  test('a write that fails keeps the lock, and the next deploy saves the state', async () => {
    const app = checkout('one');
    const full = reply({ error_code: 'QUOTA_EXCEEDED', message: 'The folder is full' }, 400);
    workspace.fault = (call) => (/import-file.*\.tfstate(\?|$)/.test(call.path) ? full : undefined);
    const failed = await as('admin', app, 'deploy --yes');
    expect(failed).toMatchObject({
      status: 1,
      output: expect.stringMatching(/The folder is full[^]*Keep that folder/),
    });
    expect(await files()).toEqual(['up.tfstate.lock']);

    workspace.fault = undefined;
    expect((await as('admin', app, 'deploy')).output).toMatch(/is now saved[^]*No changes/);
    expect([await files(), await stored()]).toEqual([['up.tfstate'], { thing: 'one' }]);
    expect(fs.existsSync(path.join(app.outDir, 'stacks/up/errored.tfstate'))).toBe(false);
  });

  test('moves in from a local file, to another folder, and out again', async () => {
    const app = checkout('one', { folder: null });
    await as('admin', app, 'deploy --yes');
    for (const folder of ['/Elsewhere', FOLDER, null]) {
      if (folder === null) fs.rmSync(app.statePath('up'));
      checkout('one', { folder }, app);
      expect((await as('admin', app, 'deploy --yes')).output).toContain('pass --migrate-state');
      expect((await as('admin', app, 'deploy --migrate-state --yes')).output).toMatch(
        /Copied the state[^]*no changes/i,
      );
    }
    expect([await stored(), app.deployed('up')]).toEqual([{ thing: 'one' }, { thing: 'one' }]);
  });
});
