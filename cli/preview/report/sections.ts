import type { Finding } from '../../../lib/checks/report';
import { getOrCreate, sortedBy } from '../../../lib/core/collections';
import type { AttributeChange, Report, StackReport } from '../../plan/model';
import type { Group, Item } from './layout';
import { code, codeBlock, codeList, htmlCode, shorten } from '../../plan/markdown';
import {
  changeLine,
  driftLine,
  gainPhrase,
  listedChanges,
  lossPhrase,
  ruleAt,
  unreadPhrase,
} from '../../plan/wording';
import { drawGraph } from './mermaid';

const LONGEST_ERROR = 4000;
const LONGEST_FINDING = 600;

export function errorSection({ name, errors, advice }: StackReport): Group {
  return {
    open: `### ${code(name)} failed to plan`,
    parts: [...advice, ...errors].map((error) => ({
      text: codeBlock('text', shorten(error, LONGEST_ERROR).split(/\r?\n/)),
      detail: 'error',
    })),
  };
}

export function changeSection(stack: StackReport): Group {
  const { name, status, changes, outputs } = stack;
  const uploads = changes.filter(({ role }) => role === 'upload').map(({ label }) => label);
  const ownOutputs = outputs
    .map(({ path }) => path)
    .filter((it) => !it.startsWith('cross-stack-output-'));
  const lines: Item[] = listedChanges(stack).map((change) => ({
    text: `- ${changeLine(change)}`,
    detail: change.action === 'create' ? 'creation' : 'change',
  }));
  const footnotes = [
    uploads.length > 0 && `uploads: ${[...new Set(uploads)].join(', ')}`,
    ownOutputs.length > 0 && `outputs: ${codeList(ownOutputs)}`,
    ownOutputs.length < outputs.length &&
      lines.length === 0 &&
      'what it passes to other stacks changes',
  ].flatMap((text): Item[] => (text ? [{ text: `- ${text}`, detail: 'change' }] : []));
  const graphs = changes.flatMap(({ label, graph }): Item[] => {
    const caption = `Tasks of ${label} (thick arrows are new, dotted ones go):`;
    return graph ? [{ text: `${caption}\n\n${drawGraph(graph)}`, detail: 'graph' }] : [];
  });
  return {
    open: `### Changes in ${code(name)}${status === 'waiting' ? ', once it can be deployed' : ''}`,
    parts: [{ parts: [...lines, ...footnotes], tight: true }, ...graphs],
  };
}

/** The stacks of each environment: one construct's name is another principal in another. */
function byEnvironment(report: Report): Map<string, StackReport[]> {
  return Map.groupBy(
    report.stacks,
    ({ name }) => report.environments.find((it) => name.replace(/-[a-z]+$/, '') === it) ?? name,
  );
}

export function accessSections(report: Report): Group[] {
  const groups = byEnvironment(report);
  return [...groups].map(([name, stacks]) => {
    const principals = new Map<string, string[]>();
    for (const change of stacks.flatMap(({ access }) => access)) {
      const lines = getOrCreate(principals, change.principal, () => []);
      if (change.gained.length > 0) lines.push(`  - ${gainPhrase(change)}`);
      if (change.lost.length > 0) lines.push(`  - ${lossPhrase(change)}`);
    }
    return {
      open: groups.size > 1 ? `### Access in ${code(name)}` : '### Access',
      parts: [
        ...stacks
          .flatMap(({ unreadAccess }) => unreadAccess)
          .map((it) => `- ⚠️ ${unreadPhrase(it)}`),
        ...sortedBy(principals, ([principal]) => principal).map(([principal, lines]) =>
          [`- ${code(principal)}`, ...lines].join('\n'),
        ),
      ].map((text) => ({ text, detail: 'access' })),
      tight: true,
    };
  });
}

export function driftSection({ stacks }: Report): Group {
  return {
    open: '### Drift: changed outside Terraform',
    parts: stacks.flatMap(({ name, drift }) =>
      drift.map((it): Item => ({ text: `- ${driftLine(name, it)}`, detail: 'drift' })),
    ),
    tight: true,
  };
}

function findingLine(finding: Finding): string {
  const { level, status, message, fix, waiver } = finding;
  const verdict = waiver !== undefined ? 'waived' : `**${level}**`;
  const doubt = status === 'unknown' ? ' (could not tell)' : '';
  return [
    `- ${verdict}${doubt} ${ruleAt(finding)}`,
    `  - ${code(message, LONGEST_FINDING)}`,
    `  - ${waiver === undefined ? 'Fix' : 'Reason'}: ${code(waiver ?? fix, LONGEST_FINDING)}`,
  ].join('\n');
}

export function findingSection({ findings, waived }: Report): Group {
  return {
    open: '### Policy checks',
    parts: [
      { parts: findings.map((it) => ({ text: findingLine(it), detail: 'finding' })), tight: true },
      {
        open: '<details><summary>Waived findings</summary>',
        parts: waived.map((it) => ({ text: findingLine(it), detail: 'waived' })),
        close: '</details>',
        tight: true,
      },
    ],
  };
}

function diffBlock(title: string, attributes: readonly AttributeChange[]): Item[] {
  const lines = attributes.flatMap(({ path, before, after, forcesReplacement }) => [
    ...(before === undefined ? [] : [`- ${path} = ${before}`]),
    ...(after === undefined ? [] : [`+ ${path} = ${after}`]),
    ...(forcesReplacement ? [`! ${path} forces the replacement`] : []),
  ]);
  if (lines.length === 0) return [];
  return [{ text: codeBlock('diff', [`# ${title}`, ...lines]), detail: 'attributes' }];
}

export function attributeSection({ name, changes, drift, outputs }: StackReport): Group {
  return {
    open: `<details><summary>Attributes in ${htmlCode(name)}</summary>`,
    parts: [
      ...changes.flatMap((it) => diffBlock(`${it.action} ${it.address}`, it.attributes)),
      ...drift.flatMap((it) => diffBlock(`drift of ${it.address}`, it.attributes)),
      ...diffBlock('outputs', outputs),
    ],
    close: '</details>',
  };
}
