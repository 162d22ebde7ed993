/** Starts Python in the sandbox, with only what a task has. */
import { once } from 'node:events';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { getOrCreate } from '../../lib/core/collections';
import { hasSparkMl } from './compute';
import type { Rehearsal } from './context';
import { isClusterPath, securablesOf } from './deployment';
import { fixedVariables, machineVariables, withoutOutside } from './environment';
import { CAN_FORK, ForkServer } from './fork-server';
import type { StagedTask } from './installations';
import type { Code } from './job';
import { launcherVariables } from './kedro-tasks';
import { passedVariables } from './options';
import { followProcess } from './process';
import { withSecrets } from './secrets';
import { writeSparkConf } from './spark';

/** What `lakehouse_rehearsal.task` is asked to do. Code comes with its references resolved. */
export type TaskRequest =
  | { readonly kind: 'store'; readonly experiments: readonly string[] }
  | (Code & Pick<StagedTask, 'reads' | 'secrets'> & { readonly notebooks?: string });

export interface LaunchOptions {
  /** A new folder for this process's files. */
  readonly home: string;
  readonly trackingUri: string;
  readonly taskValues?: string;
  readonly signal: AbortSignal;
  readonly onLine: (line: string) => void;
}

export interface Outcome {
  /** How the process ended, unless it succeeded. */
  readonly ending: string | undefined;
  readonly result?: unknown;
  readonly error?: string;
  readonly notRehearsed?: string;
}

/** Whether it is a Kedro task that will import MLflow. */
export const tracks = ({ release, experiment, installation }: StagedTask): boolean =>
  !!release && (experiment !== undefined || installation.interpreter.hasKedroMlflow);

export class Launcher {
  private readonly servers = new Map<string, ForkServer>();
  private readonly schemas: readonly string[];

  constructor(private readonly rehearsal: Rehearsal) {
    this.schemas = securablesOf(rehearsal.app.stacks, 'schema');
  }

  /** Runs a request in a process of its own. */
  async run(task: StagedTask, request: TaskRequest, options: LaunchOptions): Promise<Outcome> {
    const { home, signal, onLine } = options;
    const [cwd, file] = [path.join(home, 'work'), path.join(home, 'request.json')];
    const outcome = path.join(home, 'outcome.json');
    fs.mkdirSync(cwd, { recursive: true });
    fs.writeFileSync(file, JSON.stringify(request));
    try {
      this.configureSpark(task, path.join(home, 'spark'));
      const how = { cwd, env: this.environment(task, options), signal, onLine };
      const server = await this.serverFor(task, how.env, signal);
      const python = task.installation.interpreter.executable;
      const ending = await (server
        ? server.follow(file, how)
        : followProcess(python, ['-m', 'lakehouse_rehearsal.task', file], how));
      const written = fs.existsSync(outcome) ? fs.readFileSync(outcome, 'utf8') : '';
      return { ...(JSON.parse(written || '{}') as Partial<Outcome>), ending };
    } finally {
      // Unlike the log, these may hold secrets.
      for (const it of [outcome, file, path.join(home, 'spark')]) {
        fs.rmSync(it, { recursive: true, force: true });
      }
    }
  }

  async stop(): Promise<void> {
    await Promise.all([...this.servers.values()].map((it) => it.stop()));
  }

  /** Kedro tasks share a server if they would import the same modules in the same surroundings. */
  private async serverFor(
    task: StagedTask,
    env: NodeJS.ProcessEnv,
    signal: AbortSignal,
  ): Promise<ForkServer | undefined> {
    const { installation, compute, grants, release } = task;
    if (!CAN_FORK || !release || signal.aborted) return undefined;
    const preload = {
      wheels: installation.wheels,
      package: release.packageName,
      tracks: tracks(task),
      variables: launcherVariables(release, process.env),
    };
    const key = JSON.stringify([preload, compute.access, compute.variables, grants]);
    const server = getOrCreate(this.servers, key, () => {
      const { sandbox, temporary } = this.rehearsal;
      const socket = path.join(temporary, `fork-${this.servers.size}`);
      const cwd = sandbox.scratch(`server-${this.servers.size}`);
      fs.mkdirSync(cwd);
      return new ForkServer(installation.interpreter.executable, socket, preload, { cwd, env });
    });
    await Promise.race([server.isReady, once(signal, 'abort')]);
    return !signal.aborted && (await server.isReady) ? server : undefined;
  }

  private configureSpark({ installation, compute }: StagedTask, folder: string): void {
    const { sparkVersion, deltaVersion } = installation.interpreter;
    if (!sparkVersion) return;
    const deltaJars = process.env.LAKEHOUSE_DELTA_JARS;
    const spark = { root: this.rehearsal.sandbox.root, sparkVersion, deltaVersion, deltaJars };
    const serverless = { 'spark.sql.ansi.enabled': 'true' };
    const own = withSecrets(compute.sparkConf, process.env);
    writeSparkConf(folder, spark, compute.access === 'serverless' ? serverless : own);
  }

  private environment(
    { installation, compute, grants }: StagedTask,
    { home, trackingUri, taskValues }: LaunchOptions,
  ): NodeJS.ProcessEnv {
    const { app, options, sandbox, activation, standIns, temporary } = this.rehearsal;
    const settings = {
      sources: app.projects.map(({ folder }) => fs.realpathSync(folder)),
      schemas: this.schemas,
      grants,
      packages: installation.view,
      compute: compute.access,
      has_spark_ml: hasSparkMl(compute),
      runtime_version: compute.runtime?.name,
      python_version: compute.runtime?.pythonVersion,
      wheels: installation.wheels,
      task_values: taskValues,
      tracking_uri: trackingUri,
    };
    const variables = withSecrets(compute.variables, process.env);
    const clusterPath = (variables.PYTHONPATH ?? '').split(':').filter(isClusterPath);
    return {
      ...machineVariables(process.env, sandbox),
      ...passedVariables(options.passEnv ?? [], process.env),
      ...withoutOutside(variables),
      ...fixedVariables(sandbox),
      LAKEHOUSE_REHEARSAL: JSON.stringify(settings),
      MLFLOW_TRACKING_URI: trackingUri,
      MLFLOW_REGISTRY_URI: trackingUri,
      PYSPARK_PYTHON: installation.interpreter.executable,
      PYTHONPATH: [
        activation,
        standIns,
        ...installation.pythonPath,
        ...clusterPath.map((it) => sandbox.locate(it)),
      ].join(path.delimiter),
      SPARK_CONF_DIR: path.join(home, 'spark'),
      TMPDIR: temporary,
    };
  }
}
