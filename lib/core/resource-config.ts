import type { TerraformMetaArguments, TerraformResource } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { unlessEmpty } from './collections';
import { localDependencies } from './dependencies';
import { recordMode } from './deployment';
import { escapeDeep } from './escape';
import { checkNoSecretsIn } from './no-secret';
import { RemovalPolicy } from './removal-policy';
import { keepGuard } from './retention';
import { applyTransform, type Transform } from './transform';

/**
 * The one way from our values to a Terraform resource's configuration: text is escaped,
 * `dependsOn` is made valid across stacks, and the user's transform has the last word.
 */
export function resourceConfig<T extends TerraformMetaArguments>(
  scope: IConstruct,
  config: NoInfer<T>,
  transform?: Transform<NoInfer<T>>,
): T {
  recordMode(scope);
  const { dependsOn = [], lifecycle, ...attributes } = config;
  checkNoSecretsIn(scope, attributes);
  const prepared = {
    ...escapeDeep(attributes),
    lifecycle,
    dependsOn: unlessEmpty(localDependencies(scope, dependsOn)),
  };
  return applyTransform(prepared as T, transform);
}

/** A class of the bindings, whose configuration is `T`. */
export type Binding<Resource, T> =
  | (new (scope: Construct, id: string, config: T) => Resource)
  | (new (scope: Construct, id: string, config?: T) => Resource);

/** A resource's values, with the user's transform of them. */
export type ResourceValues<T> = NoInfer<T> & {
  readonly transform?: Transform<NoInfer<T>>;
  /** For a resource that takes its data along: whether Terraform may delete it, also once its construct is gone. */
  readonly guard?: RemovalPolicy;
};

/**
 * Makes a resource or a data source of the values that {@link resourceConfig} has prepared.
 * @param owner The construct that was given those values, which a refusal names.
 */
export function addResource<Resource, T extends TerraformMetaArguments>(
  Type: Binding<Resource, T>,
  scope: Construct,
  id: string,
  { transform, guard, ...values }: ResourceValues<T>,
  owner: IConstruct = scope,
): Resource {
  const config = values as T;
  const retained = guard !== undefined && guard !== RemovalPolicy.DESTROY;
  const lifecycle = retained ? { ...config.lifecycle, preventDestroy: true } : config.lifecycle;
  const made = new Type(scope, id, resourceConfig<T>(owner, { ...config, lifecycle }, transform));
  if (guard !== undefined) keepGuard(made as TerraformResource);
  return made;
}
