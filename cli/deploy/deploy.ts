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
import { backendOf, placeOf } from '../terraform/backend';
import { addressInState } from '../terraform/format';
import { LOCK_FILE_NAME } from '../terraform/lock-file';
import { applyStack } from './apply';
import { withoutDeployedUpstream } from './chosen-stacks';
import { clearRemovedAddresses } from './clear-addresses';
import { Consent, type ConsentOptions } from './consent';
import { heldBack, leftStores, targetsWithout, type LeftStores } from './left-stores';
import { pauseAfterRoles, RoleNotInForce } from './new-roles';
import { pruneOldReleases, setAsideOldUploads } from './old-releases';
import { operate, type Operation } from './operation';
import { forgetOutlivedAccess } from './outlived-access';
import { applyOrder } from './order';
import { checkWorkspace, refuseProblems } from './preflight';
import { resultLines, type Deployed } from './results';
import { openState, settleStateAccess, stateAccessLines } from './state-access';
import { refuseUnsavedState } from './unsaved-state';

const PARALLEL_PLANS = 4;
const MOST_PLANS_AGAIN = 3;
/** Of an apply in which only new roles were refused. */
const MOST_RETRIES = 5;
const NO_FINDINGS = { findings: [], waived: [] };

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
    const place = placeOf(backendOf(stack), stack.directory);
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

class Deploy {
  private readonly consent: Consent;
  /** Each stack's newest plan, or once it is applied, its state. */
  private stacks: PlannedStack[] = [];
  private readonly done: string[] = [];
  private left: LeftStores = leftStores([]);
  /** The positions of the stacks that have yet to delete a store of code. */
  private readonly unfinished: number[] = [];

  constructor(
    private readonly operation: Operation,
    private readonly options: DeployOptions,
  ) {
    this.consent = new Consent(operation, options);
  }

  async run(): Promise<void> {
    const { environment, display } = this.operation;
    const report = await display.busy('Checking the workspace', (retitle) => this.plan(retitle));
    const idle =
      this.stacks.every(({ saved }) => saved?.empty) &&
      this.stacks.every((it) => it.errors.length === 0);
    const access = await stateAccessLines(this.operation, !idle);
    if (idle && access.length === 0) {
      if (this.options.approved)
        this.consent.refuseUnexpected(report, this.options.approved, 'Nothing was changed.');
      for (const note of departedNotes(report)) display.warn(display.text(note));
    } else {
      await this.consent.obtain(report, [], access);
      await openState(this.operation);
      this.left = leftStores(this.stacks);
      const share = report.stacks.filter(({ status }) => status !== 'unchanged').length;
      for (const index of applyOrder(this.stacks))
        await this.apply(index, report.stacks[index] as StackReport, Math.max(1, share));
    }
    await this.deleteOldCode();
    const deployed = await this.tidyUp();
    const verdict =
      this.done.length + access.length > 0
        ? `Deployed ${environment.name}.`
        : `No changes: ${environment.name} is up to date.`;
    display.say(display.paint('bold', verdict), ...resultLines(this.operation, deployed));
  }

  private async plan(retitle: (text: string) => void): Promise<Report> {
    const { environment, terraform, workspaces, display, log } = this.operation;
    const { stacks, all, name } = environment;
    let preparing: Promise<void> | undefined;
    const prepare = (): Promise<void> => (preparing ??= prepareStates(this.operation));
    const { doctor = true } = this.options;
    const problems = doctor ? await checkWorkspace(this.operation, prepare) : [];
    retitle('Initializing');
    await prepare();
    retitle(`Planning ${name}`);
    const [planned, departed] = await Promise.all([
      planStacks(terraform, stacks, {
        parallel: PARALLEL_PLANS,
        readEmpty: this.options.approved !== undefined,
      }),
      departedStacks(terraform, stacks, all, false),
    ]);
    log.learn(...planned);
    const kept = await keepingHiddenGrants(terraform, planned, workspaces);
    const idle = kept.every(({ saved }) => saved?.empty);
    if (problems.length > 0) {
      if (!idle) refuseProblems(this.operation, problems);
      const command = commandLine('doctor', environment.choice ?? {});
      display.warn(`A deploy that changes ${name} would be stopped. To see why: ${command}`);
    }
    this.stacks = await withHeldAccess(kept, workspaces);
    const checks = idle
      ? NO_FINDINGS
      : evaluateStacks(all, { stacks: stacks.map((it) => it.name) });
    return buildReport(this.stacks, {
      environments: [name],
      choice: environment.choice,
      departed,
      checks,
      variables: terraform.variables,
    });
  }

  /** Applies the plan that was shown. If that no longer holds, its successor must be within it. */
  private async apply(index: number, shown: StackReport, share: number): Promise<void> {
    let [stack, report] = [this.stacks[index] as PlannedStack, shown];
    const inputsChanged = upstreamOf(stack, this.stacks).some(({ name }) =>
      this.done.includes(name),
    );
    let outdated = (await this.makeWay(stack)) || inputsChanged || stack.errors.length > 0;
    for (let round = 1; outdated; round++) {
      [stack, report] = await this.planAgain(index);
      outdated = round < MOST_PLANS_AGAIN && (await this.makeWay(stack));
    }
    const held = heldBack(stack, this.left);
    if (held.length > 0) {
      this.unfinished.push(index);
      const targets = targetsWithout(stack, held);
      if (targets.length === 0) return;
      [, report] = await this.planAgain(index, targets);
      return this.applyPlan(index, report, share, targets);
    }
    await this.applyPlan(index, report, share);
  }

  private async applyPlan(
    index: number,
    shown: StackReport,
    share: number,
    targets?: readonly string[],
  ): Promise<void> {
    const { operation, done } = this;
    let [stack, report] = [this.stacks[index] as PlannedStack, shown];
    const pause = pauseAfterRoles(stack);
    for (let retries = 0; !stack.saved?.empty; retries++) {
      const mayRetry = pause !== undefined && retries < MOST_RETRIES;
      const after = await applyStack(operation, stack, report, share, mayRetry).catch(
        (error: unknown) => {
          if (!(error instanceof RoleNotInForce)) throw error;
        },
      );
      if (!done.includes(stack.name)) done.push(stack.name);
      if (after) {
        this.stacks[index] = after;
        return;
      }
      operation.display.tell(`A new role is not in force yet. Trying again in ${pause} seconds.`);
      await setTimeout((pause ?? 0) * 1000);
      [stack, report] = await this.planAgain(index, targets);
    }
  }

  /** Deletes the releases that no run needs, and then the stores that the code has left. */
  private async deleteOldCode(): Promise<void> {
    const { environment, terraform } = this.operation;
    const needed = await Promise.all(
      environment.stacks.map(async (stack) => {
        const state = await terraform.state(stack);
        return state ? pruneOldReleases(this.operation, stack, state) : [];
      }),
    );
    if (needed.flat().some((store) => this.left.stores.has(store))) return;
    for (const index of this.unfinished.toSorted((a, b) => b - a)) {
      const [stack, first] = await this.planAgain(index);
      const forgot = await forgetOutlivedAccess(this.operation, stack);
      const report = forgot ? (await this.planAgain(index))[1] : first;
      await this.applyPlan(index, report, this.unfinished.length);
    }
  }

  /** The parts of an agreed plan that Terraform cannot do well. Returns whether there were any. */
  private async makeWay(stack: PlannedStack): Promise<boolean> {
    const cleared = await clearRemovedAddresses(this.operation, stack);
    const absent = absentInputs(stack.plan).map(addressInState);
    if (absent.length > 0) await this.operation.terraform.forget(stack, absent);
    const forgot = await forgetOutlivedAccess(this.operation, stack, heldBack(stack, this.left));
    const setAside = await setAsideOldUploads(this.operation, stack);
    return cleared || absent.length > 0 || forgot || setAside;
  }

  private async planAgain(
    index: number,
    targets?: readonly string[],
  ): Promise<[PlannedStack, StackReport]> {
    const { environment, terraform, workspaces, display, log } = this.operation;
    const declared = environment.stacks[index] as OutputStack;
    const [stack] = (await display.busy(`Planning ${declared.name}`, async () => {
      const planned = [await planStack(terraform, declared, { targets })];
      const kept = await keepingHiddenGrants(terraform, planned, workspaces, { targets });
      return withHeldAccess(kept, workspaces);
    })) as [PlannedStack];
    log.learn(stack);
    this.stacks[index] = stack;
    const options = {
      environments: [environment.name],
      choice: environment.choice,
      checks: NO_FINDINGS,
      variables: terraform.variables,
    };
    const whole = buildReport(this.stacks.slice(0, index + 1), options);
    const report = whole.stacks[index] as StackReport;
    await this.consent.obtain({ ...whole, stacks: [report] }, this.done);
    return [stack, report];
  }

  private async tidyUp(): Promise<Deployed[]> {
    const { environment, terraform } = this.operation;
    const deployed = await Promise.all(
      environment.stacks.map(async (stack) => {
        const state = await terraform.state(stack);
        return state ? [{ stack, state }] : [];
      }),
    );
    await settleStateAccess(this.operation);
    return deployed.flat();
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
