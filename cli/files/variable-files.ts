// The `.tfvars` files of the working directory. Terraform runs in a stack's folder and would miss
// them, so they are passed on, as the CDKTF command line does.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { objectAt } from '../../lib/output/json';
import type { OutputStack } from '../../lib/output/stack';
import { readText, parseJson } from '../../lib/system/text';
import { STATE_SERVER_VARIABLE } from '../../lib/workspace/state-address';

const NAMES = [/^terraform\.tfvars$/, /^terraform\.tfvars\.json$/, /\.auto\.tfvars(\.json)?$/];
const TAKE_VARIABLES = ['plan', 'apply', 'destroy', 'refresh', 'import', 'console'];
/** Quoted text. A template in it may hold quotes of its own. */
const QUOTED = /"(?:\\.|\$\$\{|%%\{|[$%]\{(?:[^"}]|"[^"]*")*\}|[^"\n])*"?/.source;
const HEREDOC = /<<-?(\S+)\n(?:[^\n]*\n)*?[ \t]*\1[ \t]*$/.source;
/** Found in one pass, since each may hold what would start another. */
const TEXT_OR_COMMENT = new RegExp(
  String.raw`${QUOTED}|${HEREDOC}|(?:#|//)[^\n]*|/\*[^]*?\*/`,
  'gm',
);
/** An assignment, with its value if that is text with no template in it; other text; or a brace. */
const PART = new RegExp(
  String.raw`([\p{ID_Continue}-]+)\s*=(?!=)(?:\s*("(?:[^"\\$%\n]|\\.)*")[ \t]*$)?|${QUOTED}|[{}]`,
  'gmu',
);

type Assignment = [name: string, value: unknown];

/** The variables that someone must give a value. The commands set the state's server themselves. */
export function requiredVariables({ json }: OutputStack): string[] {
  return Object.entries(objectAt(json.variable))
    .filter(([name, block]) => !('default' in objectAt(block)) && name !== STATE_SERVER_VARIABLE)
    .map(([name]) => name);
}

/** In Terraform's order: a later file wins, and any file wins over `TF_VAR_*`. */
export function variableFiles(folder = '.'): string[] {
  const names = fs.readdirSync(folder).sort();
  return NAMES.flatMap((pattern) => names.filter((name) => pattern.test(name))).map((name) =>
    path.resolve(folder, name),
  );
}

/** A Terraform command that runs in `cwd`, with the files if it takes any. */
export function withVariableFiles(args: readonly string[], cwd: string): string[] {
  const [command = '', ...rest] = args;
  const appliesSavedPlan =
    command === 'apply' && rest.some((it) => fs.existsSync(path.resolve(cwd, it)));
  if (!TAKE_VARIABLES.includes(command) || appliesSavedPlan) return [...args];
  return [command, ...variableFiles().map((file) => `-var-file=${file}`), ...rest];
}

function assignmentsInHcl(text: string): Assignment[] {
  const code = text.replace(TEXT_OR_COMMENT, (it) => (it.startsWith('"') ? it : ' '));
  const found: Assignment[] = [];
  let depth = 0;
  for (const [part, name, value = ''] of code.matchAll(PART)) {
    if (part === '{') depth++;
    else if (part === '}') depth--;
    else if (name && depth === 0) found.push([name, parseJson(value)]);
  }
  return found;
}

/** Each variable that the files of a folder set, in order, with its value where that can be read. */
export function assignmentsIn(folder: string): Assignment[] {
  return variableFiles(folder).flatMap((file) => {
    const text = readText(file);
    return file.endsWith('.json')
      ? Object.entries(objectAt(parseJson(text)))
      : assignmentsInHcl(text);
  });
}

/** The text that the files give a variable. */
export function textInVariableFiles(name: string, folder = '.'): string | undefined {
  const values = assignmentsIn(folder).flatMap(([key, value]) => (key === name ? [value] : []));
  return values.findLast((it) => typeof it === 'string');
}
