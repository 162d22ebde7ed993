import { sortedUnique } from '../../lib/core/collections';

/** The result of one check. Only a `problem` stops a deploy. */
export interface Finding {
  readonly level: 'ok' | 'problem' | 'unknown';
  /** What was found, as a sentence without its full stop. */
  readonly text: string;
  /** What to do, or to ask an admin for. A statement or a command has a line to itself. */
  readonly fix?: string;
}

export const ok = (text: string): Finding => ({ level: 'ok', text });
export const problem = (text: string, fix?: string): Finding => ({ level: 'problem', text, fix });
export const unknown = (text: string, fix?: string): Finding => ({ level: 'unknown', text, fix });

/** An object that the deploy would create, and that Databricks has already. */
export function notInState(label: string): Finding {
  return problem(
    `${label.charAt(0).toUpperCase()}${label.slice(1)} exists, but is not in this deployment's state, so making it would fail`,
    'If a colleague deployed it, share their state: see "state" in the configuration. If you changed "state", pass --migrate-state. Otherwise refer to it with "existing", adopt it with "imports", or choose another name.',
  );
}

/** What a check gives: nothing, where it has nothing to say. */
export type Result = Finding | readonly Finding[] | undefined;

/** The findings of checks that are under way, in their order. */
export async function together(checks: readonly Promise<Result>[]): Promise<Finding[]> {
  return (await Promise.all(checks)).flatMap((it) => it ?? []);
}

/** Runs a check. One that cannot be made says so, and is no problem. */
export function attempt(what: string, check: () => Promise<Result>): Promise<Result> {
  return Promise.try(check).catch((error: Error) =>
    unknown(`Could not check ${what}: ${error.message}`),
  );
}

/** Checks each distinct name at once. */
export function checkEach(
  noun: string,
  names: readonly string[],
  check: (name: string) => Promise<Result>,
): Promise<Finding[]> {
  return together(sortedUnique(names).map((it) => attempt(`the ${noun} ${it}`, () => check(it))));
}

const MARKS = { ok: '✓', problem: '✗', unknown: '?' };

export function formatFindings(findings: readonly Finding[]): string {
  const lines = findings.map(({ level, text, fix }) =>
    [`  ${MARKS[level]} ${text}`, fix].filter(Boolean).join('\n').replaceAll('\n', '\n    '),
  );
  return lines.join('\n');
}
