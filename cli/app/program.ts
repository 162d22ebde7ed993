import * as fs from 'node:fs';
import * as path from 'node:path';
import { LakehouseError } from '../../lib/core/errors';
import { quote } from '../../lib/core/suggest';
import type { ConfigOptions } from './options';
import { runProcess } from '../../lib/system/process';
import { readText } from '../../lib/system/text';

function readCdktfJson(): { app?: unknown; context?: unknown; output?: unknown } {
  try {
    return (JSON.parse(readText('cdktf.json')) ?? {}) as object;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return {};
    throw new LakehouseError('cdktf.json cannot be read as JSON. Correct it.', { cause });
  }
}

/**
 * What runs the app of `cdktf.json`, if that is a program of the user's own and no configuration
 * is named. It gives the folder that it wrote.
 */
export function ownProgram({ config }: ConfigOptions): ((folder?: string) => string) | undefined {
  if (config !== undefined) return undefined;
  const { app, context = {}, output } = readCdktfJson();
  if (typeof app !== 'string' || /\b(lakehouse|main\.js)\s+synth\b/.test(app)) return undefined;
  // Where `cdktf` puts the Terraform. A stack's relative paths, its state's too, start there.
  const usual = typeof output === 'string' && output !== '' ? output : 'cdktf.out';
  return (folder = usual) => {
    const outDir = path.resolve(folder);
    // The app makes only the last folder.
    fs.mkdirSync(path.dirname(outDir), { recursive: true });
    const env = {
      ...process.env,
      CDKTF_OUTDIR: outDir,
      CDKTF_CONTEXT_JSON: JSON.stringify(context),
    };
    if (runProcess(app, [], { shell: true, env, outputTo: 2 }).ok) return outDir;
    throw new LakehouseError(`The app of cdktf.json, ${quote(app)}, failed: see above.`);
  };
}
