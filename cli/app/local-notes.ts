import * as path from 'node:path';
import { LOCAL_JOBS_FOLDER, type LocalJob } from '../../lib/kedro/local-jobs';
import { LOCAL_PROJECTS_VARIABLE, type LocalProject } from '../../lib/kedro/release';
import { loadApp, type LoadedApp, type LoadOptions } from './load';
import type { ConfigOptions } from './options';
import { withScratch } from '../../lib/system/scratch';
import { readJson } from '../../lib/system/text';
import { namesIn } from '../../lib/system/walk';

/** What the Kedro constructs know at synth, and `cdktf.out` does not hold. */
export interface LocalNotes {
  readonly projects: readonly LocalProject[];
  readonly jobs: readonly LocalJob[];
}

function readNotes<T>(folder: string): T[] {
  return namesIn(folder)
    .filter((name) => name.endsWith('.json'))
    .map((name) => readJson<T>(path.join(folder, name)));
}

/** {@link loadApp}, with the notes that the constructs leave in this process or in the program's. */
export function loadAppWithNotes(
  { config, env, verbose }: ConfigOptions,
  options: LoadOptions,
): LoadedApp & LocalNotes {
  return withScratch((notes) => {
    process.env[LOCAL_PROJECTS_VARIABLE] = notes;
    try {
      return {
        ...loadApp({ config, env, verbose }, { ...options, local: true }),
        projects: readNotes<LocalProject>(notes),
        jobs: readNotes<LocalJob>(path.join(notes, LOCAL_JOBS_FOLDER)),
      };
    } finally {
      Reflect.deleteProperty(process.env, LOCAL_PROJECTS_VARIABLE);
    }
  });
}
