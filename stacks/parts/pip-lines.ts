// Lines of pip that name local files.
import * as path from 'node:path';
import { LakehouseError } from '../../lib/core/errors';
import { quote } from '../../lib/core/suggest';
import { pipLine, withoutComment } from '../../lib/python/requirements/requirements-file';
import { isFile, isFolder } from '../../lib/system/files';
import { readText } from '../../lib/system/text';

// What is absolute, a URL or has a variable means the same on Databricks.
const ELSEWHERE = /^(\/|[\w+]{2,}:)|\$/;
const LOCAL_PACKAGE = /^(\.\.?(\/[^[;]*)?|[^\s@]+\.whl)$/;

/**
 * A requirements file that needs nothing beside it: with the lines of the files that it includes,
 * and without its local wheels and projects. It has no `text` if it is like that already.
 *
 * @param place Gives the path that a local file of constraints has on Databricks.
 */
export function standAlone(
  entry: string,
  place: (constraints: string) => string,
): { text?: string; packages: string[] } {
  const packages: string[] = [];
  const included = new Set([entry]);
  const read = (file: string): string =>
    readText(file).replace(/^.+$/gm, (line) => {
      const code = withoutComment(line);
      const { option = '-e', target = code } = pipLine(code) ?? {};
      if (ELSEWHERE.test(target) || (option === '-e' && !LOCAL_PACKAGE.test(target))) return line;
      const other = path.resolve(path.dirname(file), target);
      if (option === '-e') {
        if (!isFolder(other) && !(isFile(other) && other.endsWith('.whl'))) return line;
        packages.push(other);
        return '';
      }
      if (!isFile(other)) {
        throw new LakehouseError(
          `${quote(file)} names ${quote(target)}, which is not a file. Check the path.`,
        );
      }
      if (option === '-c') return `-c ${place(other)}`;
      if (included.has(other)) return '';
      included.add(other);
      return read(other);
    });
  const text = read(entry);
  return { text: text === readText(entry) ? undefined : text, packages };
}
