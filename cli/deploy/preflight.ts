import * as fs from 'node:fs';
import { LakehouseError } from '../../lib/core/errors';
import { commandLine } from '../app/command-line';
import type { LoadedEnvironment } from '../app/load-environment';
import { examine } from '../doctor/examine';
import { formatFindings, type Finding } from '../doctor/finding';
import { checkVariables } from '../doctor/machine';
import { count, visible } from '../plan/markdown';
import { dataFolder } from '../terraform/backend';
import type { Operation } from './operation';

function refuseUnsetVariables({ stacks, choice }: LoadedEnvironment): void {
  const [unset] = checkVariables(stacks);
  if (!unset) return;
  const code = stacks.find(({ name }) => name.endsWith('-workload'));
  const alone =
    code && !choice?.stack && checkVariables([code]).length === 0
      ? `\nOnce the rest is deployed, code and jobs need none: ${commandLine('deploy', { ...choice, stack: [code.name] })}`
      : '';
  throw new LakehouseError(`${unset.text}. ${unset.fix} Nothing was changed.${alone}`);
}

/**
 * Makes the doctor's checks. One that cannot be made is said so, and does not stop the deploy.
 * @param prepareStates Brings along a state that has moved or was not saved, or refuses.
 * @returns The problems, if the stacks are deployed, since a plan that is empty takes no rights.
 */
export async function checkWorkspace(
  operation: Operation,
  prepareStates: () => Promise<void>,
): Promise<Finding[]> {
  const { environment, terraform, workspaces, display, log } = operation;
  const { stacks } = environment;
  refuseUnsetVariables(environment);
  const ask = (): Promise<Finding[]> =>
    examine(stacks, { resolve: workspaces.resolve, state: (stack) => terraform.state(stack) });
  let findings = await ask();
  const wasUsed = stacks.some((stack) => fs.existsSync(dataFolder(stack, terraform.variables)));
  if (wasUsed && findings.some(({ level }) => level === 'problem')) {
    await prepareStates();
    findings = await ask();
  }
  log.add(formatFindings(findings));
  const [unknown, problems = []] = ['unknown', 'problem'].map((level) =>
    findings.filter((it) => it.level === level),
  );
  if (unknown?.[0]) {
    const more = unknown.length > 1 ? ` (and ${unknown.length - 1} more, in the log)` : '';
    display.tell(`? ${visible(log.redactor.redact(unknown[0].text))}${more}`);
  }
  if (problems.length === 0) return [];
  const states = await Promise.all(stacks.map((it) => terraform.state(it).catch(() => undefined)));
  return states.some(Boolean) ? problems : refuseProblems(operation, problems);
}

export function refuseProblems(
  { environment: { name }, display, log }: Operation,
  problems: readonly Finding[],
): never {
  display.tell(...log.redactor.redact(formatFindings(problems)).split('\n').map(visible));
  throw new LakehouseError(
    `${count(problems.length, 'check')} failed, so ${name} was not deployed. If a check is wrong, pass --no-doctor.`,
  );
}
