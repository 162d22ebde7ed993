// Colour and line breaks, where a person is looking at a terminal.
import { stripVTControlCharacters, styleText } from 'node:util';
import type { Screen } from './live-lines';

export type Width = Pick<Screen, 'isTTY' | 'columns'>;
export type Paint = (
  style: 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan',
  text: string,
) => string;

/** It leaves text as it is in a pipe, and under `NO_COLOR`. */
export function painter(screen: Screen, { NO_COLOR, TERM } = process.env): Paint {
  if (!screen.isTTY || NO_COLOR || TERM === 'dumb') return (_style, text) => text;
  return (style, text) => styleText(style, text, { validateStream: false });
}

/** Sections with a blank line between them. Empty ones are left out. */
export function paragraphs(sections: readonly (readonly string[])[]): string {
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}

/** A command to copy stays whole: half of it, such as without its `-e`, would do something else. */
const WORD = /\s*(?:"npx [^"]*"\S*|npx .*|GRANT .*|\S+)/g;

/** Breaks a line between words, and indents the rest under its text. A link is never broken. */
export function wrap(line: string, { isTTY, columns }: Width): string {
  const width = (text: string): number => [...stripVTControlCharacters(text)].length;
  if (!isTTY || !columns || width(line) <= columns) return line;
  const indent = ' '.repeat(
    /^ *([^\w\s] )?/u.exec(stripVTControlCharacters(line))?.[0].length ?? 0,
  );
  const [first = '', ...words] = line.match(WORD) ?? [];
  const lines = [first];
  for (const word of words) {
    const joined = lines.at(-1) + word;
    if (width(joined) <= columns) lines[lines.length - 1] = joined;
    else lines.push(indent + word.trimStart());
  }
  return lines.join('\n');
}
