import {
  MlflowExperiment,
  type MlflowExperimentConfig,
} from '@cdktf/provider-databricks/lib/mlflow-experiment';
import type { PermissionsConfig } from '@cdktf/provider-databricks/lib/permissions';
import type { ITerraformDependable } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import type { IVolume } from '../catalog/namespace-types';
import { Deployment } from '../core/deployment';
import { pathInStack, slug } from '../core/names';
import type { Transform } from '../core/transform';
import { ObjectReference } from '../identity/object-reference';
import type { IPrincipal, IUsable } from '../identity/principal';
import { AccessList, allOf, type Grant } from '../workspace/access-list';
import { deploymentFolder, ensureFolder, parentFolder } from '../workspace/folder';
import { checkWorkspacePath } from '../workspace/paths';
import {
  addInWorkspace,
  WorkspaceConstruct,
  type WorkspaceConstructProps,
} from '../workspace/workspace-construct';

/** An MLflow experiment, created or referred to. */
export interface IExperiment extends IConstruct, IUsable {
  /** The id by which MLflow knows it. */
  readonly experimentId: string;
  /** Its path in the workspace, where it is known. */
  readonly path: string | undefined;
}

/** The settings of an {@link Experiment}. */
export interface ExperimentProps extends WorkspaceConstructProps {
  /**
   * A name in the deployment's folder, or an absolute workspace path, whose last part gets the
   * development prefix.
   * @default the construct's id
   */
  readonly name?: string;
  /**
   * Keeps the runs' artifacts. Changing it replaces the experiment, and its runs go to the trash.
   * @default MLflow's own storage
   */
  readonly artifactVolume?: IVolume;
  /**
   * Changes to the Terraform resources inside.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly experiment?: Transform<MlflowExperimentConfig>;
    readonly permissions?: Transform<PermissionsConfig>;
  };
}

class ExperimentReference extends ObjectReference implements IExperiment {
  readonly experimentId = this.objectId;
  readonly path = undefined;
}

/**
 * An MLflow experiment, with the folder that it needs.
 *
 * @example
 * new Experiment(stack, 'Forecasts').grantRead(analysts);
 */
export class Experiment extends WorkspaceConstruct implements IExperiment {
  /** Refers to an experiment that exists already, by the id that its page shows. */
  static fromId(
    scope: Construct,
    id: string,
    experimentId: string,
    options: WorkspaceConstructProps = {},
  ): IExperiment {
    return new ExperimentReference(scope, id, 'experiment', experimentId, options);
  }

  readonly experimentId: string;
  readonly path: string;
  /** The Terraform resource. */
  readonly resource: MlflowExperiment;
  private readonly artifactVolume: IVolume | undefined;
  private readonly access: AccessList<'CAN_READ' | 'CAN_EDIT' | 'CAN_MANAGE'>;

  constructor(scope: Construct, id: string, props: ExperimentProps = {}) {
    super(scope, id, props);
    const { name = slug(pathInStack(this)), artifactVolume } = props;
    const absolute = name.startsWith('/');
    const given = absolute ? name : `${deploymentFolder(this, this.workspace)}/${name}`;
    const tidy = checkWorkspacePath(this, 'name', given);
    const folder = parentFolder(tidy);
    this.path = absolute
      ? `${folder}/${Deployment.of(this).prefixed(tidy.slice(folder.length + 1))}`
      : tidy;
    this.artifactVolume = artifactVolume;
    this.resource = addInWorkspace(MlflowExperiment, this, 'Resource', {
      name: this.path,
      artifactLocation: artifactVolume && `dbfs:${artifactVolume.path}/${slug(pathInStack(this))}`,
      dependsOn: [
        ...ensureFolder(this, this.workspace, folder),
        ...(artifactVolume?.dependencies ?? []),
      ],
      transform: props.transform?.experiment,
    });
    this.experimentId = this.resource.id;
    this.access = new AccessList(
      this,
      { experimentId: this.experimentId },
      props.transform?.permissions,
    );
  }

  /** Lets `principal` see runs and read their artifacts. */
  grantRead(principal: IPrincipal): Grant {
    const artifacts = this.artifactVolume?.grantRead(principal, { scope: this, implied: true });
    return allOf(this.access.grant(principal, 'CAN_READ'), artifacts);
  }

  /** Lets `principal` log runs and artifacts. */
  grantWrite(principal: IPrincipal): Grant {
    const artifacts = this.artifactVolume?.grantWrite(principal, { scope: this, implied: true });
    return allOf(this.access.grant(principal, 'CAN_EDIT'), artifacts);
  }

  /** Lets `principal` also change the experiment and its permissions. */
  grantManage(principal: IPrincipal): Grant {
    return allOf(this.access.grant(principal, 'CAN_MANAGE'), this.grantWrite(principal));
  }

  /** @hidden */
  prepareFor(_consumer: IConstruct, identity: IPrincipal | undefined): ITerraformDependable[] {
    return [this.resource, ...(identity ? this.grantWrite(identity).dependencies : [])];
  }
}
