// How a stack says that its state is kept in the workspace. The `http` backend's address is no URL
// but a sentence, so that Terraform without our commands stops at once and prints that sentence.

const REFUSAL =
  'cdktf and terraform cannot reach this state. Use npx lakehouse deploy, preview or destroy: it is kept in the Databricks workspace, in ';

/** The variable that tells a stack where our command serves the states of other stacks. */
export const STATE_SERVER_VARIABLE = 'lakehouse_state_server';

/** @param file A workspace path, in which a leading `~` is the caller's home folder. */
export function workspaceStateAddress(file: string): string {
  return REFUSAL + file;
}

export function workspaceStateFile(address: unknown): string | undefined {
  const ours = typeof address === 'string' && address.startsWith(REFUSAL);
  return ours ? address.slice(REFUSAL.length) : undefined;
}
