import { TerraformStack } from 'cdktf';
import type { IConstruct } from 'constructs';
import { formsIn, secretsOf, WAIVER } from '../leaks/detect';
import { settingsIn } from '../leaks/settings';
import { ValidationError } from './errors';
import { escapeText, unescapeText, STRING_TOKEN } from './escape';
import { sharedTable } from './registry';
import { notesOf } from './stack-notes';

const waivedIn = sharedTable<string, true>('not-secrets');
const REFER = 'Keep it in a secret scope, and pass that secret.';

/**
 * Says that a value only looks like a secret, and returns it. Synth, the checks and the preview
 * then take it as ordinary text anywhere in the app. In a file, end its line with `# not a secret`.
 *
 * @example
 * job.addParameter('demo_password', notASecret(job, 'open-sesame'));
 */
export function notASecret(scope: IConstruct, value: string): string {
  waivedIn(scope).set(value, true);
  return value;
}

export function isNotASecret(scope: IConstruct, value: string): boolean {
  return waivedIn(scope).has(value);
}

/**
 * Refuses a setting whose name or form shows a literal secret. The message never repeats it.
 * @param name Unset to go by the form alone.
 */
export function checkNoSecret(
  scope: IConstruct,
  prop: string,
  name: string | undefined,
  value: string,
  fix = REFER,
): string {
  const literal = value.replace(STRING_TOKEN, '${}');
  const found =
    name === undefined ? formsIn(literal) : secretsOf(literal === value ? name : '', literal);
  if (found.length === 0) return value;
  // What was waived may have become part of a longer text, such as JSON, or have been escaped.
  const waived = [...waivedIn(scope).keys()].flatMap((it) => [it, escapeText(it)]);
  const isWaived = (secret: string): boolean =>
    waived.some((it) => it === secret || it === value || secretsOf('', it).includes(secret));
  if (!found.every(isWaived)) {
    throw new ValidationError(
      scope,
      prop,
      `this looks like a literal secret, which would be written to cdktf.out. ${fix} If it is none, end its line with "# ${WAIVER}", or in TypeScript pass it through notASecret().`,
    );
  }
  const notes = notesOf(TerraformStack.of(scope));
  // Escaped, since CDKTF resolves the notes as it does all text.
  notes.notSecrets = [...new Set([...(notes.notSecrets ?? []), escapeText(unescapeText(literal))])];
  return value;
}

/** Refuses a literal secret anywhere in a resource's configuration. */
export function checkNoSecretsIn(scope: IConstruct, config: unknown): void {
  for (const { prop, name, text } of settingsIn(config)) checkNoSecret(scope, prop, name, text);
}
