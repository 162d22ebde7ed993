/** The client of `lakehouse_rehearsal.fork_server`, which saves each task its slow imports. */
import { addAbortListener } from 'node:events';
import * as fs from 'node:fs';
import * as net from 'node:net';
import * as path from 'node:path';
import { createInterface } from 'node:readline';
import { startProcess, type StartedProcess } from '../../lib/system/process';
import type { ProcessOptions } from './process';

/** What the server imports: see `lakehouse_rehearsal.preload`. */
export interface Preload {
  readonly wheels: string;
  readonly package: string;
  readonly tracks: boolean;
  readonly variables: NodeJS.ProcessEnv;
}

const READY = 'The fork server is ready.';

/** Elsewhere, system libraries do not survive a fork, or there is none. */
export const CAN_FORK = process.platform === 'linux';

export class ForkServer {
  /** False if it could not start, or what it imported would not survive a fork. */
  readonly isReady: Promise<boolean>;
  private readonly process: StartedProcess;

  constructor(
    python: string,
    private readonly socket: string,
    preload: Preload,
    { cwd, env }: Pick<ProcessOptions, 'cwd' | 'env'>,
  ) {
    const { promise, resolve: settle } = Promise.withResolvers<boolean>();
    this.isReady = promise;
    this.process = startProcess(python, ['-m', 'lakehouse_rehearsal.fork_server', socket], {
      cwd,
      // Not in a file, as the variables may hold secrets.
      env: { ...env, LAKEHOUSE_PRELOAD: JSON.stringify(preload) },
      onLine: (line) => line === READY && settle(true),
    });
    void this.process.outcome.then(() => settle(false));
  }

  /** Runs the task of a request file. Resolves as `followProcess` does. */
  async follow(
    request: string,
    { cwd, env, signal, onLine }: ProcessOptions,
  ): Promise<string | undefined> {
    const connection = net.connect(this.socket).setEncoding('utf8');
    connection.write(`${JSON.stringify({ request, cwd, env })}\n`);
    addAbortListener(signal, () => connection.end());
    // An error closes the connection, and leaves no word of how the task ended.
    createInterface({ input: connection })
      .on('line', onLine)
      .on('error', () => undefined);
    connection.on('error', () => undefined);
    await new Promise((resolve) => connection.on('close', resolve));
    const file = path.join(path.dirname(request), 'ending.txt');
    const ending = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : 'was lost';
    return ending || undefined;
  }

  async stop(): Promise<void> {
    this.process.kill();
    await this.process.outcome;
  }
}
