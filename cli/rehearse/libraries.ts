/** Gives a task its libraries: the wheels on top of an interpreter, or all in a clean one. */
import * as fs from 'node:fs';
import * as path from 'node:path';
import { pathToFileURL } from 'node:url';
import { unzipSync } from 'fflate';
import { LakehouseError } from '../../lib/core/errors';
import { RUNTIME_PACKAGE } from '../../lib/kedro/release';
import { linesOf, pipLine } from '../../lib/python/requirements/requirements-file';
import { runProcess } from '../../lib/system/process';
import { clusterPath } from './deployment';
import { pythonOf } from './interpreter';
import { runStep } from './process';
import type { Sandbox } from './sandbox';

/** What a task's libraries come to, with every requirements file read. */
export interface Libraries {
  /** The wheels that are in the sandbox, by their paths there. */
  readonly wheels: readonly string[];
  /** The other lines: requirements, and pip's options. */
  readonly lines: readonly string[];
  /** The wheels and requirements files, as a cluster names them. */
  readonly files: readonly string[];
  /** Those of them that no stack uploads. */
  readonly missing: readonly string[];
}

const isWheel = (line: string): boolean => /^(\/|dbfs:|\w+:\/\/).*\.whl$/.test(line);

function includedBy(line: string): string | undefined {
  const { option, target } = pipLine(line) ?? {};
  return option === '-r' ? target?.trim() : undefined;
}

/** Where a library's file is in the sandbox, if it is there. */
function locate(file: string, sandbox: Sandbox): string | undefined {
  if (file.includes('://')) return undefined;
  const local = sandbox.locate(clusterPath(file));
  return fs.existsSync(local) ? local : undefined;
}

/** The lines of a requirements file, with the files that they name as a cluster has them. */
function linesIn(file: string, local: string): string[] {
  const beside = (it: string): string =>
    /^(\/|\w+:)/.test(it) ? it : path.posix.join(path.posix.dirname(file), it);
  return linesOf(local).map(({ text }) => {
    const nested = includedBy(text);
    return nested ? `-r ${beside(nested)}` : /^\S+\.whl$/.test(text) ? beside(text) : text;
  });
}

export function librariesOf(given: readonly string[], sandbox: Sandbox): Libraries {
  const found: Record<keyof Libraries, string[]> = {
    wheels: [],
    lines: [],
    files: [],
    missing: [],
  };
  const all = new Set(given);
  for (const line of all) {
    const file = includedBy(line) ?? (isWheel(line) ? line : undefined);
    const local = file && locate(file, sandbox);
    if (file === undefined) found.lines.push(line);
    else (local ? found.files : found.missing).push(file);
    if (local && isWheel(line)) found.wheels.push(local);
    else if (file && local) for (const inner of linesIn(file, local)) all.add(inner);
  }
  return found;
}

// A wheel with compiled code is built for the cluster's platform, which this may not be.
const runsHere = (wheel: string): boolean =>
  process.platform === 'linux' || wheel.endsWith('-any.whl');

/** What the interpreter has to supply, and the libraries of which not even the name can be told. */
export function requirementsOf({ wheels, lines, missing }: Libraries): {
  requirements: string[];
  unnamed: string[];
} {
  const byName = [...wheels.filter((it) => !runsHere(it)), ...missing.filter(isWheel)];
  const wanted = lines.filter((it) => !it.startsWith('-') || pipLine(it)?.option === '-e');
  const isNamed = (line: string): boolean => /^[a-z\d][\w.-]*\s*($|[[(<>=!~;@])/i.test(line);
  return {
    requirements: [
      ...wanted.filter(isNamed),
      ...byName.map((it) => path.basename(it).replace(/-.*/, '')),
    ],
    unnamed: [...wanted.filter((it) => !isNamed(it)), ...missing.filter((it) => !isWheel(it))],
  };
}

function contentOf(wheel: string): [string, Uint8Array][] {
  try {
    return Object.entries(unzipSync(fs.readFileSync(wheel))).filter(([it]) => !it.endsWith('/'));
  } catch (cause) {
    throw new LakehouseError(`${path.basename(wheel)} is not a wheel. Build it again.`, { cause });
  }
}

/** Whether any code in the wheels may log to MLflow. */
export function mentionsMlflow(wheels: readonly string[]): boolean {
  return [...new Set(wheels)]
    .filter((wheel) => !path.basename(wheel).startsWith(`${RUNTIME_PACKAGE}-`))
    .flatMap(contentOf)
    .some(([name, bytes]) => name.endsWith('.py') && Buffer.from(bytes).includes('mlflow'));
}

/** Unpacks the wheels into `folder`. */
export function unpack({ wheels }: Libraries, folder: string): void {
  fs.mkdirSync(folder, { recursive: true });
  for (const wheel of wheels.filter(runsHere)) {
    for (const [name, bytes] of contentOf(wheel)) {
      const target = path.join(folder, name.replace(/^[^/]+\.data\/(purelib|platlib)\//, ''));
      if (!target.startsWith(folder + path.sep)) {
        throw new LakehouseError(`${path.basename(wheel)} holds ${name}, a path outside itself.`);
      }
      fs.mkdirSync(path.dirname(target), { recursive: true });
      fs.writeFileSync(target, bytes);
    }
  }
}

/**
 * Installs every library into a new environment, with uv if it is on the path and else with pip.
 * @param supplied Packages that a cluster has already, which are linked in.
 */
export async function isolate(
  python: string,
  { wheels, lines }: Libraries,
  supplied: readonly string[],
  { home, signal }: { home: string; signal: AbortSignal },
): Promise<{ python: string; linked: string }> {
  const [environment, linked] = [path.join(home, 'venv'), path.join(home, 'supplied')];
  fs.mkdirSync(linked, { recursive: true });
  for (const folder of supplied) {
    fs.symlinkSync(folder, path.join(linked, path.basename(folder)), 'junction');
  }
  const requirements = [...lines, ...wheels.map((it) => pathToFileURL(it).href)];
  const file = path.join(home, 'requirements.txt');
  fs.writeFileSync(file, requirements.join('\n'));
  const env = { ...process.env, PYTHONPATH: undefined, UV_PYTHON_DOWNLOADS: 'never' };
  // Inside the project, uv would take up its indexes and overrides, which the job does not have.
  const cwd = path.parse(home).root;
  const step = (what: string, command: string, ...args: string[]): Promise<void> =>
    runStep(what, command, args, { cwd, env, signal });
  const own = pythonOf(environment);
  const [create, install] = ['Creating a clean environment', "Installing the job's libraries"];
  if (runProcess('uv', ['--version'], { cwd }).ok) {
    await step(create, 'uv', 'venv', '-q', '--no-project', '-p', python, environment);
    await step(install, 'uv', 'pip', 'install', '-q', '-p', own, '-r', file);
  } else {
    await step(create, python, '-m', 'venv', environment);
    // The job's own modules are held to its Python when they are compiled, which is on import.
    await step(install, own, '-m', 'pip', 'install', '-q', '--no-compile', '-r', file);
  }
  return { python: own, linked };
}
