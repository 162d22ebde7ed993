// Warnings and notes: each said once, with the problem first and the fix on a line of its own.
import { maskSecrets } from '../../lib/leaks/detect';
import type { OutputStack } from '../../lib/output/stack';
import { groupOf } from './environments';

/** A warning or a note. */
export interface Message {
  readonly level: 'warning' | 'note';
  /** Such as `lakehouse.yml:13:3: jobs.nightly`, or a construct's path. */
  readonly place: string;
  /** As the construct gave it. */
  readonly text: string;
  readonly constructPath: string;
  readonly environment: string;
}

/** Finds the place in the file that a construct was built from. */
export type Placer = (constructPath: string, environment: string) => string | undefined;

/** The warnings and notes that a synth has left in these stacks. */
export function messagesOf(stacks: readonly OutputStack[], placeOf?: Placer): Message[] {
  return stacks.flatMap(({ name, annotations }) => {
    const environment = groupOf(name);
    return annotations.map(({ level, constructPath, message }) => ({
      level: level === 'info' ? 'note' : 'warning',
      place: placeOf?.(constructPath, environment) ?? constructPath,
      text: message,
      constructPath,
      environment,
    }));
  });
}

/** What a message says apart from its environment, whose name is in most default names. */
function gist({ level, place, text, environment }: Message): string {
  const name = environment.replace(/[^a-z0-9]+/gi, '[-_]');
  const word = new RegExp(`(?<![a-z0-9])${name}(?![a-z0-9])[-_]?`, 'gi');
  return [level, place, text].join('\n').replace(word, '');
}

// Every fix starts with a verb, or with the condition under which it applies.
const FIX =
  /(?<=[.?!]) (?=(?:Add|Ask|Change|Choose|Declare|Delete|Did you mean|Give|Grant|If|Install|Keep|List|Make|Move|Name|Pass|Pin|Prefer|Put|Remove|Rename|Replace|Run|Save|Set|To|Unless|Upgrade|Use|Write)\b)/;

/** `text` with its fix on a line of its own. */
function withFixBelow(text: string): string {
  const at = text.search(FIX);
  return at < 0 ? text : `${text.slice(0, at)}\n  ${text.slice(at + 1)}`;
}

/** What to show: no note unless it is asked for, and once what several environments have. */
export function distinct(messages: readonly Message[], verbose = false): Map<Message, string> {
  const wanted = messages.filter(({ level }) => verbose || level !== 'note');
  const shown = new Map<Message, string>();
  for (const [first, ...others] of Map.groupBy(wanted, gist).values()) {
    if (!first) continue;
    const differing = others.filter((it) => it.text !== first.text || it.place !== first.place);
    const names = [...new Set(differing.map(({ environment }) => environment))];
    const also = names.length > 0 ? ` (also in ${names.join(', ')})` : '';
    shown.set(first, maskSecrets(`${first.place}${also}: ${withFixBelow(first.text)}`));
  }
  return shown;
}

export function printMessages(messages: readonly Message[], verbose?: boolean): void {
  for (const [{ level }, text] of distinct(messages, verbose)) console.error(`${level}: ${text}`);
}
