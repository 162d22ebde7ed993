// One saved plan applied, with a line for each construct as it is done.
import { LakehouseError } from '../../lib/core/errors';
import { Names } from '../plan/describe/names';
import { describeErrors } from '../plan/describe/stack';
import { count, plainText, visible } from '../plan/markdown';
import type { ResourceChange, StackReport } from '../plan/model';
import type { PlannedStack } from '../plan/stack';
import { mentions, type TerraformEvent } from '../terraform/messages';
import { elapsed, type Display } from './display';
import { isRoleRefusal } from './new-roles';
import type { Operation } from './operation';
import { errorLines, isDeletedFile } from './summary';
import { saveUnsavedState } from './unsaved-state';

/** For all stacks together. Past it, a stack's own line counts what was done. */
const MOST_LASTING_LINES = 14;
const MOST_LIVE_LINES = 8;
const HEARTBEAT_MS = 60_000;

/** In place of Terraform's own, whose advice does not work on every backend. */
const UNSAVED = { summary: 'The state was written to errored.tfstate instead' };

const VERBS: Readonly<Record<string, readonly [doing: string, done: string]>> = {
  create: ['creating', 'created'],
  update: ['updating', 'updated'],
  replace: ['replacing', 'replaced'],
  delete: ['deleting', 'deleted'],
};

class Progress {
  private readonly start = Date.now();
  private readonly pending: Map<string, ResourceChange>;
  private readonly total: number;
  private readonly running = new Map<ResourceChange, number>();
  /** Replacements of which one half is done. */
  private readonly halfway = new Set<ResourceChange>();

  constructor(
    private readonly stack: StackReport,
    private readonly display: Display,
    private room: number,
  ) {
    const work = stack.changes.filter(({ action }) => action in VERBS);
    this.pending = new Map(work.map((it) => [it.address, it]));
    this.total = this.pending.size;
  }

  get tally(): string {
    return `${this.total - this.pending.size} of ${count(this.total, 'change')}, ${elapsed(this.start)}`;
  }

  lines(frame: string): string[] {
    const { display } = this;
    const running = [...this.running].slice(0, MOST_LIVE_LINES);
    return [
      ...running.map(
        ([{ action, label }, since]) =>
          `  ${frame} ${VERBS[action]?.[0]} ${display.text(label)}  ${display.paint('dim', elapsed(since))}`,
      ),
      `${frame} ${visible(this.stack.name)}: ${this.tally}`,
    ];
  }

  take({ type, hook }: TerraformEvent): void {
    const change = this.pending.get(hook?.resource?.addr ?? '');
    if (!change) return;
    const since = this.running.get(change) ?? Date.now();
    if (type === 'apply_start') this.running.set(change, since);
    if (type !== 'apply_complete' && type !== 'apply_errored') return;
    this.running.delete(change);
    const { display } = this;
    const label = display.text(change.label);
    if (type === 'apply_errored')
      return this.note(`  ${display.paint('red', '✗')} ${label} failed`);
    // The other half of an upload has an address of its own.
    if (change.action === 'replace' && change.role !== 'upload' && !this.halfway.has(change)) {
      this.halfway.add(change);
      return;
    }
    this.pending.delete(change.address);
    if (change.role === 'access' || change.role === 'upload' || isDeletedFile(change)) return;
    const time = Date.now() - since >= 10_000 ? ` in ${elapsed(since)}` : '';
    this.note(`  ${display.paint('green', '✓')} ${label} ${VERBS[change.action]?.[1]}${time}`);
  }

  /** For a CI log, which would otherwise be silent for as long as a workspace takes to make. */
  heartbeat(): void {
    const waited = [...this.running.keys()].slice(0, 3).map(({ label }) => plainText(label));
    this.display.tell(`  … ${this.tally}: ${waited.join(', ')}`);
  }

  private note(line: string): void {
    if (this.room-- > 0) this.display.tell(line);
  }
}

/**
 * Returns the stack as it is afterwards, with its state in place of its plan.
 * @param share The number of stacks among which the lines of progress are shared.
 * @param mayRetry Returns nothing, and shows no error, if only roles were refused.
 */
export async function applyStack(
  operation: Operation,
  stack: PlannedStack,
  report: StackReport,
  share: number,
  mayRetry = false,
): Promise<PlannedStack | undefined> {
  const { environment, terraform, display, log, workspaces } = operation;
  const file = stack.saved?.file;
  if (file === undefined || stack.foreseen || stack.errors.length > 0) {
    throw new LakehouseError(`${stack.name} has no plan to apply. Full log: ${log.place}`);
  }
  const progress = new Progress(report, display, Math.floor(MOST_LASTING_LINES / share));
  const heartbeat = process.stderr.isTTY
    ? undefined
    : setInterval(() => progress.heartbeat(), HEARTBEAT_MS);
  const errors = await display
    .during(
      (frame) => progress.lines(frame),
      () => terraform.apply(stack, file, (event) => progress.take(event)),
    )
    .finally(() => clearInterval(heartbeat));
  const { tally } = progress;
  workspaces.forget();
  const saved = await saveUnsavedState(operation, stack).catch(() => false);
  if (terraform.interrupted) throw new LakehouseError('Stopped.');

  // What the apply has made, such as a token, may be quoted in an error or in the log.
  const prior_state = await display.busy(`${visible(stack.name)}: ${tally}`, () =>
    terraform.showState(stack),
  );
  const plan = { variables: stack.plan?.variables, prior_state };
  const after = { ...stack, plan, saved: undefined, held: undefined, stateless: false };
  log.learn(after);
  if (errors.length === 0) {
    display.tell(`${display.paint('green', '✓')} ${visible(stack.name)}: ${tally}`);
    return after;
  }
  if (mayRetry && errors.every(isRoleRefusal)) return undefined;
  const told = errors.flatMap((it) =>
    mentions([it], /errored\.tfstate/) ? (saved ? [] : UNSAVED) : it,
  );
  const names = new Names([stack], log.redactor);
  const described = describeErrors(told, stack, names, environment.choice);
  display.tell(...errorLines({ name: `${stack.name}: ${tally}`, ...described }, display));
  throw new LakehouseError(
    `${stack.name} is not complete. What was done stays, and the same command carries on from there. Full log: ${log.place}`,
  );
}
