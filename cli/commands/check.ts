import { Option, type Command } from 'commander';
import { Checks, type CheckOptions, type CheckReport } from '../../lib/checks';
import { evaluateStacks } from '../../lib/checks/evaluate';
import { loadApp } from '../app/load';
import { stacksIn } from '../app/environments';
import { addAppOption, type AppOptions } from '../app/options';
import { withScratch } from '../../lib/system/scratch';

interface Flags extends AppOptions, Omit<CheckOptions, 'stacks'> {
  readonly json?: boolean;
  readonly list?: boolean;
}

function listRules(): string {
  return Checks.rules
    .map(({ id, level, summary }) => `${id.padEnd(26)}${level.padEnd(9)}${summary}`)
    .join('\n');
}

function check(flags: Flags): CheckReport {
  // The project's own cdktf.out stays as it is.
  const { stacks } = withScratch((outDir) => loadApp(flags, { outDir }));
  const chosen = stacksIn(stacks, flags.env).map(({ name }) => name);
  return evaluateStacks(stacks, { ...flags, stacks: chosen });
}

export const examples = ['lakehouse check -e prod --strict'];

export function define(command: Command): void {
  const mode = new Option(
    '--default-mode <mode>',
    'the mode of stacks that set none (default: production)',
  );
  addAppOption(command)
    .option('--strict', 'fail on warnings too')
    .option('--json', 'print the report as JSON')
    .option('--today <YYYY-MM-DD>', 'the day to hold support dates against')
    .addOption(mode.choices(['development', 'production']))
    .option('--list', 'print the rules')
    .action((flags: Flags) => {
      if (flags.list)
        return console.log(flags.json ? JSON.stringify(Checks.rules, null, 2) : listRules());
      const report = check(flags);
      console.log(flags.json ? JSON.stringify(report, null, 2) : Checks.format(report));
      if (!report.passed) process.exitCode = 1;
    });
}
