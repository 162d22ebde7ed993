import { DataDatabricksSqlWarehouse } from '@cdktf/provider-databricks/lib/data-databricks-sql-warehouse';
import type { PermissionsConfig } from '@cdktf/provider-databricks/lib/permissions';
import { SqlEndpoint, type SqlEndpointConfig } from '@cdktf/provider-databricks/lib/sql-endpoint';
import type { ITerraformDependable } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { sortedBy } from '../core/collections';
import { Deployment } from '../core/deployment';
import type { Duration } from '../core/duration';
import { blame, ValidationError } from '../core/errors';
import type { Transform } from '../core/transform';
import { checkChoice, checkKnown, checkName, checkRange } from '../core/validate';
import { ObjectReference } from '../identity/object-reference';
import type { IPrincipal, IUsable } from '../identity/principal';
import { AccessList, type Grant } from '../workspace/access-list';
import { idIn } from '../workspace/lookup';
import type { IWorkspace } from '../workspace/workspace-base';
import {
  addInWorkspace,
  WorkspaceConstruct,
  type WorkspaceConstructProps,
} from '../workspace/workspace-construct';
import { WAREHOUSE_SIZES, type WarehouseSize } from './sizes';

/** A SQL warehouse, created or referred to. Whatever uses it may run queries on it. */
export interface ISqlWarehouse extends IConstruct, IUsable {
  /** The workspace that it is in. */
  readonly workspace: IWorkspace;
  /** Its id, for use in the stack that holds `scope`. */
  warehouseIdIn(scope: IConstruct): string;
}

/** What a SQL warehouse takes. */
export interface SqlWarehouseProps extends WorkspaceConstructProps {
  /**
   * Unique in the workspace. It gets the development prefix, and other stacks find it by that.
   * @default `<deployment>-<id>`
   */
  readonly name?: string;
  /**
   * The size of each cluster.
   * @default '2X-Small'
   */
  readonly size?: WarehouseSize;
  /**
   * Runs on Databricks' machines, and starts in seconds. Otherwise it is a pro warehouse.
   * @default true in a workspace with Unity Catalog
   */
  readonly serverless?: boolean;
  /**
   * How many clusters share the queries: a number, or the range to scale in.
   * @default 1
   */
  readonly clusters?: number | { readonly min: number; readonly max: number };
  /**
   * How long it may be idle before it stops: at least a minute if serverless, else 10.
   * @default 10 minutes
   */
  readonly autoStop?: Duration;
  /**
   * Tags for its cost.
   * @default only `deployment`, with the deployment's name, which it always has
   */
  readonly tags?: Readonly<Record<string, string>>;
  /**
   * Changes to its Terraform resources.
   * @default they are as the props make them
   */
  readonly transform?: {
    readonly warehouse?: Transform<SqlEndpointConfig>;
    readonly permissions?: Transform<PermissionsConfig>;
  };
}

const NAME = { pattern: /^.{1,99}$/, allowed: '1 to 99 characters' };
const MOST_CLUSTERS = 30;

class SqlWarehouseReference extends ObjectReference implements ISqlWarehouse {
  warehouseIdIn(): string {
    return this.objectId;
  }
}

/**
 * A SQL warehouse, for SQL, dbt and dashboard tasks. By default it is the smallest serverless
 * one, and stops after 10 idle minutes.
 *
 * @example
 * new SqlWarehouse(stack, 'Reports', { size: 'Small' }).grantUse(analysts);
 */
export class SqlWarehouse extends WorkspaceConstruct implements ISqlWarehouse {
  /** Refers to a warehouse that exists already. */
  static fromId(
    scope: Construct,
    id: string,
    warehouseId: string,
    options: WorkspaceConstructProps = {},
  ): ISqlWarehouse {
    return new SqlWarehouseReference(scope, id, 'warehouse', warehouseId, options);
  }

  /** Its name in the workspace, with the development prefix. */
  readonly name: string;
  /** The `databricks_sql_endpoint`. */
  readonly resource: SqlEndpoint;
  private readonly access: AccessList<'CAN_USE' | 'CAN_MONITOR' | 'CAN_MANAGE'>;

  constructor(scope: Construct, id: string, props: SqlWarehouseProps = {}) {
    super(scope, id, props);
    const { clusters = 1, serverless = this.workspace.unityCatalog, transform } = props;
    const deployment = Deployment.of(this);
    this.name = checkName(this, 'name', deployment.nameFor(this, props.name), NAME);
    const { min, max } = typeof clusters === 'object' ? clusters : { min: clusters, max: clusters };
    const minutes = blame(this, 'autoStop', () => props.autoStop?.toMinutes() ?? 10);
    const least = serverless ? 1 : 10;
    if (minutes < least) {
      throw new ValidationError(
        this,
        'autoStop',
        `${minutes} minutes is not allowed. Use ${least} or more.`,
      );
    }
    // The provider cannot remove a warehouse's last tag, so there always is one.
    const tags = Object.entries({ deployment: deployment.qualifiedName, ...props.tags });
    const customTags = sortedBy(tags, ([key]) => checkKnown(this, 'tags', key)).map(
      ([key, value]) => ({ key, value }),
    );
    this.resource = addInWorkspace(SqlEndpoint, this, 'Resource', {
      name: this.name,
      clusterSize: checkChoice(this, 'size', props.size ?? '2X-Small', WAREHOUSE_SIZES),
      warehouseType: 'PRO',
      enableServerlessCompute: serverless,
      minNumClusters: checkRange(this, 'clusters', min, 1, MOST_CLUSTERS),
      maxNumClusters: checkRange(this, 'clusters', max, Math.max(min, 1), MOST_CLUSTERS),
      autoStopMins: minutes,
      tags: { customTags },
      noWait: true,
      transform: transform?.warehouse,
    });
    this.access = new AccessList(this, { sqlEndpointId: this.resource.id }, transform?.permissions);
  }

  /** Lets `principal` start it and run queries on it. */
  grantUse(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_USE');
  }

  /** Lets `principal` also see everyone's queries on it. */
  grantMonitor(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_MONITOR');
  }

  /** Lets `principal` also stop it, and change it and its permissions. */
  grantManage(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_MANAGE');
  }

  /** Its id, for use in the stack that holds `scope`. Another stack finds it by its name. */
  warehouseIdIn(scope: IConstruct): string {
    return idIn(scope, this, DataDatabricksSqlWarehouse, { name: this.name });
  }

  /** @hidden */
  prepareFor(consumer: IConstruct, identity: IPrincipal | undefined): ITerraformDependable[] {
    identity?.requireEntitlement('sql', consumer);
    return [this.resource, ...(identity ? this.grantUse(identity).dependencies : [])];
  }
}
