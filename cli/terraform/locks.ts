// The lock that Terraform holds on a state while it works.
import { diagnosticText, type Diagnostic } from './messages';

/** With Terraform's own names, since it is what Terraform sends and expects. */
export interface LockInfo {
  readonly ID: string;
  readonly Operation?: string;
  readonly Who?: string;
  readonly Created?: string;
}

export const LOCKED = 'Error acquiring the state lock';

/** The lock that made a command fail. */
export function lockIn(errors: readonly Diagnostic[]): LockInfo | undefined {
  const text = errors.map(diagnosticText).find((it) => it.includes(LOCKED)) ?? '';
  const field = (name: string): string | undefined =>
    new RegExp(`^\\s*${name}: +(\\S.*)$`, 'm').exec(text)?.[1];
  const ID = field('ID');
  if (ID === undefined) return undefined;
  return { ID, Operation: field('Operation'), Who: field('Who'), Created: field('Created') };
}

/** As Terraform reports a lock that is held. */
export function lockError({ ID, Operation = '', Who = '', Created = '' }: LockInfo): Diagnostic {
  const detail = `Lock Info:\n  ID: ${ID}\n  Operation: ${Operation}\n  Who: ${Who}\n  Created: ${Created}`;
  return { summary: LOCKED, detail };
}

/** Such as "ada@laptop has held it since 2026-01-05 09:30 UTC, for an apply". */
export function describeLock({ Who, Created = '', Operation = '' }: LockInfo): string {
  const [, day, time] =
    /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)\S*(?:Z| \+0000 UTC)$/.exec(Created) ?? [];
  const since = day ? ` since ${day} ${time} UTC` : Created && ` since ${Created}`;
  const what = Operation.replace(/^OperationType/, '').toLowerCase();
  return `${Who || 'Someone'} has held it${since}${what && ` (${what})`}`;
}
