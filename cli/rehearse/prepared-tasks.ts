/** Works out what each task that runs Python needs, before any starts. */
import * as fs from 'node:fs';
import type { Release, ReleaseSecret } from '../../lib/kedro/release';
import type { TaskCompute } from './compute';
import type { Code, Job, JobTask } from './job';
import { launcherArguments, launcherExperiment } from './kedro-tasks';
import { librariesOf, type Libraries } from './libraries';
import { installedBy, type Notebooks } from './notebooks';
import type { Sandbox } from './sandbox';
import { referencedSecret, secretValue, secretVariables } from './secrets';

/** What the tasks of one job have in common. */
export interface PreparedJob {
  readonly job: Job;
  /** The interpreter of its project. */
  readonly python: string;
  /** The file of its identity's grants. */
  readonly grants: string | undefined;
  /** Set for a Kedro job, and among its tasks for those that the launcher runs. */
  readonly release: Release | undefined;
}

export interface PreparedTask extends PreparedJob {
  readonly key: string;
  /** The experiment that the launcher tracks it in. */
  readonly experiment: string | undefined;
  readonly compute: TaskCompute;
  /** Those of its compute, and those that its notebooks install. */
  readonly libraries: Libraries;
  /** The files and secrets that its compute reads as the job's identity. */
  readonly reads: readonly string[];
  readonly secrets: readonly ReleaseSecret[];
  /** Why it cannot be rehearsed. */
  readonly problem: string | undefined;
  readonly mentionsMlflow: boolean;
}

/** Its code outside any wheel, with what that installs. */
function ownCode(
  action: Code,
  sandbox: Sandbox,
  notebooks: Notebooks,
): { text?: string; installs?: string[]; problem?: string } {
  if (action.kind === 'wheel') return {};
  if (action.kind === 'script') {
    const file = sandbox.locate(action.file);
    if (fs.existsSync(file)) return { text: fs.readFileSync(file, 'utf8') };
    return { problem: `no stack uploads its script; put a copy at ${file}` };
  }
  const reached = [...notebooks.reachedFrom(action.path)];
  // One that it runs may be on a branch that is not taken, so that is found out when it is.
  const own = reached[0]?.[1];
  return {
    text: JSON.stringify(reached),
    installs: reached.flatMap(([name, it]) => ('cells' in it ? installedBy(name, it.cells) : [])),
    problem: own && 'problem' in own ? own.problem : undefined,
  };
}

export function prepareTask(
  { key, action, compute }: JobTask<Code>,
  ofJob: PreparedJob,
  sandbox: Sandbox,
  notebooks: Notebooks,
): PreparedTask {
  const { text = '', installs = [], problem } = ownCode(action, sandbox, notebooks);
  const libraries = librariesOf([...compute.libraries, ...installs], sandbox);
  const leftOut = [
    ...compute.leftOut,
    ...libraries.missing.map((it) => `${it}, which no stack uploads`),
  ];
  const secrets: ReleaseSecret[] = [];
  for (const [name, given] of [compute.variables, compute.sparkConf].flatMap(
    Object.entries<string>,
  )) {
    const secret = referencedSecret(given);
    if (!secret) continue;
    secrets.push(secret);
    const isSet = secretValue(secret, process.env) !== undefined;
    if (!isSet) leftOut.push(`${name}, until ${secretVariables(secret)[1]} is set`);
  }
  const script = action.kind === 'script' ? [action.file] : [];
  return {
    ...ofJob,
    key,
    release: launcherArguments(action).length > 0 ? ofJob.release : undefined,
    experiment: launcherExperiment(action),
    compute: { ...compute, leftOut },
    libraries,
    reads: [...script, ...(compute.startsForJob ? libraries.files : [])],
    secrets: compute.startsForJob ? secrets : [],
    problem,
    mentionsMlflow: text.includes('mlflow'),
  };
}
