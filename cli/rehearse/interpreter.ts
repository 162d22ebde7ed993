import * as fs from 'node:fs';
import * as path from 'node:path';
import { shortHash } from '../../lib/core/hash';
import { runProcess } from '../../lib/system/process';
import { readJson } from '../../lib/system/text';
import type { Rehearsal } from './context';
import { fixedVariables, withoutOutside } from './environment';
import { runStep } from './process';

/** What `lakehouse_rehearsal.prepare` reports. */
export interface InterpreterReport {
  /** Its own path, which a version manager's shim is not. */
  readonly executable: string;
  /** Such as `3.12`. */
  readonly version: string;
  readonly hasMlflow: boolean;
  readonly hasKedroMlflow: boolean;
  /** Its packages with Kedro hooks that a task does not have. */
  readonly lackingPlugins: readonly string[];
  readonly hasSqlStore: boolean;
  readonly sparkVersion: string | null;
  readonly deltaVersion: string | null;
  readonly hasDatabricksConnect: boolean;
  readonly sparkPackages: readonly string[];
  /** The jobs' requirements that it has in another version. */
  readonly differences: readonly string[];
}

/** Asks for links to those of the interpreter's packages that a task would have on Databricks. */
export interface ViewRequest {
  /** Where to describe them. The links go beside it. */
  readonly file: string;
  /** The folder in which the task's wheels are unpacked. */
  readonly wheels: string;
  readonly requirements: readonly string[];
  readonly runtime: readonly string[];
  readonly python_version: string | null;
}

export function pythonOf(environment: string): string {
  const parts = process.platform === 'win32' ? ['Scripts', 'python.exe'] : ['bin', 'python'];
  return path.join(environment, ...parts);
}

/** An installed Python of a version such as `3.12`, with which an environment can be made. */
export function findPython(version: string, cwd: string): string | undefined {
  // pyenv's shim starts only a version that is selected.
  const env = { ...process.env, PYENV_VERSION: version, UV_PYTHON_DOWNLOADS: 'never' };
  const searches: [string, ...string[]][] = [
    [`python${version}`, '-I', '-c', 'import ensurepip, sys; print(sys.executable)'],
    ['uv', 'python', 'find', '--no-project', '--system', version],
  ];
  for (const [command, ...args] of searches) {
    const { ok, stdout } = runProcess(command, args, { cwd, env });
    if (ok) return stdout.trim();
  }
  return undefined;
}

/** The folders of the shell's `PYTHONPATH`, through which some interpreters find their packages. */
export function shellPythonPath(): string[] {
  const folders = (process.env.PYTHONPATH ?? '').split(path.delimiter).filter(Boolean);
  return folders.map((it) => path.resolve(it));
}

/** Asks an interpreter what it has, and has it make the views. */
export async function prepareInterpreter(
  python: string,
  pythonPath: readonly string[],
  { sandbox, standIns, signal }: Rehearsal,
  views: readonly ViewRequest[] = [],
): Promise<InterpreterReport> {
  const request = sandbox.scratch(`request-${shortHash(python)}.json`);
  const report = sandbox.scratch(`report-${shortHash(python)}.json`);
  fs.writeFileSync(request, JSON.stringify({ views }));
  const PYTHONPATH = [standIns, ...pythonPath].join(path.delimiter);
  await runStep(
    `Preparing the sandbox with ${python}`,
    python,
    ['-m', 'lakehouse_rehearsal.prepare', request, report],
    {
      cwd: sandbox.scratch(),
      env: { ...withoutOutside(process.env), ...fixedVariables(sandbox), PYTHONPATH },
      signal,
    },
  );
  return readJson(report);
}
