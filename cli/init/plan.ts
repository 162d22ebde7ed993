import * as fs from 'node:fs';
import * as path from 'node:path';
import { isPlaceholder } from '../../config/variables';
import { LakehouseError } from '../../lib/core/errors';
import { cloudOfHost } from '../../lib/workspace/host';
import type { Ask } from '../terminal/questions';
import { shellWord } from '../terminal/shell';
import { askFor, collectAnswers, flagOf, isOneIdentity, matching, oneOf } from './answers';
import { QUESTIONS, readFrom, TARGETS, type Answers, type Target } from './answers';
import { bundleNotes, findBundle, mentioningBundle, sharesOldStorage } from './bundle';
import { ciFile } from './ci';
import { environmentsOfOutput, environmentsOfStarter } from './ci/environments';
import { CI_HOSTS, type CiHost } from './ci/pipeline';
import { CLI_NAMES, type CliName } from './deploy-cli';
import { inspectApp } from './inspect-app';
import { describeProject, type ProjectFacts } from './kedro-project';
import { isTaken } from './new-files';
import { packagesIn, projectFiles } from './project-files';
import { lakehouseYml, mainTs, STARTER_ENVIRONMENTS, type Starter } from './starter-config';
import { localStateError, readState, STATE_FORMS } from './state';
import type { InitPlan } from './summary';

export interface InitFlags extends Answers {
  readonly config?: string;
  readonly env?: string;
  readonly target?: string;
  readonly name?: string;
  readonly notify?: string;
  readonly state?: string;
  readonly compute?: string;
  readonly typescript?: boolean;
  readonly ci?: string;
  readonly branch?: string;
  readonly cli?: string | true;
  readonly package?: string;
}

const readName = matching(
  /^[a-z][a-z0-9-]{0,29}$/,
  'a letter and up to 29 letters, digits and "-"',
);
const readEmail = matching(/^[^\s@,;]+@[^\s@,;]+$/, 'one email address');

function optional<T>(
  flag: string,
  text: string | undefined,
  read: (text: string) => T,
): T | undefined {
  return text === undefined ? undefined : readFrom(flag, text, read);
}

/** The CDKTF command line that is asked for, or that the project has. Ours needs none. */
function chooseCli(directory: string, { cli }: InitFlags): CliName | undefined {
  if (cli === true) return 'cdktn';
  const had = CLI_NAMES.find((name) => `${name}-cli` in packagesIn(directory));
  return optional('--cli', cli, oneOf(CLI_NAMES)) ?? had;
}

async function chooseTarget(flags: InitFlags, ask: Ask | undefined): Promise<Target> {
  const question = 'Deploy to an existing workspace, or create one on azure or aws [existing]';
  return (
    optional('--target', flags.target, oneOf(TARGETS)) ??
    QUESTIONS.find(({ name, target }) => target && name !== 'region' && flags[name] !== undefined)
      ?.target ??
    (ask && (await askFor(ask, question, oneOf(TARGETS)))) ??
    'existing'
  );
}

function reasonForCluster(
  flags: InitFlags,
  target: Target,
  project: ProjectFacts,
): string | undefined {
  const asked = optional('--compute', flags.compute, oneOf(['serverless', 'cluster'] as const));
  if (asked) return asked === 'cluster' ? 'it takes the keys of a cluster' : undefined;
  return project.needsCluster ?? (target === 'existing' ? undefined : 'it runs in your network');
}

/** A person who deploys prod hears of its failures, unless someone else is named. */
async function chooseWhoIsTold(
  { deployer = '' }: Answers,
  ask: Ask | undefined,
): Promise<string | undefined> {
  const isPerson = isOneIdentity(deployer) && deployer.includes('@') && !isPlaceholder(deployer);
  const fallback = isPerson ? deployer : undefined;
  const question = `The email address that is told when prod's job fails [${fallback ?? 'later'}]`;
  return (ask && (await askFor(ask, question, readEmail))) ?? fallback;
}

async function describeStarter(
  directory: string,
  flags: InitFlags,
  ask: Ask | undefined,
): Promise<Starter> {
  const project = mentioningBundle(directory, () => describeProject(directory));
  const name = optional('--name', flags.name, readName) ?? project.name;
  const notify = optional('--notify', flags.notify, readEmail);
  const only = optional('--env', flags.env, oneOf(STARTER_ENVIRONMENTS));
  let state = optional('--state', flags.state, readState);
  if (flags.ci && only === 'dev') {
    throw new LakehouseError('dev is personal, so CI never deploys it. Leave out --ci or --env.');
  }
  const target = await chooseTarget(flags, ask);
  if (flags.ci)
    state ??=
      ask && (await askFor(ask, `Where Terraform keeps its state, ${STATE_FORMS}`, readState));
  if (flags.ci && !state) throw localStateError('a new project has', `Add --state ${STATE_FORMS}.`);
  if (state?.kind === 'workspace' && target !== 'existing') {
    throw new LakehouseError(
      `--state: a workspace cannot hold the state of the stack that creates it. With --target ${target}, use an S3 bucket or an Azure container.`,
    );
  }
  const environments = only ? [only] : STARTER_ENVIRONMENTS;
  const answers = await collectAnswers(
    target,
    flags,
    process.env,
    ask,
    [
      ...(state?.kind === 's3' ? ['region' as const] : []),
      ...(target === 'aws' ? ['databricksAccountId' as const] : []),
    ],
    only !== 'dev',
  );
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const timezone = /^(?!Etc)\w+\/[\w/+-]+$/.test(timeZone) ? timeZone : 'UTC';
  return {
    name,
    target,
    answers,
    environments,
    lockFile: project.lockFile,
    cluster: reasonForCluster(flags, target, project),
    devUsesBase: sharesOldStorage(findBundle(directory, environments)),
    state,
    notify,
    notifyInProd: notify || only === 'dev' ? undefined : await chooseWhoIsTold(answers, ask),
    timezone,
  };
}

function signInAdvice({ target, answers }: Starter): string {
  if (target === 'aws') return 'credentials for AWS and the Databricks account';
  return target === 'azure' || cloudOfHost(answers.host ?? '') === 'azure'
    ? '"az login"'
    : '"databricks auth login"';
}

async function planProject(
  directory: string,
  flags: InitFlags,
  host: CiHost | undefined,
  ask: Ask | undefined,
): Promise<InitPlan> {
  const { config, typescript = false, branch } = flags;
  if (config && typescript)
    throw new LakehouseError('--typescript writes main.ts. Leave out --config.');
  if (config && path.basename(config) !== config)
    throw new LakehouseError(`init writes into ${directory}. Give --config a file name alone.`);
  const cli = chooseCli(directory, flags);
  const starter = await describeStarter(directory, flags, ask);
  const option = config ? ` -c ${shellWord(config)}` : '';
  const app = typescript ? 'npx tsx main.ts' : `npx lakehouse synth${option}`;
  const { files, notes, install } = projectFiles(directory, {
    ...starter,
    typescript,
    cli,
    app,
    spec: flags.package,
  });
  const main = typescript
    ? { file: path.join(directory, 'main.ts'), content: mainTs(starter) }
    : { file: path.join(directory, config ?? 'lakehouse.yml'), content: lakehouseYml(starter) };
  const environments = environmentsOfStarter(starter);
  const ci =
    host && ciFile({ host, directory, projects: [directory], branch, config, environments });
  const bundle = bundleNotes(findBundle(directory, starter.environments));
  return {
    directory,
    files: [main, ...files, ...(ci ? [ci] : [])],
    notes: [...notes, ...bundle, ...(ci ? [ci.advice] : [])],
    next: [
      [install, 'the library and its command line'],
      [`npx lakehouse rehearse${option}`, "run the job here, in the project's Python environment"],
      [`npx lakehouse deploy${option}`, `needs Terraform and ${signInAdvice(starter)}`],
      [`npx lakehouse run${option}`, 'start the deployed job, and follow it'],
    ],
  };
}

/** The pipeline of a project that has its configuration: what it deploys is read from a synth. */
function planCi(directory: string, flags: InitFlags, host: CiHost): InitPlan {
  const unused = [
    ...QUESTIONS.filter(({ name }) => flags[name] !== undefined).map(flagOf),
    ...(['name', 'notify', 'state', 'package', 'compute'] as const)
      .filter((name) => flags[name] !== undefined)
      .map((name) => `--${name}`),
  ];
  if (unused.length > 0) {
    throw new LakehouseError(
      `The project has its configuration, and init overwrites nothing. Leave out ${unused.join(' and ')}, and edit the configuration instead.`,
    );
  }
  const { config, env, branch } = flags;
  const { stacks, projects } = inspectApp(directory, { config, env });
  const environments = environmentsOfOutput(stacks);
  const ci = ciFile({ host, directory, projects, branch, config, environments });
  return { directory, files: [ci], notes: [ci.advice], next: [] };
}

/** Works out every file before any is written. */
export async function planInit(
  given: string,
  flags: InitFlags,
  ask: Ask | undefined,
): Promise<InitPlan> {
  const directory = path.resolve(given);
  if (!fs.statSync(directory, { throwIfNoEntry: false })?.isDirectory()) {
    throw new LakehouseError(`${directory} is not a folder. Name the folder of a Kedro project.`);
  }
  const host = optional('--ci', flags.ci, oneOf(CI_HOSTS));
  const names = flags.config ? [flags.config] : ['lakehouse.yml', 'lakehouse.yaml', 'main.ts'];
  const existing = names.map((name) => path.resolve(directory, name)).find(isTaken);
  if (!existing) return planProject(directory, flags, host, ask);
  if (host) return planCi(directory, flags, host);
  throw new LakehouseError(
    `${existing} exists, and init overwrites nothing. Edit it, add a pipeline with --ci, or remove it to start again.`,
  );
}
