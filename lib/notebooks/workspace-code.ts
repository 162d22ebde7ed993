import type { PermissionsConfig } from '@cdktf/provider-databricks/lib/permissions';
import type { ITerraformDependable } from 'cdktf';
import type { Construct } from 'constructs';
import type { IFile } from '../compute/library';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { pathInStack, pathsOverlap, slug } from '../core/names';
import { quote } from '../core/suggest';
import type { Transform } from '../core/transform';
import { checkKnown } from '../core/validate';
import type { IPrincipal } from '../identity/principal';
import { allOf, type Grant } from '../workspace/access-list';
import { deploymentFolder, parentFolder } from '../workspace/folder';
import { workspaceTable } from '../workspace/identity';
import { checkWorkspacePath, warnIfShared } from '../workspace/paths';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import { CodeAccess, type CodeLevel } from './code-access';

const NOT_OURS = /^\/(Shared|(Users|Repos)(\/[^/]+)?)$/;

const claimed = workspaceTable<WorkspaceCodeBase[]>('workspaceCode', () => []);

/**
 * What notebooks, files and folders share: a place in the workspace, and its permissions.
 *
 * @example
 * new Notebook(stack, 'Report', { source: 'report.py' }).grantRun(analysts);
 */
export abstract class WorkspaceCodeBase extends WorkspaceConstruct {
  /** The path that code sees, which starts with `/Workspace/`. */
  readonly path: string;
  /**
   * The path as the workspace API takes it.
   */
  protected readonly apiPath: string;
  /**
   * The permissions of the code, and of the files that are uploaded beside it.
   * @hidden
   */
  protected readonly accessLists: CodeAccess[] = [];

  /** @param defaultFolder Within the deployment's folder. */
  protected constructor(
    scope: Construct,
    id: string,
    props: WorkspaceConstructProps & { readonly path?: string },
    defaultFolder: string,
  ) {
    super(scope, id, props);
    const given =
      checkKnown(this, 'path', props.path) ?? `${defaultFolder}/${slug(pathInStack(this))}`;
    const absolute = given.startsWith('/');
    const home = deploymentFolder(this, this.workspace);
    const tidy = checkWorkspacePath(this, 'path', absolute ? given : `${home}/${given}`);
    if (NOT_OURS.test(tidy) || tidy === home || tidy === this.workspace.rootFolder) {
      throw new ValidationError(
        this,
        'path',
        `${quote(tidy)} holds other things too. Give a path inside it.`,
      );
    }
    const folder = parentFolder(tidy);
    const name = Deployment.of(this).prefixed(tidy.slice(folder.length + 1));
    this.apiPath = absolute ? `${folder}/${name}` : tidy;
    this.path = `/Workspace${this.apiPath}`;
    this.claimPath();
    warnIfShared(this, this.apiPath);
  }

  /** Lets `principal` read the code. */
  grantRead(principal: IPrincipal): Grant {
    return this.grant(principal, 'CAN_READ');
  }

  /** Lets `principal` also run it. */
  grantRun(principal: IPrincipal): Grant {
    return this.grant(principal, 'CAN_RUN');
  }

  /** Lets `principal` also change it. */
  grantWrite(principal: IPrincipal): Grant {
    return this.grant(principal, 'CAN_EDIT');
  }

  /** Lets `principal` also move it and change its permissions. */
  grantManage(principal: IPrincipal): Grant {
    return this.grant(principal, 'CAN_MANAGE');
  }

  /**
   * Names the object that the grants are on.
   */
  protected secure(
    object: Omit<PermissionsConfig, 'accessControl'>,
    transform: Transform<PermissionsConfig> | undefined,
  ): void {
    this.accessLists.push(new CodeAccess(this, object, transform));
  }

  /**
   * A file here, whose user waits for `resources` and may run it.
   */
  protected runnable(path: string, resources: readonly ITerraformDependable[]): IFile {
    return {
      path,
      prepareFor: (_consumer, identity) => [
        ...resources,
        ...(identity ? this.grantRun(identity).dependencies : []),
      ],
    };
  }

  private grant(principal: IPrincipal, level: CodeLevel): Grant {
    return allOf(...this.accessLists.map((list) => list.grant(principal, level)));
  }

  /** Two at one path would overwrite, and later delete, each other's notebooks. */
  private claimPath(): void {
    const others = claimed(this.workspace);
    const clash = others.find(({ path }) => pathsOverlap(path, this.path));
    if (clash) {
      throw new ValidationError(
        this,
        'path',
        `${this.path} overlaps ${clash.path}, which ${clash.node.path} has. Give one of them another path.`,
      );
    }
    others.push(this);
  }
}
