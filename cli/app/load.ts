import { existsSync } from 'node:fs';
import * as path from 'node:path';
import type { Environment } from '../../stacks';
import { environmentOf } from './environments';
import { messagesOf, printMessages } from './messages';
import type { AppOptions } from './options';
import { readOutput, type OutputStack } from '../../lib/output/read';
import { ownProgram } from './program';
import { synthesize, type SynthesizeOptions } from './synthesize';

export type LoadOptions = Pick<SynthesizeOptions, 'outDir' | 'onlyOne' | 'local'>;

export interface LoadedApp {
  /** The folder of the configuration, or else the working directory. */
  readonly directory: string;
  /** A program or an existing output has the stacks of all environments, whichever is named. */
  readonly stacks: readonly OutputStack[];
  /** What was built in this process, which is nothing unless it came from a configuration. */
  readonly environments: readonly Environment[];
}

function read(outDir: string): LoadedApp {
  return { directory: process.cwd(), stacks: readOutput(outDir).stacks, environments: [] };
}

/** The Terraform of `--app`, else of the program of `cdktf.json`, else of the configuration. */
export function loadApp(options: AppOptions, how: LoadOptions = {}): LoadedApp {
  const { app, config, env, verbose, quiet } = options;
  if (app !== undefined) {
    const nested = path.join(app, 'cdktf.out');
    return read(!existsSync(path.join(app, 'manifest.json')) && existsSync(nested) ? nested : app);
  }
  const program = ownProgram(options);
  if (!program) return synthesize({ config, env, verbose, quiet, ...how });
  const loaded = read(program(how.outDir));
  const chosen = loaded.stacks.filter(
    ({ name }) => env === undefined || (environmentOf(name) ?? env) === env,
  );
  if (!quiet) printMessages(messagesOf(chosen), verbose);
  return loaded;
}
