/** Gives each task an interpreter that has what the task would have on Databricks. */
import { shortHash } from '../../lib/core/hash';
import { maskSecrets } from '../../lib/leaks/detect';
import type { Rehearsal } from './context';
import {
  findPython,
  prepareInterpreter,
  shellPythonPath,
  type InterpreterReport,
  type ViewRequest,
} from './interpreter';
import { isolate, requirementsOf, unpack } from './libraries';
import type { PreparedTask } from './prepared-tasks';
import { runtimePackages } from './runtime-packages';

export interface Installation {
  readonly interpreter: InterpreterReport;
  /** Folders that come before the interpreter's own packages. */
  readonly pythonPath: readonly string[];
  /** The folder in which the task's wheels are unpacked. */
  readonly wheels: string;
  /** The file that limits the interpreter's packages to the job's. */
  readonly view?: string;
  /** What keeps the rehearsal from telling which packages the job has. */
  readonly unknown: readonly string[];
}

/** A task that is ready to run. */
export interface StagedTask extends PreparedTask {
  readonly installation: Installation;
}

/** One task for each set of needs, by its {@link keyOf}. */
type Samples = readonly [key: string, task: PreparedTask][];

/** Stands for all that decides a task's packages. */
const keyOf = ({ python, libraries, compute }: PreparedTask): string =>
  shortHash(JSON.stringify([python, libraries, compute.runtime, compute.unknownLibraries]), 12);

/** Installs nothing: links stand for the packages that the interpreter has and the job would. */
async function borrow(
  python: string,
  samples: Samples,
  rehearsal: Rehearsal,
): Promise<[string, Installation][]> {
  const views: ViewRequest[] = [];
  const planned = samples.map(([key, { libraries, compute }]) => {
    const { runtime, unknownLibraries } = compute;
    const wheels = rehearsal.sandbox.scratch('libraries', key);
    const { requirements, unnamed } = requirementsOf(libraries);
    const unknown = [...unknownLibraries, ...unnamed.map(maskSecrets)];
    if (!runtime || unknown.length > 0) {
      return { key, wheels, unknown, pythonPath: [wheels, ...shellPythonPath()] };
    }
    const file = rehearsal.sandbox.scratch('packages', key, 'view.json');
    const version = { python_version: runtime.pythonVersion ?? null };
    views.push({ file, wheels, requirements, runtime: runtimePackages(runtime), ...version });
    return { key, wheels, unknown, pythonPath: [wheels], view: file };
  });
  const interpreter = await prepareInterpreter(python, shellPythonPath(), rehearsal, views);
  return planned.map(({ key, ...rest }) => [key, { ...rest, interpreter }]);
}

async function install(
  python: string,
  samples: Samples,
  rehearsal: Rehearsal,
): Promise<[string, Installation][]> {
  const { sandbox, signal } = rehearsal;
  const own = await prepareInterpreter(python, shellPythonPath(), rehearsal);
  const { sparkVersion, deltaVersion, sparkPackages, hasDatabricksConnect } = own;
  const installed: [string, Installation][] = [];
  for (const [key, { libraries, compute }] of samples) {
    // The interpreter's PySpark, which is linked in, may not run on another Python.
    const wanted = (!sparkVersion && compute.runtime?.pythonVersion) || own.version;
    const base = (wanted !== own.version && findPython(wanted, sandbox.scratch())) || python;
    const where = { home: sandbox.scratch('isolated', key), signal };
    const clean = await isolate(base, libraries, sparkVersion ? sparkPackages : [], where);
    const report = await prepareInterpreter(clean.python, [], rehearsal);
    const interpreter = { ...report, sparkVersion, deltaVersion, hasDatabricksConnect };
    const wheels = sandbox.scratch('libraries', key);
    installed.push([key, { interpreter, wheels, pythonPath: [clean.linked], unknown: [] }]);
  }
  return installed;
}

/** Each task with an installation, which it shares with those that have the same needs. */
export async function withInstallations(
  tasks: readonly PreparedTask[],
  rehearsal: Rehearsal,
): Promise<StagedTask[]> {
  const { sandbox, options } = rehearsal;
  const provide = options.isolated ? install : borrow;
  const sharing = Map.groupBy(tasks, keyOf);
  const samples = new Map(tasks.map((it) => [keyOf(it), it]));
  for (const [key, { libraries }] of samples) unpack(libraries, sandbox.scratch('libraries', key));
  const staged: StagedTask[] = [];
  for (const [python, own] of Map.groupBy(samples, ([, it]) => it.python)) {
    for (const [key, installation] of await provide(python, own, rehearsal)) {
      for (const task of sharing.get(key) ?? []) staged.push({ ...task, installation });
    }
  }
  return staged;
}
