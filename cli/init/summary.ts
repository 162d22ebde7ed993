import * as path from 'node:path';
import { paragraphs, wrap, type Width } from '../terminal/style';
import { shellWord } from '../terminal/shell';
import type { NewFile } from './new-files';
import { PLACEHOLDER_MARK } from './starter-config';

/** What init is about to do, and what it then tells the user. */
export interface InitPlan {
  readonly directory: string;
  readonly files: readonly NewFile[];
  readonly notes: readonly string[];
  /** Each command with what it is for. */
  readonly next: readonly (readonly [command: string, purpose: string])[];
}

function shown(file: string): string {
  return path.relative(process.cwd(), file);
}

function placeholders({ file, content }: NewFile): string[] {
  return (typeof content === 'string' ? content.split('\n') : []).flatMap((line, index) =>
    line.endsWith(PLACEHOLDER_MARK)
      ? [`  ${shown(file)}:${index + 1}  ${line.trim().replace(/,? (#|\/\/) .*/, '')}`]
      : [],
  );
}

/** Each command with its purpose beside it or, where that does not fit, above it. */
function stepsOf(next: InitPlan['next'], screen: Width): string[] {
  const width = Math.max(...next.map(([command]) => command.length));
  const beside = next.map(([command, purpose]) => `  ${command.padEnd(width)}  # ${purpose}`);
  if (beside.every((line) => wrap(line, screen) === line)) return beside;
  return next.flatMap(([command, purpose]) => [
    wrap(`  # ${purpose}`, screen).replaceAll('\n    ', '\n  # '),
    `  ${command}`,
  ]);
}

/** `prod` comes last in the file, and `dev` deploys without what is there. */
function onlyProdLacksAnswers({ content }: NewFile): boolean {
  const [beforeProd = ''] = typeof content === 'string' ? content.split(/^ +prod:/m) : [];
  return !beforeProd.includes(PLACEHOLDER_MARK);
}

export function summarize({ directory, files, notes, next }: InitPlan, screen: Width = {}): string {
  const open = files.flatMap(placeholders);
  const steps = stepsOf(next, screen);
  const prose = (text: string): string[] => text.split('\n').map((line) => wrap(line, screen));
  const enter = shown(directory) ? [`  cd ${shellWord(shown(directory))}`] : [];
  const when = files.every(onlyProdLacksAnswers) ? 'before you deploy prod' : 'before you deploy';
  const advice = `Replace these placeholders ${when}; a rehearsal works without:`;
  return paragraphs([
    files.map(({ file, append }) => `${append ? 'Added to' : 'Wrote'} ${shown(file)}`),
    open.length > 0 ? [...prose(advice), ...open] : [],
    ...notes.map(prose),
    steps.length > 0 ? ['Next:', ...enter, ...steps] : [],
  ]);
}
