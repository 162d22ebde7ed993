import { signIn } from '../../cli/databricks/sign-in';
import type { Deployed } from '../../cli/deployed/deployed';
import { keepingHiddenGrants } from '../../cli/plan/hidden-grants';
import type { PlannedStack } from '../../cli/plan/stack';
import type { Json, PlannedResource } from '../../cli/terraform/format';
import type { Terraform } from '../../cli/terraform/runner';
import { stacksFrom } from '../../lib/output/stack';
import { LoopbackWorkspace, type CallerKey } from '../providers/support/loopback-workspace';

let workspace: LoopbackWorkspace;
beforeAll(async () => {
  workspace = await new LoopbackWorkspace().start();
});
afterAll(() => workspace.stop());

const GRANT = { catalog: 'main', principal: 'runner', privileges: ['USE_CATALOG'] };

const planned = (address: string, action: string, values: Json = {}): PlannedResource => ({
  address,
  mode: 'managed',
  type: address.split('.')[0]!,
  change: { actions: [action], [action === 'delete' ? 'before' : 'after']: values },
});
const JOB = planned('databricks_job.a', 'update');

/** The plan that is kept, when the refresh has lost the grant and changes the job too. */
async function kept(caller: CallerKey, fromState: PlannedResource[], wanted = GRANT) {
  const plan = {
    resource_drift: [planned('databricks_grant.a', 'delete', GRANT)],
    resource_changes: [planned('databricks_grant.a', 'create', wanted), JOB],
  };
  const [declared] = stacksFrom([{ name: 'prod-workload', json: {} }]);
  const stack: PlannedStack = { ...declared!, plan, errors: [], skippedRefresh: false };
  const terraform = {
    init: async () => ({ errors: [] }),
    plan: async () => ({ file: 'plan', empty: false, errors: [] }),
    show: async () => ({ plan: { resource_changes: fromState }, errors: [] }),
  } as unknown as Terraform;
  const workspaces = {
    client: () => signIn({ host: workspace.host }, { env: workspace.envOf(caller) }),
  } as unknown as Deployed;
  const [result] = await keepingHiddenGrants(terraform, [stack], workspaces);
  return {
    changes: result!.plan!.resource_changes!.map(({ address }) => address),
    errors: result!.errors.map(({ detail }) => detail),
  };
}

const BOTH = ['databricks_grant.a', JOB.address];

test('a grant that the caller cannot see is taken to be there', async () => {
  expect(await kept('bob', [JOB])).toEqual({ changes: [JOB.address], errors: [] });
});

test('a grant that its manager does not see is gone, and is made again', async () => {
  expect(await kept('admin', [JOB])).toEqual({ changes: BOTH, errors: [] });
});

test('a grant that changes is never left out', async () => {
  const wanted = { ...GRANT, privileges: ['BROWSE', 'USE_CATALOG'] };
  expect((await kept('bob', [JOB], wanted)).changes).toEqual(BOTH);
});

test('drift elsewhere is not passed over', async () => {
  expect((await kept('bob', [])).errors).toEqual([expect.stringContaining('takes MANAGE')]);
});
