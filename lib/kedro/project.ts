import * as path from 'node:path';
import type { Construct } from 'constructs';
import { hashOf } from '../artifacts/asset';
import { runtimeWheel } from '../artifacts/runtime-wheel';
import { sharedUpload } from '../artifacts/shared-upload';
import type { Upload } from '../artifacts/upload';
import { checkStoreFolder, type UploadStore } from '../artifacts/upload-home';
import { Volume } from '../catalog/namespace';
import type { ISchema, IVolume } from '../catalog/namespace-types';
import type { Library } from '../compute/library';
import { inform, warn } from '../core/annotations';
import { entryOf, getOrCreate } from '../core/collections';
import { Deployment } from '../core/deployment';
import { ValidationError, ignoreUserError } from '../core/errors';
import { listed } from '../core/listed';
import { pathInStack, slug } from '../core/names';
import { RemovalPolicy } from '../core/removal-policy';
import { checkKnown } from '../core/validate';
import { Installation } from '../python/installation';
import type { WheelFacts } from '../python/project-wheel';
import { WorkspaceConstruct } from '../workspace/workspace-construct';
import { mappedSecrets } from './credentials';
import { resolveDataRoot, type DataRoot } from './data/data-root';
import { InputUploads } from './data/input-uploads';
import { RawInputs } from './data/raw-inputs';
import {
  DATA_ROOT_PARAMETER,
  deploymentParameterNames,
  deploymentParameters,
} from './deployment-parameters';
import { ProjectLoader, type Inspected } from './inspection/loader';
import type { Inspection, Unloadable } from './inspection/types';
import type { KedroProjectProps, Production } from './project-props';
import { recordLocalProject } from './release';
import { inspectFor, loadingError, type JobSettings } from './views';

/**
 * The project as one job sees it.
 * @internal
 */
export interface ProjectView {
  readonly inspection: Inspection;
  readonly inputs: RawInputs;
  readonly conf: Upload;
  /** The values of the `${runtime_params:lakehouse.…}` that it reads. */
  readonly runtimeParameters: Readonly<Record<string, string>>;
}

/**
 * What a job takes from its project.
 * @internal
 */
export interface ProjectParts {
  readonly props: KedroProjectProps;
  readonly wheel: WheelFacts;
  readonly sourceFolder: string;
  /** The launcher, the project and its requirements. */
  readonly taskLibraries: readonly Library[];
  readonly index: string | undefined;
  readonly root: DataRoot | undefined;
  readonly inputUploads: InputUploads | undefined;
}

/**
 * A Kedro project: inspected by Kedro itself, built into a wheel, and uploaded with its
 * configuration. A `KedroJob` runs its pipelines.
 *
 * @example
 * const schema = Schema.fromName(stack, 'Schema', 'main.energy');
 * new KedroProject(stack, 'Energy', { path: '../energy', env: 'prod', schema });
 */
export class KedroProject extends WorkspaceConstruct {
  /** The absolute path of its folder. */
  readonly directory: string;
  /** The name that it is imported by. */
  readonly packageName: string;
  /** The hash of its wheel's contents. */
  readonly codeHash: string;
  /** Where its code is uploaded. Unset for a workspace folder of the stack's own. */
  readonly codeStore: UploadStore | undefined;
  /** The folder that the catalog's relative paths start from, if it has one. */
  readonly dataRoot: string | undefined;
  /** The volume that holds the data root, if one does. */
  readonly dataVolume: IVolume | undefined;
  /** Its requirements as they are deployed, for a cluster to develop on. Local wheels are not among them. */
  readonly libraries: readonly Library[];
  /** @internal */
  readonly parts: ProjectParts;
  private readonly loader: ProjectLoader;
  private readonly plain: Inspected;
  private readonly confUploads = new Map<string, Upload>();
  private readonly local = {
    inputs: new Set<string>(),
    outputs: new Set<string>(),
    inDbfsRoot: new Set<string>(),
  };
  /** The first inspection that loaded: the plain one, unless that needs a job's variables. */
  private first?: Inspection;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: KedroProjectProps,
  ) {
    const { schema, credentials = {} } = props;
    const volume = typeof props.codeStore === 'object' ? props.codeStore : undefined;
    super(scope, id, { workspace: props.workspace ?? (schema ?? volume)?.workspace });
    if (typeof props.path !== 'string') {
      throw new ValidationError(this, 'path', "is missing. Give the Kedro project's folder.");
    }
    for (const prop of ['path', 'env', 'python'] as const) checkKnown(this, prop, props[prop]);
    if (typeof props.codeStore === 'string') checkStoreFolder(this, 'codeStore', props.codeStore);
    mappedSecrets(this, credentials);
    const deployment = Deployment.of(this);
    const directory = (this.directory = path.resolve(props.path));
    // Code is rebuilt by the next deploy, so its volume needs no guard.
    this.codeStore =
      props.codeStore ?? (schema && this.addVolume('Code', schema, RemovalPolicy.DESTROY));
    const givenRoot = props.dataRoot ?? (schema && this.addVolume('Data', schema));
    const root = givenRoot === undefined ? undefined : resolveDataRoot(this, givenRoot);
    this.dataRoot = root?.path;
    this.dataVolume = root?.volume;

    this.loader = new ProjectLoader(this, {
      directory,
      python: props.python,
      env: props.env,
      preferredEnv: deployment.environment,
      cache: props.cache ?? true,
    });
    const installation = new Installation(this, directory, props.dependencies ?? {});
    const { inspection, wheel } = this.loader.load(installation.wheelOptions);
    const { packageName, sourceFolder } = this.loader.manifest;
    const { workspace, codeStore: store } = this;
    const { index } = installation;
    this.plain = inspection;
    this.packageName = packageName;
    this.codeHash = wheel.facts.hash;
    this.libraries = wheel.facts.direct.map((pypi) => ({ pypi, ...(index && { index }) }));
    const enabled = props.uploadInputs ?? deployment.mode === 'development';
    this.parts = {
      props,
      wheel: wheel.facts,
      sourceFolder,
      taskLibraries: [
        { wheel: runtimeWheel(this, workspace, store) },
        ...installation.upload(packageName, wheel, store),
      ],
      index,
      root,
      inputUploads:
        root && new InputUploads(this, 'Inputs', { workspace, directory, root, enabled }),
    };
    const { facts, content } = inspection;
    if (!('failure' in facts)) this.viewOf(this, facts, content);
    this.node.addValidation({
      validate: () =>
        'failure' in facts && !this.first ? [loadingError(this, facts).problem] : [],
    });
  }

  /** The Kedro environment that is deployed. */
  get env(): string {
    return this.inspection.env;
  }

  /** The names in its registry. */
  get pipelines(): readonly string[] {
    return Object.keys(this.inspection.pipelines);
  }

  /** @internal */
  viewFor(job: Construct, settings: JobSettings): ProjectView {
    const { schema, surroundings } = this.props;
    const places = {
      schema: () => schema ?? surroundings?.schema() ?? this.dataVolume?.parent,
      dataRoot: this.dataRoot,
    };
    const valuesFor = (inspection: Inspection): Record<string, string> =>
      deploymentParameters(this, inspection, places);
    const { facts, content } = inspectFor(this.loader, this.plain, settings, valuesFor);
    if ('failure' in facts) throw loadingError(job, facts);
    return { ...this.viewOf(job, facts, content), runtimeParameters: valuesFor(facts) };
  }

  /**
   * The project as a job of a production environment sees it. Nothing if it does not load here,
   * which that environment's own synth reports.
   * @internal
   */
  inspectAs({ name, env, jobs }: Production, job: string): Inspection | undefined {
    const loader = this.loader.forEnvironment(env, name);
    // Production's own schema and data root are not development's, whatever they are called.
    const ownPlaces = (inspection: Inspection): Record<string, string> =>
      Object.fromEntries(deploymentParameterNames(inspection).map((it) => [it, 'production']));
    try {
      const plain = loader.inspectWith({ parameters: {} });
      const { facts } = inspectFor(loader, plain, entryOf(jobs, job) ?? {}, ownPlaces);
      return 'failure' in facts ? undefined : facts;
    } catch (error) {
      return ignoreUserError(error);
    }
  }

  private get inspection(): Inspection {
    if (this.first) return this.first;
    throw loadingError(this, this.plain.facts as Unloadable);
  }

  private viewOf(
    owner: Construct,
    inspection: Inspection,
    archive: Buffer,
  ): Omit<ProjectView, 'runtimeParameters'> {
    const { workspace, codeStore: store, packageName, directory: folder, local } = this;
    const readsRoot = deploymentParameterNames(inspection).includes(DATA_ROOT_PARAMETER);
    const inputs = new RawInputs(inspection, readsRoot ? this.dataRoot : undefined);
    this.parts.inputUploads?.protect(inputs.outputs);
    for (const input of inputs.paths) local.inputs.add(input);
    for (const output of inputs.outputs) local.outputs.add(output);
    for (const input of inputs.inDbfsRoot) local.inDbfsRoot.add(input);
    const { python, env } = inspection;
    recordLocalProject({
      packageName,
      python,
      folder,
      inputs: [...local.inputs],
      outputs: [...local.outputs],
      inDbfsRoot: [...local.inDbfsRoot],
    });
    const options = { workspace, store, fileName: 'conf.zip', content: archive };
    const conf = getOrCreate(this.confUploads, hashOf(options), () =>
      sharedUpload(owner, `${packageName}-conf-${env}`, options),
    );
    this.first ??= inspection;
    this.report(inspection);
    return { inspection, inputs, conf };
  }

  private addVolume(id: 'Code' | 'Data', schema: ISchema, removalPolicy?: RemovalPolicy): Volume {
    const name = slug(`${pathInStack(this)} ${id}`, '_');
    return new Volume(this, id, { schema, name, removalPolicy });
  }

  private report({ env, confFolder, warnings, withheldFiles }: Inspection): void {
    const { environment } = Deployment.of(this);
    const why =
      this.props.env === undefined && environment !== undefined && env !== environment
        ? `, as there is no ${confFolder}/${environment} to deploy`
        : '';
    inform(this, `Jobs run in the Kedro environment ${env}${why}.`);
    for (const warning of warnings) warn(this, warning);
    const reasons = {
      credentials: 'Credentials are not uploaded',
      format:
        'Of the configuration, only YAML, JSON, TOML, SQL and Jinja files and those that it names are uploaded',
    };
    for (const [reason, text] of Object.entries(reasons)) {
      const files = withheldFiles.filter((it) => it.reason === reason).map(({ file }) => file);
      if (files.length > 0) inform(this, `${text}, which leaves out ${listed(files)}.`);
    }
  }
}
