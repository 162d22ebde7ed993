// Schemas, volumes and the references to them are in one file, since each makes the others.
import { Schema as SchemaResource } from '@cdktf/provider-databricks/lib/schema';
import { Volume as VolumeResource } from '@cdktf/provider-databricks/lib/volume';
import type { Construct } from 'constructs';
import { unlessEmpty } from '../core/collections';
import { isDisposable, removalPolicyOf } from '../core/deployment';
import { addInWorkspace, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import { claimManagedStorage, storageUrl } from './external-location';
import { MetastoreMemberReference } from './metastore-member';
import { childName, ignoreServerProperties, splitFullName } from './names';
import type { ICatalog, ISchema, IVolume, SchemaProps, VolumeProps } from './namespace-types';
import { SecurableBase } from './securable';

/** A catalog that is only referred to. */
export class CatalogReference extends MetastoreMemberReference<'catalog'> implements ICatalog {
  addSchema(id: string, options: Omit<SchemaProps, 'catalog'> = {}): Schema {
    return new Schema(this, id, { ...options, catalog: this });
  }
}

class SchemaReference extends SecurableBase implements ISchema {
  readonly securableType = 'schema';
  readonly resource = undefined;
  readonly parent: ICatalog;
  readonly name: string;
  readonly fullName: string;

  constructor(scope: Construct, id: string, fullName: string, options: WorkspaceConstructProps) {
    super(scope, id, options);
    const [catalog = '', name = ''] = splitFullName(this, fullName, 'catalog.schema');
    this.parent = new CatalogReference(this, 'Catalog', 'catalog', catalog, {
      workspace: this.workspace,
    });
    this.name = name;
    this.fullName = `${catalog}.${name}`;
  }

  addVolume(id: string, options: Omit<VolumeProps, 'schema'> = {}): Volume {
    return new Volume(this, id, { ...options, schema: this });
  }
}

/**
 * A Unity Catalog schema. Unless it is disposable, a destroy stops while it holds anything.
 *
 * @example
 * new Schema(stack, 'Energy', { catalog: Catalog.fromName(stack, 'Main', 'main') });
 */
export class Schema extends SecurableBase implements ISchema {
  /**
   * Refers to a schema that exists already.
   * @param fullName Such as `main.energy`.
   */
  static fromName(
    scope: Construct,
    id: string,
    fullName: string,
    options: WorkspaceConstructProps = {},
  ): ISchema {
    return new SchemaReference(scope, id, fullName, options);
  }

  /** The kind of object. */
  readonly securableType = 'schema';
  /** Its catalog. */
  readonly parent: ICatalog;
  /** The name within its catalog. */
  readonly name: string;
  /** The name with its catalog and schema, if it has them. */
  readonly fullName: string;
  /** The Terraform resource. */
  readonly resource: SchemaResource;

  constructor(scope: Construct, id: string, props: SchemaProps) {
    const { catalog, storage } = props;
    super(scope, id, { workspace: catalog.workspace });
    this.parent = catalog;
    this.name = childName(this, catalog, props.name);
    this.fullName = `${catalog.fullName}.${this.name}`;
    const properties = unlessEmpty(props.properties);
    this.resource = addInWorkspace(SchemaResource, this, 'Resource', {
      catalogName: catalog.fullName,
      name: this.name,
      storageRoot: storage && claimManagedStorage(this, storage),
      ...this.commonConfig(props),
      properties,
      forceDestroy: isDisposable(this, props.removalPolicy),
      lifecycle: ignoreServerProperties(properties),
      dependsOn: [...catalog.dependencies, ...(storage?.location.dependencies ?? [])],
      transform: props.transform?.schema,
    });
    this.registerCreated();
  }

  /** Creates a volume in the schema. Its name is `id`, unless `options` has one. */
  addVolume(id: string, options: Omit<VolumeProps, 'schema'> = {}): Volume {
    return new Volume(this, id, { ...options, schema: this });
  }
}

/** A table, volume or model that is only referred to. */
export class SchemaMemberReference<
  Type extends 'table' | 'volume' | 'model',
> extends SecurableBase {
  readonly resource = undefined;
  readonly parent: ISchema;
  readonly name: string;
  readonly fullName: string;

  constructor(
    scope: Construct,
    id: string,
    readonly securableType: Type,
    fullName: string,
    options: WorkspaceConstructProps,
  ) {
    super(scope, id, options);
    const [catalog, schema, name = ''] = splitFullName(
      this,
      fullName,
      `catalog.schema.${securableType}`,
    );
    this.parent = Schema.fromName(this, 'Schema', `${catalog}.${schema}`, {
      workspace: this.workspace,
    });
    this.name = name;
    this.fullName = `${this.parent.fullName}.${name}`;
  }
}

function volumePath(schema: ISchema, name: string): string {
  return `/Volumes/${schema.parent.fullName}/${schema.name}/${name}`;
}

class VolumeReference extends SchemaMemberReference<'volume'> implements IVolume {
  readonly path = volumePath(this.parent, this.name);
}

/**
 * A folder of files that Unity Catalog governs. Deleting a managed volume deletes its files, so
 * Terraform refuses to unless the volume is disposable.
 *
 * @example
 * new Volume(stack, 'Landing', { schema }).grantWrite(runner);
 */
export class Volume extends SecurableBase implements IVolume {
  /**
   * Refers to a volume that exists already.
   * @param fullName Such as `main.energy.data`.
   */
  static fromName(
    scope: Construct,
    id: string,
    fullName: string,
    options: WorkspaceConstructProps = {},
  ): IVolume {
    return new VolumeReference(scope, id, 'volume', fullName, options);
  }

  /** The kind of object. */
  readonly securableType = 'volume';
  /** Its schema. */
  readonly parent: ISchema;
  /** The name within its schema. */
  readonly name: string;
  /** The name with its catalog and schema, if it has them. */
  readonly fullName: string;
  /** Such as `/Volumes/main/energy/data`. */
  readonly path: string;
  /** The Terraform resource. */
  readonly resource: VolumeResource;

  constructor(scope: Construct, id: string, props: VolumeProps) {
    const { schema, storage } = props;
    super(scope, id, { workspace: schema.workspace });
    const name = (this.name = childName(this, schema, props.name));
    this.parent = schema;
    this.fullName = `${schema.fullName}.${name}`;
    this.path = volumePath(schema, name);
    this.resource = addInWorkspace(VolumeResource, this, 'Resource', {
      catalogName: schema.parent.fullName,
      schemaName: schema.name,
      name,
      volumeType: storage ? 'EXTERNAL' : 'MANAGED',
      storageLocation: storage && storageUrl(this, storage),
      ...this.commonConfig(props),
      guard: removalPolicyOf(this, props.removalPolicy),
      dependsOn: [...schema.dependencies, ...(storage?.location.dependencies ?? [])],
      transform: props.transform?.volume,
    });
    this.registerCreated();
  }
}
