import type { ITerraformDependable } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { checkName, UUID } from '../core/validate';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import type { IPrincipal, IUsable } from './principal';

/**
 * The kinds of workspace object that are referred to by an id: the permission that using one takes,
 * as its page spells it, and what the id looks like.
 */
export const OBJECT_KINDS = {
  cluster: {
    permission: 'CAN RESTART',
    pattern: /^\w+-\w+-\w+$/,
    allowed: 'an id such as 0123-456789-abcdefgh',
  },
  dashboard: {
    permission: 'CAN RUN',
    pattern: /^[0-9a-f-]{32,36}$/i,
    allowed: "the id in the dashboard's link",
  },
  experiment: {
    permission: 'CAN EDIT',
    pattern: /^\w+$/,
    allowed: "the id that the experiment's page shows",
  },
  job: {
    permission: 'CAN MANAGE RUN',
    pattern: /^[1-9]\d{0,18}$/,
    allowed: "the number that the job's page shows as Job ID",
  },
  pipeline: { permission: 'CAN RUN', ...UUID },
  policy: {
    permission: 'CAN USE',
    pattern: /^\w+$/,
    allowed: "the id that the policy's page shows",
  },
  query: { permission: 'CAN RUN', ...UUID },
  warehouse: {
    permission: 'CAN USE',
    pattern: /^[0-9a-z]+$/i,
    allowed: "the id that the warehouse's page shows",
  },
};

export type ObjectKind = keyof typeof OBJECT_KINDS;

/** Says what `identity` must be given by hand on the object that `name` stands for. */
export function needsPermission(identity: IPrincipal, kind: ObjectKind, name: string): string {
  return `${identity.displayName} needs ${OBJECT_KINDS[kind].permission} on the ${kind} ${name}.`;
}

/**
 * A workspace object that exists already. Terraform can only replace an object's whole list of
 * permissions, so synth says which one to add by hand.
 */
export class ObjectReference extends WorkspaceConstruct implements IUsable {
  protected readonly objectId: string;

  constructor(
    scope: Construct,
    id: string,
    private readonly objectKind: ObjectKind,
    objectId: string,
    options: WorkspaceConstructProps,
  ) {
    super(scope, id, options);
    this.objectId = checkName(this, 'id', objectId, OBJECT_KINDS[objectKind]);
  }

  /** @hidden */
  prepareFor(consumer: IConstruct, identity: IPrincipal | undefined): ITerraformDependable[] {
    const kind = this.objectKind;
    if (kind === 'warehouse') identity?.requireEntitlement('sql', consumer);
    if (identity) warn(consumer, needsPermission(identity, kind, this.node.path));
    return [];
  }
}
