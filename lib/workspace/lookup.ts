import type { TerraformDataSource, TerraformMetaArguments, TerraformResource } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { inSameStack, localDependencies, stackSingleton } from '../core/dependencies';
import type { Binding, ResourceValues } from '../core/resource-config';
import type { IWorkspace } from './workspace-base';
import { addResourceIn } from './workspace-construct';

/**
 * The data source through which another stack finds `resource` by its name. Asking the workspace
 * spares that stack the owner's state, which holds secrets.
 */
export function lookupFrom<T extends IConstruct>(
  scope: IConstruct,
  owner: IConstruct & { readonly resource: TerraformResource },
  create: (stack: Construct, id: string) => T,
): T {
  localDependencies(scope, [owner.resource]);
  return stackSingleton(scope, `Lookup-${owner.node.path}`, create);
}

/** The id of `owner`'s resource. Another stack gets it from a data source, by the name in `config`. */
export function idIn<T extends TerraformMetaArguments>(
  scope: IConstruct,
  owner: IConstruct & { readonly resource: TerraformResource; readonly workspace: IWorkspace },
  Type: Binding<TerraformDataSource & { readonly id: string }, T>,
  config: NoInfer<T>,
): string {
  if (inSameStack(scope, owner)) return owner.resource.getStringAttribute('id');
  return lookupFrom(scope, owner, (stack, id) =>
    addResourceIn(owner.workspace, Type, stack, id, config as ResourceValues<T>),
  ).id;
}
