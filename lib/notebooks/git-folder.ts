import type { PermissionsConfig } from '@cdktf/provider-databricks/lib/permissions';
import { Repo, type RepoConfig } from '@cdktf/provider-databricks/lib/repo';
import type { Construct } from 'constructs';
import type { IFile } from '../compute/library';
import { unlessEmpty } from '../core/collections';
import { ValidationError } from '../core/errors';
import { quote } from '../core/suggest';
import type { Transform } from '../core/transform';
import { checkOptional, type NameRule } from '../core/validate';
import { ensureFolder, parentFolder } from '../workspace/folder';
import { checkRepository, type GitRepository } from '../workspace/git';
import { joinPath } from '../workspace/paths';
import { addInWorkspace, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import { afterDeletions } from './uploads';
import { WorkspaceCodeBase } from './workspace-code';

/** What a Git folder takes. */
export interface GitFolderProps extends GitRepository, WorkspaceConstructProps {
  /**
   * The branch to check out.
   * @default the repository's default branch
   */
  readonly branch?: string;
  /**
   * Checked out instead of a branch.
   * @default none
   */
  readonly tag?: string;
  /**
   * A path in the deployment's folder, or an absolute one, whose last part gets the development
   * prefix. Changing it or the URL replaces the folder, and uncommitted work in it is lost.
   * @default `git/<id>` in the deployment's folder
   */
  readonly path?: string;
  /**
   * The only directories to check out. Turning this on or off replaces the folder.
   * @default the whole repository
   */
  readonly sparseCheckout?: readonly string[];
  /**
   * Changes to its Terraform resources.
   * @default they are as the props make them
   */
  readonly transform?: {
    readonly repo?: Transform<RepoConfig>;
    readonly permissions?: Transform<PermissionsConfig>;
  };
}

const REF: NameRule = { pattern: /^[^\s~^:?*[\\]+$/, allowed: 'a name that Git allows' };

/**
 * A clone of a Git repository in the workspace. A deploy does not pull new commits; a job that
 * should follow a branch takes `git` instead.
 *
 * @example
 * new GitFolder(stack, 'Energy', { url: 'https://github.com/example/energy', branch: 'main' });
 */
export class GitFolder extends WorkspaceCodeBase {
  /** The `databricks_repo`. */
  readonly resource: Repo;

  constructor(scope: Construct, id: string, props: GitFolderProps) {
    super(scope, id, props, 'git');
    const { branch, tag } = props;
    if (branch !== undefined && tag !== undefined) {
      throw new ValidationError(this, 'tag', 'a folder is at a branch or at a tag. Remove one.');
    }
    if (this.apiPath.startsWith('/Repos/') && this.apiPath.split('/').length !== 4) {
      throw new ValidationError(
        this,
        'path',
        `${quote(this.apiPath)} is not allowed. Under /Repos, use /Repos/<folder>/<name>.`,
      );
    }
    const { url, provider } = checkRepository(this, '', props);
    const patterns = unlessEmpty([...(props.sparseCheckout ?? [])]);
    this.resource = addInWorkspace(Repo, this, 'Resource', {
      url,
      gitProvider: provider,
      path: this.apiPath,
      branch: checkOptional(this, 'branch', branch, REF),
      tag: checkOptional(this, 'tag', tag, REF),
      sparseCheckout: patterns && { patterns },
      dependsOn: [
        ...ensureFolder(this, this.workspace, parentFolder(this.apiPath)),
        afterDeletions(this),
      ],
      transform: props.transform?.repo,
    });
    this.secure({ repoId: this.resource.id }, props.transform?.permissions);
  }

  /** A notebook or a file in the repository, for a task. A notebook's path has no extension. */
  file(path: string): IFile {
    return this.runnable(joinPath(this, 'file', this.path, path), [this.resource]);
  }
}
