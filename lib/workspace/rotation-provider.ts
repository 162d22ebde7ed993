import { Lazy, TerraformElement, TerraformResource } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { sortedUnique } from '../core/collections';
import { addressOf, stackSingleton } from '../core/dependencies';
import { resolveIn } from '../core/resolve';
import type { IWorkspace } from './workspace-base';

type Settings = Record<string, unknown>;

/**
 * A copy of a workspace's provider that is configured only once the stack's new credentials exist.
 *
 * A scope's key can only be replaced, and Terraform deletes it before it makes what the new value
 * comes from. Nothing holds back a deletion but its provider, so such keys use this one.
 */
export class RotationProvider extends TerraformElement {
  /** Terraform needs it also to delete the last key that used it, so it is made before any asks. */
  static of(scope: IConstruct, workspace: IWorkspace): RotationProvider {
    const id = `Rotation-${workspace.providerFor(scope).alias ?? ''}`;
    return stackSingleton(scope, id, (stack) => new RotationProvider(stack, id, workspace));
  }

  private readonly values: string[] = [];

  private constructor(
    scope: Construct,
    id: string,
    private readonly workspace: IWorkspace,
  ) {
    super(scope, id);
  }

  /** Puts `key` on this provider if its `value` comes from a credential that is rotated. */
  holdBack(key: TerraformResource, value: string): void {
    this.values.push(value);
    const usual = key.provider?.fqn;
    if (usual !== this.workspace.providerFor(this).fqn) return;
    const produce = (): string | undefined =>
      this.credentialsIn([value]).length > 0 ? `databricks.${this.alias}` : usual;
    key.addOverride('provider', Lazy.stringValue({ produce }));
  }

  override toTerraform(): object {
    const { provider } = this.workspace.providerFor(this).toTerraform() as {
      provider: { databricks: Settings[] };
    };
    const settings: Settings = { ...provider.databricks[0], alias: this.alias };
    const ids = this.credentialsIn(this.values).map((address) => `${address}.id`);
    // The setting keeps its default. It is only a place for the references.
    if (ids.length > 0) settings.debug_truncate_bytes = `\${[96, ${ids.join(', ')}][0]}`;
    return { provider: { databricks: [settings] } };
  }

  private get alias(): string {
    return `${this.workspace.providerFor(this).alias ?? 'default'}_after_rotation`;
  }

  /** The resources behind `values` that are made anew before the old one is deleted. */
  private credentialsIn(values: readonly string[]): string[] {
    const text = values.map((it) => String(resolveIn(this, it)));
    const named = new Set(text.join(' ').match(/[a-z]+_\w+\.[\w-]+/g));
    if (named.size === 0) return [];
    const rotated = this.cdktfStack.node
      .findAll()
      .filter(TerraformResource.isTerraformResource)
      .filter(({ lifecycle }) => lifecycle?.createBeforeDestroy);
    return sortedUnique(rotated.map(addressOf).filter((address) => named.has(address)));
  }
}
