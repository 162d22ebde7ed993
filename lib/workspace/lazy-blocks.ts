import { Lazy, type IResolvable } from 'cdktf';
import { isPlainObject } from '../core/collections';
import { checkNoSecretsIn } from '../core/no-secret';

// The bindings spell out every attribute. Without the unset ones, CDKTF has far less to walk.
function withoutUnset(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutUnset);
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).filter(([, entry]) => entry !== undefined);
  return Object.fromEntries(entries.map(([key, entry]) => [key, withoutUnset(entry)]));
}

/**
 * A list of blocks that is worked out at synth, so that later calls can add to it. The blocks
 * must be escaped already.
 *
 * @param toTerraform The bindings' mapper for one block, which they skip for a lazy value.
 */
export function lazyBlocks<T>(
  toTerraform: (block: T) => unknown,
  produce: () => readonly NoInfer<T>[],
): IResolvable {
  return Lazy.anyValue(
    {
      produce: ({ scope }) => {
        const blocks = produce();
        checkNoSecretsIn(scope, blocks);
        return blocks.map((block) => withoutUnset(toTerraform(block)));
      },
    },
    { omitEmptyArray: true },
  );
}
