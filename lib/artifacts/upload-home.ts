import { File as VolumeFile, type FileConfig } from '@cdktf/provider-databricks/lib/file';
import { WorkspaceFile } from '@cdktf/provider-databricks/lib/workspace-file';
import { Lazy, ref, type ITerraformDependable } from 'cdktf';
import type { Construct } from 'constructs';
import type { IVolume } from '../catalog/namespace-types';
import { addressOf } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { shortHash } from '../core/hash';
import { quote } from '../core/suggest';
import type { Transform } from '../core/transform';
import type { IPrincipal, IUsable } from '../identity/principal';
import { checkWorkspacePath } from '../workspace/paths';
import type { IWorkspace } from '../workspace/workspace-base';
import { addResourceIn } from '../workspace/workspace-construct';
import { UploadFolder } from './upload-folder';

/** Where uploads are kept: a volume, or a workspace folder such as `/Teams/energy`. */
export type UploadStore = IVolume | string;

export interface StoredFile {
  /** Below the home. */
  readonly path: string;
  /** The path of an asset. */
  readonly source: string;
  /** Uploads it again only when its path changes. */
  readonly ignoreContent?: boolean;
  /** Other files of its folder. Newer providers fail one of two that make a folder at once. */
  readonly after?: readonly ITerraformDependable[];
  readonly transform?: Transform<FileConfig>;
}

/**
 * The name of the folder that `owner` keeps some content in. Two resources with one path would
 * delete each other's file, as when a construct is renamed, so the owner is hashed in.
 */
export function hashFolder(owner: Construct, contentHash: string): string {
  return shortHash(
    [contentHash, Deployment.of(owner).qualifiedName, owner.node.path].join('\n'),
    16,
  );
}

/** A store that is given as text, as the workspace API wants it. */
export function checkStoreFolder(scope: Construct, prop: string, folder: string): string {
  if (/^\/(Volumes|dbfs)(\/|$)/.test(folder)) {
    throw new ValidationError(
      scope,
      prop,
      `${quote(folder)} is not a workspace folder. Give a volume by its full name, as with Volume.fromName, or a folder such as /Teams/energy.`,
    );
  }
  return checkWorkspacePath(scope, prop, folder);
}

/**
 * Makes each path an instance of its own, in place of replacing one instance. A replacement that
 * a failed deploy leaves half done still owes the deletion of the old path. If the code is then
 * reverted, Terraform uploads to that path and deletes it, and the job is left without code.
 */
function keyByPath(resource: VolumeFile | WorkspaceFile): void {
  const instance = Lazy.anyValue({
    produce: (context) => ({ [shortHash(String(context.resolve(resource.pathInput)))]: true }),
  });
  resource.addOverride('for_each', instance);
  resource.interpolationForAttribute = (attribute) =>
    ref(`values(${addressOf(resource)})[0].${attribute}`, resource.cdktfStack);
}

/** A store, made ready to take files. */
export class UploadHome implements IUsable {
  /** As code on a cluster sees it. */
  readonly path: string;
  private readonly place: IVolume | UploadFolder;

  constructor(
    scope: Construct,
    private readonly workspace: IWorkspace,
    store: UploadStore | undefined,
  ) {
    if (typeof store === 'object') {
      this.place = store;
      this.path = store.path;
    } else {
      const parent = store === undefined ? store : checkStoreFolder(scope, 'store', store);
      this.place = UploadFolder.of(scope, workspace, parent);
      this.path = `/Workspace${this.place.path}`;
    }
  }

  addFile(scope: Construct, id: string, file: StoredFile): VolumeFile | WorkspaceFile {
    const { place } = this;
    const inFolder = place instanceof UploadFolder;
    const Type = inFolder ? WorkspaceFile : VolumeFile;
    const resource = addResourceIn<VolumeFile | WorkspaceFile, FileConfig>(
      this.workspace,
      Type,
      scope,
      id,
      {
        path: `${place.path}/${file.path}`,
        source: file.source,
        lifecycle: {
          createBeforeDestroy: true,
          ...(file.ignoreContent && { ignoreChanges: ['md5'] }),
        },
        dependsOn: [...(inFolder ? [place.resource] : place.dependencies), ...(file.after ?? [])],
        transform: file.transform,
      },
    );
    keyByPath(resource);
    return resource;
  }

  /** The consumer waits for the grant, and the files do not: `create_before_destroy` would spread. */
  prepareFor(consumer: Construct, identity: IPrincipal | undefined): ITerraformDependable[] {
    const grant = identity && this.place.grantRead(identity, { scope: consumer, implied: true });
    return [...(grant?.dependencies ?? [])];
  }
}
