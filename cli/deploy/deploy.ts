import { setTimeout } from 'node:timers/promises';
import { evaluateStacks } from '../../lib/checks/evaluate';
import { LakehouseError } from '../../lib/core/errors';
import { upstreamOf, type OutputStack } from '../../lib/output/stack';
import { commandLine } from '../app/command-line';
import type { LoadedEnvironment } from '../app/load-environment';
import { absentInputs } from '../plan/absent-inputs';
import { buildReport } from '../plan/build-report';
import { departedStacks } from '../plan/departed';
import { withHeldAccess } from '../plan/held-access';
import { keepingHiddenGrants } from '../plan/hidden-grants';
import type { Report, StackReport } from '../plan/model';
import { planStack, planStacks } from '../plan/plan-stacks';
import type { PlannedStack } from '../plan/stack';
import { departedNotes } from '../plan/wording';
import { backendOf } from '../terraform/backend';
import { addressInState } from '../terraform/format';
import { LOCK_FILE_NAME } from '../terraform/lock-file';
import { applyStack } from './apply';
import { withoutDeployedUpstream } from './chosen-stacks';
import { clearRemovedAddresses } from './clear-addresses';
import { Consent, type ConsentOptions } from './consent';
import { heldBack, leftStores, targetsWithout, type LeftStores } from './left-stores';
import { pauseAfterRoles } from './new-roles';
import { pruneOldReleases, setAsideOldUploads } from './old-releases';
import { operate, type Operation } from './operation';
import { forgetOutlivedAccess } from './outlived-access';
import { applyOrder } from './order';
import { checkWorkspace, refuseProblems } from './preflight';
import { resultLines, type DeployedStack } from './results';
import { openState, settleStateAccess, stateAccessLines } from './state-access';
import { refuseUnsavedState } from './unsaved-state';

const MOST_PLANS_AGAIN = 3;
/** Of an apply in which only new roles were refused. */
const MOST_RETRIES = 5;

export interface DeployOptions extends ConsentOptions {
  /** @default true */
  readonly doctor?: boolean;
  readonly upgrade?: boolean;
  readonly migrateState?: boolean;
}

/** Initializes the stacks, and stops where going on would abandon a state. */
async function prepareStates(operation: Operation): Promise<void> {
  const { environment, terraform, display } = operation;
  let lockFileChanged = false;
  for (const stack of environment.stacks) {
    await refuseUnsavedState(operation, stack);
    const { leftBehind, migratedFrom, ...result } = await terraform.init(stack);
    const { place } = backendOf(stack);
    lockFileChanged ||= result.lockFileChanged ?? false;
    if (migratedFrom !== undefined)
      display.tell(`Copied the state of ${stack.name} from ${migratedFrom} to ${place}.`);
    // Another developer's name gives another copy of a personal environment, as it should.
    if (leftBehind === undefined || stack.notes.personal) continue;
    throw new LakehouseError(
      `${stack.name} had its state in ${leftBehind}, and there is none in ${place}. A deploy would make everything again and leave the old running. Undo the change of "name" or "state", or pass --migrate-state to take the state along. To start afresh, delete ${stack.directory}.`,
    );
  }
  if (lockFileChanged)
    display.tell(`Wrote ${LOCK_FILE_NAME}, which pins the providers: commit it.`);
}

/** A stack on its way through the deploy. */
interface Step {
  readonly declared: OutputStack;
  /** Its newest plan, or once it is applied, its state. */
  stack: PlannedStack;
  /** What was agreed to of that plan. */
  report: StackReport;
}

class Deploy {
  private readonly consent: Consent;
  private steps: Step[] = [];
  private readonly done: string[] = [];
  private left: LeftStores = leftStores([]);
  /** Those that have yet to delete a store of code. */
  private readonly unfinished = new Set<Step>();

  constructor(
    private readonly operation: Operation,
    private readonly options: DeployOptions,
  ) {
    this.consent = new Consent(operation, options);
  }

  private get stacks(): PlannedStack[] {
    return this.steps.map(({ stack }) => stack);
  }

  async run(): Promise<void> {
    const { environment, display } = this.operation;
    const report = await display.busy('Checking the workspace', (retitle) => this.plan(retitle));
    const idle = this.stacks.every(({ saved, errors }) => saved?.empty && errors.length === 0);
    const access = await stateAccessLines(this.operation, !idle);
    if (idle && access.length === 0) {
      this.consent.refuseUnexpected(report, []);
      for (const note of departedNotes(report)) display.warn(display.text(note));
    } else {
      await this.consent.obtain(report, [], access);
      await openState(this.operation);
      this.left = leftStores(this.stacks);
      const share = report.stacks.filter(({ status }) => status !== 'unchanged').length;
      for (const index of applyOrder(this.stacks))
        await this.apply(this.steps[index] as Step, Math.max(1, share));
    }
    await this.deleteOldCode();
    // Read first, since the caller may lose their access.
    const deployed = await this.deployed();
    await settleStateAccess(this.operation);
    const verdict =
      this.done.length + access.length > 0
        ? `Deployed ${environment.name}.`
        : `No changes: ${environment.name} is up to date.`;
    display.say(display.paint('bold', verdict), ...resultLines(this.operation, deployed));
  }

  private async plan(retitle: (text: string) => void): Promise<Report> {
    const { environment, terraform, workspaces, display, log } = this.operation;
    const { stacks, all, name, choice = {} } = environment;
    let preparing: Promise<void> | undefined;
    const prepare = (): Promise<void> => (preparing ??= prepareStates(this.operation));
    const { doctor = true, approved } = this.options;
    const problems = doctor ? await checkWorkspace(this.operation, prepare) : [];
    retitle('Initializing');
    await prepare();
    retitle(`Planning ${name}`);
    const [planned, departed] = await Promise.all([
      planStacks(terraform, stacks, { readEmpty: approved !== undefined }),
      departedStacks(terraform, stacks, all, false),
    ]);
    log.learn(...planned);
    const kept = await keepingHiddenGrants(terraform, planned, workspaces);
    const idle = kept.every(({ saved }) => saved?.empty);
    if (problems.length > 0) {
      if (!idle) refuseProblems(this.operation, problems);
      const command = commandLine('doctor', choice);
      display.warn(`A deploy that changes ${name} would be stopped. To see why: ${command}`);
    }
    const whole = await withHeldAccess(kept, workspaces);
    const checks = idle ? undefined : evaluateStacks(all, { stacks: stacks.map((it) => it.name) });
    const report = buildReport(whole, { environments: [name], choice, departed, checks });
    this.steps = stacks.map(
      (declared, index) =>
        ({ declared, stack: whole[index], report: report.stacks[index] }) as Step,
    );
    return report;
  }

  /** Applies the plan that was shown. If that no longer holds, its successor must be within it. */
  private async apply(step: Step, share: number): Promise<void> {
    const { stack } = step;
    const inputsChanged = upstreamOf(stack, this.stacks).some((it) => this.done.includes(it.name));
    let outdated = (await this.makeWay(step)) || inputsChanged || stack.errors.length > 0;
    for (let round = 1; outdated; round++) {
      await this.planAgain(step);
      outdated = round < MOST_PLANS_AGAIN && (await this.makeWay(step));
    }
    const held = heldBack(step.stack, this.left);
    if (held.length === 0) return this.applyPlan(step, share);
    this.unfinished.add(step);
    const targets = targetsWithout(step.stack, held);
    if (targets.length === 0) return;
    await this.planAgain(step, targets);
    await this.applyPlan(step, share, targets);
  }

  private async applyPlan(step: Step, share: number, targets?: readonly string[]): Promise<void> {
    const { operation, done } = this;
    const pause = pauseAfterRoles(step.stack);
    for (let retries = 0; !step.stack.saved?.empty; retries++) {
      const mayRetry = pause !== undefined && retries < MOST_RETRIES;
      const after = await applyStack(operation, step.stack, step.report, share, mayRetry);
      if (!done.includes(step.stack.name)) done.push(step.stack.name);
      if (after) {
        step.stack = after;
        return;
      }
      operation.display.tell(`A new role is not in force yet. Trying again in ${pause} seconds.`);
      await setTimeout((pause ?? 0) * 1000);
      await this.planAgain(step, targets);
    }
  }

  /** Deletes the releases that no run needs, and then the stores that the code has left. */
  private async deleteOldCode(): Promise<void> {
    const deployed = await this.deployed();
    const needed = await Promise.all(deployed.map((it) => pruneOldReleases(this.operation, it)));
    if (needed.flat().some((store) => this.left.stores.has(store))) return;
    for (const step of this.steps.filter((it) => this.unfinished.has(it)).reverse()) {
      await this.planAgain(step);
      if (await forgetOutlivedAccess(this.operation, step.stack)) await this.planAgain(step);
      await this.applyPlan(step, this.unfinished.size);
    }
  }

  /** The parts of an agreed plan that Terraform cannot do well. Returns whether there were any. */
  private async makeWay({ stack }: Step): Promise<boolean> {
    const { operation } = this;
    return [
      await clearRemovedAddresses(operation, stack),
      await operation.terraform.forget(stack, absentInputs(stack.plan).map(addressInState)),
      await forgetOutlivedAccess(operation, stack, heldBack(stack, this.left)),
      await setAsideOldUploads(operation, stack),
    ].includes(true);
  }

  private async planAgain(step: Step, targets?: readonly string[]): Promise<void> {
    const { environment, terraform, workspaces, display, log } = this.operation;
    [step.stack] = (await display.busy(`Planning ${step.declared.name}`, async () => {
      const planned = [await planStack(terraform, step.declared, { targets })];
      const kept = await keepingHiddenGrants(terraform, planned, workspaces, { targets });
      return withHeldAccess(kept, workspaces);
    })) as [PlannedStack];
    log.learn(step.stack);
    const soFar = this.stacks.slice(0, this.steps.indexOf(step) + 1);
    const { name, choice } = environment;
    const whole = buildReport(soFar, { environments: [name], choice });
    step.report = whole.stacks.at(-1) as StackReport;
    await this.consent.obtain({ ...whole, stacks: [step.report] }, this.done);
  }

  private async deployed(): Promise<DeployedStack[]> {
    const { environment, terraform } = this.operation;
    const states = await Promise.all(environment.stacks.map((it) => terraform.state(it)));
    return environment.stacks.flatMap((stack, index) => {
      const state = states[index];
      return state ? { stack, state } : [];
    });
  }
}

/** Plans the stacks, shows the plan, asks, and applies it. It throws if it does not finish. */
export function deployStacks(
  environment: LoadedEnvironment,
  options: DeployOptions,
): Promise<void> {
  const { upgrade, migrateState } = options;
  return operate('deploy', environment, { upgrade, migrateState }, async (operation) => {
    const chosen = await withoutDeployedUpstream(operation);
    await new Deploy({ ...operation, environment: chosen }, options).run();
  });
}
