// Shows the locks on an environment's states, and frees those of commands that have died.
import type { OutputStack } from '../../lib/output/stack';
import type { LoadedEnvironment } from '../app/load-environment';
import { visible } from '../plan/markdown';
import { describeLock, lockIn, type LockInfo } from '../terraform/locks';
import { mentions } from '../terraform/messages';
import { failure, withTerraform, type Terraform } from '../terraform/runner';
import { confirm } from './consent';
import { Display } from './display';
import { saveUnsavedState } from './unsaved-state';

const CAUTION =
  'Free it only if that command is no longer running. If it could not save its state, its owner must do that first.';
const NOTHING_TO_REMOVE = /Invalid target address|No state file was found/;

async function lockOn(terraform: Terraform, stack: OutputStack): Promise<LockInfo | undefined> {
  const store = terraform.storeOf(stack);
  if (store) return store.holder();
  // Terraform shows a lock only to a command that wants it. This one changes nothing.
  const probe = ['state', 'rm', '-no-color', '-dry-run', 'terraform_data.no_such_resource'];
  const { errors } = await terraform.runInitialized(stack, probe);
  const lock = lockIn(errors);
  const isFree = errors.length === 0 || mentions(errors, NOTHING_TO_REMOVE);
  if (lock || isFree) return lock;
  throw failure(`Could not see whether ${stack.name} is locked.`, errors);
}

async function free(terraform: Terraform, stack: OutputStack, { ID }: LockInfo): Promise<boolean> {
  const store = terraform.storeOf(stack);
  if (store) return store.unlock(ID);
  const args = ['force-unlock', '-no-color', '-force', ID];
  const { errors } = await terraform.runInitialized(stack, args);
  if (errors.length > 0) throw failure(`Could not free the lock on ${stack.name}.`, errors);
  return true;
}

export function unlockStacks(
  { stacks, directory }: LoadedEnvironment,
  { yes }: { readonly yes?: boolean },
): Promise<void> {
  return withTerraform({ project: directory, readOnly: true }, async (terraform) => {
    const display = new Display();
    for (const stack of stacks) {
      // A lock that guards a state which is only here must not go before that is saved.
      await saveUnsavedState({ terraform, display }, stack);
      const lock = await lockOn(terraform, stack);
      const state = lock ? `locked: ${describeLock(lock)}. Lock ${lock.ID}` : 'not locked.';
      display.say(visible(`${stack.name} is ${state}`));
      if (!lock) continue;
      if (!yes) {
        display.tell(CAUTION);
        await confirm('Free it? [y/N] ', 'The lock stays.');
      }
      const freed = await free(terraform, stack, lock);
      display.say(freed ? 'Freed.' : 'It has been freed or taken by another meanwhile.');
    }
  });
}
