// The model of `cdk.tf.json`, which checks, tests, previews and rehearsals all read.
import { isPlainObject, reachable } from '../core/collections';
import { Attributes } from './attributes';
import { Expressions, literalText } from './expressions';
import { objectAt, type Block } from './json';

/** A warning or a note that a construct left at synth. */
export interface OutputAnnotation {
  readonly constructPath: string;
  readonly level: 'info' | 'warning' | 'error';
  readonly message: string;
}

/** One stack, as it was written. */
export interface StackSource {
  readonly name: string;
  /** The whole of `cdk.tf.json`. */
  readonly json: Block;
  /** The folder that Terraform runs in. */
  readonly directory?: string;
  /** The names of the stacks that are deployed before it. */
  readonly dependencies?: readonly string[];
  readonly annotations?: readonly OutputAnnotation[];
}

export interface OutputStack extends Required<StackSource> {
  /** The stack's construct path. */
  readonly path: string;
  /** What the library noted beside the Terraform, such as modes and waivers. */
  readonly notes: Block;
  /** The values that the user has said are no secrets. */
  readonly notSecrets: readonly string[];
  readonly resources: readonly OutputResource[];
  /** The resource at an address, which an attribute or a key may follow. */
  readonly resourceAt: (address: string) => OutputResource | undefined;
  /** Another stack of the same app. */
  readonly sibling: (name: string) => OutputStack | undefined;
}

/** A resource, a data source or a module call. */
export class OutputResource extends Attributes {
  /** Such as `databricks_job.Nightly_1A2B3C4D` or `data.databricks_group.Ops`. */
  readonly address: string;
  /** Such as `prod-workload/Jobs/nightly/Resource`; unset for one from a raw override. */
  readonly constructPath: string | undefined;
  /** The attributes, without the `//` comment. */
  readonly values: Block;
  readonly #stack: OutputStack;

  /** @param type Such as `databricks_job`, for a data source too; `module` for a module call. */
  constructor(
    stack: OutputStack,
    readonly mode: 'managed' | 'data',
    readonly type: string,
    readonly name: string,
    { '//': comment, ...written }: Block,
  ) {
    // A look-up that takes several steps says in its comment what it finds.
    const values = { ...objectAt(comment, 'finds'), ...written };
    super(Expressions.settledIn(stack), '', values);
    const { path } = objectAt(comment, 'metadata');
    this.#stack = stack;
    this.address = `${mode === 'data' ? 'data.' : ''}${type}.${name}`;
    this.constructPath = typeof path === 'string' ? path : undefined;
    this.values = values;
  }

  get stack(): OutputStack {
    return this.#stack;
  }

  /** The addresses in this stack that it refers to or depends on. */
  get references(): string[] {
    const found = JSON.stringify(this.values).match(/(?:data\.)?[a-z]\w*\.[\w-]+/g) ?? [];
    return [...new Set(found)].filter((address) => this.#stack.resourceAt(address));
  }
}

function stackOf(source: StackSource, sibling: OutputStack['sibling']): OutputStack {
  const { name, json, directory = '', dependencies = [], annotations = [] } = source;
  const notes = objectAt(json, '//', 'lakehouse');
  const resources: OutputResource[] = [];
  const byAddress = new Map<string | undefined, OutputResource>();
  const stack: OutputStack = {
    ...{ name, json, directory, dependencies, annotations, notes, resources, sibling },
    path: typeof notes.path === 'string' ? notes.path : name,
    notSecrets: [notes.notSecrets].flat().flatMap((it) => literalText(it) ?? []),
    resourceAt: (address) => byAddress.get(/^(data\.)?[\w-]+\.[\w-]+/.exec(address)?.[0]),
  };
  const managed = { ...objectAt(json.resource), module: json.module };
  for (const [mode, types] of [['managed', managed] as const, ['data', json.data] as const]) {
    for (const [type, named] of Object.entries(objectAt(types))) {
      for (const [id, written] of Object.entries(objectAt(named))) {
        const body = [written].flat().find(isPlainObject) ?? {};
        const resource = new OutputResource(stack, mode, type, id, body);
        resources.push(resource);
        byAddress.set(resource.address, resource);
      }
    }
  }
  return stack;
}

/** The stacks of one app, each after those that it depends on. */
export function stacksFrom(sources: readonly StackSource[]): OutputStack[] {
  const byName = new Map<string, OutputStack>();
  const sibling = (name: string): OutputStack | undefined => byName.get(name);
  for (const source of sources) byName.set(source.name, stackOf(source, sibling));
  const stacks = [...byName.values()];
  const seen = new Set<OutputStack>();
  const visit = (stack: OutputStack): OutputStack[] => {
    if (seen.has(stack)) return [];
    seen.add(stack);
    const before = stacks.filter(({ name }) => stack.dependencies.includes(name));
    return [...before.flatMap(visit), stack];
  };
  return stacks.flatMap(visit);
}

/** The stacks that `stack` depends on, directly or not, nearest first. */
export function upstreamOf<T extends OutputStack>(stack: OutputStack, all: readonly T[]): T[] {
  const before = ({ dependencies }: OutputStack): T[] =>
    dependencies.flatMap((name) => all.find((it) => it.name === name && name !== stack.name) ?? []);
  return [...reachable(before(stack), before)];
}

/** The blocks of a provider, such as `aws`. */
export function providerBlocks({ json }: OutputStack, name: string): Block[] {
  return [objectAt(json.provider)[name] ?? []].flat().map((it) => objectAt(it));
}
