import type { Construct } from 'constructs';
import { childOf, stackScope } from '../core/dependencies';
import { shortHash } from '../core/hash';
import { pathInStack, stableKey } from '../core/names';
import type { IWorkspace } from '../workspace/workspace-base';
import { hashOf } from './asset';
import { Upload, type UploadProps } from './upload';

/**
 * One upload for everything in the stack that asks for the same `key`, store and content.
 *
 * @param key Names the file whatever its version, such as `energy-wheel`. It is part of the address.
 */
export function sharedUpload(
  scope: Construct,
  key: string,
  props: UploadProps & { readonly workspace: IWorkspace; readonly content: Uint8Array | string },
): Upload {
  const { workspace, store } = props;
  const place = typeof store === 'object' ? store.key : stableKey(scope, store ?? '');
  const holder = stackScope(scope, 'Uploads');
  const id = `${key}-${shortHash(`${pathInStack(workspace)}\n${place}`)}`;
  const shared = childOf(holder, id, () => new Upload(holder, id, props));
  return shared.contentHash === hashOf(props) ? shared : new Upload(scope, key, props);
}
