// The options that several commands share, so that they mean the same in each.
import { InvalidArgumentError, Option, type Command } from 'commander';

/** The options of every command. */
export interface ConfigOptions {
  /** @default `lakehouse.yml` or `lakehouse.yaml` in the working directory */
  readonly config?: string;
  /** @default all environments, or the first where one is needed */
  readonly env?: string;
  /** Shows the notes of a synth too. */
  readonly verbose?: boolean;
}

export interface AppOptions extends ConfigOptions {
  /** A `cdktf.out` that exists already, or the folder that holds it. */
  readonly app?: string;
  /** Leaves the warnings of a synth unprinted, for a command that deploys nothing. */
  readonly quiet?: boolean;
}

export interface EnvironmentOptions extends AppOptions {
  /** Patterns that choose among its stacks, or among all stacks of a team's own app. */
  readonly stack?: readonly string[];
}

export interface OutOptions {
  readonly out?: string;
}

export function addAppOption(command: Command): Command {
  return command.addOption(
    new Option('--app <dir>', 'read this cdktf.out as it is, and synthesize nothing').conflicts(
      'config',
    ),
  );
}

/** Adds `--app` and `--stack`. */
export function addEnvironmentOptions(command: Command, stackHelp: string): Command {
  return addAppOption(command).option('--stack <glob>', `${stackHelp}; may be repeated`, repeated);
}

/** Adds `-o` and `--out`, and `--output` as CDKTF spells it. */
export function addOutOption(command: Command, value: string, description: string): Command {
  return command
    .option(`-o, --out <${value}>`, description)
    .addOption(new Option(`--output <${value}>`).hideHelp())
    .on('option:output', (given: string) => command.setOptionValue('out', given));
}

export function atLeast(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number, ${least} or more.`);
  };
}

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
