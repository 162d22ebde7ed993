/** A rehearsal takes secrets from environment variables. */
import { LakehouseError } from '../../lib/core/errors';
import { sortedUnique } from '../../lib/core/collections';
import type { ReleaseSecret } from '../../lib/kedro/release';
import { Redactor } from '../../lib/leaks/redactor';

const PREFIX = 'LAKEHOUSE_SECRET_';

/** The variable for one scope's secret, then the one for that key in any scope. */
export function secretVariables({ scope, key }: ReleaseSecret): [string, string] {
  const name = (text: string): string => PREFIX + text.toUpperCase().replace(/[^A-Z0-9]/g, '_');
  return [name(`${scope}_${key}`), name(key)];
}

export function secretValue(secret: ReleaseSecret, env: NodeJS.ProcessEnv): string | undefined {
  const [inScope, anywhere] = secretVariables(secret);
  return env[inScope] ?? env[anywhere];
}

/** The secret that a cluster's setting names as `{{secrets/scope/key}}`. */
export function referencedSecret(text: string): ReleaseSecret | undefined {
  const [, scope, key] = /^\{\{secrets\/([^/]+)\/([^/]+)\}\}$/.exec(text) ?? [];
  return scope && key ? { scope, key } : undefined;
}

/** A cluster's settings with the values of their secrets. One whose secret is unset is left out. */
export function withSecrets(
  settings: Readonly<Record<string, string>>,
  env: NodeJS.ProcessEnv,
): Record<string, string> {
  const filled = Object.entries(settings).flatMap(([name, given]) => {
    const secret = referencedSecret(given);
    const value = secret ? secretValue(secret, env) : given;
    return value === undefined ? [] : [[name, value] as const];
  });
  return Object.fromEntries(filled);
}

export function checkSecrets(secrets: readonly ReleaseSecret[], env: NodeJS.ProcessEnv): void {
  // The short name will do, unless it would stand for another secret too.
  const variableOf = (secret: ReleaseSecret): string => {
    const [long, short] = secretVariables(secret);
    const isShared = secrets.map(secretVariables).some((it) => it[1] === short && it[0] !== long);
    return isShared ? long : short;
  };
  const lines = secrets
    .filter((secret) => secretValue(secret, env) === undefined)
    .map((it) => `  ${variableOf(it)}  (secret ${it.key} of scope ${it.scope})`);
  if (lines.length === 0) return;
  throw new LakehouseError(
    ['A rehearsal takes secrets from environment variables. Set:', ...sortedUnique(lines)].join(
      '\n',
    ),
  );
}

function fieldsOf(text: string): string[] {
  const fields: string[] = [];
  try {
    JSON.parse(text, (_key, value: unknown) => {
      if (typeof value === 'string') fields.push(value);
      return value;
    });
  } catch {
    // Most secrets are not JSON.
  }
  return fields;
}

// Hiding a shorter text would garble a log, and show the text by where it is missing.
const SHORTEST_HIDDEN = 4;

/** Hides the secrets' values in a text, as Databricks does in a task's output. */
export function redactor(env: NodeJS.ProcessEnv): (text: string) => string {
  const values = Object.entries(env)
    .flatMap(([name, value]) => (name.startsWith(PREFIX) && value ? [value] : []))
    .flatMap((value) => [value, ...fieldsOf(value)])
    .flatMap((value) => value.split(/\r?\n/))
    .filter(({ length }) => length >= SHORTEST_HIDDEN);
  const hiding = new Redactor(values, { mask: '[REDACTED]' });
  return (text) => hiding.redact(text);
}
