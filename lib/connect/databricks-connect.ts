import type { TerraformOutput } from 'cdktf';
import type { Construct } from 'constructs';
import { Cluster } from '../compute/cluster';
import type { Serverless } from '../compute/serverless';
import { Deployment } from '../core/deployment';
import { blame, ValidationError } from '../core/errors';
import { checkLiteral } from '../core/validate';
import type { IPrincipal } from '../identity/principal';
import type { IExperiment } from '../mlflow/experiment';
import { sameWorkspace } from '../workspace/identity';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import { clusterClient, serverlessClient, type ConnectClient } from './rules';
import { DevelopmentCluster } from './development-cluster';
import { CONNECT_OUTPUT_PREFIX, PROFILE_NAME, type ConnectOutput } from './outputs';
import { attributesOf } from '../core/attributes';
import { hostOf, publish } from '../workspace/publish';

export interface DatabricksConnectProps extends WorkspaceConstructProps {
  /**
   * Where the code runs. A cluster may be in another stack, but must be defined by this app, so
   * that its access mode and runtime can be checked.
   * @default a new `DevelopmentCluster` in standard mode
   */
  readonly compute?: Cluster | Serverless;
  /**
   * Who may start the cluster, run code on it and log to the experiment.
   * @default nobody is given more than they have
   */
  readonly developers?: readonly IPrincipal[];
  /**
   * Where `lakehouse profile --mlflow` points kedro-mlflow.
   * @default none
   */
  readonly experiment?: IExperiment;
  /**
   * The name of the profile in `.databrickscfg`.
   * @default `<deployment>-<environment>`
   */
  readonly profile?: string;
}

/**
 * Compute that accepts Databricks Connect, and the outputs from which `lakehouse profile` sets
 * up a developer's machine.
 *
 * @example
 * new DatabricksConnect(stack, 'Connect', { developers: [team], experiment });
 */
export class DatabricksConnect extends WorkspaceConstruct {
  /** What sessions run on. */
  readonly compute: Cluster | Serverless;
  /** The name of the profile that `lakehouse profile` writes. */
  readonly profile: string;
  /** Holds the deployed values for `lakehouse profile`. None of them is secret. */
  readonly output: TerraformOutput;

  constructor(scope: Construct, id: string, props: DatabricksConnectProps = {}) {
    super(scope, id, { workspace: props.workspace ?? props.compute?.workspace });
    const { workspace } = this;
    const { experiment } = props;
    if (!workspace.unityCatalog) {
      throw new ValidationError(
        this,
        undefined,
        'Databricks Connect needs a workspace with Unity Catalog. Work in a notebook instead.',
      );
    }
    if (experiment && experiment.path === undefined) {
      throw new ValidationError(
        this,
        'experiment',
        `kedro-mlflow finds an experiment by its path, but only the id of ${experiment.node.path} is known. Use one that this app creates.`,
      );
    }
    const profile = props.profile ?? Deployment.of(this).qualifiedName;
    this.profile = checkLiteral(this, 'profile', profile, PROFILE_NAME);
    this.compute = props.compute ?? new DevelopmentCluster(this, 'Cluster', { workspace });
    this.client();

    const cluster = this.compute.kind === 'cluster' ? this.compute : undefined;
    for (const developer of props.developers ?? []) {
      cluster?.prepareFor(this, developer);
      experiment?.prepareFor(this, developer);
    }
    const deployed = {
      profile: this.profile,
      host: hostOf(this, workspace),
      clusterId: cluster?.clusterIdIn(this),
      experimentPath: experiment?.path,
    };
    // Asked again at synth, because the cluster can be changed after this.
    const produce = (): ConnectOutput => ({ ...deployed, ...this.client() });
    this.output = publish(this, CONNECT_OUTPUT_PREFIX, 'Read by `lakehouse profile`.', produce);
  }

  private client(): ConnectClient {
    const { compute } = this;
    if (compute.kind !== 'serverless' && !(compute instanceof Cluster)) {
      throw new ValidationError(
        this,
        'compute',
        'only an all-purpose cluster that this app defines is sure to accept Databricks Connect. Use such a cluster, or serverless.',
      );
    }
    if (!sameWorkspace(compute.workspace, this.workspace)) {
      throw new ValidationError(
        this,
        'compute',
        `${compute.node.path} is in another workspace. Use compute of ${this.workspace.node.path}.`,
      );
    }
    return blame(this, 'compute', () =>
      compute.kind === 'serverless'
        ? serverlessClient(compute.environmentVersion)
        : clusterClient(attributesOf(compute.resource), compute.dedicatedTo?.kind === 'group'),
    );
  }
}
