import * as fs from 'node:fs';
import * as path from 'node:path';
import { App, AzurermBackend, LocalBackend, S3Backend, type TerraformStack } from 'cdktf';
import type { Construct } from 'constructs';
import { stackScope } from '../../lib/core/dependencies';
import { Deployment } from '../../lib/core/deployment';
import { LakehouseError } from '../../lib/core/errors';
import { relativePath } from '../../lib/system/files';
import { WorkspaceBackend } from '../../lib/workspace';
import { OUTDIR_CONTEXT } from '../build/outdir';
import { exactly } from '../build/props';
import type { Context } from '../context';
import { warnOfLostCloud } from './lost-cloud';

function realPath(folder: string): string {
  if (fs.existsSync(folder) || path.dirname(folder) === folder) return fs.realpathSync(folder);
  return path.join(realPath(path.dirname(folder)), path.basename(folder));
}

/** What tells a stack's state from all others of the product: its name, and any developer's. */
function stateName(stack: TerraformStack): string {
  return [stack.node.id, Deployment.of(stack).developer].filter(Boolean).join('.');
}

function localStateName(stack: TerraformStack): string {
  return `terraform.${stateName(stack)}.tfstate`;
}

/** Relative, so that the output is the same wherever the project is checked out. */
function localStatePath(stack: TerraformStack, directory: string): string {
  const outdir = (stack.node.tryGetContext(OUTDIR_CONTEXT) ?? App.of(stack).outdir) as string;
  const from = path.join(realPath(path.resolve(outdir)), 'stacks', stack.node.id);
  const file = path.join(realPath(directory), localStateName(stack));
  return relativePath(from, file);
}

function addWorkspaceBackend(scope: Construct, { config, file, environment }: Context): void {
  const { name, personal, state, workspace } = config;
  if (workspace?.host === undefined) {
    throw new LakehouseError(
      `needs a workspace that exists, and ${environment} creates its own. Use azurerm, s3 or local state there.`,
    );
  }
  const { rootFolder } = workspace;
  const { folder, keyPrefix = name } = state?.workspace ?? {};
  // A developer's copy is private, also where the team shares a folder for the other environments.
  const inherited = personal && !file.resolve(environment).isOwn(['state', 'workspace', 'folder']);
  const inRoot =
    rootFolder && !personal
      ? `${rootFolder.replace(/\/+$/, '')}/.lakehouse-state/${keyPrefix.replace(/^\/+/, '')}`
      : undefined;
  new WorkspaceBackend(scope, { keyPrefix, folder: (inherited ? undefined : folder) ?? inRoot });
}

/** Opens a state in the workspace to the deployers and the readers, once they can be named. */
export function shareState(context: Context): void {
  const { state, personal } = context.config;
  if (!state?.workspace || personal) return;
  const readers =
    context.principals.listAt(['state', 'workspace', 'readers'], state.workspace.readers) ?? [];
  context.stacks.onStack((stack) => {
    const backend = stack.ensureBackendExists() as WorkspaceBackend;
    for (const deployer of context.workspace().deployers) backend.allowDeploy(deployer);
    for (const reader of readers) backend.allowRead(reader);
  });
}

export function addBackend(stack: TerraformStack, context: Context): void {
  const { name, state = {} } = context.config;
  const keyOf = (prefix = name): string =>
    `${prefix.replace(/^\/+|\/+$/g, '')}/${stateName(stack)}.tfstate`;
  const scope = stackScope(stack, 'State');
  if (state.workspace) {
    context.attempt(['state', 'workspace'], () => addWorkspaceBackend(scope, context));
  } else if (state.azurerm) {
    const { keyPrefix, ...settings } = state.azurerm;
    new AzurermBackend(
      scope,
      exactly({ useAzureadAuth: true, ...settings, key: keyOf(keyPrefix) }),
    );
  } else if (state.s3) {
    const { keyPrefix, assumeRoleArn: roleArn, ...settings } = state.s3;
    const assumeRole = roleArn === undefined ? undefined : { roleArn };
    const backend = new S3Backend(
      scope,
      exactly({ ...settings, key: keyOf(keyPrefix), encrypt: true, assumeRole }),
    );
    if (!settings.dynamodbTable) backend.addOverride('use_lockfile', true);
  } else {
    const directory = path.resolve(context.file.directory, state.local?.directory ?? '.');
    new LocalBackend(scope, { path: localStatePath(stack, directory) });
    warnOfLostCloud(scope, stack, path.join(directory, localStateName(stack)));
  }
}
