// Access to a state in the workspace is no part of Terraform's plan, but is shown and agreed to with it.
import { posix } from 'node:path';
import { getOrCreate } from '../../lib/core/collections';
import type { StateUser } from '../../lib/core/stack-notes';
import type { DatabricksClient } from '../databricks/client';
import { code, codeList } from '../plan/markdown';
import { FolderAccess } from '../terraform/workspace-state/access';
import type { Operation } from './operation';
import { marked, type Line } from './summary';

async function readAccess({ environment, terraform }: Operation): Promise<FolderAccess[]> {
  type Folder = { client: DatabricksClient; path: string; wanted: Map<string, StateUser[]> };
  const folders = new Map<string, Folder>();
  for (const stack of environment.stacks) {
    const place = await terraform.storeOf(stack)?.open();
    if (!place) continue;
    const { client, file } = place;
    const path = posix.dirname(file);
    const blank = (): Folder => ({ client, path, wanted: new Map() });
    const { wanted } = getOrCreate(folders, client.host + path, blank);
    wanted.set(posix.basename(file), (stack.notes.stateUsers ?? []) as StateUser[]);
  }
  const reads = [...folders.values()].map((it) => FolderAccess.read(it.client, it.path, it.wanted));
  return (await Promise.all(reads)).flatMap((it) => it ?? []);
}

/** @param mayMakePrincipals Whether those that the workspace lacks may come with this deploy. */
export async function stateAccessLines(
  operation: Operation,
  mayMakePrincipals: boolean,
): Promise<Line[]> {
  const phrases = (verb: string, all: readonly { name: string; level: string }[]): string[] =>
    [...Map.groupBy(all, ({ level }) => level)].map(([level, holders]) => {
      const names = [...new Set(holders.map(({ name }) => name))];
      return `${codeList(names, Infinity)} ${verb}${names.length > 1 ? '' : 's'} ${code(level)} on the folder of the state`;
    });
  return (await readAccess(operation)).flatMap(({ gains, losses, unknown }) => [
    ...marked('-', phrases('lose', losses)),
    ...marked('+', phrases('gain', [...gains, ...(mayMakePrincipals ? unknown : [])])),
  ]);
}

/** Done before an apply too, so that a colleague can carry on from one that fails. */
export async function openState(operation: Operation): Promise<string[]> {
  const outsiders: { name: string }[] = [];
  for (const access of await readAccess(operation))
    outsiders.push(...access.unknown, ...(await access.grant()));
  return [...new Set(outsiders.map(({ name }) => name))];
}

/** The last step of a deploy, since the caller may be among those who lose their access. */
export async function settleStateAccess(operation: Operation): Promise<void> {
  const outsiders = await openState(operation);
  if (outsiders.length > 0) {
    operation.display.warn(
      `${outsiders.join(', ')} could not be given access to the folder of the state. Check that the workspace has exactly one of that name.`,
    );
  }
  for (const access of await readAccess(operation)) await access.revoke();
}
