import { CONNECT_OUTPUT_PREFIX, PROFILE_NAME, type ConnectOutput } from '../../lib/connect/outputs';
import { LakehouseError } from '../../lib/core/errors';
import { quote, suggest } from '../../lib/core/suggest';
import { normalizeHost } from '../../lib/workspace/host';
import type { OutputStack } from '../../lib/output/read';
import type { Choice } from '../app/command-line';
import {
  declaredOutputs,
  deployAdvice,
  deployedValue,
  type DeclaredOutput,
} from '../terraform/outputs';

const profileOf = ({ value }: DeclaredOutput): string => (value as ConnectOutput).profile;

function choose(stacks: readonly OutputStack[], name: string | undefined): DeclaredOutput {
  const all = declaredOutputs(stacks, CONNECT_OUTPUT_PREFIX);
  const [only, other] = all.filter((it) => name === undefined || profileOf(it) === name);
  if (only && !other) return only;
  if (all.length === 0) {
    throw new LakehouseError(
      'Databricks Connect is not set up. Add "connect: true" and deploy, or choose an environment that has it with -e.',
    );
  }
  const listed = all.map((it) => `${profileOf(it)} (${it.stack.name})`).join(', ');
  throw new LakehouseError(
    only
      ? `There are several profiles: ${listed}. Name one, or choose an environment with -e.`
      : `There is no profile ${quote(name)}. ${suggest(name ?? '', all.map(profileOf))} To write it under another name, use --profile.`,
  );
}

/** What was deployed for Databricks Connect, checked so that it is safe in a file and in a shell. */
export async function deployedConnect(
  stacks: readonly OutputStack[],
  name: string | undefined,
  choice?: Choice,
): Promise<ConnectOutput> {
  const declared = choose(stacks, name);
  const connect = (await deployedValue(declared, choice)) as ConnectOutput;
  const words = [
    connect.profile,
    connect.clientVersion,
    connect.clusterId ?? 'none',
    connect.pythonVersion ?? 'none',
  ];
  if (words.every((word) => typeof word === 'string' && PROFILE_NAME.pattern.test(word))) {
    return { ...connect, host: normalizeHost(connect.host) };
  }
  throw new LakehouseError(
    `The output ${declared.name} in the state of ${declared.stack.name} is malformed. ${deployAdvice(declared.stack, choice)}`,
  );
}
