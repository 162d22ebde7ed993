// The resources that put one notebook or one file in the workspace.
import * as fs from 'node:fs';
import { Notebook, type NotebookConfig } from '@cdktf/provider-databricks/lib/notebook';
import {
  WorkspaceFile,
  type WorkspaceFileConfig,
} from '@cdktf/provider-databricks/lib/workspace-file';
import { Lazy, TerraformResource, TerraformStack, type ITerraformDependable } from 'cdktf';
import type { IConstruct } from 'constructs';
import { Asset, hashOf } from '../artifacts/asset';
import { revision, stackScope } from '../core/dependencies';
import { blame } from '../core/errors';
import { shortHash } from '../core/hash';
import { slug } from '../core/names';
import { formerLogicalIds } from '../core/renames';
import { quote } from '../core/suggest';
import type { Transform } from '../core/transform';
import { readText } from '../system/text';
import { addInWorkspace, type WorkspaceConstruct } from '../workspace/workspace-construct';
import { extensionOf, MOST_IMPORTED, readNotebook, secretProblem } from './notebook-content';

export interface Placement {
  /** The resource's construct id. */
  readonly id: string;
  readonly file: string;
  /** The path as the workspace API takes it. */
  readonly target: string;
  readonly dependsOn: readonly ITerraformDependable[];
}

const CODE_TYPES = ['databricks_notebook', 'databricks_workspace_file', 'databricks_repo'];

/** A construct id that stands for a path. */
export const idFor = (name: string): string => `${slug(name).slice(0, 80)}-${shortHash(name)}`;

/**
 * What all workspace code of a stack depends on. It is replaced whenever some comes or goes, so
 * Terraform deletes the old before it creates the new. Otherwise a notebook that is renamed in the
 * app, and keeps its path, could be uploaded and then deleted.
 */
export function afterDeletions(scope: IConstruct): TerraformResource {
  const holder = stackScope(scope, 'WorkspaceCodeOrder');
  const produce = (): string => {
    const code = TerraformStack.of(scope)
      .node.findAll()
      .filter(TerraformResource.isTerraformResource)
      .filter(({ terraformResourceType }) => CODE_TYPES.includes(terraformResourceType));
    // What is renamed with a moved block neither comes nor goes.
    const ids = code.map(
      (it) => `${it.terraformResourceType}.${formerLogicalIds(it)[0] ?? it.friendlyUniqueId}`,
    );
    return shortHash(ids.sort().join(), 16);
  };
  return (
    (holder.node.defaultChild as TerraformResource | undefined) ??
    (holder.node.defaultChild = revision(holder, { addresses: Lazy.stringValue({ produce }) }))
  );
}

/** Why a file cannot be a workspace file, if it cannot. */
export function fileProblem(file: string): string | undefined {
  const { size } = fs.statSync(file);
  if (size > MOST_IMPORTED) {
    return `${quote(file)} has ${size} bytes, but a workspace file takes 10 MiB at most. Keep it in a volume.`;
  }
  const isSettings = /^\.(ya?ml|ini|cfg|conf|properties|env)$/.test(extensionOf(file));
  return secretProblem(file, readText(file), isSettings ? 'settings' : 'code');
}

export function uploadNotebook(
  owner: WorkspaceConstruct,
  { id, file, target, dependsOn }: Placement,
  transform?: Transform<NotebookConfig>,
): Notebook {
  const { text, format, language } = blame(owner, 'source', () => readNotebook(file));
  // The provider takes a Jupyter notebook's format from the extension.
  const name = `${shortHash(text, 16)}${extensionOf(file)}`;
  const asset = new Asset(owner, `Asset-${id}`, () => ({ name, source: { content: text } }));
  return addInWorkspace(Notebook, owner, id, {
    path: target,
    source: asset.path,
    format,
    language,
    dependsOn: [...dependsOn, afterDeletions(owner)],
    transform,
  });
}

/** Uploads a file byte for byte. Ask {@link fileProblem} first. */
export function uploadFile(
  owner: WorkspaceConstruct,
  { id, file, target, dependsOn }: Placement,
  transform?: Transform<WorkspaceFileConfig>,
): WorkspaceFile {
  const name = hashOf({ file }).slice(0, 16);
  const asset = new Asset(owner, `Asset-${id}`, () => ({ name, source: { file } }));
  return addInWorkspace(WorkspaceFile, owner, id, {
    path: target,
    source: asset.path,
    dependsOn: [...dependsOn, afterDeletions(owner)],
    transform,
  });
}
