import * as path from 'node:path';
import { Token } from 'cdktf';
import type { Construct } from 'constructs';
import { UploadHome } from '../artifacts/upload-home';
import { ClusterBase } from '../compute/cluster-base';
import { Requirements, type SettingValue } from '../compute/compute';
import type { Library } from '../compute/library';
import { Settings, VARIABLE_NAME } from '../compute/settings';
import { entryOf } from '../core/collections';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { checkKnown } from '../core/validate';
import { Job } from '../jobs/job';
import type { Compute, TaskSettings } from '../jobs/task';
import { sameWorkspace } from '../workspace/identity';
import { checkCompute, checkRunner } from './compute-checks';
import { releaseSecret, secretsOfJob } from './credentials';
import { grantFromCatalog } from './data/grants';
import { prepareData } from './data/job-data';
import { warnOfPaths } from './data/path-warnings';
import { datasetUses, type DatasetUse } from './data/places';
import { warnOfSharedWrites } from './data/production';
import { datasetLibraries } from './dataset-libraries';
import type { KedroTask } from './graph';
import type { KedroJobProps } from './job-props';
import { warnOfLocalSettings, warnOfOtherEnv, warnOfShellVariables } from './job-warnings';
import { recordLocalJob } from './local-jobs';
import { mlflowLibraries, mlflowVariables } from './mlflow';
import { parameterTypes } from './parameters';
import type { KedroProject } from './project';
import {
  closingTask,
  nodeTask,
  openingTask,
  parameterText,
  RELEASE_FORMAT,
  type ReleaseSecret,
} from './release';
import { ReleaseFiles } from './release-files';
import { liftSparkConf } from './spark-conf';
import { tasksNamed } from './tasks/groups';
import { tasksOfJob } from './tasks/job-tasks';
import { routeTasks } from './tasks/routes';
import { prepareVersions } from './versions';
import { describeTask } from './wording';

function variablesOf(compute: Compute | undefined): ReadonlyMap<string, string> {
  return compute instanceof ClusterBase ? compute.environmentVariables : new Map();
}

/**
 * A job that runs a pipeline of a Kedro project. Its tasks, their order, and what its identity may
 * read and write all come from the project.
 *
 * @example
 * new KedroJob(stack, 'Nightly', {
 *   project,
 *   runAs: new ServicePrincipal(stack, 'Runner'),
 *   schedule: Schedule.daily({ hour: 3 }),
 * });
 */
export class KedroJob extends Job {
  /** The project whose pipeline it runs. */
  readonly project: KedroProject;
  /** The pipeline's name in the project's registry. */
  readonly pipeline: string;
  /** The tasks that run nodes, in an order that they can run in. */
  readonly nodeTasks: readonly KedroTask[];
  private readonly routed: ReadonlyMap<KedroTask, TaskSettings>;
  private readonly release: ReleaseFiles;
  private readonly variables = new Map<string, string | ReleaseSecret>();
  private readonly variableChecks: Settings;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: KedroJobProps,
  ) {
    const { project, parameters = {}, experiment } = props;
    super(scope, id, {
      ...props,
      workspace: props.workspace ?? project?.workspace,
      parameters: undefined,
      tasks: undefined,
    });
    if (!project?.workspace || !sameWorkspace(project.workspace, this.workspace)) {
      throw new ValidationError(this, 'project', "give a KedroProject of the job's workspace.");
    }
    this.project = project;
    this.pipeline = props.pipeline ?? '__default__';
    for (const [name, value] of Object.entries(parameters)) {
      this.addParameter(name, parameterText(value));
    }
    const variables = {
      ...Object.fromEntries(variablesOf(props.compute)),
      ...props.environmentVariables,
    };
    const view = project.viewFor(this, { parameters, environmentVariables: variables });
    const { inspection, conf, runtimeParameters } = view;
    const types = parameterTypes(this, parameters, inspection, Object.keys(runtimeParameters));
    this.nodeTasks = tasksOfJob(this, inspection, this.pipeline, props);
    recordLocalJob({ constructPath: this.node.path, name: this.name, nodeTasks: this.nodeTasks });
    this.routed = routeTasks(this, this.nodeTasks, props.routes ?? []);
    const uses = datasetUses(this.nodeTasks, inspection);
    const data = { ...view, project, uses };
    const runner = checkRunner(this, props.runner ?? 'SequentialRunner', uses);
    const secrets = secretsOfJob(this, data, props.credentials ?? {}, variables);
    const credentials = secrets.map(({ path: at, secret }) => ({
      path: at,
      ...releaseSecret(this, 'credentials', secret),
    }));

    const home = new UploadHome(this, this.workspace, project.codeStore);
    const versions = prepareVersions(this, uses, props.loadVersions ?? {});
    const selected = new Set(this.nodeTasks.flatMap(({ nodes }) => nodes));
    const unselectedNodes = (entryOf(inspection.pipelines, this.pipeline)?.nodes ?? [])
      .flatMap((position) => inspection.nodes[position] ?? [])
      .filter((node) => !selected.has(node))
      .map(({ name }) => name);
    this.release = new ReleaseFiles(this, 'Release', {
      home,
      repository: experiment && project.directory,
      release: () => ({
        format: RELEASE_FORMAT,
        job: Token.isUnresolved(this.name) ? this.node.path : this.name,
        environment: Deployment.of(this).environment,
        packageName: project.packageName,
        codeHash: project.codeHash,
        pipeline: this.pipeline,
        env: inspection.env,
        // Relative, because the store's path may be known only to the apply.
        confArchive: path.posix.relative(`${home.path}/release`, conf.path),
        dataRoot: project.dataRoot,
        runner,
        variables: {
          ...mlflowVariables(props, uses, this.nodeComputes),
          ...Object.fromEntries(this.variables),
        },
        credentials,
        parameters: types,
        tasks: Object.fromEntries(
          this.nodeTasks.map(({ key, nodes }) => [key, nodes.map(({ name }) => name)]),
        ),
        openingTask: openingTask(this.nodeTasks),
        unselectedNodes,
        runtimeParameters,
        ...versions,
        confFolder: inspection.confFolder,
        sourceFolder: project.parts.sourceFolder,
        shippedPaths: inspection.shippedPaths,
        locatesItself: project.parts.wheel.locatesItself,
      }),
    });
    for (const needed of [this.release, conf, ...secrets.map(({ secret }) => secret)]) {
      this.use(needed);
    }
    const requirements = new Requirements();
    requirements.listen((secret) => this.use(secret));
    this.variableChecks = new Settings(this, 'environmentVariables', VARIABLE_NAME, requirements);
    for (const [name, value] of Object.entries(props.environmentVariables ?? {})) {
      this.addEnvironmentVariable(name, value);
    }

    this.addLauncherTasks(uses, Object.keys(types), Boolean(versions.loadedVersions?.length));
    liftSparkConf(this, this.computeInUse, inspection.sparkConf, runner === 'ThreadRunner');
    prepareData(this, data);
    warnOfPaths(this, data, (task) => this.computeOf(task).features.fullSpark !== false);
    if (props.grantsFromCatalog ?? true) grantFromCatalog(this, data, props.registeredModels ?? []);
    this.prepareMlflow();
    warnOfLocalSettings(this, inspection, this.nodeTasks, Object.keys(parameters));
    warnOfOtherEnv(this, inspection, variables.KEDRO_ENV);
    warnOfSharedWrites(this, data);
    // Variables can be added until synth.
    this.node.addValidation({
      validate: () => {
        const has = (name: string): boolean =>
          this.variables.has(name) || this.nodeComputes.every((it) => variablesOf(it).has(name));
        warnOfShellVariables(this, inspection, has);
        return [];
      },
    });
    for (const task of props.tasks ?? []) this.addTask(task);
  }

  /**
   * Sets a variable in each task before the project is imported. Unlike a cluster's, it also works
   * on serverless. Throws if the variable has another value already.
   */
  addEnvironmentVariable(name: string, value: SettingValue): void {
    const prop = `environmentVariables.${name}`;
    if (typeof value === 'string' && value.includes('{{secrets/')) {
      throw new ValidationError(this, prop, 'a task gets this as text. Pass the secret itself.');
    }
    this.variableChecks.add(name, value);
    this.variables.set(
      name,
      typeof value === 'object'
        ? releaseSecret(this, prop, value)
        : checkKnown(this, prop, String(value)),
    );
    this.release.changed();
  }

  /** @hidden */
  protected override tasksNamed(name: string): readonly string[] | undefined {
    return tasksNamed(this.nodeTasks, name);
  }

  private get nodeComputes(): Compute[] {
    return [...new Set(this.nodeTasks.map((task) => this.computeOf(task)))];
  }

  private computeOf(task: KedroTask): Compute {
    return this.routed.get(task)?.compute ?? this.compute;
  }

  private librariesFor(compute: Compute, uses: readonly DatasetUse[]): Library[] {
    const { taskLibraries, wheel, index } = this.project.parts;
    const all = [...(this.props.libraries ?? []), ...taskLibraries];
    checkCompute(this, compute, wheel, all);
    const ofDatasets = datasetLibraries(uses, wheel.requirements, all, index);
    return [...all, ...ofDatasets, ...mlflowLibraries(this.props, compute)];
  }

  private addLauncherTasks(
    uses: readonly DatasetUse[],
    parameterNames: readonly string[],
    loadsVersions: boolean,
  ): void {
    const { experiment } = this.props;
    const options = {
      releasePath: this.release.path,
      experimentId: experiment?.experimentId,
      parameterNames,
      loadsVersions,
    };
    const libraries = new Map(this.nodeComputes.map((it) => [it, this.librariesFor(it, uses)]));
    for (const task of this.nodeTasks) {
      const compute = this.computeOf(task);
      const settings = { ...this.routed.get(task), compute, libraries: libraries.get(compute) };
      this.addTask({ ...nodeTask(task, options), description: describeTask(task), ...settings });
    }
    if (!experiment) return;
    // Compute that the job has anyway, and if possible not what a route chose for heavy work.
    const plain = this.nodeTasks.some((task) => !this.routed.get(task)?.compute);
    const [compute = this.compute] = plain ? [] : this.nodeComputes;
    const closing = closingTask(this.nodeTasks, options);
    this.addTask({ ...closing, compute, libraries: libraries.get(compute) });
  }

  private prepareMlflow(): void {
    const { experiment, registeredModels = [] } = this.props;
    if (experiment) this.use(experiment);
    for (const model of registeredModels) {
      this.waitFor(model);
      if (this.runAs) this.waitFor(model.grantWrite(this.runAs, { scope: this, implied: true }));
    }
  }
}
