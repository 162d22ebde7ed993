import { getOrCreate, sortedUnique, unlessEmpty } from '../../../lib/core/collections';
import { literalText, addressIn } from '../../../lib/output/expressions';
import { upstreamOf } from '../../../lib/output/stack';
import type { Phrase } from '../model';
import { child, priorResources, withoutKey, type Json } from '../../terraform/format';
import type { Redactor } from '../../../lib/leaks/redactor';
import type { PlannedStack } from '../stack';
import { at, Hidden, plain, textAt, UNKNOWN, type Value } from '../values';
import { code } from '../markdown';
import type { Change } from './change';

const PRINCIPALS = /^databricks_(service_principal|group|user)$/;

const ACRONYMS = /\b(acl|dns|eip|iam|ip|kms|nat|s3|sns|sql|sqs|vpc)\b/g;

/** The ids that group the entries of one section of `lakehouse.yml`. */
const SECTION = '(?:[A-Z][A-Za-z]+s|Bucket|Credential|Location|Profile)';

const KINDS: Readonly<Record<string, string>> = {
  aws_secretsmanager_secret: 'Secrets Manager secret',
  azuread_application: 'Entra application',
  azuread_application_password: 'Entra password',
  azuread_service_principal: 'Entra service principal',
  databricks_access_control_rule_set: 'rule set',
  databricks_dbfs_file: 'DBFS file',
  databricks_directory: 'folder',
  databricks_mlflow_experiment: 'experiment',
  databricks_mws_workspaces: 'workspace',
  databricks_secret_acl: 'secret permission',
  databricks_service_principal_secret: 'OAuth secret',
  databricks_sql_endpoint: 'SQL warehouse',
  databricks_sql_table: 'table',
  terraform_data: 'Terraform data',
  time_rotating: 'rotation clock',
  time_sleep: 'wait',
};

// What users call these is their name in the workspace, made of these attributes.
const NAME_PARTS: Readonly<Record<string, readonly string[]>> = {
  databricks_catalog: ['name'],
  databricks_schema: ['catalog_name', 'name'],
  databricks_volume: ['catalog_name', 'schema_name', 'name'],
  databricks_sql_table: ['catalog_name', 'schema_name', 'name'],
  databricks_registered_model: ['catalog_name', 'schema_name', 'name'],
  databricks_secret: ['key'],
  databricks_secret_scope: ['name'],
  databricks_directory: ['path'],
  databricks_dbfs_file: ['path'],
  databricks_file: ['path'],
  databricks_notebook: ['path'],
  databricks_workspace_file: ['path'],
};

export function kindOf(type: string): string {
  const words = type.replace(/^[a-z0-9]+_/, '').replace(/[^a-z0-9]+/gi, ' ');
  return (
    KINDS[type] ??
    words.replace(ACRONYMS, (word) => word.toUpperCase()).replace('databricks', 'Databricks')
  );
}

/** Names what is in `stacks` by its construct, and service principals too in place of their ids. */
export class Names {
  private readonly byId = new Map<string, string>();
  private readonly idsByName = new Map<string, string[]>();

  constructor(
    readonly stacks: readonly PlannedStack[],
    readonly redactor: Redactor,
  ) {
    // What makes a principal comes last, and so has the last word over what looks it up.
    for (const mode of ['data', 'managed']) {
      for (const stack of stacks) {
        for (const { address, type, values, ...resource } of priorResources(stack.plan)) {
          if (!PRINCIPALS.test(type) || resource.mode !== mode) continue;
          for (const id of [values?.application_id, values?.id]) {
            if (typeof id !== 'string') continue;
            const name = this.principalAt(stack, address);
            this.byId.set(Hidden.digestOf(id), name);
            getOrCreate(this.idsByName, name, () => []).push(redactor.redact(id));
          }
        }
      }
    }
  }

  /** The construct's path in its stack, without the ids that only group or wrap. */
  construct(stack: PlannedStack, address: string): string {
    const bare = withoutKey(address);
    const path = stack.resourceAt(address)?.constructPath;
    // A construct that was removed has left only its address: its ids, and a hash.
    const ids =
      typeof path === 'string'
        ? path.split('/').slice(1)
        : bare.startsWith('module.')
          ? [bare]
          : bare
              .replace(/^(data\.)?[^.]+\.|_[0-9A-F]{8}$/g, '')
              .split(new RegExp(`(?<=^${SECTION})_`));
    const own = ids.filter((id) => id !== 'Resource' && id !== 'Default');
    // A section of `lakehouse.yml`, as in `Jobs/nightly`, has keys that are not capitalized.
    if (new RegExp(`^${SECTION}$`).test(own[0] ?? '') && /^[^A-Z]/.test(own[1] ?? '')) own.shift();
    return this.redactor.redact((own.join('/') || bare) + address.slice(bare.length));
  }

  /** Its key in `lakehouse.yml`, or its construct's id. */
  key(stack: PlannedStack, address: string): string {
    return this.construct(stack, withoutKey(address)).replace(/^.*\//, '');
  }

  label(change: Pick<Change, 'stack' | 'address' | 'type' | 'before' | 'after'>): Phrase {
    const { stack, address, type, before, after } = change;
    const parts = (NAME_PARTS[type] ?? []).map((key) => textAt(before ?? after, key));
    const named = parts.length > 0 && parts.every((part) => part !== undefined);
    return `${kindOf(type)} ${code(named ? parts.join('.') : this.construct(stack, address))}`;
  }

  /** @param expression What the configuration gives for it, which tells who an unknown one is. */
  principal(stack: PlannedStack, value: Value, expression?: Json): string {
    if (value === UNKNOWN) {
      const address = addressIn(expression);
      const known = address !== undefined && stack.resourceAt(address);
      return known ? this.principalAt(stack, address) : plain(value);
    }
    const id = typeof value === 'number' ? String(value) : value;
    if (typeof id !== 'string' && !(id instanceof Hidden)) return plain(value);
    return this.byId.get(Hidden.digestOf(id)) ?? plain(value);
  }

  /** The ids of the principal that is shown as `name`. */
  idsOf(name: string): string[] | undefined {
    return unlessEmpty(sortedUnique(this.idsByName.get(name) ?? []));
  }

  /** The principal in an attribute of a change's old or new values. */
  principalIn(change: Change, side: 'before' | 'after', ...keys: string[]): string {
    return this.principal(change.stack, at(change[side], ...keys), child(change.config, ...keys));
  }

  /** A configured principal: its name as text, or what its reference points at. */
  configuredPrincipal(stack: PlannedStack, expression: Json): string {
    const text = literalText(expression);
    if (text === undefined) return this.principal(stack, UNKNOWN, expression);
    return this.byId.get(Hidden.digestOf(text)) ?? this.redactor.redact(text);
  }

  private principalAt(stack: PlannedStack, address: string): string {
    const declared = stack.resourceAt(address);
    const name = child(declared?.values, 'user_name') ?? child(declared?.values, 'display_name');
    const text = literalText(name);
    if (/^databricks_(group|user)$/.test(declared?.type ?? '') && text)
      return this.redactor.redact(text);
    if (declared?.mode !== 'data' || !text) return this.construct(stack, address);
    for (const owner of upstreamOf(stack, this.stacks)) {
      const made = owner.resources.find(
        ({ mode, type, values }) =>
          mode === 'managed' && type === declared.type && child(values, 'display_name') === name,
      );
      if (made) return this.construct(owner, made.address);
    }
    return this.redactor.redact(text);
  }
}
