import { Lazy, type IResolvable, type IResolveContext, type TerraformResource } from 'cdktf';
import type { JsonValue } from '../config/fields';
import { entryKeysOf } from '../config/fields/entry';
import { showPath } from '../config/report';
import { isPlainObject, mapLeaves } from '../lib/core/collections';
import { LakehouseError } from '../lib/core/errors';
import { slug } from '../lib/core/names';
import { checkNoSecretsIn } from '../lib/core/no-secret';
import { quote, suggest } from '../lib/core/suggest';
import { applyTransform, type Patch } from '../lib/core/transform';
import type { Tracker } from './build/tracker';
import type { Context } from './context';

// `overrides`: raw settings, held against the provider's bindings.

/** One setting of a resource or of a block in it. */
interface Setting {
  /** As Terraform spells it. */
  readonly name: string;
  /** As the bindings spell it. */
  readonly prop: string;
  /** Such as `String`, `Number`, `List` or `StringMap`; `Block` or `Blocks` where it nests. */
  readonly kind: string;
  readonly block?: object;
}

type Overrides = Readonly<Record<string, JsonValue>>;

const LIFECYCLE = ['create_before_destroy', 'ignore_changes', 'prevent_destroy'];
const bare = (name: string): string => name.replaceAll('_', '').toLowerCase();

/** The bindings keep no schema, but each getter says which attribute it reads, and as what. */
function settingOf(binding: object, prop: string): Setting {
  const probe = new Proxy(binding, {
    get(target, key, self) {
      const [, kind] = /^get(\w+)Attribute$/.exec(String(key)) ?? [];
      if (kind) return (name: string): Setting => ({ name, prop, kind });
      if (key === 'interpolationForAttribute')
        return (name: string): Setting => ({ name, prop, kind: 'Any' });
      return Reflect.get(target, key, self) as unknown;
    },
  });
  let found: Setting | { terraformAttribute: string; get?(index: number): object };
  try {
    found = Reflect.get(probe, prop) as typeof found;
  } catch {
    // The getter of a set converts what it has read, which the probe's answer does not survive.
    return { name: slug(prop, '_'), prop, kind: 'List' };
  }
  if (typeof found !== 'object' || Array.isArray(found))
    return { name: slug(prop, '_'), prop, kind: 'List' };
  if (!('terraformAttribute' in found)) return found;
  const kind = found.get ? 'Blocks' : 'Block';
  return { name: found.terraformAttribute, prop, kind, block: found.get?.(0) ?? found };
}

/** The settings that can be written are those with an `…Input` getter. */
function settingsOf(binding: object): Setting[] {
  return Object.getOwnPropertyNames(Object.getPrototypeOf(binding))
    .filter((name) => name.endsWith('Input'))
    .map((name) => settingOf(binding, name.slice(0, -'Input'.length)));
}

function checkKind({ kind }: Setting, value: JsonValue): void {
  // Terraform converts text, such as that of ${env:…}, to a number or a flag, and any of these may be an expression.
  const isText = typeof value === 'string';
  if (
    value === null ||
    kind === 'Any' ||
    (isText && value.includes('${') && !kind.startsWith('Block'))
  )
    return;
  const [fits, wanted] =
    kind === 'Block' || kind.endsWith('Map')
      ? [isPlainObject(value), 'a map']
      : kind === 'Blocks' || kind.endsWith('List')
        ? [Array.isArray(value), 'a list']
        : kind === 'Number'
          ? [typeof value !== 'object' && /^-?\d+(\.\d+)?$/.test(String(value)), 'a number']
          : kind === 'Boolean'
            ? [typeof value !== 'object' && /^(true|false)$/.test(String(value)), 'true or false']
            : [typeof value !== 'object', 'text'];
  if (!fits) throw new LakehouseError(`must be ${wanted}.`);
}

/** `given` with its keys checked against `binding`, and spelled as `spelling` says. */
function checked(
  given: Overrides,
  binding: object,
  spelling: 'name' | 'prop',
  tracker: Tracker,
): Overrides {
  const settings = settingsOf(binding);
  const result: Record<string, JsonValue> = {};
  tracker.each([], given, (value, key) => {
    const setting = settings.find(({ name, prop }) => [name, prop].map(bare).includes(bare(key)));
    if (!setting) {
      const names = settings.map(({ name }) => name);
      throw new LakehouseError(
        `${quote(key)} is not a setting that the provider's bindings have here. ${suggest(key, names)}`,
      );
    }
    checkKind(setting, value);
    const { block } = setting;
    const inner = (item: JsonValue): JsonValue => {
      if (isPlainObject(item)) return checked(item as Overrides, block ?? {}, spelling, tracker);
      throw new LakehouseError('must be a map.');
    };
    result[setting[spelling]] =
      !block || value === null
        ? value
        : Array.isArray(value)
          ? (tracker.list([], value, inner) ?? [])
          : inner(value);
  });
  return result;
}

/** `null` in the file is `undefined` in a transform: it removes the setting. */
function asPatch(value: JsonValue): unknown {
  return mapLeaves(value, (leaf) => leaf ?? undefined);
}

/** Merges the `overrides` at the current key into a resource, once all else is rendered. */
export function overrideResource(
  resource: TerraformResource,
  { lifecycle, ...given }: Overrides,
  tracker: Tracker,
): void {
  checkNoSecretsIn(resource, given);
  if (lifecycle !== undefined && !isPlainObject(lifecycle))
    tracker.refuse('lifecycle', 'must be a map.');
  tracker.each('lifecycle', lifecycle as Overrides | undefined, (value, key) => {
    const name = LIFECYCLE.find((it) => bare(it) === bare(key));
    if (!name) throw new LakehouseError(`${quote(key)} is not allowed. ${suggest(key, LIFECYCLE)}`);
    if (name === 'prevent_destroy')
      throw new LakehouseError('is decided by removalPolicy. Set that instead.');
    resource.addOverride(`lifecycle.${name}`, value);
  });
  // CDKTF's own overrides append to a list, and cannot reach into a value that is made at synth.
  const attributes = (): Record<string, unknown> =>
    (
      resource as unknown as { synthesizeAttributes(): Record<string, unknown> }
    ).synthesizeAttributes();
  for (const [name, patch] of Object.entries(checked(given, resource, 'name', tracker))) {
    const produce = (context: IResolveContext): unknown =>
      applyTransform(
        { value: context.resolve(attributes()[name]) as unknown },
        { value: asPatch(patch) },
      ).value;
    resource.addOverride(name, Lazy.anyValue({ produce }));
  }
}

/**
 * The `overrides` of an entry that is only a block of a resource, such as a task, as its transform.
 * @param Block The bindings' class of that block.
 */
export function overridesAsTransform<T>(
  entry: object,
  Block: new (
    parent: never,
    attribute: string,
    ...place: never[]
  ) => { internalValue: T | IResolvable | undefined },
  context: Context,
): Patch<T> | undefined {
  const { overrides } = entryKeysOf(entry);
  context.overridden.add(showPath(context.path));
  return context.given('overrides', overrides, (given) => {
    checkNoSecretsIn(context.stacks.workload, given);
    const parent = { interpolationForAttribute: () => '', fqn: '' } as never;
    return asPatch(checked(given, new Block(parent, ''), 'prop', context)) as Patch<T>;
  });
}
