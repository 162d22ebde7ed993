import * as path from 'node:path';
import { App } from 'cdktf';
import { Environment } from '../../stacks';
import { OUTDIR_CONTEXT } from '../../stacks/build/outdir';
import { ConfigFile } from '../../config/file';
import { readOutput, type OutputStack } from '../../lib/output/read';
import { ConfigError, summarize } from '../../config/report';
import type { Problem } from '../../config/tree';
import { environmentOf } from './environments';
import { messagesOf, printMessages, type Message } from './messages';
import { checkNeighbours } from './neighbours';
import type { ConfigOptions } from './options';
import { synthProblems } from './problems';
import { publish } from './publish';

export interface SynthesizeOptions extends ConfigOptions {
  /** @default `cdktf.out` beside the configuration */
  readonly outDir?: string;
  /** Without `env`, builds only the first environment. */
  readonly onlyOne?: boolean;
  /** The output is not for deploying, so other environments cannot be in its way. */
  readonly local?: boolean;
  /** Leaves warnings unprinted. */
  readonly quiet?: boolean;
}

export interface Synthesized {
  /** Absolute. */
  readonly outDir: string;
  /** The folder of the configuration. */
  readonly directory: string;
  readonly stacks: readonly OutputStack[];
  readonly environments: readonly Environment[];
  readonly messages: readonly Message[];
}

function buildAll(app: App, config: ConfigFile, names: readonly string[]): Environment[] {
  const problems: Problem[] = [];
  const environments = names.flatMap((name) => {
    try {
      return new Environment(app, name, config);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      problems.push(...error.problems);
      return [];
    }
  });
  if (problems.length > 0) throw new ConfigError(problems, config.source);
  return environments;
}

/** Writes the Terraform of every environment, or of the one named, and prints its warnings. */
export function synthesize(options: SynthesizeOptions = {}): Synthesized {
  const config = ConfigFile.read(options.config);
  const all = options.env === undefined && !options.onlyOne;
  const names = all ? config.environmentNames : [options.env ?? config.environmentNames[0] ?? ''];
  // Mistakes in the keys are all reported before any Python starts.
  const early = config.problemsIn(names);
  if (early.length > 0) throw new ConfigError(early, config.source);
  const outDir = path.resolve(options.outDir ?? path.join(config.directory, 'cdktf.out'));
  const write = (outdir: string): Environment[] => {
    const app = new App({ outdir, stackTraces: false, context: { [OUTDIR_CONTEXT]: outDir } });
    const built = buildAll(app, config, names);
    try {
      app.synth();
    } catch (error) {
      const problems = synthProblems(error, built);
      throw problems.length > 0 ? new ConfigError(problems, config.source) : error;
    }
    if (options.env !== undefined && !options.local) checkNeighbours(app, config, options.env);
    return built;
  };
  const others = config.environmentNames.filter((name) => !names.includes(name));
  const environments = publish(outDir, write, (it) => others.includes(environmentOf(it) ?? ''));
  const { stacks } = readOutput(outDir);
  const messages = messagesOf(stacks, (constructPath, name) => {
    const problem = environments
      .find((it) => it.name === name)
      ?.context.place(constructPath, undefined, '');
    return problem && summarize(problem, config.source);
  });
  if (!options.quiet) printMessages(messages, options.verbose);
  return { outDir, directory: config.directory, stacks, environments, messages };
}
