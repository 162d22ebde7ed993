// Errors of Terraform and its providers that have a plain cause and a fix.
import { commandLine, type Choice } from '../app/command-line';
import { groupOf } from '../app/environments';
import { describeLock, lockIn } from '../terraform/locks';
import { oneLine, type Diagnostic } from '../terraform/messages';

interface Known {
  /** Looked for in the error's summary and detail, as one line. */
  readonly says: RegExp;
  /** The type of the resource that failed, where the words alone are not enough. */
  readonly type?: RegExp;
  /** `command` gives `npx lakehouse`, with a command and the stack's environment. */
  readonly advice: string | ((found: string[], command: (name: string) => string) => string);
}

const BAD_CREDENTIALS =
  /invalid (access )?token|token (is |has )?expired|invalid_client|invalid authorization/i;
const DENIED =
  /PERMISSION_DENIED|permission denied|(does ?n[o']t have|lacks?|insufficient|missing|needs?|requires?) .{0,60}(permission|privilege|MANAGE|access|right)|not authorized|unauthorized|forbidden|\b403\b|access ?denied|AuthorizationFailed|only accessible by|admin status|only (an |workspace |account )*admins?|must be .{0,20}admin/i;

const lineOf = ({ summary, detail = '' }: Diagnostic): string => oneLine(`${summary} ${detail}`);

/** Whether the caller is known, and may not do it. */
export function isDenial(error: Diagnostic): boolean {
  return DENIED.test(lineOf(error)) && !BAD_CREDENTIALS.test(lineOf(error));
}

// The first that matches is used, so the general ones come last.
const KNOWN: readonly Known[] = [
  {
    says: /No value for required variable.*?variable "([\w-]+)"/,
    advice: ([, name]) =>
      `A secret or variable has no value. Set the environment variable TF_VAR_${name}.`,
  },
  {
    says: /Saved plan is stale|Saved plan does not match/,
    advice:
      'The state changed after the plan was made, as when a colleague deploys. Run the command again.',
  },
  {
    says: /errored\.tfstate/,
    advice: (_, command) =>
      `The new state could not be saved, and is in errored.tfstate in the stack's folder under cdktf.out. Keep that folder, and run ${command('deploy')} again from it.`,
  },
  {
    says: /Provider configuration not present.*?provider\["[^"]*\/([\w-]+)"\]/,
    advice: ([, provider]) =>
      `The stack still has resources of the ${provider} provider, and the settings for that provider are gone. Put the removed section back, remove its resources and deploy, and remove the section last.`,
  },
  {
    says: /PrivateLinkCannotBeTurnedOff|cannot remove private access setting/,
    advice:
      'Private Link cannot be taken off a workspace. To let every address in again, set "privateLink: { publicAccess: true }".',
  },
  {
    says: /ServerlessCannotBeTurnedOff/,
    advice:
      'Databricks cannot take the network configuration of serverless compute off a workspace. Remove "serverless: false" from privateLink.',
  },
  {
    says: /EntityAlreadyExists/,
    type: /^aws_iam_openid_connect_provider$/,
    advice:
      'The account trusts this CI host already. Set "bootstrap: { existingOidcProvider: true }".',
  },
  {
    says: /reached the limit for metastores/i,
    advice:
      'The account has a metastore in this region already. Set "metastore" to its id, which the account console shows under Catalog, in place of creating one.',
  },
  {
    // OpenTofu leaves out the host of its own registry here.
    says: /available versions for provider registry\.opentofu\.org\//,
    advice:
      'This state was written by OpenTofu, and names its providers. Set TERRAFORM_BINARY_NAME=tofu.',
  },
  {
    says: /Failed to query available provider packages|Failed to install provider/,
    advice:
      'Terraform could not download a provider. Check the network and HTTPS_PROXY, or name your mirror in the file of TF_CLI_CONFIG_FILE.',
  },
  {
    says: /cannot configure default credentials/,
    advice:
      'You are not signed in to Databricks. Run "databricks auth login --host <workspace>", or set DATABRICKS_TOKEN or DATABRICKS_CONFIG_PROFILE.',
  },
  {
    says: /more than one authorization method configured/,
    advice:
      'Several kinds of Databricks credentials are set. Unset all but one, or choose with workspace.authType.',
  },
  {
    says: BAD_CREDENTIALS,
    advice:
      'Your credentials are not accepted: they have expired, or are for another workspace. Sign in again.',
  },
  {
    says: /please run .az login|No valid credential sources found/i,
    advice:
      'You are not signed in to the cloud. Run "az login" or "aws sso login", or set its credential variables.',
  },
  {
    says: /no such host|connection refused|i\/o timeout/,
    advice:
      'A host could not be reached. Check workspace.host, and the VPN or proxy that it needs.',
  },
  {
    says: /": (unexpected )?EOF\b|connection reset by peer/,
    advice: 'The connection was lost. Check the network, and run the command again.',
  },
  {
    says: /servicePrincipal\.user|Service Principal User|Cannot bind the service principal/i,
    advice:
      'To make a job run as a service principal, you need the Service Principal User role on it, also as an admin. Add yourself to workspace.deployers and set workspace.accountId, or ask its manager for the role.',
  },
  {
    says: /only serverless|serverless[- ]only|does(n't| not) support (classic|job clusters)/i,
    advice:
      'This workspace has serverless compute only. Set "compute: serverless" on the job, and remove the clusters.',
  },
  {
    says: /not authorized to create clusters|allow-cluster-create/i,
    advice: 'You may not create clusters. Use "compute: serverless", or a policy that you may use.',
  },
  {
    says: /does not have ([A-Z][A-Z_ ]*[A-Z]) (?:\w+ )?on (Catalog|Schema|Volume|Table|External Location|Storage Credential) '([^']+)'/,
    advice: ([, right, kind = '', name = '']) =>
      `You lack a Unity Catalog privilege. Ask its owner for: GRANT ${right?.replaceAll('_', ' ')} ON ${kind.toUpperCase()} ${name.replace(/[^.]+/g, '`$&`')} TO \`<you>\``,
  },
  {
    says: /Metastore storage root URL does not exist|Default Storage is enabled/i,
    advice:
      'A new catalog needs storage of its own here. Give it a storage location, or name a catalog that exists.',
  },
  {
    says: /Node type (\S+) is not supported/i,
    advice: ([, type], command) =>
      `This workspace has no node type ${type}. ${command('doctor')} suggests one that it has.`,
  },
  {
    says: /Invalid spark version/i,
    advice: (_, command) =>
      `This workspace does not offer that runtime. ${command('doctor')} suggests one that it does.`,
  },
  {
    says: /Validation failed for (\S+?),? /,
    advice: ([, setting]) =>
      `The cluster breaks its policy's rule for ${setting}. Give it a value that the policy allows.`,
  },
  {
    says: /cannot (?:create|update) job: The table '([^']+)'/,
    advice: ([, table]) =>
      `A tableUpdate trigger needs ${table} to exist, and the job's identity to read it. Check the name, or first run what makes the table.`,
  },
  {
    says: /there is no cluster with name/i,
    advice:
      'The cluster is gone. Databricks forgets one that has been stopped for 30 days, unless it is pinned. Deploy the stack that makes it, and set "pinned: true" on it.',
  },
  {
    says: /is not empty/i,
    type: /^databricks_(schema|catalog|directory)$/,
    advice:
      'It still holds data, so it was not deleted. Empty it, or set "removalPolicy: destroy" on it and deploy before you remove it.',
  },
  {
    says: /already exists/i,
    advice:
      'Something of that name exists, and is not in this state. Choose another name, or adopt it under "imports". If this environment made it, its state has moved: check "name" and "state".',
  },
  {
    says: DENIED,
    type: /^databricks_(service_principal|group|entitlements|cluster_policy)$/,
    advice:
      'Only a workspace admin may manage principals, groups and policies. Name one that exists, or deploy an environment with "personal: true", which needs none.',
  },
  {
    says: DENIED,
    type: /^databricks_directory$/,
    advice:
      'You may not write to that workspace folder. Set workspace.rootFolder to one that you manage, or ask an admin for Can Manage on it.',
  },
  {
    says: DENIED,
    type: /^databricks_secret(_acl|_scope)?$/,
    advice:
      'You do not manage this secret scope. Have someone who does add you to workspace.deployers and deploy.',
  },
  {
    says: DENIED,
    type: /^databricks_/,
    advice: (_, command) =>
      `You lack a right in the workspace. ${command('doctor')} says what to ask an admin for.`,
  },
];

/** For a bootstrap, `app` is the folder of its stack, which `unlock` and `terraform` can work on. */
export interface AdviceChoice extends Choice {
  /** What makes that bootstrap run again. `deploy` and `doctor` are of no use to it. */
  readonly bootstrap?: Choice;
}

function adviceOnBootstrap(
  error: Diagnostic,
  type: string,
  { config, env }: Choice,
): string | undefined {
  const again = `run "${commandLine('bootstrap', { config, env })}" again`;
  if (lineOf(error).includes('errored.tfstate'))
    return `The new state could not be saved, and is in errored.tfstate in the stack's folder under .lakehouse/bootstrap. Keep that folder, and ${again}.`;
  if (type.startsWith('databricks_') && isDenial(error))
    return `You lack a right in Databricks. Sign in as an account admin who is also an admin of each workspace that exists, and ${again}.`;
  return undefined;
}

/** The cause and the fix, in plain text, if the error is a known one. */
export function adviceOn(
  error: Diagnostic,
  stackName: string,
  { config, app, bootstrap }: AdviceChoice = {},
): string | undefined {
  const command = (name: string): string =>
    `"${commandLine(name, { config, app, env: groupOf(stackName) })}"`;
  const lock = lockIn([error]);
  if (lock) {
    return `The state of ${stackName} is locked: ${describeLock(lock)}. Wait, or if that command has died, run ${command('unlock')}.`;
  }
  const [, type = ''] = /^(?:module\.[^.]+\.)*(\w+)\./.exec(error.address ?? '') ?? [];
  const special = bootstrap && adviceOnBootstrap(error, type, bootstrap);
  if (special) return special;
  for (const { says, type: wanted, advice } of KNOWN) {
    const found = wanted?.test(type) === false ? null : says.exec(lineOf(error));
    if (found) return typeof advice === 'string' ? advice : advice(found, command);
  }
  return undefined;
}
