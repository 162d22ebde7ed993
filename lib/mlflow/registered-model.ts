import {
  RegisteredModel as RegisteredModelResource,
  type RegisteredModelConfig,
} from '@cdktf/provider-databricks/lib/registered-model';
import type { Construct } from 'constructs';
import { childName } from '../catalog/names';
import type { ISchema } from '../catalog/namespace-types';
import { SchemaMemberReference } from '../catalog/namespace';
import { SecurableBase, type ISecurable, type SecurableOptions } from '../catalog/securable';
import { removalPolicyOf } from '../core/deployment';
import type { Transform } from '../core/transform';
import { addInWorkspace, type WorkspaceConstructProps } from '../workspace/workspace-construct';

/** A model in Unity Catalog. `grantRead` allows loading it, and `grantWrite` adding versions. */
export interface IRegisteredModel extends ISecurable {
  /** The kind of object. */
  readonly securableType: 'model';
  /** Its schema. */
  readonly parent: ISchema;
  /** The name within its schema. */
  readonly name: string;
}

/** The settings of a {@link RegisteredModel}. */
export interface RegisteredModelProps extends SecurableOptions {
  /** The schema to create it in. */
  readonly schema: ISchema;
  /**
   * In a schema that is only referred to, it gets the development prefix. Changing it replaces
   * the model, which deletes every version.
   * @default the construct's id
   */
  readonly name?: string;
  /**
   * Changes to the Terraform resources inside.
   * @default the inner resources are as the props make them
   */
  readonly transform?: { readonly model?: Transform<RegisteredModelConfig> };
}

/**
 * A model in Unity Catalog, for runs to add versions to. Terraform refuses to delete it unless it
 * is disposable. Set aliases with MLflow: the provider does not apply them before 1.135.
 *
 * @example
 * new RegisteredModel(stack, 'Forecast', { schema }).grantWrite(runner);
 */
export class RegisteredModel extends SecurableBase implements IRegisteredModel {
  /**
   * Refers to a model that exists already.
   * @param fullName Such as `main.energy.forecast`.
   */
  static fromName(
    scope: Construct,
    id: string,
    fullName: string,
    options: WorkspaceConstructProps = {},
  ): IRegisteredModel {
    return new SchemaMemberReference(scope, id, 'model', fullName, options);
  }

  readonly securableType = 'model';
  readonly parent: ISchema;
  readonly name: string;
  /** The name with its catalog and schema, if it has them. */
  readonly fullName: string;
  /** The Terraform resource. */
  readonly resource: RegisteredModelResource;

  constructor(scope: Construct, id: string, props: RegisteredModelProps) {
    const { schema } = props;
    super(scope, id, { workspace: schema.workspace });
    const name = (this.name = childName(this, schema, props.name));
    this.parent = schema;
    this.fullName = `${schema.fullName}.${name}`;
    this.resource = addInWorkspace(RegisteredModelResource, this, 'Resource', {
      catalogName: schema.parent.fullName,
      schemaName: schema.name,
      name,
      ...this.commonConfig(props),
      guard: removalPolicyOf(this, props.removalPolicy),
      dependsOn: [...schema.dependencies],
      transform: props.transform?.model,
    });
    this.registerCreated();
  }
}
