import { TerraformResource } from 'cdktf';
import { Construct } from 'constructs';
import { resourceConfig } from '../core/resource-config';
import { inGroup, type Place } from './placement';

/**
 * Lets serverless compute through a storage account's firewall, by a network security perimeter.
 * In its transition mode a perimeter only adds to what the firewall allows.
 */
export function admitServerless(
  guarded: Construct & { readonly name: string; readonly resourceId: string },
  place: Place,
): void {
  const scope = new Construct(guarded, 'Perimeter');
  const { resourceGroup } = place;
  const placed = inGroup(place, scope);
  const { provider, dependsOn, tags } = resourceConfig<typeof placed>(scope, placed);
  // The bindings are older than these resources.
  const add = (id: string, suffix: string, attributes: object): string => {
    const terraformResourceType = `azurerm_network_security_perimeter${suffix}`;
    const resource = new TerraformResource(scope, id, {
      terraformResourceType,
      provider,
      dependsOn,
    });
    for (const [key, value] of Object.entries(attributes)) resource.addOverride(key, value);
    return resource.getStringAttribute('id');
  };
  const perimeter = add('Resource', '', {
    name: guarded.name,
    resource_group_name: resourceGroup.name,
    location: resourceGroup.location,
    ...(tags && { tags }),
  });
  const profile = add('Profile', '_profile', {
    name: 'databricks',
    network_security_perimeter_id: perimeter,
  });
  add('Rule', '_access_rule', {
    name: 'serverless',
    network_security_perimeter_profile_id: profile,
    direction: 'Inbound',
    service_tags: ['AzureDatabricksServerless'],
  });
  add('Association', '_association', {
    name: guarded.name,
    network_security_perimeter_profile_id: profile,
    resource_id: guarded.resourceId,
    access_mode: 'Learning',
  });
}
