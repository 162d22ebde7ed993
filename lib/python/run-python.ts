import * as fs from 'node:fs';
import * as path from 'node:path';
import type { IConstruct } from 'constructs';
import { PYTHON_HOME } from '../artifacts/runtime';
import { ValidationError } from '../core/errors';
import { maskSecrets } from '../leaks/detect';
import { runProcess } from '../system/process';
import { readJson } from '../system/text';
import type { Watched } from './fingerprint';
import { statOf } from '../system/files';

export type Step = 'inspect' | 'build';

/** What Python is asked for each step that is to run. */
export type Steps = { readonly [step in Step]?: object };

export interface StepResult<T> {
  readonly result: T;
  readonly watched: Watched;
}

/** Returns the result of one step, or throws its error. */
export type StepResults = <T>(step: Step) => StepResult<T>;

// Our folder takes the working directory's place on sys.path, and leaves it again.
const LAUNCHER = [
  'import sys',
  'sys.path[:] = [sys.argv[1], *filter(None, sys.path)]',
  'from lakehouse_runtime.inspection.cli import main',
  'del sys.path[0]',
  'main(*sys.argv[2:])',
].join('; ');
const MOST_MINUTES = 15;
const LOG_LINES_SHOWN = 15;

/** Runs the steps side by side, and returns what reads the result of one. */
export function runPython(
  scope: IConstruct,
  python: string,
  project: string,
  scratch: string,
  request: Steps,
): StepResults {
  const requestFile = path.join(scratch, 'request.json');
  const logFile = path.join(scratch, 'output.log');
  // The cache's key covers this folder, which so needs no watching.
  const covered = [path.join(project, '.lakehouse')];
  fs.writeFileSync(requestFile, JSON.stringify({ project, covered, ...request }));
  const steps = (['inspect', 'build'] as const).filter((step) => request[step]);
  // A file and not a pipe, which a JVM that the project starts would hold open.
  const log = fs.openSync(logFile, 'a');
  const { error, ending } = runProcess(
    python,
    ['-B', '-c', LAUNCHER, PYTHON_HOME, LAUNCHER, requestFile, ...steps],
    {
      cwd: project,
      env: { ...process.env, PYTHONDONTWRITEBYTECODE: '1', KEDRO_DISABLE_TELEMETRY: '1' },
      outputTo: log,
      timeoutMs: MOST_MINUTES * 60_000,
    },
  );
  fs.closeSync(log);
  const output = (): string =>
    maskSecrets(fs.readFileSync(logFile, 'utf8'))
      .trimEnd()
      .split('\n')
      .slice(-LOG_LINES_SHOWN)
      .map((line) => line && `\n  ${line}`)
      .join('');

  return <T>(step: Step): StepResult<T> => {
    const file = path.join(scratch, `${step}.json`);
    if (!statOf(file)) {
      const timedOut = error?.code === 'ETIMEDOUT';
      const how = timedOut ? `after ${MOST_MINUTES} minutes` : `(it ${ending})`;
      throw new ValidationError(
        scope,
        'python',
        `${python} stopped ${how} before it could ${step} the project. Check that it is Python 3.9 or later, and that it can import the project.${output()}`,
      );
    }
    const outcome = readJson<StepResult<T> | { error: { prop: string; message: string } }>(file);
    if (!('error' in outcome)) return outcome;
    const { prop, message } = outcome.error;
    throw new ValidationError(scope, prop, message + (step === 'build' ? output() : ''));
  };
}
