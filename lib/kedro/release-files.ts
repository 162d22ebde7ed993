import { Lazy, type ITerraformDependable } from 'cdktf';
import { Construct } from 'constructs';
import { Asset } from '../artifacts/asset';
import { hashFolder, type UploadHome } from '../artifacts/upload-home';
import { escapeText } from '../core/escape';
import { shortHash } from '../core/hash';
import type { IPrincipal, IUsable } from '../identity/principal';
import { git } from '../system/process';
import {
  COMMIT_FILE_NAME,
  RELEASE_FILE_NAME,
  renderRelease,
  UNCOMMITTED,
  type Release,
} from './release';

export interface ReleaseFilesProps {
  readonly home: UploadHome;
  /** Called at synth, and again after {@link ReleaseFiles.changed}. */
  readonly release: () => Release;
  /** The folder whose git commit is recorded, if one is to be. */
  readonly repository: string | undefined;
}

const DEPLOYED = ['*.py', '*.toml', '*.txt', 'conf'];

function commitOf(folder: string): string {
  const commit = git(folder, 'rev-parse', '--verify', '--quiet', 'HEAD');
  if (!commit) return '';
  const edits = git(folder, '--no-optional-locks', 'status', '--porcelain', '--', ...DEPLOYED);
  return edits ? `${commit}\n${UNCOMMITTED}` : commit;
}

/** The upload of one job's release file. Its path follows its content until synth. */
export class ReleaseFiles extends Construct implements IUsable {
  /** A token. */
  readonly path: string;
  private readonly files: ITerraformDependable[] = [];
  private rendered?: { readonly content: string; readonly folder: string };

  constructor(
    scope: Construct,
    id: string,
    private readonly props: ReleaseFilesProps,
  ) {
    super(scope, id);
    const { home, repository } = props;
    const folder = Lazy.stringValue({ produce: () => this.render().folder });
    this.path = `${home.path}/${folder}/${RELEASE_FILE_NAME}`;
    const asset = new Asset(this, 'Asset', () => ({
      name: `${this.render().folder}/${RELEASE_FILE_NAME}`,
      source: this.render(),
    }));
    this.files.push(
      home.addFile(this, 'Resource', {
        path: `${folder}/${RELEASE_FILE_NAME}`,
        source: Lazy.stringValue({ produce: () => escapeText(asset.path) }),
      }),
    );
    if (repository === undefined) return;
    const commit = { name: COMMIT_FILE_NAME, source: { content: `${commitOf(repository)}\n` } };
    this.files.push(
      home.addFile(this, 'Commit', {
        path: `${folder}/${COMMIT_FILE_NAME}`,
        source: new Asset(this, 'CommitAsset', () => commit).path,
        ignoreContent: true,
        after: this.files,
      }),
    );
  }

  /** Says that the release is no longer what it was. */
  changed(): void {
    this.rendered = undefined;
  }

  prepareFor(consumer: Construct, identity: IPrincipal | undefined): ITerraformDependable[] {
    return [...this.files, ...this.props.home.prepareFor(consumer, identity)];
  }

  private render(): { readonly content: string; readonly folder: string } {
    if (this.rendered) return this.rendered;
    const content = renderRelease(this.props.release());
    return (this.rendered = { content, folder: hashFolder(this, shortHash(content, 64)) });
  }
}
