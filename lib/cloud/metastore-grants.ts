import { Grant } from '@cdktf/provider-databricks/lib/grant';
import type { ITerraformDependable, TerraformStack } from 'cdktf';
import { stackScope } from '../core/dependencies';
import { pathInStack } from '../core/names';
import type { IPrincipal } from '../workspace/principal';
import type { IWorkspace } from '../workspace/workspace-base';
import { addResourceIn } from '../workspace/workspace-construct';

/** What a deployer needs on the metastore to make a lake and a catalog. */
export const DEPLOYER_PRIVILEGES: readonly string[] = [
  'CREATE_CATALOG',
  'CREATE_EXTERNAL_LOCATION',
  'CREATE_STORAGE_CREDENTIAL',
];

/** Grants those on a new metastore. That goes through the workspace, so in the stack of its contents. */
export function grantMetastore(
  workspace: IWorkspace,
  contents: TerraformStack,
  metastore: string,
  deployers: readonly IPrincipal[],
): ITerraformDependable[] {
  const scope = stackScope(contents, `${pathInStack(workspace)}MetastoreGrants`);
  return deployers.map((deployer) =>
    addResourceIn(workspace, Grant, scope, deployer.key, {
      metastore,
      principal: deployer.nameIn(scope),
      privileges: [...DEPLOYER_PRIVILEGES],
    }),
  );
}
