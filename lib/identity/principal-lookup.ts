import { DataDatabricksNotebook } from '@cdktf/provider-databricks/lib/data-databricks-notebook';
import { DataDatabricksServicePrincipal } from '@cdktf/provider-databricks/lib/data-databricks-service-principal';
import { DataDatabricksServicePrincipals } from '@cdktf/provider-databricks/lib/data-databricks-service-principals';
import { Notebook } from '@cdktf/provider-databricks/lib/notebook';
import { Lazy, TerraformStack, type TerraformElement, type TerraformResource } from 'cdktf';
import type { Construct } from 'constructs';
import { sortedUnique } from '../core/collections';
import { addressOf, stackSingleton } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { escapeText } from '../core/escape';
import { shortHash } from '../core/hash';
import { pathInStack } from '../core/names';
import { AccessList } from '../workspace/access-list';
import { deploymentFolder } from '../workspace/folder';
import type { IWorkspace } from '../workspace/workspace-base';
import {
  addInWorkspace,
  addResourceIn,
  WorkspaceConstruct,
} from '../workspace/workspace-construct';

/** A principal that the app creates. */
interface Created extends WorkspaceConstruct {
  readonly displayName: string;
  readonly resource: TerraformResource;
}

const HEADING = '# The application ids of the service principals that this deployment made.';

/** A notebook with the ids of a stack's principals. It is read only to tell namesakes apart. */
class PrincipalList extends WorkspaceConstruct {
  readonly path: string;
  readonly principals = new Set<Created>();

  constructor(scope: Construct, id: string, workspace: IWorkspace) {
    super(scope, id, { workspace });
    const copy = shortHash(`${TerraformStack.of(this).node.id}\n${Deployment.of(this).namePrefix}`);
    // Beside the deployment's folder, not in it: another stack owns that, and deletes it when done.
    this.path = `${deploymentFolder(this, workspace)}-principals-${copy}`;
    const notebook = addInWorkspace(Notebook, this, 'Resource', {
      path: this.path,
      language: 'PYTHON',
    });
    notebook.contentBase64 = Lazy.stringValue({
      produce: () => {
        const ids = [...this.principals].map(
          ({ resource }) => `${addressOf(resource)}.application_id`,
        );
        return `\${base64encode(join("\\n# ", ["${HEADING}", ${sortedUnique(ids).join(', ')}]))}`;
      },
    });
    new AccessList(this, { notebookId: notebook.getStringAttribute('object_id') });
  }
}

/** The last step of a look-up. Its comment tells the readers of `cdk.tf.json` whom it finds. */
class Found extends DataDatabricksServicePrincipal {
  finds = '';

  protected override get constructNodeMetadata(): Record<string, unknown> {
    return { ...super.constructNodeMetadata, finds: { display_name: escapeText(this.finds) } };
  }
}

function dataAddress(source: TerraformElement & { terraformResourceType: string }): string {
  return `data.${source.terraformResourceType}.${source.friendlyUniqueId}`;
}

/**
 * Finds a principal of another stack by its display name. Names may repeat, and a principal that
 * was removed stays listed, so of several it takes the active one that its own stack has listed.
 */
export function findPrincipal(
  stack: Construct,
  id: string,
  principal: Created,
): DataDatabricksServicePrincipal {
  const { workspace, displayName } = principal;
  const list = stackSingleton(
    principal,
    `PrincipalList-${pathInStack(workspace)}`,
    (owner, listId) => new PrincipalList(owner, listId, workspace),
  );
  list.principals.add(principal);
  const found = addResourceIn(workspace, Found, stack, id, {});

  const all = dataAddress(
    addResourceIn(workspace, DataDatabricksServicePrincipals, found, 'Similar', {
      displayNameContains: displayName,
    }),
  );
  // The provider gives null, not an empty list, when no name is similar.
  const similar = `(${all}.service_principals == null ? [] : ${all}.service_principals)`;
  const namesakes = (condition = ''): string =>
    `[for it in ${similar} : it.application_id if lower(it.display_name) == lower(${all}.display_name_contains)${condition}]`;
  const active = namesakes(' && it.active');

  // Unless there are several, this gives the one, or the provider's own error for none.
  const only = addResourceIn(workspace, DataDatabricksServicePrincipal, found, 'Only', {
    displayName,
  });
  only.addOverride('count', `\${length(${namesakes()}) > 1 ? 0 : 1}`);
  const listed = addResourceIn(workspace, DataDatabricksNotebook, found, 'Listed', {
    path: list.path,
    format: 'SOURCE',
  });
  listed.addOverride('count', `\${length(${active}) > 1 ? 1 : 0}`);

  const ours = `[for id in ${active} : id if alltrue([for it in ${dataAddress(listed)} : strcontains(base64decode(it.content), id)])]`;
  const ids = `concat(${dataAddress(only)}[*].application_id, ${ours})`;
  found.applicationId = `\${${ids}[0]}`;
  found.finds = displayName;
  found.addOverride('lifecycle.precondition', {
    condition: `\${length(${ids}) > 0}`,
    error_message: `Cannot find an active service principal ${escapeText(displayName)} that this app made. Deploy ${TerraformStack.of(principal).node.id} first.`,
  });
  return found;
}
