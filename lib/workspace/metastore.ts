import {
  Metastore as MetastoreResource,
  type MetastoreConfig,
} from '@cdktf/provider-databricks/lib/metastore';
import {
  MetastoreAssignment,
  type MetastoreAssignmentConfig,
} from '@cdktf/provider-databricks/lib/metastore-assignment';
import type { ITerraformDependable, TerraformResource } from 'cdktf';
import type { Construct } from 'constructs';
import { inform } from '../core/annotations';
import { Deployment, removalPolicyOf } from '../core/deployment';
import type { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { RemovalPolicy } from '../core/removal-policy';
import { addResource } from '../core/resource-config';
import { wait } from '../providers/time';
import type { Transform } from '../core/transform';
import { checkName, UUID } from '../core/validate';
import type { IPrincipal } from './principal';
import type { IWorkspace } from './workspace-base';

/** The Unity Catalog metastore of a new workspace: an existing one by id, or a new one. */
export type MetastoreOptions =
  | { readonly id: string }
  | {
      /** An account may have one metastore in each region, so this fails if there is one. */
      readonly create: true;
      /** @default `<deployment>-<region>` */
      readonly name?: string;
      /**
       * Its administrators. The deployers grant themselves their privileges, so they must be among them.
       * @default the first group among the deployers, or the only deployer, or else whoever creates it
       */
      readonly owner?: IPrincipal;
      /** @default the deployment's, which is to retain in production */
      readonly removalPolicy?: RemovalPolicy;
    };

/** Changes to the resources that give a new workspace its metastore. */
export interface MetastoreTransforms {
  /** Changes the `databricks_metastore`. */
  readonly metastore?: Transform<MetastoreConfig>;
  /** Changes the `databricks_metastore_assignment`. */
  readonly metastoreAssignment?: Transform<MetastoreAssignmentConfig>;
}

export interface NewWorkspaceSetup {
  /** The cloud's workspace resource. */
  readonly resource: TerraformResource;
  readonly workspaceId: number;
  readonly region: string;
  readonly delay: Duration;
  readonly metastore: MetastoreOptions | undefined;
  /** The deployers that the account knows. */
  readonly deployers: readonly IPrincipal[];
  readonly transform: MetastoreTransforms | undefined;
}

/**
 * The steps after any cloud has made a workspace: a wait for its APIs, then its metastore.
 * Returns what everything in the workspace must depend on, and the id of a metastore that it made.
 */
export function prepareNewWorkspace(
  workspace: IWorkspace & Construct,
  setup: NewWorkspaceSetup,
): { ready: ITerraformDependable; createdMetastoreId?: string } {
  const { metastore, deployers, transform } = setup;
  const started = wait(workspace, 'Started', {
    after: [setup.resource],
    duration: setup.delay,
    triggers: { workspace: setup.resource.getStringAttribute('id') },
  });
  if (!metastore) {
    if (workspace.unityCatalog) {
      inform(
        workspace,
        "The new workspace relies on Databricks to assign it a metastore. If the account does not do that, catalogs cannot be made: give metastore the id of the region's metastore.",
      );
    }
    return { ready: started };
  }
  if (!workspace.unityCatalog) {
    throw new ValidationError(
      workspace,
      'metastore',
      'was given, but unityCatalog is false. Remove one of them.',
    );
  }
  const provider = workspace.accountProviderFor(workspace);
  const create = ({
    name,
    owner = deployers.length === 1 ? deployers[0] : deployers.find(({ kind }) => kind === 'group'),
    removalPolicy,
  }: Extract<MetastoreOptions, { create: true }>): string => {
    const deployment = Deployment.of(workspace);
    const policy = removalPolicyOf(workspace, removalPolicy);
    return addResource(MetastoreResource, workspace, 'Metastore', {
      provider,
      name: name ?? `${deployment.qualifiedName}-${setup.region}`,
      region: setup.region,
      owner: owner?.nameIn(workspace),
      dependsOn: owner && [...owner.dependencies],
      forceDestroy: policy === RemovalPolicy.DESTROY,
      guard: policy,
      transform: transform?.metastore,
    }).id;
  };
  const metastoreId =
    'id' in metastore
      ? checkName(workspace, 'metastore.id', metastore.id, UUID)
      : create(metastore);
  const ready = addResource(MetastoreAssignment, workspace, 'MetastoreAssignment', {
    provider,
    metastoreId,
    workspaceId: setup.workspaceId,
    dependsOn: [started],
    transform: transform?.metastoreAssignment,
  });
  return { ready, createdMetastoreId: 'id' in metastore ? undefined : metastoreId };
}
