import * as path from 'node:path';
import type { Construct } from 'constructs';
import { checkStoreFolder, type UploadStore } from '../artifacts/upload-home';
import type { Library } from '../compute/library';
import { blame, ValidationError } from '../core/errors';
import { checkKnown } from '../core/validate';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import type { PythonDependencies } from './dependencies';
import { Installation } from './installation';
import { readPackageManifest } from './manifest';
import { ProjectFolder } from './project-folder';

/** The settings of a {@link PythonPackage}. */
export interface PythonPackageProps extends WorkspaceConstructProps {
  /** The folder with its `pyproject.toml` or `setup.py`, absolute or relative to the working directory. */
  readonly path: string;
  /**
   * The interpreter that builds it.
   * @default `LAKEHOUSE_PYTHON`, else the project's `.venv`, else the active one
   */
  readonly python?: string;
  /**
   * Where the wheel is uploaded: a volume, or a workspace folder.
   * @default a workspace folder of the stack's own
   */
  readonly store?: UploadStore;
  /**
   * Changes what is installed beside the wheel.
   * @default its requirements, without those that Databricks must not get
   */
  readonly dependencies?: PythonDependencies;
  /**
   * Whether to reuse the wheel in the project's `.lakehouse/` folder.
   * @default true, unless `LAKEHOUSE_NO_CACHE` is set
   */
  readonly cache?: boolean;
}

/**
 * A Python project's folder, built into a wheel and uploaded. The wheel's version ends in a hash
 * of its contents, so new code is always installed.
 *
 * @example
 * const tools = new PythonPackage(stack, 'Tools', { path: '../tools' });
 * const { distributionName: packageName, libraries } = tools;
 * new Job(stack, 'Report', {
 *   tasks: [{ key: 'report', packageName, entryPoint: 'report', libraries }],
 * });
 */
export class PythonPackage extends WorkspaceConstruct {
  /** The name that it is installed under, which is a wheel task's `packageName`. */
  readonly distributionName: string;
  /** The names of its entry points, in every group. */
  readonly entryPoints: readonly string[];
  /** Its `requires-python`, if it has one. */
  readonly requiresPython: string | undefined;
  /** What a task installs to have it, in order. */
  readonly libraries: readonly Library[];

  constructor(scope: Construct, id: string, props: PythonPackageProps) {
    const { store, python, cache = true } = props;
    super(scope, id, typeof store === 'object' ? { workspace: store.workspace } : props);
    if (typeof props.path !== 'string') {
      throw new ValidationError(this, 'path', "is missing. Give the Python project's folder.");
    }
    for (const prop of ['path', 'python'] as const) checkKnown(this, prop, props[prop]);
    if (typeof store === 'string') checkStoreFolder(this, 'store', store);
    const directory = path.resolve(props.path);
    const manifest = blame(this, 'path', () => readPackageManifest(directory));
    const installation = new Installation(this, directory, props.dependencies ?? {});
    const folder = new ProjectFolder(this, { directory, manifest, python, cache });
    const wheel = folder.wheel(installation.wheelOptions);
    this.distributionName = wheel.facts.name;
    this.entryPoints = wheel.facts.entryPoints;
    this.requiresPython = wheel.facts.requiresPython;
    this.libraries = installation.upload(wheel.facts.name, wheel, store);
  }
}
