import type { TerraformStack } from 'cdktf';
import { notesOf } from '../../lib/core/stack-notes';
import type { Context } from '../context';
import { STACK_KINDS } from '../../lib/core/stack-kinds';

/** The full path of `given` in a stack; none if it starts with another stack, as in a report. */
function pathIn(stack: string, given: string): string[] {
  const parts = given.split('/').filter(Boolean);
  if (!STACK_KINDS.some((kind) => parts[0]?.endsWith(`-${kind}`)))
    return [[stack, ...parts].join('/')];
  return parts[0] === stack.split('/').at(-1) ? [[stack, ...parts.slice(1)].join('/')] : [];
}

export function addWaivers(stack: TerraformStack, { config }: Context): void {
  for (const [rule, waivers = []] of Object.entries(config.checks?.waivers ?? {})) {
    for (const { reason, only = [''] } of waivers) {
      for (const path of only.flatMap((given) => pathIn(stack.node.path, given))) {
        notesOf(stack).waivers.push({ rule, path, reason });
      }
    }
  }
}
