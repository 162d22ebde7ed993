import { sortedUnique } from '../../../lib/core/collections';
import type { Phrase } from '../model';
import { changesIn, child, withoutKey } from '../../terraform/format';
import { inputHolding } from '../absent-inputs';
import { at } from '../values';
import { code } from '../markdown';
import type { Change } from './change';
import { namesIn } from './diff';
import { transition } from './settings';

/** What goes with a resource when it is deleted. */
const CONTENTS: ReadonlyMap<string, Phrase> = new Map([
  ['aws_kms_key', 'access to everything that it encrypts'],
  ['aws_s3_bucket', 'its objects'],
  ['aws_secretsmanager_secret', 'its value'],
  ['azurerm_databricks_workspace', 'its notebooks, jobs, experiments and DBFS files'],
  ['azurerm_key_vault', 'its secrets and keys'],
  ['azurerm_key_vault_key', 'access to everything that it encrypts'],
  ['azurerm_key_vault_secret', 'its value and earlier versions'],
  ['azurerm_resource_group', 'everything in it'],
  ['azurerm_storage_account', 'all of its containers and files'],
  ['azurerm_storage_blob', 'its content'],
  ['azurerm_storage_container', 'its files'],
  ['azurerm_storage_data_lake_gen2_filesystem', 'its files'],
  ['azurerm_storage_data_lake_gen2_path', 'its files'],
  ['databricks_catalog', 'its schemas, tables, volumes and models'],
  ['databricks_directory', 'its notebooks and files'],
  ['databricks_job', 'its run history'],
  ['databricks_metastore', 'all of its catalogs'],
  ['databricks_mlflow_experiment', 'its runs, with their metrics and artifacts'],
  ['databricks_mlflow_model', 'its versions'],
  ['databricks_mws_workspaces', 'its notebooks, jobs and experiments'],
  ['databricks_pipeline', 'its tables'],
  ['databricks_registered_model', 'its versions'],
  ['databricks_schema', 'its tables, volumes and models'],
  ['databricks_secret_scope', 'its secrets'],
  ['databricks_sql_table', 'its rows'],
  ['databricks_volume', 'its files'],
]);

/** It holds only what a deploy uploads again. */
const UPLOAD_FOLDER = /^databricks_directory\.UploadFolder-[0-9a-f]+_/;

/** The flag without which the provider refuses to delete one that holds anything. */
const FORCE_FLAGS: ReadonlyMap<string, string> = new Map([
  ['aws_s3_bucket', 'force_destroy'],
  ['databricks_catalog', 'force_destroy'],
  ['databricks_directory', 'delete_recursive'],
  ['databricks_metastore', 'force_destroy'],
  ['databricks_schema', 'force_destroy'],
]);

const CREDENTIALS =
  /^(databricks_(service_principal_secret|token|obo_token)|azuread_\w+_password|aws_iam_access_key|time_rotating)$/;
const STORED_SECRETS =
  /^(databricks_secret|azurerm_key_vault_secret|aws_secretsmanager_secret_version)$/;
const ROTATING =
  /^(time_rotating|rotate_when_changed|(start|end)_date|lifetime(_seconds)?|rotation_\w+|triggers|(string_value|value|secret_string)(_wo_version)?)$/;

const REASONS: Readonly<Record<string, Phrase>> = {
  delete_because_no_resource_config: 'it is no longer in the program',
  delete_because_no_module: 'its module is no longer in the program',
  delete_because_no_move_target: 'it is moved to an address that is not in the program',
  delete_because_wrong_repetition: 'its `count` or `for_each` changed',
  delete_because_count_index: 'its index is past `count`',
  delete_because_each_key: 'its key left `for_each`',
  replace_because_tainted: 'an earlier deploy left it tainted',
  replace_by_request: 'a replacement was requested',
};

/** Whether a secret is only renewed: the same one, in the same place, with a new value. */
export function isRotation({ type, action, forcing, differences }: Change): boolean {
  if (!CREDENTIALS.test(type) && !STORED_SECRETS.test(type)) return false;
  const changed = action === 'replace' ? forcing : differences.map(({ path }) => namesIn(path));
  if (action !== 'replace' && (action !== 'update' || changed.length === 0)) return false;
  return changed.every(([name = '']) => ROTATING.test(name));
}

/** Why Terraform deletes or replaces it. */
export function causeOf(change: Change): Phrase {
  const { forcing, differences, reason, config } = change;
  if (change.deposed) return 'it is left over from a replacement that did not finish';
  if (reason === 'replace_by_triggers') {
    const triggers = [child(config, 'lifecycle', 'replace_triggered_by') ?? []].flat();
    const sticky = /_StickySettings_\w+\["run_as"\]$/;
    const movesRunAs = changesIn(change.stack.plan).some(
      ({ address, previous_address: from = '' }) =>
        sticky.test(from) && triggers.includes(withoutKey(address)),
    );
    if (movesRunAs)
      return 'its `runAs` is removed, which the provider cannot do in place. To keep the job, set `runAs` or `workspace.owner`';
    if (triggers.length === 1 && /_StickySettings_/.test(String(triggers[0])))
      return 'under an existing policy, the provider cannot take away its instance profile or the type of its driver. To keep it, give the new value';
    const named = triggers.map((it) => code(String(it))).join(' or ');
    if (forcing.length === 0)
      return `forced by a change of ${named || 'what its `replace_triggered_by` names'}`;
  }
  const forced = sortedUnique(forcing.map((names) => names.join('.'))).map((name) => {
    const found = differences.find(({ path }) => namesIn(path).join('.') === name);
    return found ? `${code(name)} (${transition(found.before, found.after)})` : code(name);
  });
  if (forced.length > 0) return `forced by ${forced.join(', ')}`;
  return REASONS[reason ?? ''] ?? 'Terraform gives no reason';
}

/** What deleting or replacing it does to the data in it. */
export function consequences(change: Change): { dataLoss?: Phrase; caution?: Phrase } {
  const { type, before, config } = change;
  if (change.action === 'delete' && inputHolding(change.stack, change, before)) {
    return { dataLoss: 'an input that jobs read, and that this checkout lacks' };
  }
  const contents = CONTENTS.get(type);
  if (contents === undefined || UPLOAD_FOLDER.test(change.address)) return {};
  const kinds = ['volume_type', 'table_type'].map((key) => at(before, key));
  if (kinds.includes('EXTERNAL'))
    return { caution: 'It is external, so its files stay in storage.' };
  if (kinds.includes('VIEW') || at(before, 'backend_type') === 'AZURE_KEYVAULT') return {};

  const flag = FORCE_FLAGS.get(type);
  if (flag !== undefined && at(before, flag) !== true) {
    return {
      // Folders come and go with the code, and whatever else is in one is listed or stops the deploy.
      ...(type !== 'databricks_directory' && { dataLoss: contents }),
      caution: `${code(flag)} is off, so the deploy stops unless it has been emptied first.`,
    };
  }
  if (child(config, 'lifecycle', 'prevent_destroy') === true) {
    return { dataLoss: contents, caution: '`prevent_destroy` makes Terraform refuse this.' };
  }
  return { dataLoss: contents };
}
