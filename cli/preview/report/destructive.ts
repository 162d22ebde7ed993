import type { ResourceChange, StackReport } from '../../plan/model';
import type { Group } from './layout';
import { code, count } from '../../plan/markdown';
import { destructiveIn, verbOf } from '../../plan/wording';

/** How the destructive changes are listed: in full, or by name alone up to a number. */
export type Brevity = 'full' | { readonly named: number };

function fullLine(stack: StackReport, change: ResourceChange): string {
  const { action, label, cause, dataLoss, caution, hint } = change;
  return [
    `- **${verbOf(action)}** ${label} in ${code(stack.name)}: ${cause}.`,
    dataLoss && `  - ⚠️ **Data loss: ${dataLoss}.**${caution ? ` ${caution}` : ''}`,
    !dataLoss && caution && `  - ${caution}`,
    hint && `  - ${hint}`,
  ]
    .filter(Boolean)
    .join('\n');
}

function briefLines(stack: StackReport, named: ReadonlySet<ResourceChange>): string[] {
  return [true, false].flatMap((loses) =>
    (['delete', 'replace'] as const).flatMap((action) => {
      const all = destructiveIn(stack).filter(
        (it) => it.action === action && Boolean(it.dataLoss) === loses,
      );
      if (all.length === 0) return [];
      const labels = all.filter((it) => named.has(it)).map(({ label }) => label);
      if (labels.length < all.length) labels.push(`${all.length - labels.length} not named here`);
      const what = `${verbOf(action)} ${count(all.length, 'resource')}${loses ? ', with data loss,' : ''}`;
      return [`- ${loses ? '⚠️ ' : ''}**${what}** in ${code(stack.name)}: ${labels.join(', ')}`];
    }),
  );
}

/** Every delete and replacement, those that lose data first. */
export function destructiveSection(stacks: readonly StackReport[], brevity: Brevity): Group {
  const all = stacks
    .flatMap((stack) => destructiveIn(stack).map((change) => ({ stack, change })))
    .sort((a, b) => Number(!a.change.dataLoss) - Number(!b.change.dataLoss));
  const named = new Set(
    all.slice(0, brevity === 'full' ? 0 : brevity.named).map((it) => it.change),
  );
  const lines =
    brevity === 'full'
      ? all.map(({ stack, change }) => fullLine(stack, change))
      : stacks.flatMap((stack) => briefLines(stack, named));
  return { open: '### Destructive changes', parts: lines.map((text) => ({ text })), tight: true };
}
