// What a deploy needs of this machine: Terraform, the values of its variables, and the state.
import { isBefore } from '../../lib/core/collections';
import { objectAt } from '../../lib/output/json';
import type { OutputStack } from '../../lib/output/stack';
import { runProcess } from '../../lib/system/process';
import { jsonObject } from '../databricks/transport';
import type { Deployed } from '../deployed/deployed';
import { assignmentsIn, requiredVariables } from '../files/variable-files';
import { cannotRun, terraformBinary } from '../terraform/binary';
import { ok, problem, type Finding } from './finding';

export function checkTerraform(stacks: readonly OutputStack[]): Finding {
  const binary = terraformBinary(process.env);
  const env = { ...process.env, CHECKPOINT_DISABLE: '1' };
  const { error, stdout, ending } = runProcess(binary, ['version', '-json'], {
    env,
    timeoutMs: 60_000,
  });
  if (error) return problem(cannotRun(binary, error).message);
  const version = jsonObject(stdout)?.terraform_version;
  if (typeof version !== 'string')
    return problem(
      `"${binary} version -json" ${ending}, and gave no version`,
      'Install a current Terraform or OpenTofu.',
    );
  const least = stacks
    .map(({ json }) => String(objectAt(json.terraform).required_version))
    .flatMap((constraint) => /(?:>=|~>)\s*([\d.]+)/.exec(constraint)?.[1] ?? [])
    .find((it) => isBefore(version, it));
  if (!least) return ok(`${binary} ${version} is installed`);
  const text = `${binary} is ${version}, and this environment needs ${least} or later`;
  return problem(text, 'Install a newer one.');
}

export function checkVariables(stacks: readonly OutputStack[]): Finding[] {
  const { env } = process;
  const mayBeInFlags = Object.entries(env).some(
    ([key, value]) => key.startsWith('TF_CLI_ARGS') && value?.includes('-var'),
  );
  const unset = (mayBeInFlags ? [] : stacks).flatMap((stack) => {
    const required = requiredVariables(stack).filter((name) => !(`TF_VAR_${name}` in env));
    const given = new Map(required.length > 0 ? [stack.directory, '.'].flatMap(assignmentsIn) : []);
    return required.filter((name) => !given.has(name)).map((name) => `TF_VAR_${name}`);
  });
  if (unset.length === 0) return [];
  const names = [...new Set(unset)].join(', ');
  return [problem(`A deploy needs a value for ${names}`, 'Set each as an environment variable.')];
}

export async function checkStates(
  stacks: readonly OutputStack[],
  deployed: Deployed,
): Promise<Finding> {
  try {
    // Stacks share a backend, so after one failure the others would fail for the same reason.
    for (const stack of stacks) await deployed.state(stack);
    return ok("Terraform's state can be read");
  } catch (error) {
    return problem((error as Error).message);
  }
}
