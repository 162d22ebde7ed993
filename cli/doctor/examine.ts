import { getOrCreate, sortedUnique } from '../../lib/core/collections';
import { stacksFrom, type OutputResource, type OutputStack } from '../../lib/output/stack';
import { currentCaller } from '../databricks/caller';
import {
  providerSettings,
  workspaceProvider,
  WorkspaceUnknown,
  type ConnectOptions,
} from '../databricks/connect';
import { CredentialsRejected } from '../databricks/errors';
import { signIn, UnsupportedSignIn, type Settings } from '../databricks/sign-in';
import { Transport } from '../databricks/transport';
import { Deployed } from '../deployed/deployed';
import { checkAdminWork } from './checks/admin';
import { checkCatalog } from './checks/catalog';
import { checkCompute } from './checks/compute';
import { checkFolders } from './checks/folders';
import { checkJobs } from './checks/jobs';
import { checkLookUps } from './checks/look-ups';
import { checkOwnAccess } from './checks/own-access';
import { checkScopes } from './checks/secrets';
import { attempt, ok, problem, together, unknown, type Finding } from './finding';
import { Recorded, type ReadState } from './recorded';
import { Subject } from './subject';

export interface ExamineOptions extends Omit<ConnectOptions, 'resource'> {
  /**
   * Whether it is a problem that the workspace cannot be asked at all.
   * @default false, since the provider has ways to sign in that these commands lack
   */
  readonly mustSignIn?: boolean;
  /** @default nothing is known of earlier deploys */
  readonly state?: ReadState;
}

/** What is deployed through providers with the same settings. */
interface Workspace {
  readonly settings: Settings;
  readonly resources: OutputResource[];
}

const CHECKS = {
  'what takes an admin': checkAdminWork,
  'the workspace folders': checkFolders,
  'Unity Catalog': checkCatalog,
  'the compute': checkCompute,
  'what is looked up by name': checkLookUps,
  'the jobs': checkJobs,
  'the secret scopes': checkScopes,
  'that you keep your own permissions': checkOwnAccess,
};

const CLOUDS = {
  azurerm: 'Azure',
  azuread: 'Microsoft Entra ID',
  aws: 'AWS',
  databricks: 'the Databricks account',
};

const notChecked = (reason: string): Finding =>
  unknown(`Could not check your rights in the workspace: ${reason}`);

async function examineWorkspace(
  { settings, resources }: Workspace,
  recorded: Recorded,
  options: ExamineOptions,
): Promise<Finding[]> {
  // A deploy waits for these checks, so a workspace that does not answer is given up quickly.
  const { env, transport = new Transport({ attempts: 2, timeoutMs: 10_000 }) } = options;
  let subject: Subject;
  try {
    const client = await signIn(settings, { env, transport });
    subject = new Subject(client, await currentCaller(client), resources, recorded);
  } catch (error) {
    const { message } = error as Error;
    const certain =
      error instanceof CredentialsRejected ||
      (options.mustSignIn && !(error instanceof UnsupportedSignIn));
    return [certain ? problem(message) : notChecked(message.replace(/\n.*/s, ''))];
  }
  const results = Object.entries(CHECKS).map(([what, check]) =>
    attempt(what, () => check(subject)),
  );
  const { client, caller } = subject;
  return [
    ok(`Signed in to ${client.host} as ${caller.name}, with ${client.signedInWith}`),
    ...(await together(results)),
  ];
}

function notAsked(resources: readonly OutputResource[]): Finding[] {
  const made = resources.filter(({ mode }) => mode === 'managed');
  const places = Object.entries(CLOUDS).filter(([prefix]) =>
    made.some(({ type }) => type.startsWith(`${prefix}_`)),
  );
  const names = sortedUnique(places.map(([, name]) => name)).join(' and ');
  return names ? [unknown(`Your rights in ${names} are not checked`)] : [];
}

/** Without the developer's name, which offline stands in for the login that the workspace will tell. */
const withoutNotes = (stacks: readonly OutputStack[]): OutputStack[] =>
  stacksFrom(stacks.map((it) => ({ ...it, json: { ...it.json, '//': undefined } })));

/** Asks the workspace whether this caller can deploy these stacks. It only reads, and does not throw. */
export async function examine(
  stacks: readonly OutputStack[],
  options: ExamineOptions = {},
): Promise<Finding[]> {
  const { resolve = new Deployed().resolve, state } = options;
  const original = (stack: OutputStack): OutputStack =>
    stacks.find(({ name }) => name === stack.name) ?? stack;
  const recorded = new Recorded(state && ((stack) => state(original(stack))));
  const workspaces = new Map<string, Workspace>();
  const elsewhere: OutputResource[] = [];
  const findings: Finding[] = [];
  for (const resource of withoutNotes(stacks).flatMap(({ resources }) => resources)) {
    if (!resource.type.startsWith('databricks_') || !workspaceProvider(resource.stack, resource)) {
      elsewhere.push(resource);
      continue;
    }
    try {
      const settings = await providerSettings(original(resource.stack), { resource, resolve });
      const key = JSON.stringify(settings);
      getOrCreate(workspaces, key, () => ({ settings, resources: [] })).resources.push(resource);
    } catch (error) {
      const isNew = error instanceof WorkspaceUnknown && !error.message.includes('TF_VAR_');
      findings.push(notChecked(isNew ? 'it does not exist yet' : (error as Error).message));
    }
  }
  const asked = [...workspaces.values()].map((it) => examineWorkspace(it, recorded, options));
  const all = [...findings, ...(await together(asked)), ...notAsked(elsewhere)];
  return [...new Map(all.map((it) => [it.text, it])).values()];
}
