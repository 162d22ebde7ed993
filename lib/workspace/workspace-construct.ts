import type { TerraformMetaArguments } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import {
  addResource,
  resourceConfig,
  type Binding,
  type ResourceValues,
} from '../core/resource-config';
import type { Transform } from '../core/transform';
import { defaultWorkspace, type IWorkspace } from './workspace-base';

/** What everything in a workspace takes. */
export interface WorkspaceConstructProps {
  /**
   * The workspace that it is in.
   * @default the only workspace in the stack
   */
  readonly workspace?: IWorkspace;
}

/** `config` on the workspace's provider, once the workspace is ready. */
function inWorkspace<T extends TerraformMetaArguments>(
  scope: IConstruct,
  workspace: IWorkspace,
  config: T,
): T {
  const dependsOn = [...workspace.dependencies, ...(config.dependsOn ?? [])];
  return { ...config, provider: config.provider ?? workspace.providerFor(scope), dependsOn };
}

/** Makes a resource or a data source in `workspace`, below a construct that is in none. */
export function addResourceIn<Resource, T extends TerraformMetaArguments>(
  workspace: IWorkspace,
  Type: Binding<Resource, T>,
  scope: Construct,
  id: string,
  values: ResourceValues<T>,
): Resource {
  return addResource<Resource, T>(Type, scope, id, inWorkspace(scope, workspace, values));
}

/** Makes a resource of `owner`, in its workspace. */
export function addInWorkspace<Resource, T extends TerraformMetaArguments>(
  Type: Binding<Resource, T>,
  owner: WorkspaceConstruct,
  id: string,
  values: ResourceValues<T>,
): Resource {
  return addResourceIn<Resource, T>(owner.workspace, Type, owner, id, values);
}

/**
 * A construct that lives in one workspace.
 *
 * @example
 * class Warehouse extends WorkspaceConstruct {
 *   constructor(scope: Construct, id: string, props: WorkspaceConstructProps = {}) {
 *     super(scope, id, props);
 *     new SqlEndpoint(this, 'Resource', this.configure({ name: id, clusterSize: 'Small' }));
 *   }
 * }
 */
export abstract class WorkspaceConstruct extends Construct {
  /** The workspace that it is in. */
  readonly workspace: IWorkspace;

  protected constructor(scope: Construct, id: string, props: WorkspaceConstructProps) {
    super(scope, id);
    this.workspace = props.workspace ?? defaultWorkspace(this);
  }

  /** The configuration of an inner resource: escaped, on the workspace's provider, transformed. */
  protected configure<T extends TerraformMetaArguments>(
    config: NoInfer<T>,
    transform?: Transform<NoInfer<T>>,
  ): T {
    return resourceConfig<T>(this, inWorkspace<T>(this, this.workspace, config), transform);
  }
}
