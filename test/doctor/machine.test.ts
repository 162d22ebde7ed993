import { checkVariables } from '../../cli/doctor/machine';
import { textInVariableFiles } from '../../cli/files/variable-files';
import { stacksFrom } from '../../lib/output/stack';
import { STATE_SERVER_VARIABLE } from '../../lib/workspace/state-address';
import { tempFolder } from '../support/tools';

const variable = { key: {}, 'api-key': {}, region: { default: 'eu' }, [STATE_SERVER_VARIABLE]: {} };

test.each([
  [{}, 'TF_VAR_key, TF_VAR_api-key'],
  [{ 'prod.tfvars': 'key = "a"' }, 'TF_VAR_key, TF_VAR_api-key'],
  [{ 'terraform.tfvars': '# key = "a"\napi-key = <<E\na\nE\n' }, 'TF_VAR_key'],
  [{ 'terraform.tfvars': '/*\nkey = "a"\n*/\n  api-key = 1\n' }, 'TF_VAR_key'],
  [{ 'terraform.tfvars': 'api-key = { key = "a" }' }, 'TF_VAR_key'],
  [{ 'terraform.tfvars': 'api-key = {\nkey = "a"\n}' }, 'TF_VAR_key'],
  [{ 'terraform.tfvars': 'api-key = <<E\nEE\nkey = "a"\nE\n' }, 'TF_VAR_key'],
  [{ 'terraform.tfvars': 'api-key = 1 /*\nkey = "a"\n*/' }, 'TF_VAR_key'],
  [{ 'terraform.tfvars': 'api-key = <<-E\n  /* {\n  E\nkey = "*/"\n' }, undefined],
  [{ 'terraform.tfvars': 'api-key = "/* {" # <<E\nkey /* c */ = <<E\nE\n' }, undefined],
  [{ 'terraform.tfvars': 'api-key = ["${"{"}", "$${", "\\"{"]\nkey = "}"' }, undefined],
  [{ 'a.auto.tfvars.json': '{"api-key": {"key": "a"}}' }, 'TF_VAR_key'],
  [{ 'a.auto.tfvars.json': '{"key": ["a"], "api-key": 1}' }, undefined],
])('with the files %j, a deploy needs %s', (files, names) => {
  const stack = { name: 'a', directory: tempFolder(files), json: { variable }, dependencies: [] };
  const findings = checkVariables(stacksFrom([stack]));
  expect(findings.map(({ text }) => text.split(' value for ')[1])).toEqual(names ? [names] : []);
});

test("a variable's name may have any letter", () => {
  const directory = tempFolder({ 'terraform.tfvars': 'größe = 1' });
  const stack = { name: 'a', directory, json: { variable: { größe: {} } } };
  expect(checkVariables(stacksFrom([stack]))).toEqual([]);
});

test("a variable's text is that of its own assignment, and not of a line that looks like one", () => {
  const lines = [
    '  host = "https://a" // b',
    'note = <<E',
    'host = "c"',
    'E',
    'tags = {',
    'host = "d"',
    '}',
  ];
  const folder = tempFolder({ 'terraform.tfvars': lines.join('\r\n') });
  expect(textInVariableFiles('host', folder)).toBe('https://a');
});
