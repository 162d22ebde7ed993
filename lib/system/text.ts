// The one place that turns a user's file into text, however it was saved.
import { isUtf8 } from 'node:buffer';
import * as fs from 'node:fs';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

/** By the byte order mark or, without one, by where the zero bytes of the first character are. */
function encodingOf([a, b, c, d]: Uint8Array): Encoding {
  if (a === 0 && b === 0) return 'utf-32be';
  if (c === 0 && d === 0) return 'utf-32le';
  if (a === 0 || (a === 0xfe && b === 0xff)) return 'utf-16be';
  return b === 0 || (a === 0xff && b === 0xfe) ? 'utf-16le' : 'utf-8';
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length >> 2 }, (_unused, index) => {
    const point = view.getUint32(4 * index, littleEndian);
    return String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
  }).join('');
}

/** Line by line, so that one stray byte in a comment does not garble the rest. */
function decodeMixed(bytes: Uint8Array): string {
  const lines = Buffer.from(bytes).toString('latin1').split('\n');
  const windows = new TextDecoder('windows-1252');
  // Without `stream`, some Node versions read Windows-1252 as Latin-1, and lose the euro sign.
  const decode = (line: Buffer): string =>
    isUtf8(line) ? line.toString() : windows.decode(line, { stream: true });
  return lines.map((line) => decode(Buffer.from(line, 'latin1'))).join('\n');
}

export interface Decoded {
  /** With plain line feeds, and no byte order mark. */
  readonly text: string;
  /** Whether some of it was not Unicode, and was taken for Windows-1252. */
  readonly guessed: boolean;
}

export function decodeText(bytes: Uint8Array): Decoded {
  const encoding = encodingOf(bytes);
  const guessed = encoding === 'utf-8' && !isUtf8(bytes);
  const raw = encoding.startsWith('utf-32')
    ? decodeUtf32(bytes, encoding === 'utf-32le')
    : guessed
      ? decodeMixed(bytes)
      : new TextDecoder(encoding).decode(bytes);
  const text = raw.replace(/^\uFEFF+/, '').replace(/\r{0,2}\n|\r/g, '\n');
  return { text, guessed };
}

export function readText(file: string): string {
  return decodeText(fs.readFileSync(file)).text;
}

/** What `text` holds, if it is JSON. A parser's message would quote the text. */
export function parseJson<T>(text: string): T | undefined {
  try {
    return (JSON.parse(text) as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** What a JSON file holds that one of our own programs wrote. It throws if that is no JSON. */
export function readJson<T>(file: string): T {
  return JSON.parse(fs.readFileSync(file, 'utf8')) as T;
}
