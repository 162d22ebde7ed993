import { signIn } from '../../cli/databricks/sign-in';
import { FolderAccess } from '../../cli/terraform/workspace-state/access';
import type { StateUser } from '../../lib/core/stack-notes';
import {
  CALLERS,
  LoopbackWorkspace,
  type CallerKey,
} from '../providers/support/loopback-workspace';

const FOLDER = '/Teams/state';
let workspace: LoopbackWorkspace;
let route: string;

beforeEach(async () => {
  workspace = await new LoopbackWorkspace().start();
  await workspace.api('2.0/workspace/mkdirs', { path: FOLDER });
  const { object_id } = await workspace.api(`2.0/workspace/get-status?path=${FOLDER}`);
  route = `2.0/permissions/directories/${object_id}`;
});
afterEach(() => workspace.stop());

const deployer = (who: CallerKey): StateUser => ({
  kind: 'user',
  name: CALLERS[who],
  level: 'CAN_MANAGE',
});
const reader = (who: CallerKey): StateUser => ({ ...deployer(who), level: 'CAN_READ' });
const writeState = (file: string, outputs: object) =>
  workspace.api(
    `2.0/workspace-files/import-file${FOLDER}/${file}?overwrite=true`,
    Buffer.from(JSON.stringify({ version: 4, outputs })),
  );

/** Does what a deploy does, and returns each user's level. */
async function deploy(wanted: Record<string, StateUser[]>, as: CallerKey = 'admin') {
  const client = await signIn({}, { env: workspace.envOf(as) });
  const read = () => FolderAccess.read(client, FOLDER, new Map(Object.entries(wanted)));
  await (await read())?.grant();
  await (await read())?.revoke();
  const { access_control_list } = await workspace.api(route);
  return Object.fromEntries(
    access_control_list
      .filter((it: any) => it.user_name)
      .map((it: any) => [it.user_name.split('@')[0], it.all_permissions[0].permission_level]),
  );
}

test('who leaves the configuration loses the folder, and what an admin gave stays', async () => {
  const access_control_list = [{ user_name: CALLERS.carol, permission_level: 'CAN_EDIT' }];
  await workspace.api(`PATCH ${route}`, { access_control_list });
  await deploy({ a: [deployer('alice'), deployer('bob'), reader('bob'), reader('carol')] });
  expect(await deploy({ a: [deployer('alice'), reader('bob')] }, 'alice')).toMatchObject({
    alice: 'CAN_MANAGE',
    bob: 'CAN_READ',
    carol: 'CAN_EDIT',
  });
  expect(await deploy({ a: [] }, 'alice')).toEqual({ carol: 'CAN_EDIT' });
});

test('a stack that is not deployed this time keeps its people, until it is destroyed', async () => {
  await writeState('a', { some: { value: 1 } });
  await deploy({ a: [deployer('alice')], b: [deployer('alice'), deployer('bob')] });
  expect(await deploy({ b: [] })).toEqual({ alice: 'CAN_MANAGE' });
  await writeState('a', {});
  expect(await deploy({ b: [] })).toEqual({});
});

test('a principal keeps the folder when a namesake appears, who does not get it', async () => {
  const make = () =>
    workspace.api('2.0/preview/scim/v2/ServicePrincipals', { displayName: 'cibot' });
  const wanted = {
    a: [{ kind: 'servicePrincipalNamed', name: 'cibot', level: 'CAN_MANAGE' } as const],
  };
  const { applicationId } = await make();
  await deploy(wanted);
  await make();
  await deploy(wanted);
  const { access_control_list } = await workspace.api(route);
  expect(access_control_list.flatMap((it: any) => it.service_principal_name ?? [])).toEqual([
    applicationId,
  ]);
});
