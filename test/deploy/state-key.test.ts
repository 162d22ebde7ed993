import { Testing } from 'cdktf';
import { workspaceStateFile } from '../../lib/workspace/state-address';
import { ACCOUNT, build, complete, refusal } from '../stacks/support';

function workload(body: string, environment = '') {
  const json = JSON.parse(
    Testing.synth(build(complete(body, environment)).environment.workloadStack),
  );
  return workspaceStateFile(json.terraform.backend.http.address);
}

beforeAll(
  () => void jest.replaceProperty(process, 'env', { ...process.env, LAKEHOUSE_USER: 'ann' }),
);
afterAll(() => jest.restoreAllMocks());

test.each([
  ['state: { workspace: {} }', '', '/.lakehouse-state/energy/dev/dev-workload.tfstate'],
  [
    'state: { workspace: { keyPrefix: old } }',
    '',
    '/.lakehouse-state/old/dev/dev-workload.tfstate',
  ],
  [
    'state: { workspace: { folder: /Workspace/Teams/state/ } }',
    '',
    '/Teams/state/dev/dev-workload.tfstate',
  ],
  [
    'state: { workspace: {} }\nworkspace: { rootFolder: /Teams }',
    '',
    '/Teams/.lakehouse-state/energy/dev/dev-workload.tfstate',
  ],
  [
    'state: { workspace: { folder: /Teams/state } }',
    'personal: true',
    '~/.lakehouse-state/energy/dev/dev-workload.ann.tfstate',
  ],
])('%j with %j keeps the state in %s', (body, environment, file) => {
  expect(workload(body, environment)).toBe(file);
});

test('a shared folder, and a workspace that does not exist yet, are refused', () => {
  expect(refusal(complete('state: { workspace: { folder: /Shared/state } }'))).toContain(
    'is not a private workspace folder',
  );
  const created = `name: energy
state: { workspace: {} }
aws: { region: eu-west-1, accountId: '123456789012' }
environments: { dev: { workspace: { accountId: ${ACCOUNT} } } }`;
  expect(refusal(created)).toContain('needs a workspace that exists');
});
