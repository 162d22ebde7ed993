import { stringify } from 'yaml';
import { isPlainObject } from '../../lib/core/collections';

/** A commented configuration that can be written as YAML or as TypeScript. An unset key is left out. */
export interface Outline {
  readonly [key: string]: Value | Remarked | undefined;
}

export type Value = string | boolean | readonly string[] | Outline;

/** How a person would lay out one key. */
interface Remarks {
  /** A comment on the line before. */
  readonly above?: string;
  /** A comment at the end of the line. */
  readonly beside?: string;
  /** Written as a comment, for the reader to switch on. */
  readonly off?: boolean;
  /** A map is written on the key's own line. */
  readonly inline?: boolean;
}

class Remarked {
  constructor(
    readonly value: Value,
    readonly remarks: Remarks = {},
  ) {}
}

export const remarked = (value: Value, remarks: Remarks): Remarked => new Remarked(value, remarks);

interface Syntax {
  readonly comment: string;
  readonly open: string;
  readonly close: readonly string[];
  readonly end: string;
  text(value: string): string;
  key(name: string): string;
}

const YAML: Syntax = {
  comment: '#',
  open: '',
  close: [],
  end: '',
  // Quoted wherever a YAML reader of any version could take it for something else.
  text: (value) =>
    /^[a-z_][\w-]*$/i.test(value)
      ? stringify(value, { version: '1.1' }).trimEnd()
      : JSON.stringify(value),
  key: (name) => name,
};

const TYPESCRIPT: Syntax = {
  comment: '//',
  open: ' {',
  close: ['},'],
  end: ',',
  text: (value) => `'${JSON.stringify(value).slice(1, -1).replaceAll("'", "\\'")}'`,
  key: (name) => (name.includes('-') ? `'${name}'` : name),
};

const isMap = (value: Value): value is Outline => isPlainObject(value);

function entriesOf(outline: Outline): [string, Remarked][] {
  return Object.entries(outline).flatMap(([key, it]) =>
    it === undefined ? [] : [[key, it instanceof Remarked ? it : new Remarked(it)]],
  );
}

function oneLine(value: Value, syntax: Syntax): string {
  if (typeof value === 'string') return syntax.text(value);
  if (typeof value === 'boolean') return String(value);
  if (!isMap(value)) return `[${value.map(syntax.text).join(', ')}]`;
  const pairs = entriesOf(value).map(([key, it]) => `${key}: ${oneLine(it.value, syntax)}`);
  return pairs.length === 0 ? '{}' : `{ ${pairs.join(', ')} }`;
}

function lines(outline: Outline, syntax: Syntax, top: boolean): string[] {
  return entriesOf(outline).flatMap(([name, { value, remarks }], index) => {
    const { above, beside, off, inline } = remarks;
    const key = syntax.key(name);
    const remark = beside ? ` ${syntax.comment} ${beside}` : '';
    const inner = isMap(value) && !inline ? lines(value, syntax, false) : [];
    const body =
      inner.length > 0
        ? [`${key}:${syntax.open}${remark}`, ...inner.map((line) => `  ${line}`), ...syntax.close]
        : [`${key}: ${oneLine(value, syntax)}${syntax.end}${remark}`];
    return [
      ...(top && above && index > 0 ? [''] : []),
      ...(above ? [`${syntax.comment} ${above}`] : []),
      ...(off ? body.map((line) => `${syntax.comment} ${line}`) : body),
    ];
  });
}

export function asYaml(outline: Outline): string[] {
  return lines(outline, YAML, true);
}

/** The inside of an object literal. */
export function asTypeScript(outline: Outline): string[] {
  return lines(outline, TYPESCRIPT, true).map((line) => line && `  ${line}`);
}
