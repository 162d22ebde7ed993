// What the commands need of a deployed environment: its states, and its workspaces.
import { getOrCreate } from '../../lib/core/collections';
import { siblingOutput } from '../../lib/output/expressions';
import type { OutputStack } from '../../lib/output/stack';
import type { DatabricksClient } from '../databricks/client';
import { providerSettings } from '../databricks/connect';
import { signIn, type SignInOptions } from '../databricks/sign-in';
import { readState } from '../terraform/outputs';
import type { State } from '../terraform/state';

export class Deployed {
  private readonly states = new Map<OutputStack, Promise<State | undefined>>();
  private readonly clients = new Map<string, Promise<DatabricksClient>>();
  private lastRead: Promise<unknown> = Promise.resolve();

  /** @param read For a command that is running Terraform already. */
  constructor(
    private readonly read = readState,
    private readonly signInOptions?: SignInOptions,
  ) {}

  /** Nothing if the stack is not deployed. */
  state(stack: OutputStack): Promise<State | undefined> {
    return getOrCreate(this.states, stack, () => {
      // One at a time, since reading may take a `terraform init`.
      const state = this.lastRead.then(() => this.read(stack));
      this.lastRead = state.catch(() => undefined);
      return state;
    });
  }

  /** What the last deploy gave another stack's output, or a resource's attribute. */
  readonly resolve = async (
    expression: string,
    stack: OutputStack,
  ): Promise<string | undefined> => {
    const output = siblingOutput(stack, expression);
    const state = await this.state(output?.stack ?? stack);
    const resource = state?.resources.find(({ address }) => expression.startsWith(`${address}.`));
    const attribute = resource?.attributes[expression.slice(resource.address.length + 1)];
    const value = output ? state?.outputs[output.name] : attribute;
    return typeof value === 'string' ? value : undefined;
  };

  /** A client that is the same caller as the provider of the resource at `address`, or else the first. */
  async client(stack: OutputStack, address = ''): Promise<DatabricksClient> {
    const resource = stack.resourceAt(address);
    const settings = await providerSettings(stack, { resource, resolve: this.resolve });
    return getOrCreate(this.clients, JSON.stringify(settings), () =>
      signIn(settings, this.signInOptions),
    );
  }

  /** After an apply, a workspace that was unknown may exist. */
  forget(): void {
    this.states.clear();
    this.clients.clear();
  }
}
