import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { addCustomSynthesis } from 'cdktf/lib/synthesize/synthesizer';
import { TerraformStack } from 'cdktf';
import { Construct } from 'constructs';

/** Bytes to upload: a local file, or content that is in memory. */
export type AssetSource = { readonly file: string } | { readonly content: string | Uint8Array };

const CHUNK_BYTES = 1 << 16;

/** The SHA-256 of a source, in hex. It never holds a whole file in memory. */
export function hashOf(source: AssetSource): string {
  const hash = createHash('sha256');
  if ('content' in source) return hash.update(source.content).digest('hex');
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const descriptor = fs.openSync(source.file, 'r');
  try {
    for (let read; (read = fs.readSync(descriptor, chunk)) > 0;) {
      hash.update(chunk.subarray(0, read));
    }
  } finally {
    fs.closeSync(descriptor);
  }
  return hash.digest('hex');
}

/**
 * A file in the stack's folder of `cdktf.out`. Unlike `TerraformAsset` it takes content from
 * memory and a name of its own, so nothing needs a temporary file.
 */
export class Asset extends Construct {
  private readonly folder: string;

  /** @param describe Called again at synth. `name` may have folders in it. */
  constructor(
    scope: Construct,
    id: string,
    private readonly describe: () => { readonly name: string; readonly source: AssetSource },
  ) {
    super(scope, id);
    const stack = TerraformStack.of(this);
    this.folder = `assets/${stack.getLogicalId(this.node)}`;
    addCustomSynthesis(this, {
      onSynthesize: ({ outdir, manifest }) => {
        const home = path.join(outdir, manifest.forStack(stack).workingDirectory);
        const target = path.join(home, this.path);
        const { source } = describe();
        fs.rmSync(path.join(home, this.folder), { recursive: true, force: true });
        fs.mkdirSync(path.dirname(target), { recursive: true });
        if ('content' in source) fs.writeFileSync(target, source.content);
        else fs.copyFileSync(source.file, target, fs.constants.COPYFILE_FICLONE);
      },
    });
  }

  /** Relative to the stack's folder. */
  get path(): string {
    return `${this.folder}/${this.describe().name}`;
  }
}
