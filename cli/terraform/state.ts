// A Terraform state, as `state pull` prints it.
import { isPlainObject, mapValues } from '../../lib/core/collections';
import { parseJson } from '../../lib/system/text';

/** One object that a stack manages. Its attributes can hold secrets. */
export interface DeployedResource {
  /** Without the key that `count` or `for_each` adds. */
  readonly address: string;
  readonly type: string;
  readonly attributes: Readonly<Record<string, unknown>>;
}

export interface State {
  /** Stays the same for the life of a state, also when it moves to another backend. */
  readonly lineage: string;
  readonly outputs: Readonly<Record<string, unknown>>;
  readonly resources: readonly DeployedResource[];
}

interface StateFile {
  readonly version?: number;
  readonly lineage?: string;
  readonly outputs?: Record<string, { value: unknown }>;
  readonly resources?: readonly {
    module?: string;
    mode: string;
    type: string;
    name: string;
    instances?: readonly { attributes?: unknown }[];
  }[];
}

/** Nothing if the text is no state that we can read, such as one that OpenTofu has encrypted. */
export function parseState(text: string): State | undefined {
  const file = parseJson<StateFile>(text);
  if (file?.version !== 4) return undefined;
  const managed = (file.resources ?? []).filter(({ mode }) => mode === 'managed');
  return {
    lineage: file.lineage ?? '',
    outputs: mapValues(file.outputs ?? {}, ({ value }) => value),
    resources: managed.flatMap(({ module, type, name, instances = [] }) =>
      instances.map(({ attributes }) => ({
        address: [module, type, name].filter(Boolean).join('.'),
        type,
        attributes: isPlainObject(attributes) ? attributes : {},
      })),
    ),
  };
}

/** Nothing for a state that was only initialized, or whose stack was destroyed. */
export function unlessBlank(state: State | undefined): State | undefined {
  return state && state.resources.length + Object.keys(state.outputs).length > 0
    ? state
    : undefined;
}

/** Whether a file's content is a state with something in it. */
export function holdsState(content: Buffer | undefined): boolean {
  return unlessBlank(parseState(String(content))) !== undefined;
}
