import { addAbortListener } from 'node:events';
import { LakehouseError } from '../../lib/core/errors';
import { startProcess } from '../../lib/system/process';

export interface ProcessOptions {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  /** Ends the process and those that it started. */
  readonly signal: AbortSignal;
  readonly onLine: (line: string) => void;
}

/** Resolves to nothing if the process succeeds, and else to how it ended. */
export async function followProcess(
  command: string,
  args: readonly string[],
  { signal, ...options }: ProcessOptions,
): Promise<string | undefined> {
  const { outcome, kill } = startProcess(command, args, options);
  const listening = addAbortListener(signal, kill);
  const { ok, error, ending } = await outcome;
  listening[Symbol.dispose]();
  if (error) throw new LakehouseError(`${command} ${ending}`, { cause: error });
  return ok ? undefined : ending;
}

/** Runs a step that the rehearsal cannot do without. */
export async function runStep(
  what: string,
  command: string,
  args: readonly string[],
  options: Omit<ProcessOptions, 'onLine'>,
): Promise<void> {
  const lines: string[] = [];
  const ending = await followProcess(command, args, { ...options, onLine: (it) => lines.push(it) });
  if (ending) throw new LakehouseError([`${what} ${ending}.`, ...lines.slice(-20)].join('\n'));
}
