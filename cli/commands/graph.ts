import { extname } from 'node:path';
import { Option, type Command } from 'commander';
import { diagramOf } from '../graph/diagram';
import { findJob, type DrawnJob } from '../graph/job';
import { renderJson } from '../graph/json';
import { renderMermaid } from '../graph/mermaid';
import { addOutOption, type ConfigOptions, type OutOptions } from '../app/options';
import { writeResult } from '../files/user-file';

const RENDERERS = {
  svg: ({ name, tasks }: DrawnJob): string =>
    (require('../graph/svg') as typeof import('../graph/svg')).renderSvg(diagramOf(name, tasks)),
  mermaid: ({ name, tasks }: DrawnJob): string => renderMermaid(diagramOf(name, tasks)),
  json: ({ tasks }: DrawnJob): string => renderJson(tasks),
};

const FORMAT_BY_EXTENSION: Readonly<Record<string, keyof typeof RENDERERS>> = {
  '.json': 'json',
  '.mmd': 'mermaid',
};

interface GraphOptions extends ConfigOptions, OutOptions {
  readonly format?: keyof typeof RENDERERS;
}

function graph(given: string | undefined, options: GraphOptions): void {
  const format =
    options.format ?? FORMAT_BY_EXTENSION[extname(options.out ?? '').toLowerCase()] ?? 'svg';
  const text = RENDERERS[format](findJob(given, options));
  if (options.out === undefined) process.stdout.write(text);
  else writeResult(options.out, text);
}

export const examples = ['lakehouse graph nightly -o nightly.svg'];

export function define(command: Command): void {
  addOutOption(command, 'file', 'the file to write (default: standard output)')
    .argument('[job]', 'the job, which may be left out when there is one')
    .addOption(
      new Option(
        '--format <format>',
        "what to write (default: by --out's extension, else svg)",
      ).choices(Object.keys(RENDERERS)),
    )
    .action(graph);
}
