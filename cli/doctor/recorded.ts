// What the last deploy left in the states, as far as a check needs it.
import { getOrCreate, reachable } from '../../lib/core/collections';
import { objectAt } from '../../lib/output/json';
import type { OutputResource, OutputStack } from '../../lib/output/stack';
import type { DeployedResource, State } from '../terraform/state';

export type ReadState = (stack: OutputStack) => Promise<State | undefined>;

/** The addresses under `key` in the stack's `moved`, `removed` or `import` blocks. */
function addressesIn({ json }: OutputStack, kind: string, key: string): unknown[] {
  return [json[kind] ?? []].flat().map((block) => objectAt(block)[key]);
}

export class Recorded {
  private readonly states = new Map<string, Promise<readonly DeployedResource[] | undefined>>();

  /** @param read Without it, or where it fails, nothing is known. */
  constructor(private readonly read: ReadState | undefined) {}

  /** Nothing if the state cannot be read. */
  in(stack: OutputStack): Promise<readonly DeployedResource[] | undefined> {
    return getOrCreate(this.states, stack.name, async () => {
      try {
        return this.read && ((await this.read(stack))?.resources ?? []);
      } catch {
        return undefined;
      }
    });
  }

  /** The attributes that a resource was last deployed with, also under an earlier address. */
  async of(resource: OutputResource): Promise<DeployedResource['attributes'] | undefined> {
    const { stack, address } = resource;
    const [from, to] = [addressesIn(stack, 'moved', 'from'), addressesIn(stack, 'moved', 'to')];
    const addresses = reachable<unknown>([address], (it) => from.filter((_, at) => to[at] === it));
    return (await this.in(stack))?.find((it) => addresses.has(it.address))?.attributes;
  }

  /**
   * Whether it is certain that a deploy will create it.
   * @param id The id that it has, if it is in the state under another address.
   */
  async lacks(resource: OutputResource, id?: string): Promise<boolean> {
    const { stack, address, type, values } = resource;
    const all = await this.in(stack);
    const isImported = addressesIn(stack, 'import', 'to').includes(address);
    if (!all || isImported || 'count' in values || 'for_each' in values) return false;
    const isIt = (it: DeployedResource): boolean =>
      it.type === type && String(it.attributes.id).toLowerCase() === id?.toLowerCase();
    return !all.some(isIt) && (await this.of(resource)) === undefined;
  }

  /** What a deploy will delete, of one type. */
  async leaving(stack: OutputStack, type: string): Promise<DeployedResource[]> {
    const kept = [...addressesIn(stack, 'moved', 'from'), ...addressesIn(stack, 'removed', 'from')];
    return ((await this.in(stack)) ?? []).filter(
      ({ type: its, address }) =>
        its === type &&
        !address.startsWith('module.') &&
        !stack.resourceAt(address) &&
        !kept.includes(address),
    );
  }
}
