import { DataDatabricksPipelines } from '@cdktf/provider-databricks/lib/data-databricks-pipelines';
import { Pipeline } from '@cdktf/provider-databricks/lib/pipeline';
import { Fn, Token, type ITerraformDependable } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { fileOf } from '../compute/library';
import { dependOn, inSameStack } from '../core/dependencies';
import { Deployment, removalPolicyOf } from '../core/deployment';
import { ObjectReference } from '../identity/object-reference';
import type { IPrincipal, IUsable } from '../identity/principal';
import { AccessList, type Grant } from '../workspace/access-list';
import { lookupFrom } from '../workspace/lookup';
import type { IWorkspace } from '../workspace/workspace-base';
import {
  addInWorkspace,
  addResourceIn,
  WorkspaceConstruct,
  type WorkspaceConstructProps,
} from '../workspace/workspace-construct';
import type { LakeflowPipelineProps } from './pipeline-props';
import { pipelineSettings } from './pipeline-settings';

/** A Lakeflow pipeline, created or referred to. Whatever uses it may start its updates. */
export interface ILakeflowPipeline extends IConstruct, IUsable {
  /** The workspace that it is in. */
  readonly workspace: IWorkspace;
  /** Its id, for use in the stack that holds `scope`. */
  pipelineIdIn(scope: IConstruct): string;
}

const CREATE_TABLES = ['USE_SCHEMA', 'CREATE_TABLE', 'CREATE_MATERIALIZED_VIEW'];

class PipelineReference extends ObjectReference implements ILakeflowPipeline {
  pipelineIdIn(): string {
    return this.objectId;
  }
}

/**
 * A Lakeflow declarative pipeline: streaming tables and materialized views, defined in Python or
 * SQL. It is serverless by default. A job's task runs its updates.
 *
 * @example
 * const tables = new LakeflowPipeline(stack, 'Tables', { schema, sources: [code] });
 * new Job(stack, 'Refresh', { tasks: [{ key: 'refresh', pipelineId: tables }] });
 */
export class LakeflowPipeline extends WorkspaceConstruct implements ILakeflowPipeline {
  /** Refers to a pipeline that exists already. */
  static fromId(
    scope: Construct,
    id: string,
    pipelineId: string,
    options: WorkspaceConstructProps = {},
  ): ILakeflowPipeline {
    return new PipelineReference(scope, id, 'pipeline', pipelineId, options);
  }

  /** Its name in the workspace, with the development prefix. */
  readonly name: string;
  /** Who runs it, if that was given. */
  readonly runAs: IPrincipal | undefined;
  /** The `databricks_pipeline`. */
  readonly resource: Pipeline;
  private readonly access: AccessList<'CAN_VIEW' | 'CAN_RUN' | 'CAN_MANAGE'>;

  constructor(scope: Construct, id: string, props: LakeflowPipelineProps) {
    const { schema, runAs, cluster, transform } = props;
    super(scope, id, { workspace: schema.workspace });
    this.name = Deployment.of(this).nameFor(this, props.name);
    this.runAs = runAs;
    this.resource = addInWorkspace(Pipeline, this, 'Resource', {
      name: this.name,
      ...pipelineSettings(this, props),
      guard: removalPolicyOf(this, props.removalPolicy),
      dependsOn: [...schema.dependencies],
      transform: transform?.pipeline,
    });
    this.access = new AccessList(this, { pipelineId: this.resource.id }, transform?.permissions);
    const files = [...props.sources, props.root, ...(props.libraries ?? []).map(fileOf)];
    for (const needed of [...files, cluster?.policy])
      if (typeof needed === 'object') this.use(needed);
    if (!runAs) return;
    const grant = schema.grant(runAs, CREATE_TABLES, { scope: this, implied: true });
    dependOn(this.resource, [...runAs.prepareToRun(this), ...grant.dependencies]);
    if (cluster && !cluster.policy) runAs.requireEntitlement('createClusters', this);
  }

  /** Declares that its code uses a volume, a table, a secret or the like: it waits for it, and may use it. */
  use(requirement: IUsable): void {
    dependOn(this.resource, requirement.prepareFor(this, this.runAs));
  }

  /** Lets `principal` see the pipeline and its updates. */
  grantView(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_VIEW');
  }

  /** Lets `principal` also start and stop updates. */
  grantRun(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_RUN');
  }

  /** Lets `principal` also change the pipeline and its permissions. */
  grantManage(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_MANAGE');
  }

  /** Its id, for use in the stack that holds `scope`. Another stack finds it by its name. */
  pipelineIdIn(scope: IConstruct): string {
    if (inSameStack(scope, this)) return this.resource.id;
    const { ids } = lookupFrom(scope, this, (stack, id) =>
      addResourceIn(this.workspace, DataDatabricksPipelines, stack, id, {
        pipelineName: this.name,
      }),
    );
    return Token.asString(Fn.one(ids));
  }

  /** @hidden */
  prepareFor(_consumer: IConstruct, identity: IPrincipal | undefined): ITerraformDependable[] {
    return [this.resource, ...(identity ? this.grantRun(identity).dependencies : [])];
  }
}
