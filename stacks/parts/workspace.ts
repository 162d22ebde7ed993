import { entryOf } from '../../lib/core/collections';
import { LakehouseError } from '../../lib/core/errors';
import { ServicePrincipal, type IPrincipal } from '../../lib/identity';
import { Workspace } from '../../lib/workspace';
import type { IWorkspace, WorkspaceBase, WorkspaceOptions } from '../../lib/workspace';
import { cloudOfHost } from '../../lib/workspace/host';
import { RotationProvider } from '../../lib/workspace/rotation-provider';
import { exactly } from '../build/props';
import type { Context } from '../context';

function principalEntry(name: string, { config }: Context): { existing?: string } | undefined {
  return entryOf({ ...config.groups, ...config.servicePrincipals }, name);
}

function isCreated(name: string | undefined, context: Context): name is string {
  const entry = name === undefined ? undefined : principalEntry(name, context);
  return entry !== undefined && !entry.existing;
}

/** Deployers and an owner that are created here need the workspace, so they join it before all else. */
export function addCreatedDeployers(context: Context): void {
  const deployers = context.workspace().deployers as IPrincipal[];
  for (const name of context.config.workspace?.deployers ?? []) {
    if (isCreated(name, context)) deployers.push(context.principals.get(name));
  }
  for (const it of deployers) if (it instanceof ServicePrincipal) it.shareWithDeployers();
  const { owner } = context.config.workspace ?? {};
  if (isCreated(owner, context))
    (context.workspace() as WorkspaceBase).setOwner(context.principals.get(owner));
}

function buildWorkspace(context: Context): IWorkspace {
  const { config, environment, stacks } = context;
  const {
    host,
    cloud: named,
    azureResourceId,
    privateLink,
    previewers,
    owner,
    ...settings
  } = config.workspace ?? {};
  const cloud = context.cloud();
  const deployers = (
    context.list('deployers', settings.deployers, (name) => {
      const entry = principalEntry(name, context);
      if (!entry) return context.principals.existing(name);
      return entry.existing ? context.principals.get(name) : [];
    }) ?? []
  ).flat();
  const options: WorkspaceOptions = exactly({
    ...settings,
    deployers,
    owner: isCreated(owner, context) ? undefined : context.principals.at('owner', owner),
  });
  if (host === undefined) {
    if (!cloud) {
      throw new LakehouseError(
        `${environment} has none. Give workspace.host the URL of an existing one, or add an azure or aws section to create one.`,
      );
    }
    if (azureResourceId !== undefined || (named ?? cloud.name) !== cloud.name) {
      throw new LakehouseError(
        'cloud and azureResourceId describe an existing workspace. Add its host, or remove them.',
      );
    }
    return context.top(cloud.name, () =>
      cloud.createWorkspace(options, { privateLink, previewers }),
    );
  }
  const problem = `is for a new workspace, but ${environment} has a workspace.host. Remove it, or set it to null there.`;
  if (privateLink) context.refuse('privateLink', problem);
  for (const key of ['network', 'workspace', 'metastore', 'auditLogs'] as const) {
    if (!cloud || !config[cloud.name]?.[key]) continue;
    context.top(cloud.name, () => context.refuse(key, problem));
  }
  const existing = Workspace.fromHost(stacks.workload, 'Workspace', {
    ...options,
    host,
    cloud: named ?? cloudOfHost(host) ?? cloud?.name,
    azureResourceId,
  });
  if (!cloud || existing.cloud === cloud.name) return existing;
  throw new LakehouseError(
    `is on ${existing.cloud}, but ${environment} has an ${cloud.name} section. Remove that, or set "${cloud.name}: null" in this environment.`,
  );
}

export function workspacePart(context: Context): () => IWorkspace {
  return context.once('workspace', () => {
    context.stacks.get('workload');
    const workspace = buildWorkspace(context);
    context.stacks.onStack((stack, kind) => {
      if (kind !== 'workspace') workspace.attachTo(stack);
      // The state may hold a secret on this provider, although the file no longer has one.
      if (kind === 'platform') RotationProvider.of(stack, workspace);
    });
    return workspace;
  });
}
