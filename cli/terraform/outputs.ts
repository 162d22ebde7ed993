// What the last deploy left in a stack's state, whatever the backend.
import { LakehouseError } from '../../lib/core/errors';
import { objectAt } from '../../lib/output/json';
import type { OutputStack } from '../../lib/output/stack';
import { commandLine, type Choice } from '../app/command-line';
import { groupOf } from '../app/environments';
import { withTerraform } from './runner';
import type { State } from './state';

/** A Terraform output that a stack declares. Its value is still escaped, and may hold expressions. */
export interface DeclaredOutput {
  readonly stack: OutputStack;
  readonly name: string;
  readonly value: unknown;
}

export function declaredOutputs(stacks: readonly OutputStack[], prefix: string): DeclaredOutput[] {
  return stacks.flatMap((stack) =>
    Object.entries(objectAt(stack.json, 'output'))
      .filter(([name]) => name.startsWith(prefix))
      .map(([name, block]) => ({ stack, name, value: objectAt(block).value })),
  );
}

export function deployAdvice({ name }: OutputStack, { config, app }: Choice = {}): string {
  return `Deploy it first: ${commandLine('deploy', { config, app, env: groupOf(name) })}`;
}

/** Nothing if the stack is not deployed. The state is neither locked nor changed. */
export function readState(stack: OutputStack): Promise<State | undefined> {
  return withTerraform({ readOnly: true }, (terraform) => terraform.state(stack));
}

export async function deployedValue(
  { stack, name }: DeclaredOutput,
  choice?: Choice,
): Promise<unknown> {
  const found = (await readState(stack))?.outputs[name];
  if (found !== undefined) return found;
  throw new LakehouseError(
    `The state of ${stack.name} has no output ${name}. ${deployAdvice(stack, choice)}`,
  );
}
