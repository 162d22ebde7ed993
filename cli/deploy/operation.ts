// What a deploy and a destroy both work with, from the first `init` to the saved log.
import { LakehouseError } from '../../lib/core/errors';
import type { LoadedEnvironment } from '../app/load-environment';
import { Deployed } from '../deployed/deployed';
import type { InitOptions } from '../terraform/init';
import { withTerraform, type Terraform } from '../terraform/runner';
import { Display } from './display';
import { Log } from './log';

export interface Operation {
  readonly environment: LoadedEnvironment;
  readonly terraform: Terraform;
  readonly workspaces: Deployed;
  readonly display: Display;
  readonly log: Log;
}

const STOPPING =
  'Stopping: Terraform finishes what it has started, saves its state and frees its lock. Ctrl-C again ends it at once, which can lose state.';

export function operate<T>(
  command: 'deploy' | 'destroy',
  environment: LoadedEnvironment,
  options: InitOptions,
  work: (operation: Operation) => Promise<T>,
): Promise<T> {
  const display = new Display();
  const log = new Log(environment.directory, `${command}-${environment.name}`, environment.stacks);
  const transcript = (line: string): void => log.add(line);
  const onInterrupt = (times: number): void => {
    // Over the "^C" that the terminal has echoed.
    if (process.stderr.isTTY) process.stderr.write('\r');
    display.tell(times === 1 ? STOPPING : 'Ending Terraform at once.');
  };
  const project = environment.directory;
  return withTerraform({ ...options, transcript, onInterrupt, project }, async (terraform) => {
    const workspaces = new Deployed((stack) => terraform.state(stack));
    try {
      return await work({ environment, terraform, workspaces, display, log });
    } catch (error) {
      if (terraform.interrupted)
        display.tell(`Stopped. Run the ${command} again to carry on. Log: ${log.place}`);
      if (!LakehouseError.isLakehouseError(error)) throw error;
      throw new LakehouseError(log.redactor.redact(error.message));
    } finally {
      log.save();
    }
  });
}
