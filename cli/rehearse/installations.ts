/** Gives each task an interpreter that has what the task would have on Databricks. */
import { getOrCreate } from '../../lib/core/collections';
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
import type { Sandbox } from './sandbox';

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

/** Stands for all that decides a task's packages. */
const keyOf = ({ python, libraries, compute }: PreparedTask): string =>
  shortHash(JSON.stringify([python, libraries, compute.runtime, compute.unknownLibraries]), 12);

const wheelsOf = (task: PreparedTask, sandbox: Sandbox): string =>
  sandbox.scratch('libraries', keyOf(task));

/** Installs nothing: links stand for the packages that the interpreter has and the job would. */
async function borrow(
  python: string,
  tasks: readonly PreparedTask[],
  rehearsal: Rehearsal,
): Promise<StagedTask[]> {
  const views = new Map<string, ViewRequest>();
  const planned = tasks.map((task) => {
    const { runtime, unknownLibraries } = task.compute;
    const wheels = wheelsOf(task, rehearsal.sandbox);
    const { requirements, unnamed } = requirementsOf(task.libraries);
    const unknown = [...unknownLibraries, ...unnamed.map(maskSecrets)];
    if (!runtime || unknown.length > 0) {
      return { task, wheels, unknown, pythonPath: [wheels, ...shellPythonPath()] };
    }
    const file = rehearsal.sandbox.scratch('packages', keyOf(task), 'view.json');
    const version = { python_version: runtime.pythonVersion ?? null };
    views.set(file, { file, wheels, requirements, runtime: runtimePackages(runtime), ...version });
    return { task, wheels, unknown, pythonPath: [wheels], view: file };
  });
  const interpreter = await prepareInterpreter(python, shellPythonPath(), rehearsal, [
    ...views.values(),
  ]);
  return planned.map(({ task, ...rest }) => ({ ...task, installation: { ...rest, interpreter } }));
}

/** Makes a clean environment for each set of needs. */
async function install(
  python: string,
  tasks: readonly PreparedTask[],
  rehearsal: Rehearsal,
): Promise<StagedTask[]> {
  const { sandbox, signal } = rehearsal;
  const own = await prepareInterpreter(python, shellPythonPath(), rehearsal);
  const { sparkVersion, deltaVersion, sparkPackages, hasDatabricksConnect } = own;
  const make = async (task: PreparedTask): Promise<Installation> => {
    // The interpreter's PySpark, which is linked in, may not run on another Python.
    const wanted = (!sparkVersion && task.compute.runtime?.pythonVersion) || own.version;
    const base = (wanted !== own.version && findPython(wanted, sandbox.scratch())) || python;
    const where = { home: sandbox.scratch('isolated', keyOf(task)), signal };
    const clean = await isolate(base, task.libraries, sparkVersion ? sparkPackages : [], where);
    const report = await prepareInterpreter(clean.python, [], rehearsal);
    const interpreter = { ...report, sparkVersion, deltaVersion, hasDatabricksConnect };
    return {
      interpreter,
      wheels: wheelsOf(task, sandbox),
      pythonPath: [clean.linked],
      unknown: [],
    };
  };
  const made = new Map<string, Promise<Installation>>();
  const staged: StagedTask[] = [];
  for (const task of tasks) {
    staged.push({ ...task, installation: await getOrCreate(made, keyOf(task), () => make(task)) });
  }
  return staged;
}

/** Each task with an installation, which it shares with those that have the same needs. */
export async function withInstallations(
  tasks: readonly PreparedTask[],
  rehearsal: Rehearsal,
): Promise<StagedTask[]> {
  const folders = new Map(tasks.map((it) => [wheelsOf(it, rehearsal.sandbox), it.libraries]));
  for (const [folder, libraries] of folders) unpack(libraries, folder);
  const provide = rehearsal.options.isolated ? install : borrow;
  const staged: StagedTask[] = [];
  for (const [python, own] of Map.groupBy(tasks, (it) => it.python)) {
    staged.push(...(await provide(python, own, rehearsal)));
  }
  return staged;
}
