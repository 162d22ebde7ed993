import type { TerraformMetaArguments, TerraformResource } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { localDependencies, stackSingleton } from '../core/dependencies';
import type { Binding } from '../core/resource-config';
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

/** {@link lookupFrom} for an object that one data source finds, given its name in `config`. */
export function lookUpByName<Source extends IConstruct, T extends TerraformMetaArguments>(
  scope: IConstruct,
  owner: IConstruct & { readonly resource: TerraformResource; readonly workspace: IWorkspace },
  Type: Binding<Source, T>,
  config: NoInfer<T>,
): Source {
  return lookupFrom(scope, owner, (stack, id) =>
    addResourceIn<Source, T>(owner.workspace, Type, stack, id, config),
  );
}
