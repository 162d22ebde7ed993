// `terraform init`, left out when nothing that it depends on has changed.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { shortHash } from '../../lib/core/hash';
import { objectAt } from '../../lib/output/json';
import type { OutputStack } from '../../lib/output/stack';
import { LOCK_FILE_NAME, dropLock, keepLocks, lendLocks, lockedIn } from './lock-file';
import { backendOf, BackendRecord, dataFolder, type Backend } from './backend';
import { mentions, oneLine, type Diagnostic } from './messages';
import type { CallResult, Session } from './session';
import { holdsState, type State } from './state';
import { StateServer } from './workspace-state/server';

export interface InitOptions {
  /** The folder of the project's provider lock file. @default each stack has only its own */
  readonly project?: string;
  /** Takes no lock, and writes neither a state nor the project's lock file. */
  readonly readOnly?: boolean;
  /** Chooses the newest providers that the constraints allow. */
  readonly upgrade?: boolean;
  /** Copies a state that its backend's settings have left behind. */
  readonly migrateState?: boolean;
}

export interface Initialized {
  readonly errors: readonly Diagnostic[];
  /** Where this folder had the stack's state before, if the new place has none. */
  readonly leftBehind?: string;
  readonly migratedFrom?: string;
  readonly lockFileChanged?: boolean;
  /** An earlier command's `init` was taken to hold. */
  readonly skipped?: boolean;
}

/** What initializing needs of the runner. */
export interface InitContext {
  readonly session: Session;
  readonly server: StateServer;
  run(stack: OutputStack, args: readonly string[]): Promise<CallResult>;
  state(stack: OutputStack): Promise<State | undefined>;
}

/** `init` writes an azurerm state that it finds missing, which fails for one who may only read. */
export const NO_BLOB_YET = /failed to lock azure state/;

const BACKEND_CHANGED = /Backend configuration changed|Backend initialization required/;
const OUTGROWN = /locked provider (\S+) \S+ does not match configured version constraint/g;

export class Initializer {
  /** The records of folders whose old state is still to be copied, or given up. */
  private readonly remembered = new Map<string, () => void>();

  constructor(
    private readonly context: InitContext,
    private readonly options: InitOptions,
  ) {
    context.session.atEnd(() => this.remembered.forEach((restore) => restore()));
  }

  async init(stack: OutputStack, force: boolean): Promise<Initialized> {
    const { project, upgrade } = this.options;
    const { variables } = this.context.session;
    const marker = path.join(dataFolder(stack, variables), 'lakehouse-init');
    // A state in the workspace is served on a new port each time.
    const reusable = !force && !upgrade && !backendOf(stack).inWorkspace;
    const noted = reusable && fs.existsSync(marker) && fs.readFileSync(marker, 'utf8');
    if (noted && noted === this.inputs(stack)) {
      return { errors: [], skipped: true, lockFileChanged: this.shareLocks(stack) };
    }
    if (project !== undefined) lendLocks(project, stack.directory);
    const result = await this.initBackend(stack);
    if (result.errors.length > 0) return result;
    const lockFileChanged = this.shareLocks(stack);
    if (fs.existsSync(path.dirname(marker))) fs.writeFileSync(marker, this.inputs(stack));
    return { ...result, lockFileChanged };
  }

  /** From now on the stack's folder belongs to its new state. */
  settle(stack: OutputStack): void {
    this.remembered.delete(stack.directory);
  }

  private shareLocks(stack: OutputStack): boolean {
    const { project, readOnly } = this.options;
    return project !== undefined && !readOnly && keepLocks(project, stack.directory);
  }

  private record(stack: OutputStack): BackendRecord {
    return new BackendRecord(stack, this.context.session.variables);
  }

  private inputs(stack: OutputStack): string {
    const { binary, variables } = this.context.session;
    const { project = stack.directory } = this.options;
    const modules = Object.entries(objectAt(stack.json, 'module')).map(([name, call]) => {
      const { source, version } = objectAt(call);
      return [name, source, version];
    });
    const settings = ['TF_CLI_CONFIG_FILE', 'TF_CLI_ARGS_init', 'TF_PLUGIN_CACHE_DIR'];
    const inputs = [
      [binary, settings.map((name) => variables[name]), stack.json.terraform, modules],
      [lockedIn(project), lockedIn(stack.directory), this.record(stack).text],
    ];
    return shortHash(JSON.stringify(inputs), 32);
  }

  private async run(stack: OutputStack, flags: readonly string[]): Promise<Diagnostic[]> {
    const { readOnly, upgrade } = this.options;
    const args = ['init', '-input=false', '-no-color', ...flags];
    if (readOnly) args.push('-lock=false');
    if (upgrade) args.push('-upgrade');
    const { errors } = await this.context.run(stack, args);
    const said = errors.map(({ detail }) => oneLine(detail)).join(' ');
    const dropped = [...said.matchAll(OUTGROWN)].filter(([, it = '']) =>
      dropLock(stack.directory, it),
    );
    if (dropped.length > 0) return (await this.context.run(stack, args)).errors;
    if (!mentions(errors, /checksums (previously )?recorded in the dependency lock file/))
      return errors;
    const detail = `If it is from a mirror or another platform, delete its block from ${LOCK_FILE_NAME}, in the project and in ${stack.directory}.`;
    return [...errors, { summary: 'A provider is not the one that was locked', detail }];
  }

  private async initBackend(stack: OutputStack): Promise<Initialized> {
    const { session, server } = this.context;
    const [backend, record] = [backendOf(stack), this.record(stack)];
    const [before, beforeText = ''] = [record.backend, record.text];
    const flags: string[] = [];
    if (backend.inWorkspace) {
      flags.push(`-backend-config=address=${await server.addressOf(stack, backend.inWorkspace)}`);
      // So that `cdktf` finds its refusal there, and not a port that has closed.
      session.atEnd(() => {
        if (this.remembered.has(stack.directory)) return;
        if (StateServer.owns(record.backend?.settings.address))
          record.setAddress(String(backend.settings.address));
      });
    } else if (!before?.inWorkspace) {
      const errors = await this.run(stack, []);
      if (!mentions(errors, BACKEND_CHANGED)) return { errors };
    }
    const errors = await this.run(stack, ['-reconfigure', ...flags]);
    if (errors.length > 0 || !before) return { errors };

    if (before.place === backend.place || !(await this.mayHoldState(stack, before)))
      return { errors };
    this.remembered.set(stack.directory, () => record.restore(beforeText));
    if (await this.context.state(stack)) {
      this.settle(stack);
      return { errors };
    }
    if (!this.options.migrateState) return { errors, leftBehind: before.place };

    record.restore(beforeText);
    if (before.inWorkspace) record.setAddress(await server.addressOf(stack, before.inWorkspace));
    // The address to lock at comes from the environment, and so is the same for both states.
    const unlocked = before.inWorkspace ? ['-lock=false'] : [];
    const failed = await this.run(stack, ['-migrate-state', '-force-copy', ...unlocked, ...flags]);
    if (failed.length > 0) return { errors: failed };
    this.settle(stack);
    return { errors, migratedFrom: before.place };
  }

  private async mayHoldState(stack: OutputStack, backend: Backend): Promise<boolean> {
    const { inWorkspace, localFile: file, settings } = backend;
    if (inWorkspace) return holdsState(await this.context.server.store(stack, inWorkspace).read());
    // A command that was killed has left the address at which it served the state.
    if (StateServer.owns(settings.address)) return false;
    return file === undefined || (fs.existsSync(file) && holdsState(fs.readFileSync(file)));
  }
}
