import { parse, stringify } from 'yaml';
import { advice, configLines } from '../../../cli/bootstrap/advice';
import { chooseEnvironments } from '../../../cli/bootstrap/choose';
import { chooseRepository, parseRemote } from '../../../cli/bootstrap/repository';
import { ConfigFile } from '../../../config/file';
import { Template } from '../../../lib/testing';
import { statementsOf } from '../../aws/support';
import { AWS_HOST, AZURE_HOST } from '../../support/stacks';
import { run, tempFolder } from '../../support/tools';
import { AWS_FILE, AZURE_FILE, bootstrapStack, merged } from './files';

function choose(file: object, env?: string, others: Record<string, string> = {}) {
  return chooseEnvironments(
    ConfigFile.read(tempFolder({ 'lakehouse.yml': stringify(file), ...others })),
    env,
  );
}

function build(file: object, prod: object = {}, others?: Record<string, string>) {
  const text = stringify(merged(file, { environments: { prod } }));
  const template = Template.fromStack(
    bootstrapStack(tempFolder({ 'lakehouse.yml': text, ...others })),
  );
  return { template, keys: (template.json.output as any).lakehouse_bootstrap.value.prod.keys };
}

test.each([
  ['git@github.com:Acme/energy.git', 'github', 'https://github.com', 'Acme/energy'],
  ['https://user:token@github.com/acme/energy/', 'github', 'https://github.com', 'acme/energy'],
  [
    'ssh://git@gitlab.example.com:2222/data/a/energy.git',
    'gitlab',
    'https://gitlab.example.com',
    'data/a/energy',
  ],
  [
    'https://git.example.com:8443/data/energy.git',
    undefined,
    'https://git.example.com:8443',
    'data/energy',
  ],
  [
    'https://acme@dev.azure.com/acme/data/_git/energy',
    'azure-devops',
    'https://dev.azure.com',
    'acme/data/_git/energy',
  ],
])('reads the remote %s', (url, ci, server, path) => {
  expect(parseRemote(url)).toEqual({ ci, server, path });
});

test("takes a GitLab project from Git's remote, and asks where there is none", () => {
  const cwd = tempFolder();
  run('git', ['init', '-q'], { cwd });
  expect(() => chooseRepository(cwd)).toThrow(/does not tell whose CI jobs/);
  run('git', ['remote', 'add', 'origin', 'git@gitlab.example.com:data/energy.git'], { cwd });
  expect(chooseRepository(cwd).keys).toEqual({
    ci: 'gitlab',
    repository: 'data/energy',
    branch: 'main',
    gitlabUrl: 'https://gitlab.example.com',
  });
});

describe('the environments of a run', () => {
  const two = merged(AWS_FILE, {
    environments: { staging: {}, far: { aws: { accountId: '210987654321' } } },
  });

  test("are all of the chosen one's account, but for personal ones", () => {
    expect(choose(two, 'staging').environments.map(({ name }) => name)).toEqual([
      'prod',
      'staging',
    ]);
  });

  test.each([
    [two, /several: .*prod in 123456789012.* -e/],
    [
      { name: 'energy', workspace: { host: AWS_HOST }, environments: { prod: {} } },
      /no azure or aws section/,
    ],
    [{ ...AWS_FILE, environments: { mine: { personal: true } } }, /CI deploys no environment/],
    [{ ...AWS_FILE, workspace: {} }, /Set workspace.accountId/],
  ])('are refused: %#', (file, message) => {
    expect(() => choose(file)).toThrow(message);
  });

  test('that is skipped keeps the provider that takes its identities out of its workspace', () => {
    const old = { bootstrap: { skip: true }, workspace: { host: AWS_HOST } };
    const { template } = build(merged(AWS_FILE, { environments: { old } }));
    expect((template.json.provider as any).databricks).toContainEqual(
      expect.objectContaining({ host: AWS_HOST }),
    );
    expect(template.addresses.filter((it) => it.includes('-old'))).toEqual([]);
  });
});

describe('on Azure', () => {
  const scope = (template: Template) =>
    template.hasResource('azurerm_role_assignment', { role_definition_name: 'Contributor' }).values
      .scope;
  const subscription = `/subscriptions/${AZURE_FILE.azure.subscriptionId}`;

  test('a new environment gets a group, and keeps it once the file names it', () => {
    const first = build(AZURE_FILE);
    expect(first.keys).toMatchObject({
      azure: { resourceGroup: 'energy-prod-data' },
      state: { azurerm: { containerName: 'env-prod' } },
    });
    const again = build(AZURE_FILE, {
      state: first.keys.state,
      azure: { resourceGroup: 'energy-prod-data' },
    });
    expect(again.template.json.resource).toEqual(first.template.json.resource);
  });

  test.each([
    ['a local state', {}, { 'terraform.prod-workspace.tfstate': '{}' }],
    ['a remote state', { state: { s3: { bucket: 'own', region: 'eu-west-1' } } }, {}],
  ])('one with %s is never told to leave the group that it has made', (_case, prod, others) => {
    const { template, keys } = build(AZURE_FILE, prod, others);
    expect([scope(template), keys.azure.resourceGroup]).toEqual([subscription, undefined]);
  });

  test('one on an existing workspace, with its state there, gets only what it names', () => {
    const prod = {
      workspace: { host: AZURE_HOST },
      state: { workspace: {} },
      azure: { resourceGroup: 'team' },
    };
    const { template, keys } = build(AZURE_FILE, prod);
    expect(scope(template)).toBe(`${subscription}/resourceGroups/team`);
    expect(keys.state).toEqual({ workspace: { readers: [expect.stringContaining('preview')] } });
    template.resourceCountIs('databricks_service_principal_role', 0);
    template.resourceCountIs('databricks_metastore', 0);
  });
});

test('on AWS the deployer gets what the file names, and the same after the lines are merged', () => {
  const prod = {
    aws: {
      storage: { name: 'lake', roleName: 'unity' },
      secretsManager: { prefix: 'team/energy/' },
    },
    secrets: { 'shared/key': { existing: true } },
  };
  const { template, keys } = build(AWS_FILE, prod);
  const rights = JSON.stringify(
    statementsOf(template.hasResource('aws_iam_role_policy', { role: /deploy/ })),
  );
  for (const name of [
    ':::lake"',
    ':role/unity"',
    ':secret:team/energy/*"',
    ':secret:shared/key-??????"',
  ])
    expect(rights).toContain(name);
  const { permissionsBoundaryArn, tags } = keys.aws;
  const again = build(
    AWS_FILE,
    merged(prod, { state: keys.state, aws: { permissionsBoundaryArn, tags } }),
  );
  expect(again.template.json.resource).toEqual(template.json.resource);
});

test('the lines keep what the file has asked of the bootstrap', () => {
  const { environments } = choose(merged(AWS_FILE, { bootstrap: { existingOidcProvider: true } }));
  const results = { prod: { keys: {}, variables: { deploy: {}, preview: {} } } };
  const outcome = {
    host: 'github',
    keys: { ownState: 'tf' },
    environments,
    shared: false,
    results,
  } as const;
  expect(parse(configLines(outcome))).toEqual({
    bootstrap: {
      ci: 'github',
      repository: 'acme@1/energy@2',
      existingOidcProvider: true,
      ownState: 'tf',
    },
    environments: { prod: { bootstrap: { createMetastore: true } } },
  });
});

test.each([
  ['github', 'gh variable set PROD_PREVIEW_AZURE_CLIENT_ID --body b'],
  ['gitlab', 'glab variable set AZURE_CLIENT_ID b --scope prod-preview'],
  ['azure-devops', 'Nothing can sign in as prod-preview yet'],
] as const)('tells what is left to do on %s', (host, line) => {
  const metastore = '99999999-2222-3333-4444-555555555555';
  const { environments } = choose({
    ...merged(AZURE_FILE, { azure: { metastore } }),
    bootstrap: {},
  });
  const variables = { deploy: { AZURE_CLIENT_ID: 'a' }, preview: { AZURE_CLIENT_ID: 'b' } };
  const results = { prod: { keys: { workspace: { deployers: ['ci', 'team', 'ci'] } }, variables } };
  const text = advice(
    { host, keys: { ci: host }, environments, shared: false, results },
    'lakehouse.yml',
  );
  expect(text).toContain(line);
  expect(text).toContain('deployers:\n        - ci\n        - team\n\n');
  expect(text).toContain('ON METASTORE TO `energy-prod-deployers`');
});

test.each([
  [{}, ['CATALOG `main`']],
  [{ catalog: 'sales', lake: true }, ['METASTORE', 'CATALOG `sales`']],
  [{ catalog: { name: 'own' } }, ['METASTORE']],
  [{ workspace: { unityCatalog: false }, lake: true }, []],
])('an existing workspace with %j needs grants on %j', (keys, securables) => {
  const prod = merged({ workspace: { host: AWS_HOST } }, keys);
  const { environments } = choose(merged(AWS_FILE, { environments: { prod } }));
  const outcome = { host: 'github', keys: {}, environments, shared: false, results: {} } as const;
  const grants = advice(outcome, 'lakehouse.yml').matchAll(/ ON (.*) TO `energy-prod-deployers`/g);
  expect([...grants].map(([, on]) => on)).toEqual(securables);
});

test('the command that moves a local state reads the same file', () => {
  const environments = choose(AWS_FILE).environments.map((it) => ({
    ...it,
    deployedLocally: true,
  }));
  const outcome = { host: 'github', keys: {}, environments, shared: false, results: {} } as const;
  expect(advice({ ...outcome, config: 'infra/eu.yml' }, 'eu.yml')).toContain(
    'npx lakehouse deploy -c infra/eu.yml -e prod --migrate-state',
  );
});

describe('a state in a bucket of the company', () => {
  const state = (keys: object) => ({
    state: { s3: { bucket: 'old', region: 'eu-west-1', ...keys } },
  });

  test.each(['alias/state', '77777777-7777-7777-7777-777777777777'])(
    'is refused with the key %s, on which IAM grants nothing',
    (kmsKeyId) => {
      expect(() => build(AWS_FILE, state({ kmsKeyId }))).toThrow(
        /state.s3.kmsKeyId of prod .* Use the key's own ARN/,
      );
    },
  );

  test('is pointed out if it takes a role that CI may not assume', () => {
    const assumeRoleArn = 'arn:aws:iam::123456789012:role/state';
    const { environments } = choose(merged(AWS_FILE, state({ assumeRoleArn })));
    const outcome = { host: 'github', keys: {}, environments, shared: false, results: {} } as const;
    expect(advice(outcome, 'lakehouse.yml').match(/prod sets [\w.]+/g)).toEqual([
      'prod sets state.s3.assumeRoleArn',
    ]);
  });
});
