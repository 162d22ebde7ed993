import * as fs from 'node:fs';
import * as path from 'node:path';
import { isPlainObject } from '../core/collections';
import { LakehouseError } from '../core/errors';
import { readText, parseJson } from '../system/text';
import type { Block } from './json';
import { stacksFrom, type OutputResource, type OutputStack, type StackSource } from './stack';

export type { Block, OutputResource, OutputStack };

/** A synthesized `cdktf.out`. */
export interface Output {
  readonly directory: string;
  /** Each stack comes after those that it depends on. */
  readonly stacks: readonly OutputStack[];
}

/** A stack in the manifest. */
interface Entry {
  readonly dependencies?: readonly string[];
  readonly annotations?: readonly { constructPath: string; level: string; message: string }[];
  readonly constructPath?: string;
  readonly workingDirectory?: string;
  readonly synthesizedStackPath?: string;
}

function readObject(file: string): Record<string, unknown> {
  if (!fs.existsSync(file)) {
    throw new LakehouseError(`${file} does not exist. Synthesize the app first.`);
  }
  const json = parseJson(readText(file));
  if (isPlainObject(json)) return json;
  throw new LakehouseError(`${file} is not a JSON object. Synthesize again, and without --hcl.`);
}

function sourcesIn(outDir: string): StackSource[] {
  const { stacks } = readObject(path.join(outDir, 'manifest.json'));
  const listed = Object.entries(isPlainObject(stacks) ? stacks : {}).map(
    ([name, entry]): [string, Entry] => [name, isPlainObject(entry) ? entry : {}],
  );
  if (listed.length === 0) {
    throw new LakehouseError(`${outDir} holds no stack. Add one to the app, and synthesize it.`);
  }
  const nameOf = (constructPath: string): string =>
    listed.find(([, entry]) => entry.constructPath === constructPath)?.[0] ?? constructPath;
  // The output may have been written on Windows.
  const within = (relative: string): string => path.join(outDir, relative.replaceAll('\\', '/'));
  return listed.map(([name, entry]) => ({
    name,
    directory: within(entry.workingDirectory ?? `stacks/${name}`),
    dependencies: (entry.dependencies ?? []).map(nameOf),
    annotations: (entry.annotations ?? []).map(({ constructPath, level, message }) => ({
      constructPath,
      level: level.endsWith('warn') ? 'warning' : level.endsWith('error') ? 'error' : 'info',
      message,
    })),
    json: readObject(within(entry.synthesizedStackPath ?? `stacks/${name}/cdk.tf.json`)),
  }));
}

/** Reads the output of any CDKTF app. It loads neither CDKTF nor the app. */
export function readOutput(outDir: string): Output {
  const directory = path.resolve(outDir);
  return { directory, stacks: stacksFrom(sourcesIn(directory)) };
}
