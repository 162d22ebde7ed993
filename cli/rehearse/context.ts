import type { LoadedApp } from '../app/load';
import type { LocalNotes } from '../app/local-notes';
import type { RehearseOptions } from './options';
import type { Sandbox } from './sandbox';

/** What every step of one rehearsal works with. */
export interface Rehearsal {
  /** One environment, as it would be deployed. */
  readonly app: LoadedApp & LocalNotes;
  readonly options: RehearseOptions;
  readonly sandbox: Sandbox;
  /** The folder that holds `lakehouse_rehearsal`, and the one that starts it in a process. */
  readonly standIns: string;
  readonly activation: string;
  /** A folder with a short path, as sockets in it need one. */
  readonly temporary: string;
  readonly signal: AbortSignal;
}

export const note = (message: string): void => console.error(`note: ${message}`);
