import { listed } from '../../lib/core/listed';

// Text from a plan reaches the report only inside code, where no host applies Markdown or HTML,
// or makes a link, a mention, an emoji or a quick action of it.

const LONGEST_SPAN = 200;
const BREAK = '\u200b';

export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Spells out what would break a line or reorder it, and defuses what is read even in code. */
export function visible(text: string): string {
  return (
    text
      .replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (unit) =>
        unit === '\n' ? '\\n' : `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
      )
      // A mention in Azure DevOps, and the commands that CI systems take from a job's log.
      .replace(/@(?=<)|##(?=(?:vso)?\[)/gi, `$&${BREAK}`)
      .replace(/^(\s*:):/, `$1${BREAK}:`)
  );
}

function backticks(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}

/** Inline code that shows `text`, whatever it holds. */
export function code(text: string, longest = LONGEST_SPAN): string {
  const shown = visible(shorten(text, longest));
  const content = shown.trim() === '' ? `"${shown}"` : shown;
  const fence = backticks(content, 1);
  const pad = /^[` ]|[` ]$/.test(content) ? ' ' : '';
  return fence + pad + content + pad + fence;
}

/** {@link code} for a table, where a bar ends the cell even inside code. */
export function cellCode(text: string): string {
  return code(text).replaceAll('|', '\\|');
}

/** {@link code} for a line of HTML. */
export function htmlCode(text: string): string {
  const shown = visible(shorten(text, LONGEST_SPAN));
  return `<code>${shown.replace(/[^\w .-]/gu, (it) => `&#${it.codePointAt(0)};`)}</code>`;
}

export function codeBlock(language: string, lines: readonly string[]): string {
  const content = lines.map(visible).join('\n');
  const fence = backticks(content, 3);
  return `${fence}${language}\n${content}\n${fence}`;
}

/** Text for a quoted Mermaid label. */
export function mermaidText(text: string): string {
  // Labels may be read as Markdown, where underscores are plain only inside a word.
  return visible(shorten(text, 60)).replace(
    /((?<=[A-Za-z0-9])_+(?=[A-Za-z0-9]))|[^A-Za-z0-9 .-]/gu,
    (it, inner?: string) => inner ?? `#${it.codePointAt(0)};`,
  );
}

export { count } from '../../lib/core/listed';

/** The first few names as code, and how many more there are. */
export function codeList(names: readonly string[], most = 6): string {
  const spans = names.map((name) => code(name));
  return listed(spans, most);
}

/** A phrase without its Markdown, for a terminal. */
export function plainText(phrase: string, highlight = (name: string): string => name): string {
  return phrase.replace(
    /(?<!`)(`+)(?!`)( ?)(.+?)\2(?<!`)\1(?!`)|\*\*/g,
    (_all, _fence, _pad, name?: string) => (name === undefined ? '' : highlight(name)),
  );
}
