import { TerraformResource, TerraformStack } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { getOrCreate } from '../../lib/core/collections';
import { STACK_KINDS } from '../../lib/core/stack-kinds';

export type StackKind = (typeof STACK_KINDS)[number];

/** An environment's stacks. Each is made on first use, already ordered among the others. */
export class StackSet {
  private readonly made = new Map<StackKind, TerraformStack>();
  private readonly listeners: ((stack: TerraformStack, kind: StackKind) => void)[] = [];

  constructor(
    private readonly app: Construct,
    private readonly environment: string,
  ) {}

  get workspace(): TerraformStack {
    return this.get('workspace');
  }

  get platform(): TerraformStack {
    return this.get('platform');
  }

  get workload(): TerraformStack {
    return this.get('workload');
  }

  /** Those that exist, in the order of deployment. */
  get all(): TerraformStack[] {
    return STACK_KINDS.flatMap((kind) => this.made.get(kind) ?? []);
  }

  /** Every construct in them. */
  get constructs(): IConstruct[] {
    return this.all.flatMap(({ node }) => node.findAll());
  }

  get resources(): TerraformResource[] {
    return this.constructs.filter(TerraformResource.isTerraformResource);
  }

  find(kind: StackKind): TerraformStack | undefined {
    return this.made.get(kind);
  }

  get(kind: StackKind): TerraformStack {
    return getOrCreate(this.made, kind, () => {
      const stack = new TerraformStack(this.app, `${this.environment}-${kind}`);
      for (const [otherKind, other] of this.made) {
        if (STACK_KINDS.indexOf(otherKind) < STACK_KINDS.indexOf(kind)) stack.addDependency(other);
        else other.addDependency(stack);
      }
      for (const listener of this.listeners) listener(stack, kind);
      return stack;
    });
  }

  /** Calls `listener` with every stack, also those that are made later. */
  onStack(listener: (stack: TerraformStack, kind: StackKind) => void): void {
    this.listeners.push(listener);
    for (const [kind, stack] of this.made) listener(stack, kind);
  }
}
