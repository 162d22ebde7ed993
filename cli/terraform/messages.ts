// What Terraform prints while it works: the events of `-json`, and its errors.
import { parseJson } from '../../lib/system/text';

export interface Diagnostic {
  /** @default 'error' */
  readonly severity?: string;
  readonly summary: string;
  readonly detail?: string;
  readonly address?: string;
  readonly snippet?: {
    readonly context?: string | null;
    readonly code?: string;
    readonly values?: readonly { readonly traversal: string }[];
  };
}

export interface TerraformEvent {
  /** Such as `apply_start`. */
  readonly type: string;
  /** As a person would read it. */
  readonly text: string;
  readonly hook?: { readonly resource?: { readonly addr: string }; readonly action?: string };
  readonly diagnostic?: Diagnostic;
}

/** Without its source line and values, which Terraform does not mask reliably. */
export function diagnosticText(diagnostic: Diagnostic): string {
  const { severity, summary, detail, address, snippet } = diagnostic;
  const place = address ?? snippet?.context?.replace(/^resource\./, '');
  const title = `${severity === 'warning' ? 'Warning' : 'Error'}: ${summary}`;
  return [title, place && `in ${place}`, detail].filter(Boolean).join('\n');
}

export function parseEvent(line: string): TerraformEvent | undefined {
  const event = parseJson<Omit<TerraformEvent, 'text'> & { '@message'?: string }>(line);
  if (typeof event?.type !== 'string') return undefined;
  const { type, hook, diagnostic } = event;
  const text = diagnostic ? diagnosticText(diagnostic) : (event['@message'] ?? '');
  return { type, text, hook, diagnostic };
}

/** Lines that start with a number quote the configuration, a backend's keys included. */
export function withoutQuotedLines(text: string): string {
  return text.replace(/^ +\d+: .*(\n|$)/gm, '').trim();
}

/** The errors of a failed command. Its other output is left alone, since it can hold values. */
export function errorsOf(
  command: string,
  events: readonly TerraformEvent[],
  stderr: string,
): Diagnostic[] {
  const errors = events.flatMap(({ diagnostic: it }) => (it?.severity === 'error' ? [it] : []));
  if (errors.length > 0) return errors;
  return [{ summary: `${command} failed`, detail: withoutQuotedLines(stderr) }];
}

/** Without the line breaks at which Terraform has wrapped it. */
export function oneLine(text = ''): string {
  return text.replace(/\s+/g, ' ');
}

/** Whether one of the errors says something like `pattern`, however its lines were wrapped. */
export function mentions(errors: readonly Diagnostic[], pattern: RegExp): boolean {
  return errors.some((error) => pattern.test(oneLine(diagnosticText(error))));
}
