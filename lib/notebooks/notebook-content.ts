import * as fs from 'node:fs';
import * as path from 'node:path';
import { isPlainObject } from '../core/collections';
import { LakehouseError } from '../core/errors';
import { quote } from '../core/suggest';
import { secretLine, WAIVER } from '../leaks/detect';
import { decodeText, readText } from '../system/text';

/** A notebook as it is imported. */
export interface NotebookContent {
  readonly text: string;
  readonly format: 'SOURCE' | 'JUPYTER';
  /** Unset for Jupyter, whose file names its own. */
  readonly language: string | undefined;
}

const SOURCE_KINDS: Readonly<Record<string, { language: string; comment: string }>> = {
  '.py': { language: 'PYTHON', comment: '#' },
  '.sql': { language: 'SQL', comment: '--' },
  '.scala': { language: 'SCALA', comment: '//' },
  '.r': { language: 'R', comment: '#' },
};
export const NOTEBOOK_EXTENSIONS = [...Object.keys(SOURCE_KINDS), '.ipynb'];

const MIB = 2 ** 20;
export const MOST_IMPORTED = 10 * MIB;
// Outputs are dropped before the import, so a Jupyter file may be larger.
const MOST_JUPYTER = 100 * MIB;
// What running a notebook adds to the metadata: times, and the data behind widgets.
const RUN_METADATA = ['execution', 'ExecuteTime', 'executionInfo', 'papermill', 'widgets'];

export function extensionOf(file: string): string {
  return path.extname(file).toLowerCase();
}

export const mayBeNotebook = (file: string): boolean =>
  NOTEBOOK_EXTENSIONS.includes(extensionOf(file));

/** Code is never guessed at, since a wrong letter in a string would change what it does. */
function decode(file: string): string {
  const { text, guessed } = decodeText(fs.readFileSync(file));
  if (guessed) throw new LakehouseError(`${quote(file)} is not UTF-8 text. Save it as UTF-8.`);
  return text;
}

function withoutRunMetadata(metadata: unknown): Record<string, unknown> {
  const entries = Object.entries(isPlainObject(metadata) ? metadata : {});
  return Object.fromEntries(entries.filter(([key]) => !RUN_METADATA.includes(key)));
}

function withoutOutputs(file: string, text: string): string {
  let notebook: unknown;
  try {
    notebook = JSON.parse(text);
  } catch {
    // The parser's message would quote the file, which may hold data.
    throw new LakehouseError(
      `${quote(file)} is not valid JSON. Look for the marks of a merge conflict, or save it again from Jupyter.`,
    );
  }
  const { cells, nbformat, metadata } = isPlainObject(notebook) ? notebook : ({} as never);
  if (nbformat !== 4 || !Array.isArray(cells) || !cells.every(isPlainObject)) {
    throw new LakehouseError(
      `${quote(file)} is not a Jupyter notebook of format 4. Save it again from Jupyter.`,
    );
  }
  const clean = {
    ...(notebook as object),
    metadata: withoutRunMetadata(metadata),
    cells: cells.map((cell) => ({
      ...cell,
      metadata: withoutRunMetadata(cell.metadata),
      ...(cell.cell_type === 'code' && { outputs: [], execution_count: null }),
    })),
  };
  return `${JSON.stringify(clean)}\n`;
}

const headerOf = (comment: string): string => `${comment} Databricks notebook source`;

/** Without the header, Databricks would not split the file into cells. */
function withHeader(text: string, comment: string): string {
  const header = headerOf(comment);
  return text.startsWith(header) ? text : `${header}\n${text}`;
}

function checkSize(file: string, size: number, most: number, detail = ''): void {
  if (size <= most) return;
  throw new LakehouseError(
    `${quote(file)} has ${size} bytes${detail}, but the limit is ${most / MIB} MiB. Clear its outputs, move data out of it, or split it.`,
  );
}

/** The code in a notebook or a script. A file that is too large or broken has none. */
export function codeOf(file: string): string {
  const isJupyter = extensionOf(file) === '.ipynb';
  if (fs.statSync(file).size > (isJupyter ? MOST_JUPYTER : MOST_IMPORTED)) return '';
  const text = readText(file);
  if (!isJupyter) return text;
  try {
    const { cells } = JSON.parse(text) as {
      cells: { cell_type: string; source: string | string[] }[];
    };
    const code = cells.filter(({ cell_type }) => cell_type === 'code');
    return code.map(({ source }) => [source].flat().join('')).join('\n');
  } catch {
    // Reading it as a notebook says what is wrong.
    return '';
  }
}

/** Whether Databricks takes a file for a notebook: by its extension, or by its first line. */
export function isMarkedNotebook(file: string): boolean {
  const kind = SOURCE_KINDS[extensionOf(file)];
  return kind ? codeOf(file).startsWith(headerOf(kind.comment)) : extensionOf(file) === '.ipynb';
}

export function secretProblem(
  file: string,
  text: string,
  kind: 'code' | 'settings',
): string | undefined {
  const line = secretLine(text, kind);
  if (line === undefined) return undefined;
  const place = extensionOf(file) === '.ipynb' ? `line ${line} of the code in` : `line ${line} of`;
  return `${place} ${quote(file)} looks like a literal secret, which would be uploaded. Keep it in a secret scope. If it is none, end the line with the comment "${WAIVER}".`;
}

/** Reads a notebook so that the same code gives the same bytes, however it was saved or run. */
export function readNotebook(file: string): NotebookContent {
  const kind = SOURCE_KINDS[extensionOf(file)];
  checkSize(file, fs.statSync(file).size, kind ? MOST_IMPORTED : MOST_JUPYTER);
  const saved = decode(file);
  const text = kind ? withHeader(saved, kind.comment) : withoutOutputs(file, saved);
  checkSize(file, Buffer.byteLength(text), MOST_IMPORTED, ' to import');
  const secret = secretProblem(file, codeOf(file), 'code');
  if (secret) throw new LakehouseError(secret);
  return { text, format: kind ? 'SOURCE' : 'JUPYTER', language: kind?.language };
}
