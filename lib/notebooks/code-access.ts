import type { PermissionsConfig } from '@cdktf/provider-databricks/lib/permissions';
import { TerraformResource } from 'cdktf';
import { dependOn } from '../core/dependencies';
import type { Transform } from '../core/transform';
import { checkChoice } from '../core/validate';
import type { IPrincipal } from '../identity/principal';
import { AccessList, type Grant } from '../workspace/access-list';
import type { WorkspaceConstruct } from '../workspace/workspace-construct';
import { afterDeletions } from './uploads';

const LEVELS = ['CAN_READ', 'CAN_RUN', 'CAN_EDIT', 'CAN_MANAGE'] as const;

export type CodeLevel = (typeof LEVELS)[number];

/** The permissions of a notebook, a file or a folder. */
export class CodeAccess {
  private readonly list: AccessList<CodeLevel>;

  constructor(
    private readonly owner: WorkspaceConstruct,
    object: Omit<PermissionsConfig, 'accessControl'>,
    transform?: Transform<PermissionsConfig>,
  ) {
    this.list = new AccessList(owner, object, transform);
    this.keepOrder();
  }

  grant(principal: IPrincipal, level: CodeLevel): Grant {
    const grant = this.list.grant(principal, checkChoice(this.owner, 'permissions', level, LEVELS));
    this.keepOrder();
    return grant;
  }

  /** Deleting the list of a construct's former name would empty that of its new one. */
  private keepOrder(): void {
    const resource = this.owner.node.tryFindChild('Permissions');
    if (TerraformResource.isTerraformResource(resource))
      dependOn(resource, [afterDeletions(resource)]);
  }
}
