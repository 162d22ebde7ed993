/** Reads Python notebooks into the cells that `lakehouse_rehearsal.notebook` runs. */
import * as fs from 'node:fs';
import * as path from 'node:path';
import { getOrCreate, isPlainObject } from '../../lib/core/collections';
import { objectAt } from '../../lib/output/json';
import { isFile } from '../../lib/system/files';
import { parseJson, readText } from '../../lib/system/text';
import { list } from './blocks';
import type { Sandbox } from './sandbox';

export interface Cell {
  readonly kind: 'python' | 'sql' | 'run' | 'fs';
  /** Counts every cell from 1, as Databricks shows them. */
  readonly number: number;
  readonly source: string;
}

/** A notebook's cells, or why a rehearsal cannot run it. */
export type Notebook = { readonly cells: readonly Cell[] } | { readonly problem: string };

const SOURCE_HEADER = /^(#|--|\/\/) Databricks notebook source\n?/;
const LANGUAGES: Readonly<Record<string, string>> = { '#': 'python', '--': 'SQL', '//': 'Scala' };
const CELL_MAGIC = /^\s*%%?(python|sql|run|fs|md-sandbox|md|skip|sh|bash|scala|r|html)\b[ \t]*\n?/;
const NOTEBOOK_RUN = /\bnotebook\.run\(\s*(?:path\s*=\s*)?["']([^"'{]+)["']\s*[,)]/g;
const ONLY_SHOWN = ['md', 'md-sandbox', 'html', 'skip'];

function sourceCells(text: string): string[] {
  return text
    .replace(SOURCE_HEADER, '')
    .split(/^# COMMAND -{10}[ \t]*$/m)
    .map((cell) => cell.replace(/^# DBTITLE .*\n/m, '').replace(/^# MAGIC ?/gm, ''))
    .map((cell) => cell.replace(/^\s*\n/, '').trimEnd());
}

function jupyterCells(text: string): { language: string; cells: string[] } | undefined {
  const json = parseJson(text);
  if (!isPlainObject(json)) return undefined;
  const metadata = objectAt(json.metadata);
  const language =
    objectAt(metadata['application/vnd.databricks.v1+notebook']).language ??
    objectAt(metadata.language_info).name ??
    objectAt(metadata.kernelspec).language;
  const cells = list(json.cells)
    .map((it) => objectAt(it))
    .map(({ cell_type: type, source }) =>
      type === 'code' ? list<string>(source).join('').replaceAll('\r\n', '\n') : '%md',
    );
  return { language: typeof language === 'string' ? language : 'python', cells };
}

/** @param declared The language that the notebook is uploaded with, if that is known. */
export function parseNotebook(name: string, text: string, declared?: string): Notebook {
  const { language, cells: sources } = jupyterCells(text) ?? {
    language: declared ?? LANGUAGES[SOURCE_HEADER.exec(text)?.[1] ?? '#'] ?? '',
    cells: sourceCells(text),
  };
  if (language.toLowerCase() !== 'python') {
    return { problem: `${name} is a ${language} notebook, and only Python notebooks run locally` };
  }
  const cells: Cell[] = [];
  for (const [index, whole] of sources.entries()) {
    const [magic = '', kind = 'python'] = CELL_MAGIC.exec(whole) ?? [];
    if (ONLY_SHOWN.includes(kind)) continue;
    if (kind !== 'python' && kind !== 'sql' && kind !== 'run' && kind !== 'fs') {
      return {
        problem: `cell ${index + 1} of ${name} is %${kind}, which a rehearsal does not run`,
      };
    }
    cells.push({ kind, number: index + 1, source: whole.slice(magic.length) });
  }
  return { cells };
}

const wordsOf = (line: string): string[] =>
  (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((it) => it.replace(/^(["'])(.*)\1$/, '$2'));

const besideNotebook = (notebook: string, given: string): string =>
  path.posix.resolve(path.posix.dirname(notebook), given);

/** What its `%pip install` lines install, as lines of a requirements file. */
export function installedBy(name: string, cells: readonly Cell[]): string[] {
  const commands = cells
    .filter(({ kind }) => kind === 'python')
    .flatMap(({ source }) => [
      ...source.matchAll(/^\s*[%!]\s*pip3?\s+install\s+((?:.*\\\n)*.*)/gm),
    ]);
  return commands.flatMap(([, line = '']) => {
    const words = wordsOf(line.replaceAll('\\\n', ' ').replace(/\s#.*/, ''));
    return words.flatMap((word, index) => {
      const option = words[index - 1] ?? '';
      if (/^(-[qU]*r|--requirement)$/.test(option)) return `-r ${besideNotebook(name, word)}`;
      if (/^(-i|--(extra-)?index-url)$/.test(option)) return `--extra-index-url ${word}`;
      if (word.startsWith('-') || /^(-[cf]|--(constraint|find-links|trusted-host))$/.test(option)) {
        return [];
      }
      return /^\.|^[^:]*\.whl$/.test(word) ? besideNotebook(name, word) : word;
    });
  });
}

/** The notebooks of a sandbox, by paths such as `/Workspace/team/report`. */
export class Notebooks {
  private readonly read = new Map<string, Notebook>();

  /** @param uploaded The language of each notebook that the stacks upload, where they give one. */
  constructor(
    private readonly sandbox: Sandbox,
    private readonly uploaded: ReadonlyMap<string, string | undefined>,
  ) {}

  /** The notebook at a path, and those that it is seen to run. */
  reachedFrom(name: string): Map<string, Notebook> {
    const reached = new Map([[name, this.at(name)]]);
    for (const [current, notebook] of reached) {
      for (const { kind, source } of 'cells' in notebook ? notebook.cells : []) {
        const run = [...source.matchAll(NOTEBOOK_RUN)];
        const others = kind === 'run' ? wordsOf(source).slice(0, 1) : run.map(([, it = '']) => it);
        for (const other of others.map((it) => this.nameOf(besideNotebook(current, it)))) {
          if (!reached.has(other)) reached.set(other, this.at(other));
        }
      }
    }
    return reached;
  }

  /** Writes every notebook that a task could run, and returns the file. */
  write(): string {
    for (const name of this.uploaded.keys()) this.at(name);
    const file = this.sandbox.scratch('notebooks.json');
    fs.writeFileSync(file, JSON.stringify(Object.fromEntries(this.read)));
    return file;
  }

  private nameOf(given: string): string {
    const name = given.startsWith('/Workspace/') ? given : `/Workspace${given}`;
    return this.uploaded.has(name) ? name : name.replace(/\.(py|ipynb)$/, '');
  }

  private at(name: string): Notebook {
    return getOrCreate(this.read, name, () => {
      const local = this.sandbox.locate(name);
      const file = [local, `${local}.py`, `${local}.ipynb`].find((it) => isFile(it));
      if (file) return parseNotebook(name, readText(file), this.uploaded.get(name));
      return { problem: `no stack uploads the notebook ${name}; put a copy at ${local}.py` };
    });
  }
}
