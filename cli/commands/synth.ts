import * as path from 'node:path';
import type { Command } from 'commander';
import { writeFileAtomically, shownPath } from '../../lib/system/files';
import { readJson } from '../../lib/system/text';
import { stacksIn } from '../app/environments';
import { distinct, messagesOf, printMessages } from '../app/messages';
import { addOutOption, type ConfigOptions, type OutOptions } from '../app/options';
import { readOutput } from '../../lib/output/read';
import { ownProgram } from '../app/program';
import { synthesize, type Synthesized } from '../app/synthesize';

type Options = ConfigOptions & OutOptions;

interface Manifest {
  readonly stacks: Record<string, { annotations: { constructPath: string; message: string }[] }>;
}

/** The CDKTF command line prints the manifest's warnings, so there they get their lines and lose their repeats. */
function leaveMessagesToCdktf({ outDir, messages }: Synthesized, verbose?: boolean): void {
  const shown = [...distinct(messages, verbose)];
  const file = path.join(outDir, 'manifest.json');
  const manifest = readJson<Manifest>(file);
  for (const stack of Object.values(manifest.stacks)) {
    stack.annotations = stack.annotations.flatMap((annotation) =>
      shown
        .filter(
          ([it]) => it.constructPath === annotation.constructPath && it.text === annotation.message,
        )
        .map(([, message]) => ({ ...annotation, message })),
    );
  }
  writeFileAtomically(file, JSON.stringify(manifest, null, 2));
}

function synth(options: Options): void {
  const { config, env, out, verbose } = options;
  const { CDKTF_OUTDIR, CDKTF_CONTINUE_SYNTH_ON_ERROR_ANNOTATIONS } = process.env;
  // With that variable, this command is what the app of cdktf.json runs.
  const program = CDKTF_OUTDIR ? undefined : ownProgram(options);
  if (program) {
    const stacks = stacksIn(readOutput(program(out)).stacks, env);
    printMessages(messagesOf(stacks), verbose);
    for (const { directory } of stacks) console.log(shownPath(directory));
    return;
  }
  const runByCdktf = Boolean(CDKTF_OUTDIR && CDKTF_CONTINUE_SYNTH_ON_ERROR_ANNOTATIONS);
  const outDir = out ?? (CDKTF_OUTDIR || undefined);
  const result = synthesize({ config, env, outDir, verbose, quiet: runByCdktf });
  if (runByCdktf) return leaveMessagesToCdktf(result, verbose);
  for (const { node } of result.environments.flatMap(({ stacks }) => stacks))
    console.log(shownPath(path.join(result.outDir, 'stacks', node.id)));
}

export const examples = ['lakehouse synth -e prod --verbose'];

export function define(command: Command): void {
  addOutOption(command, 'dir', 'the folder to write (default: cdktf.out beside the file)')
    .option('--verbose', 'also show notes, which need no action')
    .action(synth);
}
