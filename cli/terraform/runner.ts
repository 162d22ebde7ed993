// The one way to run Terraform or OpenTofu.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { LakehouseError } from '../../lib/core/errors';
import type { Block } from '../../lib/output/json';
import type { OutputStack } from '../../lib/output/stack';
import { namesIn } from '../../lib/system/walk';
import type { Plan } from './format';
import { backendOf, dataFolder } from './backend';
import { Initializer, NO_BLOB_YET, type Initialized, type InitOptions } from './init';
import { LOCKED } from './locks';
import { diagnosticText, mentions, type Diagnostic, type TerraformEvent } from './messages';
import { Session, type CallOptions, type CallResult, type SessionOptions } from './session';
import { parseState, unlessBlank, type State } from './state';
import { StateServer } from './workspace-state/server';
import type { StateStore } from './workspace-state/store';
import { parseJson } from '../../lib/system/text';

export interface TerraformOptions extends SessionOptions, InitOptions {}

export interface PlanOptions {
  readonly destroy?: boolean;
  /** @default true */
  readonly refresh?: boolean;
  /** Plans only these addresses, and what they depend on. */
  readonly targets?: readonly string[];
  /** More environment variables, such as `TF_VAR_x`. */
  readonly env?: NodeJS.ProcessEnv;
}

/** A plan in a private file, which goes when the command ends. */
export interface SavedPlan {
  /** A plan that fails half way is saved too, with what it had worked out. */
  readonly file: string | undefined;
  /** Whether applying it would do nothing. */
  readonly empty: boolean;
  readonly errors: readonly Diagnostic[];
}

const UNATTENDED = ['-input=false', '-no-color', '-json'];
const NEEDS_INIT = /(terraform|tofu) init|Required plugins are not installed|Module not installed/;

export function failure(what: string, errors: readonly Diagnostic[]): LakehouseError {
  return new LakehouseError([what, ...errors.map(diagnosticText)].join('\n'));
}

export class Terraform {
  private readonly server: StateServer;
  private readonly initializer: Initializer;
  private readonly initialized = new Map<string, Promise<Initialized>>();
  private lastInit: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly session: Session,
    private readonly options: TerraformOptions,
  ) {
    const server = (this.server = new StateServer(session.variables, this.readOnly));
    session.atEnd(() => server.close());
    this.initializer = new Initializer(
      { session, server, run: (it, args) => this.run(it, args), state: (it) => this.pull(it) },
      options,
    );
  }

  get variables(): NodeJS.ProcessEnv {
    return this.session.variables;
  }

  get readOnly(): boolean {
    return this.options.readOnly ?? false;
  }

  get interrupted(): boolean {
    return this.session.interrupted;
  }

  /** Once for each stack, and one at a time, since `init` rewrites a shared plugin cache. */
  init(stack: OutputStack, force = false): Promise<Initialized> {
    const known = force ? undefined : this.initialized.get(stack.directory);
    if (known) return known;
    const started = this.lastInit.then(() => this.initializer.init(stack, force));
    this.lastInit = started.catch(() => undefined);
    this.initialized.set(stack.directory, started);
    return started;
  }

  async plan(
    stack: OutputStack,
    { destroy, refresh = true, targets = [], env }: PlanOptions = {},
  ): Promise<SavedPlan> {
    const file = path.join(this.session.folder(), 'plan');
    const args = ['plan', ...UNATTENDED, '-detailed-exitcode', `-out=${file}`];
    if (this.readOnly) args.push('-lock=false');
    args.push(...targets.map((address) => `-target=${address}`));
    if (destroy) args.push('-destroy');
    if (!refresh) args.push('-refresh=false');
    const { status, errors } = await this.runInitialized(stack, args, { env });
    const saved = fs.existsSync(file) ? file : undefined;
    return { file: saved, empty: status === 0, errors: status === 2 ? [] : errors };
  }

  /** A saved plan as data. */
  async show(stack: OutputStack, file: string): Promise<{ plan?: Plan; errors: Diagnostic[] }> {
    const { stdout, errors } = await this.run(stack, ['show', '-json', file], { document: true });
    const plan = parseJson<Plan>(stdout);
    if (plan || errors.length > 0) return { plan, errors };
    return { errors: [{ summary: 'show -json printed no plan' }] };
  }

  /** The state in the form that a plan has it, where what is sensitive is marked. */
  async showState(stack: OutputStack): Promise<Plan['prior_state']> {
    return parseJson((await this.run(stack, ['show', '-json'], { document: true })).stdout);
  }

  /** Applies that very plan, and returns its errors. */
  async apply(
    stack: OutputStack,
    file: string,
    onEvent?: (event: TerraformEvent) => void,
  ): Promise<Diagnostic[]> {
    this.initializer.settle(stack);
    return (await this.run(stack, ['apply', ...UNATTENDED, file], { onEvent })).errors;
  }

  /** Drops resources from the state, and leaves them as they are. Returns whether there were any. */
  async forget(stack: OutputStack, addresses: readonly string[]): Promise<boolean> {
    if (addresses.length === 0) return false;
    const backup = `-backup=${path.join(this.session.folder(), 'state')}`;
    const { errors } = await this.run(stack, ['state', 'rm', '-no-color', backup, ...addresses]);
    if (errors.length > 0) throw failure(`Could not change the state of ${stack.name}.`, errors);
    return true;
  }

  /** Nothing if the stack is not deployed. The state is not changed. */
  async state(stack: OutputStack): Promise<State | undefined> {
    const store = this.storeOf(stack);
    const file = this.localState(stack);
    if (store || file !== undefined) {
      const text = file && fs.existsSync(file) ? fs.readFileSync(file) : await store?.read();
      const state = parseState(text?.toString() ?? '');
      // Without Terraform, there is no init, and no provider is downloaded.
      if (state || !text?.length) return unlessBlank(state);
    }
    const { errors } = await this.init(stack);
    if (mentions(errors, NO_BLOB_YET)) return undefined;
    if (errors.length > 0) throw failure(`Could not read the state of ${stack.name}.`, errors);
    return this.pull(stack);
  }

  /** Deletes the copy of the state from before the last change, which holds the secrets of then. */
  async deleteBackup(stack: OutputStack): Promise<void> {
    const file = this.localState(stack);
    if (file !== undefined) fs.rmSync(`${file}.backup`, { force: true });
    await this.storeOf(stack)?.deleteBackup();
  }

  /** The files in the workspace, if that is where the stack keeps its state. */
  storeOf(stack: OutputStack): StateStore | undefined {
    const file = backendOf(stack).inWorkspace;
    return file === undefined ? undefined : this.server.store(stack, file);
  }

  /**
   * The stack with another configuration, in a private folder beside its own, so that relative
   * paths hold. It shares the stack's `init`, unless it has a backend of its own.
   */
  variant(stack: OutputStack, json: Block): OutputStack {
    const directory = this.session.folder(path.dirname(stack.directory));
    const sharesInit = json.terraform === stack.json.terraform;
    const data = dataFolder(stack, this.variables);
    for (const name of namesIn(stack.directory)) {
      const [from, to] = [path.join(stack.directory, name), path.join(directory, name)];
      if (from === data && !sharesInit) continue;
      if (fs.statSync(from).isDirectory()) fs.symlinkSync(from, to, 'junction');
      else if (sharesInit || !name.includes('.tfstate')) fs.copyFileSync(from, to);
    }
    fs.writeFileSync(path.join(directory, 'cdk.tf.json'), JSON.stringify(json));
    if (sharesInit) this.initialized.set(directory, Promise.resolve({ errors: [] }));
    return { ...stack, directory, json };
  }

  /** Any other command, in a stack that is initialized first. */
  async runInitialized(
    stack: OutputStack,
    args: readonly string[],
    call: CallOptions = {},
  ): Promise<CallResult> {
    const { errors, skipped } = await this.init(stack);
    if (errors.length > 0) return { status: 1, stdout: '', errors: [...errors] };
    const result = await this.run(stack, args, call);
    if (!skipped || !mentions(result.errors, NEEDS_INIT)) return result;
    await this.init(stack, true);
    return this.runInitialized(stack, args, call);
  }

  private async run(
    stack: OutputStack,
    args: readonly string[],
    call: CallOptions = {},
  ): Promise<CallResult> {
    const env = { ...call.env, ...(await this.server.variablesFor(stack)) };
    const result = await this.session.call(stack.directory, args, { ...call, env });
    const reasons = this.server.takeProblems(stack);
    if (result.errors.length === 0 || reasons.length === 0) return result;
    const echo = new RegExp(`${LOCKED}|HTTP (response code|error:) 400`);
    const others = result.errors.filter(
      (it) => !mentions([it], echo) || mentions([it], /errored\.tfstate/),
    );
    return { ...result, errors: [...reasons, ...others] };
  }

  private async pull(stack: OutputStack): Promise<State | undefined> {
    const { stdout, errors } = await this.run(stack, ['state', 'pull'], { document: true });
    if (errors.length > 0) throw failure(`Could not read the state of ${stack.name}.`, errors);
    return unlessBlank(parseState(stdout));
  }

  /** Nothing where one of Terraform's own workspaces is chosen, since that has another file. */
  private localState(stack: OutputStack): string | undefined {
    const chosen = fs.existsSync(path.join(dataFolder(stack, this.variables), 'environment'));
    if (chosen || this.variables.TF_WORKSPACE) return undefined;
    return backendOf(stack).localFile;
  }
}

/** Runs `work` with Terraform. On Ctrl-C, Terraform ends in good order, and then this process. */
export async function withTerraform<T>(
  options: TerraformOptions,
  work: (terraform: Terraform) => Promise<T>,
): Promise<T> {
  const session = new Session(options);
  try {
    return await work(new Terraform(session, options));
  } finally {
    await session.close();
  }
}
