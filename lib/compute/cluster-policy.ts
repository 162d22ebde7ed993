import {
  ClusterPolicy as ClusterPolicyResource,
  type ClusterPolicyConfig,
} from '@cdktf/provider-databricks/lib/cluster-policy';
import { DataDatabricksClusterPolicy } from '@cdktf/provider-databricks/lib/data-databricks-cluster-policy';
import type { PermissionsConfig } from '@cdktf/provider-databricks/lib/permissions';
import type { ITerraformDependable } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { sortedBy } from '../core/collections';
import { Deployment } from '../core/deployment';
import type { Transform } from '../core/transform';
import { checkChoice, checkName, checkRange } from '../core/validate';
import { ObjectReference } from '../identity/object-reference';
import type { IPrincipal, IUsable } from '../identity/principal';
import { AccessList, type Grant } from '../workspace/access-list';
import { idIn } from '../workspace/lookup';
import {
  addInWorkspace,
  WorkspaceConstruct,
  type WorkspaceConstructProps,
} from '../workspace/workspace-construct';
import type { PolicyRules } from './policy-rules';

/** A compute policy, created or referred to. */
export interface IClusterPolicy extends IConstruct, IUsable {
  /** Empty if the policy is only referred to. */
  readonly rules: PolicyRules;
  /** Its id, for use in the stack that holds `scope`. */
  policyIdIn(scope: IConstruct): string;
}

/** What a compute policy takes. */
export interface ClusterPolicyProps extends WorkspaceConstructProps {
  /** Clusters that name the policy are held against these at synth. */
  readonly rules: PolicyRules;
  /**
   * It gets the development prefix.
   * @default `<deployment>-<id>`
   */
  readonly name?: string;
  /**
   * Shown in the workspace.
   * @default none
   */
  readonly description?: string;
  /**
   * How many clusters each user may have under it.
   * @default no limit
   */
  readonly maxClustersPerUser?: number;
  /**
   * Changes to its Terraform resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly policy?: Transform<ClusterPolicyConfig>;
    readonly permissions?: Transform<PermissionsConfig>;
  };
}

const RULE_TYPES = ['fixed', 'forbidden', 'allowlist', 'blocklist', 'range', 'regex', 'unlimited'];
const POLICY_NAME = { pattern: /^.{1,100}$/, allowed: '1 to 100 characters' };

class ClusterPolicyReference extends ObjectReference implements IClusterPolicy {
  readonly rules = {};

  policyIdIn(): string {
    return this.objectId;
  }
}

/**
 * Limits on the clusters that people and jobs may make.
 *
 * @example
 * new ClusterPolicy(stack, 'Small', { rules: { num_workers: { type: 'range', maxValue: 4 } } });
 */
export class ClusterPolicy extends WorkspaceConstruct implements IClusterPolicy {
  /** Refers to a policy that exists already. */
  static fromId(
    scope: Construct,
    id: string,
    policyId: string,
    options: WorkspaceConstructProps = {},
  ): IClusterPolicy {
    return new ClusterPolicyReference(scope, id, 'policy', policyId, options);
  }

  /** Its name in the workspace, with the development prefix. */
  readonly name: string;
  readonly rules: PolicyRules;
  /** The `databricks_cluster_policy`. */
  readonly resource: ClusterPolicyResource;
  private readonly access: AccessList<'CAN_USE'>;

  constructor(scope: Construct, id: string, props: ClusterPolicyProps) {
    super(scope, id, props);
    const { rules, maxClustersPerUser: limit } = props;
    for (const [path, { type }] of Object.entries(rules))
      checkChoice(this, `rules.${path}.type`, type, RULE_TYPES);
    this.name = checkName(this, 'name', Deployment.of(this).nameFor(this, props.name), POLICY_NAME);
    this.rules = rules;
    this.resource = addInWorkspace(ClusterPolicyResource, this, 'Resource', {
      name: this.name,
      description: props.description,
      definition: JSON.stringify(
        Object.fromEntries(sortedBy(Object.entries(rules), ([path]) => path)),
      ),
      maxClustersPerUser:
        limit === undefined ? undefined : checkRange(this, 'maxClustersPerUser', limit, 1),
      transform: props.transform?.policy,
    });
    this.access = new AccessList(
      this,
      { clusterPolicyId: this.resource.id },
      props.transform?.permissions,
    );
  }

  /** Lets `principal` make clusters under the policy. */
  grantUse(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_USE');
  }

  policyIdIn(scope: IConstruct): string {
    return idIn(scope, this, DataDatabricksClusterPolicy, { name: this.name });
  }

  /** @hidden */
  prepareFor(_consumer: IConstruct, identity: IPrincipal | undefined): ITerraformDependable[] {
    return [this.resource, ...(identity ? this.grantUse(identity).dependencies : [])];
  }
}
