// Terraform's processes for the length of one command, and what must be undone when it ends.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { LakehouseError } from '../../lib/core/errors';
import { startProcess, type StartedProcess } from '../../lib/system/process';
import { Scratch } from '../../lib/system/scratch';
import { withVariableFiles } from '../files/variable-files';
import { SAME_KEYPRESS_MS } from '../terminal/interrupts';
import { cannotRun, terraformBinary } from './binary';
import { errorsOf, parseEvent, type Diagnostic, type TerraformEvent } from './messages';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface SessionOptions {
  /** The environment that Terraform runs in. @default that of this process */
  readonly variables?: NodeJS.ProcessEnv;
  /** Takes what Terraform prints, but for plans and states. It can hold secrets. */
  readonly transcript?: (line: string) => void;
  /** Called at each Ctrl-C that was passed on to Terraform. */
  readonly onInterrupt?: (times: number) => void;
}

export interface CallOptions {
  readonly env?: NodeJS.ProcessEnv;
  /** Its standard output is a plan or a state, which is returned and kept out of the transcript. */
  readonly document?: boolean;
  /** It talks to the user itself, and nothing that it prints is returned. */
  readonly attached?: boolean;
  readonly onEvent?: (event: TerraformEvent) => void;
}

export interface CallResult {
  readonly status: number | undefined;
  readonly stdout: string;
  /** Empty if it ended with status 0. */
  readonly errors: Diagnostic[];
}

export class Session {
  readonly binary: string;
  readonly variables: NodeJS.ProcessEnv;
  private readonly running = new Set<StartedProcess>();
  private readonly cleanUps: (() => void)[] = [];
  private closing = false;
  private received: { signal: NodeJS.Signals; at: number; times: number } | undefined;

  constructor(private readonly options: SessionOptions) {
    this.variables = options.variables ?? process.env;
    this.binary = terraformBinary(this.variables);
    for (const signal of SIGNALS) process.on(signal, this.interrupt);
    // A reader that leaves, such as `head`, must not end us while Terraform has a state to save.
    const ignore = (): void => undefined;
    process.stderr.on('error', ignore);
    this.atEnd(() => process.stderr.off('error', ignore));
  }

  get interrupted(): boolean {
    return this.received !== undefined;
  }

  /** A private folder that goes when the command ends, also on Ctrl-C. */
  folder(parent?: string): string {
    const scratch = new Scratch(parent);
    this.atEnd(() => scratch.remove());
    return scratch.path;
  }

  atEnd(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp);
  }

  async call(cwd: string, given: readonly string[], call: CallOptions): Promise<CallResult> {
    const { env, document, attached, onEvent } = call;
    if (this.received || this.closing) throw new LakehouseError('Stopped.');
    if (!fs.existsSync(cwd)) throw new LakehouseError(`${cwd} does not exist. Synthesize again.`);
    const args = withVariableFiles(given, cwd);
    const { transcript } = this.options;
    const events: TerraformEvent[] = [];
    const lines = { stdout: [] as string[], stderr: [] as string[] };
    transcript?.(`$ ${[path.basename(this.binary), ...args].join(' ')}   # in ${cwd}`);
    const started = startProcess(this.binary, args, {
      cwd,
      attached,
      env: { ...this.variables, ...env, TF_IN_AUTOMATION: '1' },
      onLine(line, stream) {
        const event = stream === 'stdout' && !document ? parseEvent(line) : undefined;
        if (!event) lines[stream].push(line);
        else if (event.diagnostic) events.push(event);
        if (event) onEvent?.(event);
        if (stream === 'stderr' || !document) transcript?.(event?.text ?? line);
      },
    });
    this.running.add(started);
    const { ok, status, error, ending } = await started.outcome;
    this.running.delete(started);
    if (error) throw cannotRun(this.binary, error);
    const stderr = lines.stderr.join('\n') || `It ${ending}.`;
    const errors = ok ? [] : errorsOf(args[0] ?? '', events, stderr);
    return { status, stdout: lines.stdout.join('\n'), errors };
  }

  /** Waits for Terraform to end, cleans up, and then lets a signal that came take its course. */
  async close(): Promise<void> {
    this.closing = true;
    if (!this.received) this.stopTerraform();
    await Promise.all([...this.running].map(({ outcome }) => outcome));
    this.finish();
  }

  private finish(): void {
    for (const signal of SIGNALS) process.off(signal, this.interrupt);
    for (const cleanUp of this.cleanUps.splice(0).reverse()) cleanUp();
    if (this.received) process.kill(process.pid, this.received.signal);
  }

  /** At the first interrupt Terraform saves its state and frees its lock; at the second it quits. */
  private stopTerraform(): void {
    // On Windows the console has told it already, and a signal would end it at once.
    if (process.platform !== 'win32') for (const it of this.running) it.signal('SIGINT');
  }

  private readonly interrupt = (signal: NodeJS.Signals): void => {
    const earlier = this.received;
    // Only a person may cut the saving short: a CI host follows its SIGINT with a SIGTERM.
    if (earlier && (signal !== 'SIGINT' || Date.now() - earlier.at < SAME_KEYPRESS_MS)) return;
    this.received = { signal, at: Date.now(), times: (earlier?.times ?? 0) + 1 };
    if (this.running.size === 0) return this.finish();
    // A terminal that has closed must not end us before the state is saved.
    process.stdout.removeAllListeners('error').on('error', () => undefined);
    this.stopTerraform();
    this.options.onInterrupt?.(this.received.times);
  };
}
