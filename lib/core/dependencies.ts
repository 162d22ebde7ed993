import {
  dependable,
  insideTfExpression,
  TerraformResource,
  TerraformStack,
  type ITerraformDependable,
} from 'cdktf';
import { Construct, Node, type IConstruct } from 'constructs';
import { getOrCreate, reachable } from './collections';
import { escapeDeep } from './escape';
import { sharedTable } from './registry';

function reaches(from: TerraformStack, to: TerraformStack): boolean {
  return reachable(from.dependencies, (stack) => stack.dependencies).has(to);
}

/** Whether `dependency` is in a stack that is deployed after the one that holds `scope`. */
export function comesLater(scope: IConstruct, dependency: ITerraformDependable): boolean {
  return (
    Construct.isConstruct(dependency) &&
    reaches(TerraformStack.of(dependency), TerraformStack.of(scope))
  );
}

/**
 * Those of `dependencies` that `depends_on` may name from `scope`. Terraform cannot name another
 * stack's resource there, so for such a one the stacks are put in order instead.
 */
export function localDependencies(
  scope: IConstruct,
  dependencies: Iterable<ITerraformDependable>,
): ITerraformDependable[] {
  const stack = TerraformStack.of(scope);
  return [...new Set(dependencies)].filter((dependency) => {
    const owner = Construct.isConstruct(dependency) ? TerraformStack.of(dependency) : stack;
    if (owner !== stack && !reaches(owner, stack)) stack.addDependency(owner);
    return owner === stack;
  });
}

const added = sharedTable<TerraformResource, Set<ITerraformDependable>>('dependencies');

/** Adds to the `depends_on` of a resource that exists already. */
export function dependOn(
  resource: TerraformResource,
  dependencies: Iterable<ITerraformDependable>,
): void {
  const known = getOrCreate(added(resource), resource, () => new Set<ITerraformDependable>());
  const fresh = [...dependencies].filter((dependency) => !known.has(dependency));
  for (const dependency of fresh) known.add(dependency);
  for (const dependency of localDependencies(resource, fresh)) {
    (resource.dependsOn ??= []).push(insideTfExpression(dependable(dependency)));
  }
}

/** The bare address that `replace_triggered_by` needs; it refuses a token. */
export function addressOf(resource: TerraformResource): string {
  return `${resource.terraformResourceType}.${resource.friendlyUniqueId}`;
}

/**
 * Makes `resource` again whenever `container` is replaced, which takes it along unseen. A later
 * stack needs no such help: its plan finds it missing.
 */
export function replaceWith(resource: TerraformResource, container: TerraformResource): void {
  if (inSameStack(resource, container)) replaceOnChange(resource, `${addressOf(container)}.id`);
}

/** Adds a bare address to the `replace_triggered_by` of a resource that exists already. */
export function replaceOnChange(resource: TerraformResource, trigger: string): void {
  const { replaceTriggeredBy = [], ...rest } = resource.lifecycle ?? {};
  resource.lifecycle = { ...rest, replaceTriggeredBy: [...replaceTriggeredBy, trigger] };
}

export function inSameStack(a: IConstruct, b: IConstruct): boolean {
  return TerraformStack.of(a) === TerraformStack.of(b);
}

/** The child `id` of `scope`, made on first use. */
export function childOf<T extends IConstruct>(scope: IConstruct, id: string, create: () => T): T {
  return (scope.node.tryFindChild(id) as T | undefined) ?? create();
}

const hiddenKey = (id: string): string => `cdktf-lakehouse:${id}`;

/** Lists `child` among the children of `stack` under `key`. Its own id and path stay. */
function listChild(stack: TerraformStack, key: string, child: IConstruct): void {
  new Node(child, stack, key);
}

/**
 * Adds a construct of the library's own to a stack, and leaves its id free for the user. The id is
 * in Terraform addresses, so it stays; the stack lists the construct under a key that nobody picks.
 */
export function hiddenChild<T extends IConstruct>(
  stack: TerraformStack,
  id: string,
  create: (stack: TerraformStack, id: string) => T,
): T {
  const users = stack.node.tryFindChild(id);
  if (users) stack.node.tryRemoveChild(users.node.id);
  try {
    const child = create(stack, id);
    if (stack.node.tryRemoveChild(child.node.id)) listChild(stack, hiddenKey(id), child);
    return child;
  } finally {
    if (users && !stack.node.tryFindChild(id)) listChild(stack, id, users);
  }
}

/** The hidden child `id` of the stack that holds `scope`, made on first use. */
export function stackSingleton<T extends IConstruct>(
  scope: IConstruct,
  id: string,
  create: (stack: TerraformStack, id: string) => T,
): T {
  const stack = TerraformStack.of(scope);
  return childOf(stack, hiddenKey(id), () => hiddenChild(stack, id, create));
}

/** A {@link stackSingleton} that only holds other constructs. */
export function stackScope(scope: IConstruct, id: string): Construct {
  return stackSingleton(scope, id, (stack) => new Construct(stack, id));
}

/** A resource that is replaced when one of `values` changes, for `replace_triggered_by` to name. */
export function revision(
  scope: Construct,
  values: Readonly<Record<string, string>>,
): TerraformResource {
  // cdktf's own DataResource would start Terraform at every synth, to ask for its version.
  const resource = new TerraformResource(scope, 'Revision', {
    terraformResourceType: 'terraform_data',
  });
  resource.addOverride('triggers_replace', escapeDeep(values));
  return resource;
}
