import { LakehouseError } from '../../lib/core/errors';
import { quote, suggest } from '../../lib/core/suggest';
import { UUID } from '../../lib/core/validate';
import { normalizeHost } from '../../lib/workspace/host';
import { isPlaceholder } from '../../config/variables';
import type { Ask } from '../terminal/questions';
import { wrap } from '../terminal/style';

export const TARGETS = ['existing', 'azure', 'aws'] as const;
export type Target = (typeof TARGETS)[number];

interface Question {
  readonly flag: string;
  /** @default every target */
  readonly target?: Target;
  /** Whether only `prod` needs it, so that a project without one is not asked. */
  readonly forProduction?: boolean;
  readonly text: string;
  /** The environment variable that answers it, where the cloud's own tools have one. */
  readonly variable?: string;
  /** Stands in for a missing answer: a default, or a placeholder that synth warns of. */
  readonly fallback: string;
  /** Tidies an answer, or throws. */
  read(text: string): string;
}

const NO_ID = '00000000-0000-0000-0000-000000000000';

/** Reads text that, in lower case and without `noise`, must match `pattern`. */
export function matching(pattern: RegExp, allowed: string, noise = /^$/): (text: string) => string {
  return (text) => {
    const tidy = text.trim().toLowerCase().replace(noise, '');
    if (pattern.test(tidy)) return tidy;
    throw new LakehouseError(`${quote(text)} is not allowed. Use ${allowed}.`);
  };
}

export function oneOf<T extends string>(choices: readonly T[]): (text: string) => T {
  return (text) => {
    const choice = choices.find((it) => it === text.trim().toLowerCase());
    if (choice) return choice;
    throw new LakehouseError(`${quote(text)} is not allowed. ${suggest(text, choices)}`);
  };
}

/** Whether a deployer is one user or one service principal, and not a group. */
export function isOneIdentity(deployer: string): boolean {
  return /^(?!group:).*@/.test(deployer) || UUID.pattern.test(deployer);
}

const DEPLOYER =
  /^(?!.*(["\\\p{Cc}]|\$\{))(group:[^,;]+|(?!group:)([^\s@,;]+@[^\s@,;]+|[^@,;]{1,255}))$/u;

function readDeployer(text: string): string {
  const tidy = text.trim();
  const allowed = "one group's name, email address or application id";
  const checked = matching(DEPLOYER, allowed)(tidy);
  if (/^(group:\s*)?(users|admins)$/.test(checked)) {
    throw new LakehouseError(
      `${quote(text)} is a group of the workspace alone, which cannot be given the role to run a job as a service principal. Use a group of the account, an email address or an application id.`,
    );
  }
  // A group's name keeps its capitals.
  return isOneIdentity(checked) ? checked : tidy.replace(/^group:\s*/i, 'group:');
}

const QUESTION_FOR = {
  host: {
    flag: '--host <url>',
    target: 'existing',
    text: "the workspace's URL",
    variable: 'DATABRICKS_HOST',
    fallback: 'https://change-me.cloud.databricks.com',
    read: normalizeHost,
  },
  catalog: {
    flag: '--catalog <name>',
    target: 'existing',
    text: 'an existing catalog to create schemas in',
    fallback: 'change_me',
    read: matching(/^[^\s./`\p{Cc}]{1,255}$/u, 'a name without spaces, "." or "/"'),
  },
  subscriptionId: {
    flag: '--subscription-id <id>',
    target: 'azure',
    text: "the Azure subscription's id",
    variable: 'ARM_SUBSCRIPTION_ID',
    fallback: NO_ID,
    read: matching(UUID.pattern, UUID.allowed),
  },
  location: {
    flag: '--location <name>',
    target: 'azure',
    text: 'the Azure location',
    fallback: 'westeurope',
    read: matching(/^[a-z]+\d?$/, 'a location such as westeurope', /\s/g),
  },
  awsAccountId: {
    flag: '--aws-account-id <id>',
    target: 'aws',
    text: "the AWS account's id",
    fallback: '000000000000',
    read: matching(/^\d{12}$/, '12 digits', /[\s-]/g),
  },
  region: {
    flag: '--region <name>',
    target: 'aws',
    text: 'the AWS region',
    variable: 'AWS_REGION',
    fallback: 'eu-west-1',
    read: matching(/^[a-z]{2}(-[a-z]+)+-\d$/, 'a region such as eu-west-1'),
  },
  databricksAccountId: {
    flag: '--databricks-account-id <id>',
    forProduction: true,
    text: "the Databricks account's id, for prod",
    variable: 'DATABRICKS_ACCOUNT_ID',
    fallback: NO_ID,
    read: matching(UUID.pattern, UUID.allowed),
  },
  deployer: {
    flag: '--deployer <who>',
    forProduction: true,
    text: "who deploys prod: a group, an email address or a service principal's application id",
    fallback: 'change-me@example.com',
    read: readDeployer,
  },
} satisfies Record<string, Question>;

export type AnswerName = keyof typeof QUESTION_FOR;
export type Answers = Readonly<Partial<Record<AnswerName, string>>>;

export const QUESTIONS = Object.entries<Question>(QUESTION_FOR).map(([name, question]) => ({
  ...question,
  name: name as AnswerName,
}));

/** Reads the value of a flag or a variable, and names it in an error. */
export function readFrom<T>(source: string, text: string, read: (text: string) => T): T {
  try {
    return read(text);
  } catch (error) {
    if (!LakehouseError.isLakehouseError(error)) throw error;
    throw new LakehouseError(`${source}: ${error.message}`);
  }
}

/** Asks until the answer is good. An empty one gives `undefined`. */
export async function askFor<T>(
  ask: Ask,
  question: string,
  read: (text: string) => T,
): Promise<T | undefined> {
  for (let complaint = ''; ;) {
    const text = (await ask(`${complaint}${wrap(`${question}:`, process.stderr)} `)).trim();
    try {
      return text === '' ? undefined : read(text);
    } catch (error) {
      if (!LakehouseError.isLakehouseError(error)) throw error;
      complaint = `${wrap(`  ${error.message}`, process.stderr)}\n`;
    }
  }
}

export function flagOf({ flag }: Question): string {
  return flag.replace(/ .*/, '');
}

/**
 * The target's answers, and those in `also`: each from its flag, else its variable, else the
 * terminal, else a stand-in.
 */
export async function collectAnswers(
  target: Target,
  flags: Answers,
  env: NodeJS.ProcessEnv,
  ask: Ask | undefined,
  also: readonly AnswerName[] = [],
  production = true,
): Promise<Answers> {
  const applying = QUESTIONS.filter(
    (it) => (it.target ?? target) === target || also.includes(it.name),
  );
  const needed = applying.filter(
    ({ name, forProduction }) =>
      production || !forProduction || also.includes(name) || flags[name] !== undefined,
  );
  const stray = QUESTIONS.find((it) => flags[it.name] !== undefined && !applying.includes(it));
  if (stray) {
    throw new LakehouseError(
      `${flagOf(stray)} goes with --target ${stray.target}, but the target is ${target}.`,
    );
  }
  const answers: Partial<Record<AnswerName, string>> = {};
  for (const question of needed) {
    const { name, variable, read } = question;
    const [given, inherited] = [flags[name], variable && env[variable]];
    if (given !== undefined) answers[name] = readFrom(flagOf(question), given, read);
    else if (inherited) answers[name] = readFrom(`$${variable}`, inherited, read);
  }
  for (const { name, text, fallback, read } of needed) {
    const question = `${text.charAt(0).toUpperCase()}${text.slice(1)} [${isPlaceholder(fallback) ? 'later' : fallback}]`;
    answers[name] ??= (ask && (await askFor(ask, question, read))) ?? fallback;
  }
  return answers;
}
