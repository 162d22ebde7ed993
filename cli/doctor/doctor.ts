import { LakehouseError } from '../../lib/core/errors';
import { loadEnvironment, type LoadedEnvironment } from '../app/load-environment';
import type { EnvironmentOptions } from '../app/options';
import { Deployed } from '../deployed/deployed';
import { examine } from './examine';
import { wrap } from '../terminal/style';
import { formatFindings, ok, problem, type Finding } from './finding';
import { checkStates, checkTerraform, checkVariables } from './machine';
import { count } from '../../lib/core/listed';

/** A statement to copy is indented further, and is not broken. */
function print(text: string): void {
  const lines = text.split('\n').map((it) => (/^ {6}/.test(it) ? it : wrap(it, process.stdout)));
  console.log(lines.join('\n'));
}

function verdict(environment: string, findings: readonly Finding[]): string {
  const having = (level: Finding['level']): number =>
    findings.filter((it) => it.level === level).length;
  const open =
    having('unknown') > 0 ? ` ${count(having('unknown'), 'check')} could not be made.` : '';
  const problems = having('problem');
  return problems > 0
    ? `${count(problems, 'problem')} would stop a deploy of ${environment}.${open}`
    : `Nothing was found that would stop a deploy of ${environment}.${open}`;
}

/** Prints whether this caller can deploy the environment from this machine. False if not. */
export async function doctor(options: EnvironmentOptions): Promise<boolean> {
  const findings: Finding[] = [];
  const show = (...some: Finding[]): void => {
    findings.push(...some);
    if (some.length > 0) print(formatFindings(some));
  };
  let environment: LoadedEnvironment;
  try {
    environment = loadEnvironment(options);
  } catch (error) {
    if (!LakehouseError.isLakehouseError(error)) throw error;
    show(checkTerraform([]), problem(error.message));
    return false;
  }
  const { name, stacks } = environment;
  const deployed = new Deployed();
  const terraform = checkTerraform(stacks);
  // A Kedro project is synthesized by its own Python, so that has been tried too.
  show(terraform, ok(`${name} synthesizes`), ...checkVariables(stacks));
  const asked = await examine(stacks, {
    resolve: deployed.resolve,
    state: (stack) => deployed.state(stack),
    mustSignIn: true,
  });
  if (terraform.level === 'ok') {
    const states = await checkStates(stacks, deployed);
    if (!asked.some(({ text }) => states.text.includes(text))) show(states);
  }
  const order = ['ok', 'unknown', 'problem'];
  show(...asked.toSorted((a, b) => order.indexOf(a.level) - order.indexOf(b.level)));
  print(`\n${verdict(name, findings)}`);
  return findings.every(({ level }) => level !== 'problem');
}
