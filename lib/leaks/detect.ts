// The one detector of secrets. What it knows is in table.json, which Python reads too.
import table from './table.json';

interface Row {
  readonly name?: string;
  readonly value?: string;
  readonly matchCase?: boolean;
}

/** The comment that ends a line whose value only looks like a secret. */
export const WAIVER = table.waiver;
export const SENSITIVE = '(sensitive)';

function compile(rows: readonly Row[], flags = ''): { name: RegExp; value: RegExp }[] {
  return rows.map(({ name = '', value = '', matchCase }) => ({
    name: new RegExp(name, matchCase ? '' : 'i'),
    value: new RegExp(value, matchCase ? flags : `${flags}i`),
  }));
}

const NAMES = compile(table.names);
const CERTAIN_NAMES = compile(table.names.filter((row: Row) => row.value === undefined));
const HARMLESS = compile(table.harmless);
const FORMS = compile(table.forms, 'dg').map(({ value }) => value);
const HARMLESS_IN_CODE = [...HARMLESS, ...compile(table.harmlessInCode)];
// Without braces or quotes, `name: word` is as often prose as a setting.
const HARMLESS_IN_YAML = [...HARMLESS_IN_CODE, ...compile(table.harmlessInYaml)];
const HARMLESS_IN: Record<string, typeof HARMLESS> = {
  option: HARMLESS,
  setting: HARMLESS,
  yaml: HARMLESS_IN_YAML,
};
const PATTERNS = Object.fromEntries(
  Object.entries(table.patterns).map(([way, it]) => [way, new RegExp(it, 'gi')]),
) as Record<keyof typeof table.patterns, RegExp>;

/** Whether the name alone says that its value is a secret. */
export function isSecretName(name: string): boolean {
  return CERTAIN_NAMES.some((row) => row.name.test(name));
}

/** Whether the name, with this value, is a secret's. */
function namesSecret(name: string, value: string, harmless = HARMLESS): boolean {
  const fits = (row: { name: RegExp; value: RegExp }): boolean =>
    row.name.test(name) && row.value.test(value);
  return NAMES.some(fits) && !harmless.some(fits);
}

/** The literals that `text` gives to a secret's name, in any of these ways. */
function assignedIn(text: string, ...ways: (keyof typeof PATTERNS)[]): string[] {
  return ways.flatMap((way) => {
    const harmless = HARMLESS_IN[way] ?? HARMLESS_IN_CODE;
    return [...text.matchAll(PATTERNS[way])].flatMap(([, name = '', value = '']) =>
      namesSecret(name, value, harmless) && value.search(PATTERNS.placeholder) < 0 ? value : [],
    );
  });
}

/** Where `text` holds something that is a secret under any name, as start and end. */
export function secretSpans(text: string): (readonly [number, number])[] {
  return FORMS.flatMap((form) =>
    text.search(form) < 0
      ? []
      : [...text.matchAll(form)].flatMap(({ indices }) => (indices?.[1] ? [indices[1]] : [])),
  );
}

export function formsIn(text: string): string[] {
  return secretSpans(text).map(([start, end]) => text.slice(start, end));
}

export function hasSecretForm(text: string): boolean {
  return FORMS.some((form) => text.search(form) >= 0);
}

/** The secrets in a setting: all of its value if the name says so, else the parts that look like one. */
export function secretsOf(name: string, value: string): string[] {
  if (namesSecret(name, value)) return [value];
  return [
    ...formsIn(value),
    ...assignedIn(value, 'option', 'flag', 'assignment', 'flowMap', 'yaml'),
  ];
}

export function isSecret(name: string, value: string): boolean {
  return secretsOf(name, value).length > 0;
}

/** The name of an item of a command line: the option before it, as in `--password x`. */
export function nameOfArgument(all: readonly unknown[], index: number): string {
  const before = all[index - 1];
  const isValue = typeof before === 'string' && !String(all[index]).startsWith('--');
  return (isValue && /^--?([\w.-]+)$/.exec(before)?.[1]) || '';
}

/**
 * The number of the first line of a file that holds a secret and is not waived.
 * @param kind In code only a quoted value is a literal.
 */
export function secretLine(text: string, kind: 'code' | 'settings' = 'code'): number | undefined {
  const ways =
    kind === 'code' ? (['assignment', 'call', 'sqlOption'] as const) : ['setting' as const];
  const assigns = (line: string): boolean => assignedIn(line, ...ways).length > 0;
  const index = text
    .split('\n')
    .findIndex((line) => !line.includes(WAIVER) && (hasSecretForm(line) || assigns(line)));
  return index < 0 ? undefined : index + 1;
}

/** Whether a line of settings names a secret at all, for a message that would quote it. */
export function mentionsSecret(line: string): boolean {
  const keys = [
    ...line.matchAll(/(?<![\w.-])([\w.-]{1,200}?)s?(?:\\?["']?\s{0,9}[:=]|(?<=--[\w.-]+)["', ])/g),
  ];
  return (
    keys.some(([, key = '']) => isSecretName(key) || /(token|credential)$/i.test(key)) ||
    secretLine(line.replace(WAIVER, ''), 'settings') !== undefined ||
    line.search(PATTERNS.userInUrl) >= 0
  );
}

/** Whether a web address has a password, or a user name, which is often a token. */
export function hasLoginInUrl(text: string): boolean {
  return text.search(PATTERNS.loginInUrl) >= 0;
}

/** Whether a file's name says that it holds keys or credentials. */
export function isSecretFile(name: string): boolean {
  return [PATTERNS.keyStoreFile, PATTERNS.credentialsFile].some((it) => name.search(it) >= 0);
}

/** `text` for a message or a log, without anything that has a secret's form. */
export function maskSecrets(text: string): string {
  const hidden = new Uint8Array(text.length);
  for (const [start, end] of secretSpans(text)) hidden.fill(1, start, end);
  // A token often stands in a URL's user name, where a check would be wrong too often, but a mask is not.
  return hide(text, hidden, '***').replace(PATTERNS.userInUrl, '$1***');
}

/** Replaces each run of marked places with `mask`. */
export function hide(text: string, hidden: Uint8Array, mask: string): string {
  if (!hidden.includes(1)) return text;
  return text
    .split('')
    .map((unit, at) => (!hidden[at] ? unit : hidden[at - 1] ? '' : mask))
    .join('');
}
