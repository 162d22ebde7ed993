import * as fs from 'node:fs';
import * as path from 'node:path';
import { secretsOf } from '../../lib/leaks/detect';
import { Redactor } from '../../lib/leaks/redactor';
import { settingsIn } from '../../lib/leaks/settings';
import { literalText } from '../../lib/output/expressions';
import { isFile } from '../../lib/system/files';
import { namesIn } from '../../lib/system/walk';
import { variableFiles } from '../files/variable-files';
import {
  changesIn,
  child,
  entriesOf,
  priorResources,
  valuesOf,
  type Json,
  type Plan,
  type PlannedValues,
} from '../terraform/format';
import type { PlannedStack } from './stack';
import { parseJson } from '../../lib/system/text';
import { REMOTE_STATE } from './waiting';

const SHORTEST_CREDENTIAL = 8;
const SHORTEST_RANDOM = 12;

/** The strings and numbers in a value. */
function leaves(value: Json | undefined): string[] {
  if (typeof value === 'string' || typeof value === 'number') return [String(value)];
  return valuesOf(value).flatMap(leaves);
}

/** A secret, and its secret parts if it is a JSON document. Its other parts are everyday words. */
function withParts(secret: string): string[] {
  const document = /^\s*[{[]/.test(secret) ? parseJson<Json>(secret) : null;
  const random = leaves(document).filter((it) => it.length >= SHORTEST_RANDOM && /\d/.test(it));
  return [secret, ...credentials(document), ...random];
}

/** The quoted values in JSON or HCL text. Keys are left out. */
function quotedStrings(text: string): string[] {
  return [...text.matchAll(/("(?:[^"\\\n]|\\.)*")(\s*[:=])?/g)].flatMap(([, quoted = '', key]) =>
    key ? [] : (parseJson<string>(quoted) ?? quoted.slice(1, -1)),
  );
}

function marked(value: Json | undefined, marks: Json | undefined): string[] {
  if (marks === true) return leaves(value);
  // In a list of another length the marks are those of other items.
  if (Array.isArray(value) && Array.isArray(marks) && value.length !== marks.length) return [];
  return entriesOf(marks).flatMap(([key, inner]) => marked(child(value, key), inner));
}

/** What is sensitive on one side of a change is so on both, as in Terraform's own display. */
function markedInChange(change: PlannedValues): string[] {
  return [change.before, change.after].flatMap((value) =>
    [change.before_sensitive, change.after_sensitive].flatMap((marks) => marked(value, marks)),
  );
}

/** Both sides of all that a plan changes, or has found changed. */
function sidesIn(plan: Plan | undefined): PlannedValues[] {
  return [...changesIn(plan), ...(plan?.resource_drift ?? [])].map(({ change }) => change);
}

function fromPlan({ plan }: PlannedStack): string[] {
  const prior = priorResources(plan);
  const states = prior.filter(({ type }) => type === REMOTE_STATE);
  const attributes = new Set([
    ...sidesIn(plan).flatMap(({ before, after }) => [before, after].flatMap(leaves)),
    ...prior.flatMap(({ type, values }) => (type === REMOTE_STATE ? [] : leaves(values))),
  ]);
  return [
    ...sidesIn(plan).flatMap(markedInChange),
    ...prior.flatMap(({ values, sensitive_values }) => marked(values, sensitive_values)),
    // The outputs of another app's state come without their marks.
    ...states.flatMap(({ values }) => credentials(values?.outputs)),
    // CDKTF marks all that crosses stacks as sensitive. An attribute's own mark says more.
    ...Object.entries(plan?.output_changes ?? {}).flatMap(([name, change]) =>
      markedInChange(change).filter(
        (value) => !name.startsWith('cross-stack-output-') || !attributes.has(value),
      ),
    ),
  ];
}

/** The text of every place but the environment that Terraform takes variables from. */
function variableSources({ directory }: PlannedStack, variables: NodeJS.ProcessEnv): string[] {
  const flags = `${variables.TF_CLI_ARGS ?? ''} ${variables.TF_CLI_ARGS_plan ?? ''}`;
  const words = (flags.match(/(?:[^\s"']|"(?:[^"\\]|\\.)*"|'[^']*')+/g) ?? []).map((word) =>
    word.replace(/"((?:[^"\\]|\\.)*)"|'([^']*)'/g, '$1$2').replace(/^--?var(-file)?=/, ''),
  );
  const automatic = namesIn(directory).filter((name) => /\.tfvars(\.json)?$/.test(name));
  const files = [...words, ...variableFiles(), ...automatic]
    .map((name) => path.resolve(directory, name))
    .filter(isFile);
  return [...words, ...files.map((file) => fs.readFileSync(file, 'utf8'))];
}

function fromVariables(stack: PlannedStack, variables: NodeJS.ProcessEnv): string[] {
  const sensitive = entriesOf(child(stack.json, 'variable')).filter(
    ([, declared]) => child(declared, 'sensitive') === true,
  );
  return sensitive.flatMap(([name, declared]) => {
    const planned = stack.plan?.variables?.[name]?.value;
    const known = leaves([child(declared, 'default') ?? null, variables[`TF_VAR_${name}`] ?? null]);
    if (planned !== undefined) return [...known, ...leaves(planned)];
    // With no plan to tell its value, take every value of each source that mentions it.
    const sources = variableSources(stack, variables).filter((text) => text.includes(name));
    const assigned = sources.flatMap((text) =>
      text.split('\n').map((line) => line.replace(/^[^=]*=/, '').trim()),
    );
    return [
      ...known,
      ...[...known, ...sources].flatMap(quotedStrings),
      ...assigned.filter((it) => /\w/.test(it)),
    ];
  });
}

/** A shorter one would hide every word that holds it. */
function detected(name: string, value: string): string[] {
  return secretsOf(name, value).filter(({ length }) => length >= SHORTEST_CREDENTIAL);
}

/** The literal secrets in what is or will be deployed, which Terraform does not mark. */
function literals(values: unknown): string[] {
  return settingsIn(values).flatMap(({ name, text }) =>
    name === undefined ? [] : secretsOf(name, text),
  );
}

function literalsIn({ plan, resources, notSecrets }: PlannedStack): string[] {
  const configured = resources.flatMap(({ values }) => literals(values));
  return [
    ...sidesIn(plan).flatMap(({ before, after }) => [before, after].flatMap(literals)),
    ...configured.flatMap((it) => literalText(it) ?? []),
  ].filter((it) => !notSecrets.some((waived) => waived.includes(it)));
}

/** The values under names such as `client_secret`, which providers and backends sign in with. */
function credentials(settings: Json | undefined): string[] {
  return entriesOf(settings).flatMap(([name, value]) => {
    if (typeof value !== 'string') return credentials(value);
    return detected(name, literalText(value) ?? '');
  });
}

/**
 * What hides the secrets of these stacks and of the variables that Terraform runs with. They are
 * pooled, because a value loses its mark on the way to another stack, into a computed attribute or
 * into an error.
 */
export function redactorFor(
  stacks: readonly PlannedStack[],
  variables: NodeJS.ProcessEnv,
): Redactor {
  const secrets = [
    ...Object.entries(variables).flatMap(([name, value = '']) => detected(name, value)),
    ...stacks.flatMap((stack) => [
      ...[...fromPlan(stack), ...fromVariables(stack, variables)].flatMap(withParts),
      ...literalsIn(stack),
      ...credentials(child(stack.json, 'provider')),
      ...credentials(child(stack.json, 'terraform')),
    ]),
  ];
  return new Redactor(secrets, { notSecrets: stacks.flatMap((stack) => stack.notSecrets) });
}
