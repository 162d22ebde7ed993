import * as fs from 'node:fs';
import * as path from 'node:path';
import type { Construct } from 'constructs';
import { filesUnder } from '../system/walk';
import type { IWorkspace } from '../workspace/workspace-base';
import { PYTHON_HOME, RUNTIME_ENTRY_POINTS, RUNTIME_PACKAGE } from './runtime';
import { sharedUpload } from './shared-upload';
import type { Upload } from './upload';
import type { UploadStore } from './upload-home';
import { packWheel, type Wheel } from './wheel';

let built: Wheel | undefined;

// Inspection runs at synth only.
const NOT_DEPLOYED = /\/(__pycache__|inspection)$/;

/** The wheel of `lakehouse_runtime`. It is small, so it is not compressed and needs no cache. */
export function buildRuntimeWheel(): Wheel {
  if (built) return built;
  const scripts = Object.entries(RUNTIME_ENTRY_POINTS).map(([name, at]) => `${name} = ${at}\n`);
  const read = (name: string): Buffer =>
    Buffer.from(fs.readFileSync(path.join(PYTHON_HOME, name), 'utf8').replaceAll('\r\n', '\n'));
  const sources = [
    ...filesUnder(PYTHON_HOME, RUNTIME_PACKAGE, (name) => NOT_DEPLOYED.test(name)),
  ].filter(({ name }) => name.endsWith('.py'));
  const parts = {
    name: RUNTIME_PACKAGE,
    // The hash tells versions apart, so a release that leaves this code alone uploads nothing.
    version: '1',
    tag: 'py3-none-any',
    requirements: [],
    files: new Map(sources.map(({ name }) => [name, read(name)])),
    info: new Map([['entry_points.txt', Buffer.from(`[console_scripts]\n${scripts.join('')}`)]]),
  };
  return (built = packWheel(parts, { compress: false }));
}

/** The upload of `lakehouse_runtime`, which all jobs of a stack share that use one store. */
export function runtimeWheel(scope: Construct, workspace: IWorkspace, store?: UploadStore): Upload {
  const { fileName, content } = buildRuntimeWheel();
  return sharedUpload(scope, 'runtime', { workspace, store, fileName, content });
}
