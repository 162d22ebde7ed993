import { signIn } from '../../cli/databricks/sign-in';
import type { Deployed } from '../../cli/deployed/deployed';
import { withHeldAccess } from '../../cli/plan/held-access';
import { keepingHiddenGrants } from '../../cli/plan/hidden-grants';
import type { StackReport } from '../../cli/plan/model';
import type { Terraform } from '../../cli/terraform/runner';
import {
  CALLERS,
  LoopbackWorkspace,
  TEAM,
  type CallerKey,
} from '../providers/support/loopback-workspace';
import { change, planned, reportOn } from './support';

let workspace: LoopbackWorkspace;
beforeAll(async () => {
  workspace = await new LoopbackWorkspace().start();
  await workspace.api('2.1/unity-catalog/schemas', { catalog_name: 'main', name: 'dock' });
  await workspace.api('PATCH 2.1/unity-catalog/permissions/schema/main.dock', {
    changes: [{ principal: CALLERS.carol, add: ['MODIFY', 'SELECT'] }],
  });
});
afterAll(() => workspace.stop());

const signedIn = (caller: CallerKey) =>
  ({
    client: () => signIn({ host: workspace.host }, { env: workspace.envOf(caller) }),
  }) as unknown as Deployed;

/** What the report of `caller` says that a new grant takes away, and on what it cannot tell. */
async function told(caller: CallerKey, type: string, values: object) {
  const stack = planned([change(`${type}.g`, null, { schema: 'main.dock', ...values })]);
  const {
    stacks: [report],
    markdown,
  } = reportOn(await withHeldAccess([stack], signedIn(caller)));
  expect(markdown.includes('1 new grant may take away')).toBe(report!.unreadAccess.length > 0);
  return {
    lost: report!.access.flatMap(({ lost }) => lost),
    unread: report!.unreadAccess.map(({ on }) => on),
  };
}

const use = (principal: string) => ({ principal, privileges: ['USE_SCHEMA'] });
const LOSS = { lost: ['MODIFY', 'SELECT'], unread: [] };
const NOTHING = { lost: [], unread: [] };
const UNREAD = { lost: [], unread: ['schema `main.dock`'] };

test.each([
  ['a manager is shown what was given by hand', 'admin', use(CALLERS.carol), LOSS],
  ['a manager is told nothing where nothing is held', 'admin', use(CALLERS.bob), NOTHING],
  ['one who is not shown it is warned', 'preview', use(CALLERS.carol), UNREAD],
  ['anyone is shown that of their own group', 'preview', use(TEAM), NOTHING],
  ['a new object has none', 'preview', { ...use(CALLERS.carol), schema: 'main.new' }, NOTHING],
] as const)('what a new grant replaces: %s', async (_, caller, values, expected) => {
  expect(await told(caller, 'databricks_grant', values)).toEqual(expected);
});

test('a grant that replaces those of everyone needs all of them to be shown', async () => {
  const values = { grant: [use(TEAM)] };
  expect(await told('admin', 'databricks_grants', values)).toEqual(LOSS);
  expect(await told('preview', 'databricks_grants', values)).toEqual(UNREAD);
});

test.each([
  ['that is planned as it is', {}],
  ['whose plan is unfinished', { errors: [{ summary: 'x' }] }],
  ['that waits for another', { errors: [{ summary: 'x' }], foreseen: true, foreseenWith: {} }],
])(
  'a reader is shown changed and removed grants that it may not see, in a stack %s',
  async (_, more) => {
    const grant = (principal: string, ...privileges: string[]) => ({
      schema: 'main.dock',
      principal,
      privileges,
    });
    const [same, wider, narrower, gone] = [
      grant('a', 'SELECT'),
      grant('b', 'MODIFY', 'SELECT'),
      grant('b', 'SELECT'),
      grant('c', 'SELECT'),
    ];
    const of = (name: string, before: object | null, after: object | null, more?: object) =>
      change(`databricks_grant.${name}`, before, after, more);
    const refreshed = planned([of('a', null, same), of('b', null, narrower)], {
      plan: { resource_drift: [of('a', same, null), of('b', wider, null), of('c', gone, null)] },
      ...more,
    });
    const resource_changes = [
      of('a', same, same, { actions: ['no-op'] }),
      of('b', wider, narrower),
      of('c', gone, null),
    ];
    const terraform = {
      readOnly: true,
      variant: (stack: object) => stack,
      init: async () => ({ errors: [] }),
      plan: async () => ({ file: 'plan', errors: [] }),
      show: async () => ({ plan: { resource_changes }, errors: [] }),
    } as unknown as Terraform;
    const kept = await keepingHiddenGrants(terraform, [refreshed], signedIn('preview'));
    const [{ access, drift, unrefreshed }] = reportOn(kept).stacks as [StackReport];
    expect(access.map((it) => [it.principal, it.gained, it.lost])).toEqual([
      ['b', [], ['MODIFY']],
      ['c', [], ['SELECT']],
    ]);
    expect([drift, unrefreshed]).toEqual([[], 3]);
  },
);
