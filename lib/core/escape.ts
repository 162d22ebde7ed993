import { isPlainObject } from './collections';

/** A token of CDKTF within a text. As a group, `split` keeps it. */
export const STRING_TOKEN = /(\$\{TfToken\[[^\]]+\]\})/g;

function escapeFragment(text: string, beforeToken: boolean): string {
  // Doubling is ambiguous in a run of `$` or `%`, and CDKTF takes a token after `$${` for part of
  // an expression. In both cases the signs are spelled as an expression of their own.
  const escaped = text.replace(/[$%]+\{/g, (opener) =>
    opener.length === 2 && !beforeToken
      ? opener.charAt(0) + opener
      : `\${"${opener.slice(0, -1)}"}{`,
  );
  return beforeToken ? escaped.replace(/\$+$/, (dollars) => `\${"${dollars}"}`) : escaped;
}

/** Makes Terraform read `${` and `%{` in `text` as text. Tokens inside it keep working. */
export function escapeText(text: string): string {
  if (!text.includes('{')) return text;
  const parts = text.split(STRING_TOKEN);
  return parts
    .map((part, index) => (index % 2 === 1 ? part : escapeFragment(part, index < parts.length - 1)))
    .join('');
}

/** Reverses {@link escapeText}, for code that reads `cdk.tf.json`. Other expressions stay. */
export function unescapeText(text: string): string {
  return text.replace(
    /\$\{"([$%]+)"\}|\$(\$\{)|%(%\{)/g,
    (_match, run?: string, dollar?: string, percent?: string) => run ?? dollar ?? percent ?? '',
  );
}

/** Whether a string of `cdk.tf.json` holds an expression, besides what {@link escapeText} wrote. */
export function hasExpression(text: string): boolean {
  return /[$%]\{/.test(text.replace(/\$\{"[$%]+"\}|\$\$\{|%%\{/g, ' '));
}

/** {@link escapeText} on every string and key of plain data. Entries set to `undefined` go. */
export function escapeDeep<T>(value: T): T {
  if (typeof value === 'string') return escapeText(value) as T;
  if (Array.isArray(value)) return value.map(escapeDeep) as T;
  if (!isPlainObject(value) || typeof value.resolve === 'function') return value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, entry]) => entry !== undefined)
      .map(([key, entry]) => [escapeText(key), escapeDeep(entry)]),
  ) as T;
}
