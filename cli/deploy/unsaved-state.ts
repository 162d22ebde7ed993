// A state that Terraform could not write to its backend is left in the stack's folder.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { LakehouseError } from '../../lib/core/errors';
import type { OutputStack } from '../../lib/output/stack';
import { commandLine } from '../app/command-line';
import { KEPT_LOCK_FILE, UNSAVED_STATE_FILE as UNSAVED } from '../terraform/workspace-state/server';
import type { Operation } from './operation';

/**
 * Writes it to the workspace, if the lock of that apply is still there, so that nobody can have
 * deployed since. Returns whether it did.
 */
export async function saveUnsavedState(
  { terraform, display }: Pick<Operation, 'terraform' | 'display'>,
  stack: OutputStack,
): Promise<boolean> {
  const file = path.join(stack.directory, UNSAVED);
  const lockFile = path.join(stack.directory, KEPT_LOCK_FILE);
  const store = terraform.storeOf(stack);
  if (!store || !fs.existsSync(lockFile)) return false;
  const id = fs.readFileSync(lockFile, 'utf8');
  const saves = (await store.holder())?.ID === id && fs.existsSync(file);
  if (saves) {
    await store.write(fs.readFileSync(file), id);
    fs.rmSync(file);
    display.tell(`The state of ${stack.name}, which could not be written at first, is now saved.`);
  }
  await store.unlock(id);
  fs.rmSync(lockFile);
  return saves;
}

/** A plan from the older state would make again what exists. */
export async function refuseUnsavedState(operation: Operation, stack: OutputStack): Promise<void> {
  await saveUnsavedState(operation, stack);
  const file = path.join(stack.directory, UNSAVED);
  if (!fs.existsSync(file)) return;
  const { config, app } = operation.environment.choice ?? {};
  const terraform = commandLine('terraform', { config, app }, stack.name);
  throw new LakehouseError(
    `${file} holds a state of ${stack.name} that could not be saved. If nobody has deployed since, save it with "${terraform} -- state push ${UNSAVED}". Then delete the file.`,
  );
}
