import { isPlaceholder } from '../../config/variables';
import { isOneIdentity, type Answers, type Target } from './answers';
import { asTypeScript, asYaml, remarked, type Outline, type Value } from './outline';
import type { RemoteState } from './state';

export const STARTER_ENVIRONMENTS = ['dev', 'prod'] as const;
export const PLACEHOLDER_MARK = 'CHANGE ME';

/** What the first configuration is made from. */
export interface Starter {
  readonly name: string;
  readonly target: Target;
  readonly answers: Answers;
  readonly environments: readonly (typeof STARTER_ENVIRONMENTS)[number][];
  readonly state: RemoteState | undefined;
  /** Who is told of a failure in every environment. */
  readonly notify: string | undefined;
  /** Otherwise, who is told of one in `prod`. */
  readonly notifyInProd: string | undefined;
  readonly timezone: string;
  readonly lockFile: string | undefined;
  /** Why the job gets a cluster; without a reason it runs on serverless. */
  readonly cluster: string | undefined;
  /** Whether `dev` keeps off the Kedro environment of its name. */
  readonly devUsesBase: boolean;
}

const beside = (value: Value, comment: string) => remarked(value, { beside: comment });
const above = (comment: string, value: Value) => remarked(value, { above: comment });
const inline = (value: Outline) => remarked(value, { inline: true });

/** An answer, which is marked if it is only a placeholder. */
function answer(text = '', value: Value = text, comment?: string): Outline[string] {
  return remarked(value, { beside: isPlaceholder(text) ? PLACEHOLDER_MARK : comment });
}

function place({ target, answers }: Starter): Outline {
  const ownOfEach =
    'Each environment gets its own network, workspace, secret store, data lake and catalog.';
  switch (target) {
    case 'existing':
      return {
        workspace: above(
          'A workspace and a catalog that exist. Each environment gets its own schema there.',
          { host: answer(answers.host) },
        ),
        catalog: answer(answers.catalog),
      };
    case 'azure':
      return {
        azure: above(ownOfEach, {
          subscriptionId: answer(answers.subscriptionId),
          location: answer(answers.location),
        }),
      };
    case 'aws':
      return {
        aws: above(ownOfEach, {
          accountId: answer(answers.awsAccountId),
          region: answer(answers.region),
          workspace: remarked(
            { restrictRole: true },
            { inline: true, beside: "Databricks' role reaches this network alone" },
          ),
        }),
        workspace: { accountId: answer(answers.databricksAccountId) },
      };
  }
}

function backend({ name, state, target, answers }: Starter): Outline {
  const examples: Record<Target, RemoteState> = {
    existing: { kind: 'workspace' },
    azure: { kind: 'azurerm', storageAccountName: 'mystate', containerName: 'tfstate' },
    aws: { kind: 's3', bucket: 'my-state' },
  };
  const { kind, ...storage } = state ?? examples[target];
  const region = kind === 's3' ? (answers.region ?? 'eu-west-1') : undefined;
  return { [kind]: inline({ ...storage, region, keyPrefix: name }) };
}

function job({ notify, notifyInProd, timezone, cluster }: Starter): Outline {
  const notifications = remarked({ onFailure: [notify ?? 'team@example.com'] }, { off: !notify });
  return {
    pipeline: '__default__',
    groupBy: beside('node', 'or namespace, tag, pipeline'),
    compute:
      cluster === undefined
        ? beside('serverless', 'or {} for a single-node job cluster')
        : beside({}, `a single-node job cluster: ${cluster}`),
    schedule: inline({ cron: '0 3 * * *', timezone }),
    experiment: 'runs',
    timeout: '2h',
    notifications: notifyInProd ? undefined : notifications,
  };
}

function dev({ devUsesBase }: Starter): Outline {
  const env = beside('base', "conf/dev names the bundle's shared storage");
  return {
    personal: beside(true, 'each developer has a copy, which runs as them'),
    mode: beside('development', 'schedules are paused, and a destroy removes data'),
    kedro: devUsesBase ? { env } : undefined,
  };
}

const UPLOAD_INPUTS = remarked(
  { uploadInputs: true },
  {
    above:
      'Production reads raw data from its volume "data". To upload the files of data/ there, as dev does:',
    inline: true,
    off: true,
  },
);

const NOBODY_TOLD = above(
  'Nobody is told when the job fails. Set its notifications above, and remove this.',
  { waivers: { 'job-failure-notification': ['No address has been chosen yet'] } },
);

function prod({ target, answers, notify, notifyInProd }: Starter): Outline {
  const { databricksAccountId, deployer = '' } = answers;
  const isGroup = !isOneIdentity(deployer);
  const inEntra = [deployer.replace(/^group:/, '')];
  const deployerGroupNames = answer(deployer, inEntra, 'the same group in Entra, for the vault');
  // Alone, this name would be the key of the principal below.
  const deployers = [deployer === 'runner' ? 'group:runner' : deployer];
  const notifications = notifyInProd ? { onFailure: [notifyInProd] } : undefined;
  return {
    mode: beside('production', 'data is retained'),
    azure: target === 'azure' && isGroup ? { deployerGroupNames } : undefined,
    workspace: {
      accountId: target === 'aws' ? undefined : answer(databricksAccountId),
      deployers: answer(deployer, deployers, 'everyone who deploys prod'),
      isolated:
        target === 'existing' ? undefined : beside(true, 'no other workspace sees its data'),
      // A group cannot own a job.
      owner: isGroup ? 'runner' : answer(deployer),
    },
    kedro: UPLOAD_INPUTS,
    servicePrincipals: above(
      'The job runs as a service principal, which only a workspace admin can create.',
      { runner: {} },
    ),
    jobs: { nightly: { runAs: 'runner', notifications } },
    checks: (notify ?? notifyInProd) ? undefined : NOBODY_TOLD,
  };
}

function outline(starter: Starter): Outline {
  const { name, lockFile, state, environments } = starter;
  return {
    name,
    kedro: { project: '.', dependencies: lockFile ? inline({ lockFile }) : undefined },
    ...place(starter),
    experiments: above("The MLflow experiment that tracks the job's runs.", { runs: {} }),
    jobs: above('Try one on this machine with: npx lakehouse rehearse', { nightly: job(starter) }),
    state: remarked(backend(starter), {
      above: state
        ? "Terraform's state. Keep keyPrefix as it is, also if the name changes."
        : "Terraform's state is a local file. A team, and CI, share it instead:",
      off: !state,
    }),
    environments: above('Everything above is a default, which an environment can override.', {
      dev: environments.includes('dev') ? dev(starter) : undefined,
      prod: environments.includes('prod') ? prod(starter) : undefined,
    }),
  };
}

export function lakehouseYml(starter: Starter): string {
  const schema =
    '# yaml-language-server: $schema=node_modules/cdktf-lakehouse/schema/lakehouse.schema.json';
  return [schema, ...asYaml(outline(starter)), ''].join('\n');
}

export function mainTs(starter: Starter): string {
  return [
    "import { App } from 'cdktf';",
    "import { Environment, type LakehouseConfig } from 'cdktf-lakehouse';",
    '',
    'const config: LakehouseConfig = {',
    ...asTypeScript(outline(starter)),
    '};',
    '',
    'const app = new App();',
    'for (const name of Object.keys(config.environments)) {',
    '  // It exposes its stacks and constructs, such as `.workloadStack` and `.jobs`, for you to add to.',
    '  new Environment(app, name, config);',
    '}',
    'app.synth();',
    '',
  ].join('\n');
}
