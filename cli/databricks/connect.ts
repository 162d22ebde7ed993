// From a synthesized stack to a client that is the same caller as the stack's provider.
import { LakehouseError } from '../../lib/core/errors';
import { Expression, Expressions, replaceExpressions } from '../../lib/output/expressions';
import type { Block } from '../../lib/output/json';
import { providerBlocks, type OutputResource, type OutputStack } from '../../lib/output/stack';
import { textInVariableFiles } from '../files/variable-files';
import type { DatabricksClient } from './client';
import { signIn, type Settings, type SignInOptions } from './sign-in';
import { SETTING_NAMES } from './sign-in/settings';

/** The provider's settings depend on something that only Terraform knows, such as a new workspace. */
export class WorkspaceUnknown extends LakehouseError {}

export interface ConnectOptions extends SignInOptions {
  /** Whose provider to use. @default the stack's first workspace provider */
  readonly resource?: OutputResource;
  /** The value of an expression other than a variable, such as another stack's output. */
  readonly resolve?: (
    expression: string,
    stack: OutputStack,
  ) => Promise<string | undefined> | string | undefined;
}

const variableIn = (expression: string): string | undefined => /^var\.(.+)/.exec(expression)?.[1];

const isAccountProvider = ({ host, account_id }: Block): boolean =>
  typeof host === 'string' ? /^(https:\/\/)?accounts[.-]/.test(host) : account_id !== undefined;

/** The block of the workspace provider that a resource uses, or else the stack's first. */
export function workspaceProvider(
  stack: OutputStack,
  resource?: OutputResource,
): Block | undefined {
  const blocks = providerBlocks(stack, 'databricks').filter((it) => !isAccountProvider(it));
  if (!resource) return blocks[0];
  const name = resource.values.provider ?? 'databricks';
  return blocks.find(({ alias }) => name === ['databricks', alias].filter(Boolean).join('.'));
}

async function valueOf(
  stack: OutputStack,
  name: string,
  text: string,
  { resolve }: ConnectOptions,
): Promise<string> {
  const known = new Map<string, string>();
  const given = replaceExpressions(text, (expression) => {
    const variable = variableIn(expression);
    return variable && textInVariableFiles(variable);
  });
  for (;;) {
    const value = new Expressions(stack, known).evaluate(given);
    if (!(value instanceof Expression)) return String(value);
    const variable = variableIn(value.unknown);
    const found =
      variable || known.has(value.unknown) ? undefined : await resolve?.(value.unknown, stack);
    if (found === undefined) {
      const fix = variable ? `Set TF_VAR_${variable}.` : 'Deploy the workspace first.';
      throw new WorkspaceUnknown(
        `The ${name} of the Databricks provider in ${stack.name} is not known yet. ${fix}`,
      );
    }
    known.set(value.unknown, found);
  }
}

/** What a stack's provider block says about the workspace and how to sign in. */
export async function providerSettings(
  stack: OutputStack,
  options: ConnectOptions = {},
): Promise<Settings> {
  const block = workspaceProvider(stack, options.resource);
  if (!block)
    throw new WorkspaceUnknown(`${stack.name} has no provider for a Databricks workspace.`);
  const settings: Record<string, string> = {};
  for (const name of SETTING_NAMES) {
    const value = block[name];
    if (typeof value === 'string') settings[name] = await valueOf(stack, name, value, options);
    else if (value === true) settings[name] = 'true';
  }
  return settings;
}

export async function connect(
  stack: OutputStack,
  options: ConnectOptions = {},
): Promise<DatabricksClient> {
  return signIn(await providerSettings(stack, options), options);
}
