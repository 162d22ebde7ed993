import { Token, type TerraformMetaArguments } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { addResource, type Binding, type ResourceValues } from '../core/resource-config';
import { ResourceGroup, type IResourceGroup } from './resource-group';
import { mergeTags, type Tags } from './tags';

/** What everything that is made in a resource group takes. */
export interface AzureConstructProps {
  /**
   * It also decides the region. Changing it replaces the resource.
   * @default the only one in the stack
   */
  readonly resourceGroup?: IResourceGroup;
  /**
   * Tags, which are added to those that it inherits.
   * @default the resource group's
   */
  readonly tags?: Tags;
}

/** Where one construct's resources go, and the tags that it adds to those of the group. */
export interface Place {
  readonly resourceGroup: IResourceGroup;
  readonly tags: Tags | undefined;
}

export function placeOf(scope: IConstruct, { resourceGroup, tags }: AzureConstructProps): Place {
  return { resourceGroup: resourceGroup ?? ResourceGroup.of(scope), tags };
}

type InGroup = TerraformMetaArguments & { resourceGroupName: string; tags?: Tags };

/** What puts a resource in a group: with its tags, once it exists. */
export function inGroup({ resourceGroup, tags }: Place, scope: IConstruct): InGroup {
  return {
    provider: resourceGroup.subscription.azurermFor(scope),
    resourceGroupName: resourceGroup.name,
    tags: mergeTags(scope, resourceGroup.tags, tags),
    dependsOn: [...resourceGroup.dependencies],
  };
}

/** Makes a resource {@link inGroup}, in the group's region. */
export function addInGroup<Resource, T extends TerraformMetaArguments>(
  place: Place,
  Type: Binding<Resource, T>,
  scope: Construct,
  id: string,
  values: Omit<ResourceValues<T>, keyof InGroup | 'location'> & TerraformMetaArguments,
): Resource {
  const { location, dependencies } = place.resourceGroup;
  const dependsOn = [...dependencies, ...(values.dependsOn ?? [])];
  const placed = { ...inGroup(place, scope), location, ...values, dependsOn };
  return addResource(Type, scope, id, placed as unknown as ResourceValues<T>);
}

/** The default name of a storage account or a vault, which must be unique in all of Azure. */
export function globalName(
  scope: IConstruct,
  { subscription }: IResourceGroup,
  separator: string,
): string {
  const account = subscription.subscriptionId;
  if (account === undefined || Token.isUnresolved(account)) {
    throw new ValidationError(
      scope,
      'name',
      "the default ends in a hash of the subscription's id, which synth does not know. Give a name, or a literal subscriptionId.",
    );
  }
  return Deployment.of(scope).globalNameFor(scope, { account, maxLength: 24, separator });
}
