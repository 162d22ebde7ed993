import { TerraformElement, TerraformResource, TerraformStack } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { sortedUnique, unlessEmpty } from './collections';
import { addressOf, stackSingleton, childOf } from './dependencies';
import { formerLogicalIds } from './renames';
import { quote } from './suggest';
import { checkLiteral, type NameRule } from './validate';

// Terraform's refusal shows this name, so it says what to do.
const GUARD = 'retained_until_removal_policy_is_destroy';
const NEVER_GUARDED =
  /^databricks_(grant|permissions|secret_acl|directory|schema|catalog|file|dbfs_file)\./;
// No such block exists, so a key that is moved here is dropped.
const RELEASED = 'released';
const ONE_WAY_MARKER = /^terraform_data\.[\w-]+CannotBeTurnedOff_[0-9A-F]{8}(\[0\])?$/;

const ADDRESS: NameRule = {
  pattern: /^(?!data\.|module\.)[a-z]\w*\.[A-Za-z_][\w-]*$/,
  allowed:
    'the address that Terraform or the preview shows, such as databricks_volume.Volumes_old_1A2B3C4D',
};

interface Move {
  readonly from: string;
  readonly to: string;
}

function keyIn(block: string, address: string): string {
  return `terraform_data.${block}[${JSON.stringify(address)}]`;
}

/** Terraform takes one move to each address, so several earlier addresses make a chain. */
function chainOf(earlier: readonly string[], address: string): Move[] {
  const chain = [...new Set(earlier)];
  return chain.map((from, index) => ({ from, to: chain[index + 1] ?? address }));
}

/** Whether an address of a plan or a state is a guard's key or marker, which holds nothing. */
export function isRetentionAddress(address: string): boolean {
  if (ONE_WAY_MARKER.test(address)) return true;
  return [GUARD, RELEASED].some((block) => address.split('[')[0] === `terraform_data.${block}`);
}

/** What CDKTF's own `moveFromId`, `moveToId` and `moveTo` have asked of a resource. */
function movesOf(resource: TerraformResource): Move[] {
  return (resource.toTerraform() as { moved?: Move[] }).moved ?? [];
}

/**
 * What a stack says about resources that have left it. `prevent_destroy` goes away with its block,
 * but holds for a `for_each` key that is gone. So one block, which stays even when it is empty,
 * has a key for each retained resource.
 */
class RetentionElement extends TerraformElement {
  readonly holders: TerraformResource[] = [];
  readonly renames: {
    readonly from: readonly string[];
    readonly to: TerraformResource;
    readonly key?: string;
  }[] = [];
  readonly forgotten: (() => Iterable<string>)[] = [];

  override toTerraform(): object {
    const resources = resourcesOf(this.cdktfStack);
    const declared = new Set(resources.map(addressOf));
    const renamesOf = (resource: TerraformResource): Move[] => {
      const given = this.renames
        .filter(({ to, key }) => to === resource && key === undefined)
        .flatMap(({ from }) => from);
      const former = formerLogicalIds(resource).map(
        (id) => `${resource.terraformResourceType}.${id}`,
      );
      return chainOf([...given, ...former.filter((it) => !declared.has(it))], addressOf(resource));
    };
    const toInstances = this.renames.flatMap(({ from, to, key }) =>
      key === undefined ? [] : chainOf(from, `${addressOf(to)}["${key}"]`),
    );
    const renames = [...resources.flatMap(renamesOf), ...toInstances];
    const guarded = new Set<string>();
    const released = new Set<string>();
    const keyMoves: Move[] = [];
    for (const holder of this.holders) {
      const own = addressOf(holder);
      const moves = [...movesOf(holder), ...renamesOf(holder)];
      const address = moves.find(({ from }) => from === own)?.to ?? own;
      (holder.lifecycle?.preventDestroy ? guarded : released).add(address);
      keyMoves.push(...moves);
    }
    const forgotten = this.undeclared(this.forgotten.flatMap((produce) => [...produce()])).filter(
      (address) => ![...renames, ...keyMoves].some(({ from }) => from === address),
    );
    const moved = [
      ...renames,
      ...keyMoves.map(({ from, to }) => ({ from: keyIn(GUARD, from), to: keyIn(GUARD, to) })),
      ...sortedUnique([...released, ...forgotten.filter((it) => !NEVER_GUARDED.test(it))])
        .filter((address) => !guarded.has(address))
        .map((address) => ({ from: keyIn(GUARD, address), to: keyIn(RELEASED, address) })),
    ];
    const guard = {
      '//': { metadata: { path: this.node.path, uniqueId: GUARD } },
      for_each: Object.fromEntries(sortedUnique(guarded).map((address) => [address, true])),
      lifecycle: { prevent_destroy: true },
    };
    return {
      resource: { terraform_data: { [GUARD]: guard } },
      ...(moved.length > 0 && { moved }),
      ...(unlessEmpty(forgotten) && {
        removed: forgotten.map((from) => ({ from, lifecycle: { destroy: false } })),
      }),
    };
  }

  /** Those of `addresses` that no resource of the stack has. */
  undeclared(addresses: readonly string[]): string[] {
    if (addresses.length === 0) return [];
    const declared = new Set(resourcesOf(this.cdktfStack).map(addressOf));
    return sortedUnique(addresses).filter((address) => !declared.has(address));
  }
}

function resourcesOf(stack: TerraformStack): TerraformResource[] {
  return stack.node.findAll().filter(TerraformResource.isTerraformResource);
}

function retentionOf(scope: IConstruct): RetentionElement {
  return stackSingleton(
    scope,
    'LakehouseRetention',
    (stack, id) => new RetentionElement(stack, id),
  );
}

/** Gives a stack its guard. It needs one also when it holds no data, since it may have held some. */
export function ensureGuard(stack: TerraformStack): void {
  retentionOf(stack);
}

/** Makes the `prevent_destroy` of a resource, or its absence, hold after its construct is removed. */
export function keepGuard<T extends TerraformResource>(resource: T): T {
  retentionOf(resource).holders.push(resource);
  return resource;
}

/**
 * Says that `resource` had one of the addresses `from`, so that it is kept, and its guard with it.
 * @param key Names one instance of a resource with `for_each`.
 */
export function moveFrom(resource: TerraformResource, from: readonly string[], key?: string): void {
  retentionOf(resource).renames.push({ from, to: resource, key });
}

/**
 * Drops addresses from the state of the stack that holds `scope`, and deletes nothing.
 * @param produce Called at synth. Addresses that the stack still has are passed over.
 */
export function forgetAddresses(scope: IConstruct, produce: () => Iterable<string>): void {
  retentionOf(scope).forgotten.push(produce);
}

/**
 * Makes Terraform refuse a plan that turns off what cannot be turned off. While
 * the setting is on, the state has a marker, which a destroy may delete. Once it is off, a marker
 * that is still there is guarded.
 * @param name Terraform's refusal shows it, followed by `CannotBeTurnedOff`.
 */
export function oneWaySetting(scope: Construct, name: string, on: boolean): void {
  const marker = new TerraformResource(scope, `${name}CannotBeTurnedOff`, {
    terraformResourceType: 'terraform_data',
    lifecycle: { preventDestroy: !on },
  });
  marker.addOverride('count', Number(on));
}

/** Forgets the resource of `type` that `scope` would have as its child `id`. */
export function forgetChild(scope: Construct, id: string, type: string): void {
  const { node } = childOf(scope, id, () => new Construct(scope, id));
  forgetAddresses(scope, () => [`${type}.${TerraformStack.of(scope).getLogicalId(node)}`]);
}

/**
 * Lets go of data without deleting it. Terraform refuses to delete a retained resource, also after
 * its construct is removed; this is the way to stop managing one.
 *
 * @example
 * Retention.forget(stack, 'databricks_volume.Archive_1A2B3C4D');
 */
export class Retention {
  /**
   * Makes the next deploy drop a resource from Terraform's state, and leave the real thing as it is.
   * Remove its construct in the same change.
   *
   * @param scope The stack that had the resource, or anything in that stack.
   * @param address The resource's address, as Terraform's refusal shows it.
   */
  static forget(scope: IConstruct, address: string): void {
    checkLiteral(scope, 'forget', address, ADDRESS);
    forgetAddresses(scope, () => [address]);
    scope.node.addValidation({
      validate: () => {
        const kept = resourcesOf(TerraformStack.of(scope)).find((it) => addressOf(it) === address);
        return kept
          ? [
              `forget: ${quote(address)} is still made by ${kept.node.path}. Remove that, or this address.`,
            ]
          : [];
      },
    });
  }

  private constructor() {
    // Only the static method is for use.
  }
}
