import { TerraformResource } from 'cdktf';
import type { Construct } from 'constructs';
import { attributesOf } from '../core/attributes';
import { addressOf, replaceOnChange } from '../core/dependencies';

/**
 * Settings that the provider cannot change in place, by name. `true` or `false` says whether one is
 * set, and its removal replaces the resource. Any change of a text does.
 */
export type StickySettings = Readonly<Record<string, boolean | string>>;

/**
 * Remembers them in the state. The instance of one that is removed moves to another key and is
 * updated there, which is what replaces. Adding a setting, or this resource, only creates instances.
 */
class Memory extends TerraformResource {
  constructor(
    scope: Construct,
    private readonly read: () => StickySettings,
  ) {
    super(scope, 'StickySettings', { terraformResourceType: 'terraform_data' });
  }

  override toTerraform(): unknown {
    const settings = Object.entries(this.read());
    const instances = settings.map(([name, it]) => [it === false ? `no ${name}` : name, `${it}`]);
    this.addOverride('for_each', Object.fromEntries(instances));
    this.addOverride('input', '${each.value}');
    const own = super.toTerraform() as { moved?: unknown[] };
    const moved = settings
      .filter(([, it]) => it === false)
      .map(([name]) => ({
        from: `${addressOf(this)}["${name}"]`,
        to: `${addressOf(this)}["no ${name}"]`,
      }));
    return { ...own, ...(moved.length > 0 && { moved: [...(own.moved ?? []), ...moved] }) };
  }
}

/**
 * Makes a deploy replace `resource` where an update would leave a setting behind.
 * @param read Called at synth, with the resource's attributes as Terraform spells them.
 */
export function replaceOnRemoval(
  owner: Construct,
  resource: TerraformResource,
  read: (attributes: Record<string, unknown>) => StickySettings,
): void {
  const memory = new Memory(owner, () => read(attributesOf(resource)));
  replaceOnChange(resource, addressOf(memory));
}
