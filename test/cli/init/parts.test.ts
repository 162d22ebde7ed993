import * as fs from 'node:fs';
import * as path from 'node:path';
import * as fc from 'fast-check';
import { parse } from 'yaml';
import { collectAnswers } from '../../../cli/init/answers';
import { missingIgnoreRules } from '../../../cli/init/ignore-rules';
import { writeAll } from '../../../cli/init/new-files';
import { asTypeScript, asYaml, remarked } from '../../../cli/init/outline';
import { packageSource } from '../../../cli/init/package-source';
import { readState } from '../../../cli/init/state';
import { tempFolder } from '../../support/tools';

const ID = '11111111-2222-3333-4444-555555555555';

describe('answers', () => {
  function person(...lines: string[]) {
    const asked: string[] = [];
    return { asked, ask: async (question: string) => (asked.push(question), lines.shift()!) };
  }

  test('come from a flag, else a variable, and only the rest is asked', async () => {
    const { ask, asked } = person('1234-5678-9012', '');
    const env = { AWS_REGION: 'us-east-1', DATABRICKS_ACCOUNT_ID: ID, DATABRICKS_HOST: 'unused' };
    expect(await collectAnswers('aws', { region: 'EU-west-2' }, env, ask)).toEqual({
      awsAccountId: '123456789012',
      region: 'eu-west-2',
      databricksAccountId: ID,
      deployer: 'change-me@example.com',
    });
    expect(asked).toHaveLength(2);
  });

  test('a bad one is asked again, and an empty one becomes a placeholder', async () => {
    const { ask, asked } = person('nonsense', ' adb-1.2.azuredatabricks.net/browse?o=1 ', '');
    expect(await collectAnswers('existing', {}, {}, ask, [], false)).toEqual({
      host: 'https://adb-1.2.azuredatabricks.net',
      catalog: 'change_me',
    });
    expect(asked[1]).toContain("is not a workspace's address");
  });

  test('a bad variable is named', async () => {
    await expect(
      collectAnswers('azure', {}, { ARM_SUBSCRIPTION_ID: 'x' }, undefined),
    ).rejects.toThrow('$ARM_SUBSCRIPTION_ID: "x"');
  });
});

test('state is read from each of its forms', () => {
  const azure = { kind: 'azurerm', storageAccountName: 'mystate', containerName: 'tfstate' };
  expect(readState('s3://my.state/')).toEqual({ kind: 's3', bucket: 'my.state' });
  expect(readState('azurerm://mystate/tfstate')).toEqual(azure);
  expect(readState('https://mystate.blob.core.windows.net/tfstate')).toEqual(azure);
  expect(() => readState('local')).toThrow('Use workspace, s3://BUCKET');
  expect(() => readState('https://mystate.blob.core.windows.net/tfstate?sig=synthetic')).toThrow(
    '/tfstate?…" is not allowed',
  );
  expect(() => readState('s3://id:synthetic@state')).toThrow('"s3://…@state" is not allowed');
});

test('any text stays that text, in YAML and in TypeScript', async () => {
  const tricky = fc.constantFrom('no', 'null', '012', '1.10', "it's", '\\"');
  await fc.assert(
    fc.property(fc.oneof(tricky, fc.string()), (text) => {
      const outline = { a: remarked(text, { beside: 'note' }), b: [text] };
      expect(parse(asYaml(outline).join('\n'), { version: '1.1' })).toEqual({ a: text, b: [text] });
      expect(new Function(`return {${asTypeScript(outline).join('\n')}}`)()).toEqual({
        a: text,
        b: [text],
      });
    }),
    { seed: 1 },
  );
});

test('ignore rules start on their own line, keep the line endings, and are added once', () => {
  const existing = 'node_modules\r\n*.log';
  const added = missingIgnoreRules(existing);
  expect(added).toMatch(/^\r\n\r\n#.*\r\ncdktf\.out\/\r\n/);
  expect(added).not.toContain('node_modules');
  expect(missingIgnoreRules(existing + added)).toBe('');
});

test('when one file cannot be written, none is left and none is changed', () => {
  const folder = tempFolder({ taken: 'mine', rules: 'a' });
  const at = (name: string) => path.join(folder, name);
  const files = [
    { file: at('new/deep/file'), content: 'x' },
    { file: at('rules'), content: 'b', append: true },
    { file: at('taken'), content: 'ours' },
  ];
  expect(() => writeAll(files)).toThrow('EEXIST');
  expect(fs.readdirSync(folder).map((name) => [name, fs.readFileSync(at(name), 'utf8')])).toEqual([
    ['rules', 'a'],
    ['taken', 'mine'],
  ]);
});

test.each([
  [`git+ssh://git@example.com/team/repo.git#${'a'.repeat(40)}`, true],
  [`git+https://example.com/team/repo.git#${'a'.repeat(40)}`, true],
  [`git+https://me:token@example.com/team/repo.git#${'a'.repeat(40)}`, false],
  [`git+file:///home/me/repo#${'a'.repeat(40)}`, false],
  ['file:../cdktf-lakehouse-0.1.0.tgz', false],
])('a package that came from %s is named by its origin: %s', (resolved, named) => {
  const folder = tempFolder({
    '.package-lock.json': JSON.stringify({
      packages: { 'node_modules/cdktf-lakehouse': { resolved } },
    }),
    'cdktf-lakehouse/package.json': '{"version":"1.2.3"}',
  });
  const source = packageSource(path.join(folder, 'cdktf-lakehouse'));
  expect(source.spec).toBe(named ? resolved : 'file:vendor/cdktf-lakehouse-1.2.3.tgz');
  expect(source).toEqual(packageSource(path.join(folder, 'cdktf-lakehouse')));
});
