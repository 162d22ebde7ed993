// A new role can take longer to come into force than the pause that follows it in the stack.
import { changesIn, child } from '../terraform/format';
import { mentions, type Diagnostic } from '../terraform/messages';
import type { PlannedStack } from '../plan/stack';

/** The pauses after a role on Azure and on AWS, and after a new Entra password. */
const PAUSE = /^time_sleep\.[\w-]*(Effective|(Role|Profile|Rights)Ready)_[0-9A-F]{8}$/;
/** What tries a role as it is made. */
const TRIES_ROLE =
  /^(azurerm_key_vault_secret|databricks_(external_location|instance_profile|mount|mws_credentials|mws_log_delivery|storage_credential))\./;
const REFUSED =
  /\b403\b|forbidden|access ?denied|permission|not authorized|credential validation|self-assuming|assume ?role|invalid client secret/i;
/** The caller's own want of a privilege, and a firewall, which no wait cures. */
const LASTING = /User does not have|ForbiddenBy(Firewall|Connection)/i;

/** The seconds for which a plan pauses after a role. Nothing if it makes or changes none. */
export function pauseAfterRoles({ plan }: PlannedStack): number | undefined {
  const seconds = changesIn(plan)
    .filter(({ address, change }) => PAUSE.test(address) && change.actions.includes('create'))
    .map(({ change }) => Number.parseFloat(String(child(change.after, 'create_duration'))) || 0);
  return seconds.length > 0 ? Math.max(...seconds) : undefined;
}

/** Whether the cloud refused a role, as it does one that is too new. */
export function isRoleRefusal(error: Diagnostic): boolean {
  const isRefused = mentions([error], REFUSED) && !mentions([error], LASTING);
  return isRefused && TRIES_ROLE.test(error.address ?? '');
}
