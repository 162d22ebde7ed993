// The preview's report, as short as a terminal wants it. Nothing that deletes or takes away is cut.
import { getOrCreate } from '../../lib/core/collections';
import { code, codeList, count, plainText, shorten, visible } from '../plan/markdown';
import type { Phrase, Report, ResourceChange, StackReport } from '../plan/model';
import * as wording from '../plan/wording';
import type { Display } from './display';
import { listed } from '../../lib/core/listed';

const MOST_LINES = 28;
const LEAST_OPTIONAL_LINES = 6;
const LONGEST_CHANGE = 400;
const MOST_ERRORS = 4;
const MOST_LINES_OF_ERROR = 6;
const ONLY_ACCESS = 'Only access to the state changes.';

export interface Line {
  readonly mark: '+' | '~' | '-' | '!' | '•' | ' ';
  readonly phrase: Phrase;
  /** It is left out when there are too many. */
  readonly optional?: boolean;
}

const WITHOUT_COUNTS = {
  unchanged: 'no changes',
  waiting: 'nothing known to change',
  changed: 'no resource changes',
};

const COLOURS = {
  '+': 'green',
  '~': 'yellow',
  '-': 'red',
  '!': 'red',
  '•': 'dim',
  ' ': 'dim',
} as const;

/** A line for each phrase that there is. */
export function marked(
  mark: Line['mark'],
  phrases: readonly (Phrase | false | undefined)[],
): Line[] {
  return phrases.flatMap((phrase) => (phrase ? { mark, phrase } : []));
}

function optional(mark: Line['mark'], phrases: readonly Phrase[]): Line[] {
  return phrases.map((phrase) => ({ mark, phrase, optional: true }));
}

function countsText({ counts, status }: StackReport): string {
  if (status === 'failed') return 'failed';
  const parts = Object.entries(counts).flatMap(([verb, number]) =>
    number > 0 ? `${number} to ${verb}` : [],
  );
  return parts.join(', ') || WITHOUT_COUNTS[status];
}

function table(stacks: readonly StackReport[]): string[] {
  const width = Math.max(...stacks.map(({ name }) => name.length));
  return stacks.map((stack) => `  ${visible(stack.name).padEnd(width)}  ${countsText(stack)}`);
}

/** Such as "schema `a`" and "volumes `b`, `c`", from labels such as "volume `b`". */
function byKind(changes: readonly ResourceChange[], most: number): Phrase[] {
  const kinds = new Map<string, string[]>();
  for (const { label } of changes) {
    const at = Math.max(0, label.indexOf('`'));
    getOrCreate(kinds, label.slice(0, at).trim(), () => []).push(label.slice(at));
  }
  return [...kinds].map(([kind, names]) => {
    const plural =
      names.length === 1 ? kind : kind.replace(/(?<![aeiou])y$/, 'ie').replace(/(?<!s|data)$/, 's');
    return `${plural} ${listed(names, most)}`.trim();
  });
}

function destructiveLines(stacks: readonly StackReport[]): Line[] {
  // A grant that goes is told as the access that is lost.
  const all = stacks.flatMap(wording.destructiveIn).filter(({ role }) => role !== 'access');
  const brief = all.filter(({ dataLoss, hint }) => all.length > 6 && !dataLoss && !hint);
  const full = all.filter((it) => !brief.includes(it));
  return [
    ...full.flatMap(({ action, label, cause, dataLoss, caution, hint }) => [
      ...marked('-', [`${wording.verbOf(action)} ${label}: ${cause}.`]),
      ...marked('!', [dataLoss && `Data loss: ${dataLoss}. ${caution ?? ''}`]),
      ...marked(' ', [!dataLoss && caution, hint]),
    ]),
    ...(['delete', 'replace'] as const).flatMap((action) => {
      const doing = brief.filter((it) => it.action === action);
      const phrases = byKind(doing, Infinity).map((it) => `${wording.verbOf(action)} ${it}`);
      return marked('-', phrases);
    }),
  ];
}

function changeLines(stacks: readonly StackReport[]): Line[] {
  const told = stacks.flatMap(wording.listedChanges).filter(({ destructive }) => !destructive);
  const isNew = ({ action, role }: ResourceChange): boolean =>
    action === 'create' && role !== 'rotation';
  const uploads = stacks.flatMap(({ changes }) => changes).filter(({ role }) => role === 'upload');
  const created = [
    ...byKind(told.filter(isNew), 6),
    ...(uploads.length > 0 ? [count(uploads.length, 'upload')] : []),
  ];
  // A new network has dozens of kinds, which would push the rest off the screen.
  if (created.length > 10) created.push(created.splice(9).join('; '));
  const changed = told.filter((it) => !isNew(it)).map(wording.changeLine);
  return [...optional('~', changed), ...optional('+', created)];
}

function accessLines(stacks: readonly StackReport[]): Line[] {
  const access = stacks.flatMap((stack) => stack.access);
  const unread = stacks.flatMap(({ unreadAccess }) => unreadAccess.map(wording.unreadPhrase));
  const admins = access
    .filter(wording.makesAdmin)
    .map((it) => `${code(it.principal)} ${wording.gainPhrase(it)}`);
  const losses = access.filter(({ lost }) => lost.length > 0).map(wording.lossLine);
  const gaining = access.filter((it) => it.gained.length > 0 && !wording.makesAdmin(it));
  const gains = [...Map.groupBy(gaining, (it) => it.principal)].map(([principal, all]) => {
    const named = all.slice(0, 2).map(({ gained, on }) => `${codeList(gained, Infinity)} on ${on}`);
    if (all.length > 2) named.push(`and rights on ${count(all.length - 2, 'more object')}`);
    return `${code(principal)} gains ${named.join('; ')}`;
  });
  return [...marked('!', [...unread, ...admins]), ...marked('-', losses), ...optional('+', gains)];
}

function otherLines({ stacks, findings }: Report): Line[] {
  return optional('•', [
    ...stacks.flatMap(({ name, drift }) =>
      drift.filter(({ undone }) => undone).map((it) => `Drift: ${wording.driftLine(name, it)}`),
    ),
    ...findings.map((it) => `Policy ${it.level} ${wording.ruleAt(it)}: ${visible(it.message)}`),
  ]);
}

function render(
  title: string,
  stacks: readonly StackReport[],
  lines: readonly Line[],
  verdict: string,
  display: Display,
  logPlace: string,
): string[] {
  const spare = lines.filter((it) => it.optional);
  // The title, the verdict and the count of what is left out take a line each.
  const room = MOST_LINES - 3 - stacks.length - (lines.length - spare.length);
  const dropped = new Set(spare.slice(Math.max(LEAST_OPTIONAL_LINES, room)));
  const shown = lines
    .filter((it) => !dropped.has(it))
    .map(({ mark, phrase, optional }) => {
      const long = optional && phrase.length > LONGEST_CHANGE;
      const text = long ? shorten(plainText(phrase), LONGEST_CHANGE) : display.text(phrase);
      return `  ${display.paint(COLOURS[mark], mark)} ${text.trimEnd()}`;
    });
  if (dropped.size > 0) shown.push(`  … and ${count(dropped.size, 'more line')} in ${logPlace}`);
  return [display.paint('bold', title), ...table(stacks), ...shown, display.paint('bold', verdict)];
}

export function planSummary(
  title: string,
  report: Report,
  display: Display,
  logPlace: string,
  besides: readonly Line[] = [],
): string[] {
  const { stacks } = report;
  const lines = [
    ...marked('•', wording.notes(report, { brief: true })),
    ...destructiveLines(stacks),
    ...changeLines(stacks),
    ...accessLines(stacks),
    ...besides,
    ...otherLines(report),
  ];
  const onlyBesides = besides.length > 0 && stacks.every(({ status }) => status === 'unchanged');
  const verdict = onlyBesides ? ONLY_ACCESS : plainText(wording.headline(report));
  return render(title, stacks, lines, verdict, display, logPlace);
}

/** Files are many, and their paths long, so a deletion of them is counted and not listed. */
export function isDeletedFile({ action, address }: ResourceChange): boolean {
  return action === 'delete' && /^databricks_(workspace_|dbfs_)?file\./.test(address);
}

export function destroySummary(
  title: string,
  { stacks }: Report,
  display: Display,
  logPlace: string,
): string[] {
  const all = stacks.flatMap(({ changes }) => changes).filter(({ action }) => action === 'delete');
  const [files, named] = [all.filter(isDeletedFile), all.filter((it) => !isDeletedFile(it))];
  const losses = [...Map.groupBy(named, ({ dataLoss }) => dataLoss)].map(([what, own]) => {
    const each = own.length > 1 ? ' for each' : '';
    return what && `${byKind(own, Infinity).join(', ')}. Data loss${each}: ${what}`;
  });
  const others = named.filter(({ dataLoss, role }) => !dataLoss && role !== 'access');
  const inputs = files.filter(({ dataLoss }) => dataLoss).length;
  const lines = [
    ...marked('!', losses),
    ...marked('!', [inputs > 0 && `${count(inputs, 'input file')}. Data loss: what was uploaded`]),
    ...optional('-', byKind(others, 6)),
    ...marked('-', [files.length > inputs && count(files.length - inputs, 'upload')]),
  ];
  const lost = all.filter(({ dataLoss }) => dataLoss).length;
  const verdict = `${count(all.length, 'resource')} to delete${lost > 0 ? `, ${lost} with data loss` : ''}.`;
  return render(title, stacks, lines, verdict, display, logPlace);
}

/** Terraform's first errors, cut short, and then the causes and fixes that are known. */
export function errorLines(
  { name, errors: all, advice }: Pick<StackReport, 'name' | 'errors' | 'advice'>,
  display: Display,
): string[] {
  // Terraform's own advice on a guard is to get round it.
  const errors = all.filter((it) => advice.length === 0 || !it.includes('prevent_destroy'));
  const cut = (text: string, most: number): string[] => {
    const lines = text.split(/\r?\n/).filter((line) => line.trim() !== '');
    return [...lines.slice(0, most), ...(lines.length > most ? ['…'] : [])].map((line) =>
      visible(shorten(line, LONGEST_CHANGE)),
    );
  };
  // Where there is only one, it is all that the user has to go on.
  const most =
    errors.length === 1 && advice.length === 0 ? 3 * MOST_LINES_OF_ERROR : MOST_LINES_OF_ERROR;
  const shown = errors.slice(0, advice.length > 0 ? 2 : MOST_ERRORS);
  return [
    `${display.paint('red', '✗')} ${visible(name)}`,
    ...shown.flatMap((error) => cut(error, most)).map((line) => `  ${display.paint('dim', line)}`),
    ...(errors.length > shown.length
      ? [`  and ${count(errors.length - shown.length, 'more error')}`]
      : []),
    ...advice
      .slice(0, MOST_ERRORS)
      .flatMap((it) => cut(it, Infinity))
      .map((line) => `  ${line}`),
  ];
}
