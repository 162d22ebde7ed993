import * as fs from 'node:fs';
import * as path from 'node:path';
import type { File as VolumeFile, FileConfig } from '@cdktf/provider-databricks/lib/file';
import type { WorkspaceFile } from '@cdktf/provider-databricks/lib/workspace-file';
import type { ITerraformDependable } from 'cdktf';
import type { Construct } from 'constructs';
import type { IFile } from '../compute/library';
import { ValidationError } from '../core/errors';
import { quote } from '../core/suggest';
import type { Transform } from '../core/transform';
import { checkKnown, checkLiteral, type NameRule } from '../core/validate';
import type { IPrincipal } from '../identity/principal';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';
import { Asset, hashOf, type AssetSource } from './asset';
import { hashFolder, UploadHome, type UploadStore } from './upload-home';

/** The settings of an {@link Upload}. */
export interface UploadProps extends WorkspaceConstructProps {
  /**
   * The local file, absolute or relative to the working directory.
   * @default none; give `content`
   */
  readonly source?: string;
  /**
   * The file's content, which must be known at synth.
   * @default none; give `source`
   */
  readonly content?: string | Uint8Array;
  /**
   * The name that it is stored under.
   * @default the name of `source`
   */
  readonly fileName?: string;
  /**
   * A volume takes files of up to 5 GiB, and a workspace folder files of up to 10 MiB.
   * @default a workspace folder of the stack's own, in the workspace's `rootFolder`
   */
  readonly store?: UploadStore;
  /**
   * Changes the Terraform configuration of the file.
   * @default the inner resources are as the props make them
   */
  readonly transform?: { readonly file?: Transform<FileConfig> };
}

const FILE_NAME: NameRule = {
  pattern: /^(?!\.\.?$)[^/\\\p{Cc}]{1,255}$/u,
  allowed: 'a file name without slashes, such as setup.sh',
};
const MOST_BYTES = { volume: 5 * 2 ** 30, workspace: 10 * 2 ** 20 };

/**
 * A local file, uploaded to `<store>/<hash>/<file name>`. New content gets a new path, and the old
 * file is removed only after whatever uses it has been pointed at the new one.
 *
 * @example
 * const script = new Upload(stack, 'Script', { source: 'report.py' });
 * new Job(stack, 'Report', { tasks: [{ key: 'report', pythonFile: script }] });
 */
export class Upload extends WorkspaceConstruct implements IFile {
  /** Where code finds it, under `/Volumes/` or `/Workspace/`. */
  readonly path: string;
  /** The SHA-256 of the content, in hex. */
  readonly contentHash: string;
  /** The Terraform resource of the file. */
  readonly resource: VolumeFile | WorkspaceFile;
  private readonly home: UploadHome;

  constructor(scope: Construct, id: string, props: UploadProps) {
    const { store } = props;
    const inVolume = typeof store === 'object';
    super(scope, id, inVolume ? { workspace: store.workspace } : props);
    const source = this.chooseSource(props, inVolume);
    const given = props.fileName ?? path.basename(props.source ?? '');
    const fileName = checkLiteral(this, 'fileName', given, FILE_NAME);
    this.contentHash = hashOf(source);
    this.home = new UploadHome(this, this.workspace, store);
    const name = `${hashFolder(this, this.contentHash)}/${fileName}`;
    this.path = `${this.home.path}/${name}`;
    this.resource = this.home.addFile(this, 'Resource', {
      path: name,
      source: new Asset(this, 'Asset', () => ({ name, source })).path,
      transform: props.transform?.file,
    });
  }

  /** @hidden */
  prepareFor(consumer: Construct, identity: IPrincipal | undefined): ITerraformDependable[] {
    return [this.resource, ...this.home.prepareFor(consumer, identity)];
  }

  private chooseSource({ source, content }: UploadProps, inVolume: boolean): AssetSource {
    if (content !== undefined && source === undefined) {
      if (typeof content === 'string') checkKnown(this, 'content', content);
      this.checkSize('content', Buffer.byteLength(content), inVolume);
      return { content };
    }
    if (source === undefined || content !== undefined) {
      throw new ValidationError(this, 'source', 'give exactly one of source and content.');
    }
    const file = path.resolve(checkKnown(this, 'source', source));
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile()) {
      throw new ValidationError(this, 'source', `${quote(file)} is not a file. Check the path.`);
    }
    this.checkSize('source', stats.size, inVolume);
    return { file };
  }

  private checkSize(prop: string, size: number, inVolume: boolean): void {
    if (size <= MOST_BYTES[inVolume ? 'volume' : 'workspace']) return;
    const limit = inVolume
      ? 'a volume takes files of up to 5 GiB. Make it smaller.'
      : 'a workspace folder takes files of up to 10 MiB. Keep it in a volume, or make it smaller.';
    throw new ValidationError(this, prop, `the file has ${size} bytes, but ${limit}`);
  }
}
