import * as fs from 'node:fs';
import * as path from 'node:path';
import type { Notebook as NotebookResource } from '@cdktf/provider-databricks/lib/notebook';
import type { PermissionsConfig } from '@cdktf/provider-databricks/lib/permissions';
import type { ITerraformDependable, TerraformResource } from 'cdktf';
import type { Construct } from 'constructs';
import type { IFile } from '../compute/library';
import { warn } from '../core/annotations';
import { blame, ValidationError } from '../core/errors';
import { quote } from '../core/suggest';
import type { Transform } from '../core/transform';
import { checkKnown } from '../core/validate';
import type { IPrincipal } from '../identity/principal';
import { ensureFolder, parentFolder } from '../workspace/folder';
import type { WorkspaceConstructProps } from '../workspace/workspace-construct';
import { FolderUpload, type FolderTransforms } from './folder-upload';
import { uploadNeededFiles } from './loose-files';
import { mayBeNotebook, NOTEBOOK_EXTENSIONS } from './notebook-content';
import { listNotebooks } from './notebook-folder';
import { uploadNotebook } from './uploads';
import { WorkspaceCodeBase } from './workspace-code';

/** What a notebook, or a folder of them, takes. */
export interface NotebookProps extends WorkspaceConstructProps {
  /**
   * A `.py`, `.sql`, `.scala`, `.r` or `.ipynb` file, or a folder of them; absolute or relative
   * to the working directory. The outputs of a Jupyter notebook are never uploaded.
   */
  readonly source: string;
  /**
   * A path in the deployment's folder, or an absolute one, whose last part gets the development
   * prefix. A folder's permissions are replaced, so name one that holds nothing else.
   * @default `notebooks/<id>` in the deployment's folder
   */
  readonly path?: string;
  /**
   * What to leave out of a folder, as lines of a `.gitignore`.
   * @default hidden files, Python environments, and the plain files that `.gitignore` files name
   */
  readonly exclude?: readonly string[];
  /**
   * Changes to its Terraform resources.
   * @default they are as the props make them
   */
  readonly transform?: FolderTransforms & { readonly permissions?: Transform<PermissionsConfig> };
}

/**
 * A local notebook, or a folder of them, in the workspace. The modules and files that they use
 * are uploaded beside them. A job that is given one waits for it, and may run it.
 *
 * @example
 * const report = new Notebook(stack, 'Report', { source: 'notebooks/report.py' });
 * new Job(stack, 'Daily', { tasks: [{ key: 'report', notebook: report }] });
 */
export class Notebook extends WorkspaceCodeBase implements IFile {
  /** Whether the source is a folder. Its notebooks are then reached through {@link file}. */
  readonly isFolder: boolean;
  private readonly folder: FolderUpload | undefined;
  private readonly own: NotebookResource[] = [];
  private readonly beside: readonly ITerraformDependable[] = [];

  constructor(scope: Construct, id: string, props: NotebookProps) {
    super(scope, id, props, 'notebooks');
    const { transform } = props;
    const source = path.resolve(checkKnown(this, 'source', props.source));
    this.isFolder = this.checkSource(source);
    if (this.isFolder) {
      const listing = blame(this, 'source', () => listNotebooks(source, props.exclude));
      this.folder = new FolderUpload(this, this.apiPath, listing, transform, (problem) =>
        warn(this, `Not everything beside the notebooks is uploaded. ${problem}`),
      );
      this.secure({ directoryPath: this.folder.home[0]?.path }, transform?.permissions);
      return;
    }
    const dependsOn = ensureFolder(this, this.workspace, parentFolder(this.apiPath));
    const placement = { id: 'Resource', file: source, target: this.apiPath, dependsOn };
    const resource = uploadNotebook(this, placement, transform?.notebook);
    this.own.push(resource);
    this.secure({ notebookPath: resource.id }, transform?.permissions);
    const needed = uploadNeededFiles(this, source, this.apiPath);
    this.beside = needed.map((it) => it.resource);
    this.accessLists.push(...needed.map(({ access }) => access));
  }

  /**
   * The `databricks_directory` of a folder.
   * @internal
   */
  get directory(): TerraformResource | undefined {
    return this.folder?.home[0];
  }

  /** The `databricks_notebook` of each notebook. */
  get resources(): readonly NotebookResource[] {
    return [...(this.folder?.notebooks.values() ?? this.own)];
  }

  /** One notebook of a folder, by its path there, with or without the extension. */
  file(name: string): IFile {
    const { folder } = this;
    if (folder)
      return this.runnable(`${this.path}/${folder.findNotebook(name)}`, folder.dependencies);
    throw new ValidationError(
      this,
      'source',
      `is one notebook, so there is no ${quote(name)} in it. Use the notebook itself.`,
    );
  }

  /**
   * All of it, whether it is one notebook or a folder, for code that is given its path.
   * @internal
   */
  get whole(): IFile {
    return this.runnable(this.path, this.folder?.dependencies ?? [...this.own, ...this.beside]);
  }

  /** @hidden */
  prepareFor(consumer: Construct, identity: IPrincipal | undefined): ITerraformDependable[] {
    if (this.folder) {
      const [first] = this.folder.notebooks.keys();
      throw new ValidationError(
        consumer,
        'notebook',
        `${this.node.path} is a folder. Name one of its notebooks, such as ${quote(first)}.`,
      );
    }
    return this.whole.prepareFor(consumer, identity);
  }

  /** Returns whether it is a folder. */
  private checkSource(source: string): boolean {
    const stats = fs.statSync(source, { throwIfNoEntry: false });
    if (stats?.isDirectory()) return true;
    if (stats?.isFile() && mayBeNotebook(source)) return false;
    const problem = stats
      ? `is not a notebook. Use a folder, or a file that ends in ${NOTEBOOK_EXTENSIONS.join(', ')}.`
      : 'does not exist. Check the path.';
    throw new ValidationError(this, 'source', `${quote(source)} ${problem}`);
  }
}
