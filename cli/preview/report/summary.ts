import type { Report, StackReport } from '../../plan/model';
import { headline, notes } from '../../plan/wording';
import type { Group } from './layout';
import { cellCode, code, codeList } from '../../plan/markdown';

const COLUMNS = ['create', 'update', 'replace', 'delete', 'import', 'move', 'forget'] as const;
const ALWAYS_SHOWN = 4;
const STATUS = {
  unchanged: 'no changes',
  changed: 'changes',
  waiting: 'waiting',
  failed: '**failed**',
};

function table(stacks: readonly StackReport[]): string {
  const columns = COLUMNS.filter(
    (key, index) => index < ALWAYS_SHOWN || stacks.some(({ counts }) => counts[key] > 0),
  );
  const rows = [
    ['Stack', 'Plan', ...columns.map((key) => key.charAt(0).toUpperCase() + key.slice(1))],
    [':--', ':--', ...columns.map(() => '--:')],
    ...stacks.map(({ name, status, counts }) => [
      cellCode(name),
      STATUS[status],
      // A plan that failed may not have come to it.
      ...columns.map((key) => (status === 'failed' && counts[key] === 0 ? '?' : counts[key])),
    ]),
  ];
  return rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function title(environments: readonly string[], commit: string | undefined): string {
  const scope = environments.length > 0 ? ` of ${codeList(environments)}` : '';
  return `## Lakehouse preview${scope}${commit ? ` at ${code(commit.slice(0, 8))}` : ''}`;
}

/** The title, the verdict and the counts. None of it is ever dropped. */
export function summary(report: Report): Group {
  const { environments, commit, stacks } = report;
  return {
    open: title(environments, commit),
    parts: [
      { text: headline(report) },
      { text: table(stacks) },
      { parts: notes(report).map((note) => ({ text: `- ${note}` })), tight: true },
    ],
  };
}
