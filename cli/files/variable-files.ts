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
/** A line that gives a variable a value, with that value if it is text with no template in it. */
const ASSIGNMENT = /^([ \t]*)([\p{ID_Continue}-]+)\s*=\s*("(?:[^"\\$%\n]|\\.)*")?/gmu;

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

/** Each variable that the files of a folder set, in order, with its value where that can be read. */
export function assignmentsIn(folder: string): [name: string, value: unknown][] {
  return variableFiles(folder).flatMap((file) => {
    const text = readText(file);
    if (file.endsWith('.json')) return Object.entries(objectAt(parseJson(text)));
    return [...text.replace(/^\s*\/\*[^]*?\*\//gm, '').matchAll(ASSIGNMENT)].map(
      // An indented line may be an entry of a map.
      ([, indent, name = '', value = '']): [string, unknown] => [
        name,
        indent ? undefined : parseJson(value),
      ],
    );
  });
}

/** The text that the files give a variable. */
export function textInVariableFiles(name: string, folder = '.'): string | undefined {
  const values = assignmentsIn(folder).flatMap(([key, value]) => (key === name ? [value] : []));
  return values.findLast((it) => typeof it === 'string');
}
