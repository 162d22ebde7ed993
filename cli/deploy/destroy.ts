import { LakehouseError } from '../../lib/core/errors';
import { objectAt } from '../../lib/output/json';
import { upstreamOf, type OutputStack } from '../../lib/output/stack';
import type { LoadedEnvironment } from '../app/load-environment';
import { buildReport } from '../plan/build-report';
import { mapConcurrently } from '../plan/concurrently';
import { departedStacks } from '../plan/departed';
import type { Report, StackReport } from '../plan/model';
import { planStack } from '../plan/plan-stacks';
import type { PlannedStack } from '../plan/stack';
import { departedNotes } from '../plan/wording';
import { renderReport } from '../preview/report/render';
import { backendOf } from '../terraform/backend';
import { applyStack } from './apply';
import { beyond } from './approval';
import { confirm, refuseFailed } from './consent';
import { pruneOldReleases } from './old-releases';
import { operate, type Operation } from './operation';
import { forgetOutlivedAccess } from './outlived-access';
import type { DeployedStack } from './results';
import { destroySummary } from './summary';
import { refuseUnsavedState } from './unsaved-state';

const UNCHANGED = 'Nothing was deleted.';

/** Terraform asks for every variable, but deleting a secret does not take its value. */
function placeholders({ json }: OutputStack, variables: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const needed = JSON.stringify([json.provider, json.data, json.locals]);
  const unset = Object.entries(objectAt(json, 'variable')).filter(([name, declared]) => {
    const { sensitive, type = 'string', default: fallback } = objectAt(declared);
    const free =
      sensitive && type === 'string' && fallback === undefined && !needed.includes(`var.${name}`);
    return free && variables[`TF_VAR_${name}`] === undefined;
  });
  return Object.fromEntries(unset.map(([name]) => [`TF_VAR_${name}`, 'not-needed-to-destroy']));
}

/** Last first. It refuses while a stack that stays still needs one of them. */
async function deployedStacks(operation: Operation): Promise<DeployedStack[]> {
  const { environment, terraform } = operation;
  const own = environment.stacks.filter((it) => !environment.borrowed.includes(it));
  const deployed: DeployedStack[] = [];
  for (const stack of own) {
    await refuseUnsavedState(operation, stack);
    const state = await terraform.state(stack);
    if (state) deployed.unshift({ stack, state });
  }
  for (const other of environment.all.filter((it) => !own.includes(it))) {
    const needed = upstreamOf(other, environment.all).find((it) =>
      deployed.some(({ stack }) => stack === it),
    );
    if (needed && (await terraform.state(other))) {
      throw new LakehouseError(
        `${other.name} is deployed, and depends on ${needed.name}. Destroy it first. ${UNCHANGED}`,
      );
    }
  }
  return deployed;
}

/** Every stack is planned before any is destroyed, so that a guard on data stops all of it. */
async function destroy(operation: Operation, yes: boolean): Promise<void> {
  const { environment, terraform, display, log } = operation;
  const { name, stacks, all, choice } = environment;
  const plan = (stack: OutputStack): Promise<PlannedStack> =>
    planStack(terraform, stack, { destroy: true, env: placeholders(stack, terraform.variables) });
  const reportOf = (planned: PlannedStack[]): Report =>
    buildReport(planned, { environments: [name], choice });
  const { deployed, planned, departed } = await display.busy(
    `Planning to destroy ${name}`,
    async () => {
      const deployed = await deployedStacks(operation);
      for (const { stack } of deployed) await terraform.init(stack);
      const planned = await mapConcurrently(deployed, 4, ({ stack }) => plan(stack));
      return { deployed, planned, departed: await departedStacks(terraform, stacks, all, false) };
    },
  );
  log.learn(...planned);
  for (const note of departedNotes({ departed })) display.warn(display.text(note));
  if (deployed.length === 0) {
    const places = stacks.map((it) => backendOf(it).place);
    return display.say(`Nothing to destroy: ${name} has no resources in ${places.join(', ')}.`);
  }
  const report = reportOf(planned);
  refuseFailed(report, operation, UNCHANGED);
  log.add(renderReport(report));
  log.save();
  display.say(...destroySummary(`Plan to destroy ${name}`, report, display, log.place));
  if (!yes) await confirm(`To destroy ${name}, type its name: `, UNCHANGED, name);
  for (const [index, { stack: declared, state }] of deployed.entries()) {
    let [stack, shown] = [planned[index] as PlannedStack, report];
    await pruneOldReleases(operation, { stack, state }, { all: true });
    if (await forgetOutlivedAccess(operation, stack)) {
      stack = await display.busy(`Planning to destroy ${stack.name}`, () => plan(declared));
      log.learn(stack);
      shown = reportOf(planned.with(index, stack));
      refuseFailed(shown, operation, `${stack.name} was not destroyed.`);
      if (beyond(shown.stacks[index] as StackReport, report.stacks[index]).length > 0) {
        throw new LakehouseError(
          `${stack.name} was not destroyed, because it has changed since the plan was shown, as when a colleague deploys. Run the command again.`,
        );
      }
    }
    await applyStack(operation, stack, shown.stacks[index] as StackReport, planned.length);
    await terraform.deleteBackup(stack);
  }
  display.say(display.paint('bold', `Destroyed ${name}.`));
  const left = environment.borrowed.map((it) => it.name);
  if (left.length > 0) display.say(`Left as it is: ${left.join(', ')}. Choose that with --stack.`);
}

export function destroyStacks(
  environment: LoadedEnvironment,
  { yes = false }: { readonly yes?: boolean },
): Promise<void> {
  return operate('destroy', environment, {}, (operation) => destroy(operation, yes));
}
