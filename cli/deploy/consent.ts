// Nothing is applied that was not shown, and agreed to in one of the three ways.
import { LakehouseError } from '../../lib/core/errors';
import { code, count, plainText } from '../plan/markdown';
import type { Report, StackReport } from '../plan/model';
import { renderReport } from '../preview/report/render';
import { withTerminal } from '../terminal/questions';
import { beyond } from './approval';
import type { Operation } from './operation';
import { errorLines, planSummary, type Line } from './summary';

const MOST_DIFFERENCES = 10;

export interface ConsentOptions {
  readonly yes?: boolean;
  readonly allowDataLoss?: boolean;
  /** The stacks of a preview that someone has approved. */
  readonly approved?: readonly StackReport[];
}

/** Throws unless a person types `expected`, or "y" or "yes" where none is given. */
export async function confirm(
  question: string,
  unchanged: string,
  expected?: string,
): Promise<void> {
  const answer = await withTerminal(async (ask) => {
    if (ask) return ask(question).catch(() => '');
    throw new LakehouseError(
      `There is no terminal to ask in. Pass --yes to go ahead. ${unchanged}`,
    );
  });
  const agreed =
    expected === undefined ? /^y(es)?$/i.test(answer.trim()) : answer.trim() === expected;
  if (!agreed) throw new LakehouseError(`Cancelled. ${unchanged}`);
}

/** Shows why stacks could not be planned, and stops. */
export function refuseFailed(
  { stacks }: Report,
  { display, log, terraform }: Operation,
  unchanged: string,
): void {
  const failed = stacks.filter(({ status }) => status === 'failed');
  if (failed.length === 0) return;
  const told = new Set<string>();
  for (const stack of terraform.interrupted ? [] : failed) {
    const said = JSON.stringify(stack.advice.length > 0 ? stack.advice : stack.errors);
    if (!told.has(said)) display.tell(...errorLines(stack, display));
    told.add(said);
  }
  throw new LakehouseError(
    `${failed.map(({ name }) => name).join(' and ')} could not be planned. ${unchanged} Full log: ${log.place}`,
  );
}

function whatWasDone(done: readonly string[]): string {
  if (done.length === 0) return 'Nothing was changed.';
  return `Only ${done.join(' and ')} ${done.length > 1 ? 'were' : 'was'} deployed.`;
}

export class Consent {
  private readonly shown = new Map<string, StackReport>();

  constructor(
    private readonly operation: Operation,
    private readonly options: ConsentOptions,
  ) {}

  /**
   * Returns once all of `report` may be applied. What was agreed to before is not asked again.
   * @param done The stacks that this deploy has applied already.
   * @param besides What changes outside Terraform's plans.
   */
  async obtain(
    report: Report,
    done: readonly string[],
    besides: readonly Line[] = [],
  ): Promise<void> {
    const { environment, display, log } = this.operation;
    const { yes, allowDataLoss, approved } = this.options;
    const unchanged = whatWasDone(done);
    refuseFailed(report, this.operation, unchanged);
    const first = this.shown.size === 0;
    const news =
      first || report.stacks.some((it) => beyond(it, this.shown.get(it.name)).length > 0);
    log.add(renderReport(report));
    log.save();
    const names = report.stacks.map(({ name }) => name).join(', ');
    const title = first ? `Plan for ${environment.name}` : `${names} has more to do than was shown`;
    if (news) display.say(...planSummary(title, report, display, log.place, besides));

    this.refuseUnexpected(report, done, besides.length > 0);
    const losses = report.stacks.flatMap(({ changes }) => changes.filter((it) => it.dataLoss));
    if (losses.length > 0 && !allowDataLoss) {
      throw new LakehouseError(
        `The plan has ${count(losses.length, 'change')} that ${losses.length > 1 ? 'lose' : 'loses'} data. If you mean it, pass --allow-data-loss. ${unchanged}`,
      );
    }
    if (!news) return;
    if (!yes && !approved)
      await confirm(`Deploy ${first ? environment.name : names}? [y/N] `, unchanged);
    for (const stack of report.stacks) this.shown.set(stack.name, stack);
  }

  refuseUnexpected({ stacks }: Report, done: readonly string[], changesMore = false): void {
    const { approved } = this.options;
    if (!approved) return;
    const differences = stacks.flatMap((stack) => {
      const counterpart = approved.find(({ name }) => name === stack.name);
      const extra = beyond(stack, counterpart);
      // An empty plan needs no approval, but what changes beside it does.
      if (changesMore && extra.length === 0 && counterpart?.fingerprint !== stack.fingerprint)
        extra.push('access to its state is not that of the preview');
      return extra.map((it) => `  ${plainText(`${code(stack.name)}: ${it}`)}`);
    });
    if (differences.length === 0) return;
    const more = differences.length - MOST_DIFFERENCES;
    const blind = approved.some((it) => it.skippedRefresh || it.unrefreshed > 0);
    const lines = [
      'The plan is not the one that was approved:',
      ...differences.slice(0, MOST_DIFFERENCES),
      more > 0 && `  and ${more} more`,
      `Preview again, and have that approved. ${whatWasDone(done)}`,
      blind &&
        'The preview did not refresh everything, so this may be drift that it cannot see. Then preview as the deployer, with --refresh-mounts.',
    ];
    throw new LakehouseError(lines.filter(Boolean).join('\n'));
  }
}
