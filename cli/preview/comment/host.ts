import { LakehouseError } from '../../../lib/core/errors';
import type { Clock } from './http';

export type Variables = Readonly<Record<string, string | undefined>>;

/** A comment that the token's own identity wrote. */
export interface OwnComment {
  readonly body: string;
  readonly url: string;
}

export interface PullRequest {
  /** Oldest first. */
  ownComments(): Promise<OwnComment[]>;
  add(body: string): Promise<unknown>;
  update(url: string, body: string): Promise<unknown>;
}

/** A CI system, and the code host that belongs to it. */
export interface Host {
  readonly name: string;
  /** The most that a comment may hold, in characters. */
  readonly limit: number;
  /** What a pipeline needs in order to comment. */
  readonly advice: string;
  isRunning(variables: Variables): boolean;
  /** The pull request of this run, or the reason why it cannot be commented on. */
  pullRequest(variables: Variables, clock: Clock): PullRequest | string;
  /** Shows the report with the job, and returns whether this run has a place for that. */
  writeSummary?(variables: Variables, report: string, log: (line: string) => void): boolean;
  commit(variables: Variables): string | undefined;
}

export const NO_PULL_REQUEST = 'this run is not for a pull request';

/** A variable that the CI system always sets. */
export function standard(variables: Variables, name: string): string {
  const value = variables[name]?.trim();
  if (value) return value;
  throw new LakehouseError(
    `--comment needs the variable ${name}, which the CI system sets. In a container, pass it on.`,
  );
}

/** The address of an API. There is no default: a token goes only where the CI system says. */
export function standardUrl(variables: Variables, name: string): string {
  const value = standard(variables, name).replace(/\/+$/, '');
  if (/^https?:\/\//.test(value) && URL.canParse(value)) return value;
  throw new LakehouseError(`--comment needs an http or https URL in the variable ${name}.`);
}
