import { upstreamOf } from '../../lib/output/stack';
import { isBookkeeping } from '../plan/bookkeeping';
import type { PlannedStack } from '../plan/stack';
import { pendingChanges } from '../plan/waiting';
import { does } from '../terraform/format';

/** Whether a stack's plan only deletes, and nothing of a kind that a later stack writes. */
function canGoLast(stack: PlannedStack, all: readonly PlannedStack[]): boolean {
  const changes = pendingChanges(stack).filter(
    (it) => it.mode === 'managed' && !isBookkeeping(it.address) && !does(it, 'no-op'),
  );
  const outputs = Object.values(stack.plan?.output_changes ?? {});
  const later = all.filter((it) => upstreamOf(it, all).includes(stack));
  const made = later
    .flatMap(pendingChanges)
    .filter(({ change }) => change.actions.some((it) => it === 'create' || it === 'update'));
  return (
    changes.length > 0 &&
    changes.every((it) => does(it, 'delete') && !made.some(({ type }) => type === it.type)) &&
    outputs.every(({ actions }) => actions[0] === 'no-op' || actions[0] === 'delete') &&
    [stack, ...later].every(({ errors }) => errors.length === 0)
  );
}

/**
 * The positions of the stacks, in the order in which to apply them. One that only deletes waits
 * until later stacks have stopped using what goes, so that a failure there leaves jobs working.
 */
export function applyOrder(stacks: readonly PlannedStack[]): number[] {
  const last = stacks.flatMap((stack, index) => (canGoLast(stack, stacks) ? index : []));
  return [...[...stacks.keys()].filter((index) => !last.includes(index)), ...last.reverse()];
}
