import type { CheckReport, Finding } from '../../lib/checks/report';
import type { Choice } from '../app/command-line';
import { Names } from './describe/names';
import { describeStack } from './describe/stack';
import type { Report } from './model';
import { redactorFor } from './secrets';
import type { PlannedStack } from './stack';

export interface ReportOptions {
  readonly environments: readonly string[];
  /** For the commands that advice suggests. */
  readonly choice?: Choice;
  readonly commit?: string;
  readonly departed?: Report['departed'];
  readonly checks?: Pick<CheckReport, 'findings' | 'waived'>;
  /** Those that Terraform ran with, for the secrets among them. @default those of this process */
  readonly variables?: NodeJS.ProcessEnv;
}

/** Turns plans into a report that holds nothing sensitive. */
export function buildReport(stacks: readonly PlannedStack[], options: ReportOptions): Report {
  const { environments, choice, commit, departed = [], checks, variables = process.env } = options;
  const redactor = redactorFor(stacks, variables);
  const names = new Names(stacks, redactor);
  const redacted = (finding: Finding): Finding => ({
    ...finding,
    message: redactor.redact(finding.message),
    waiver: finding.waiver && redactor.redact(finding.waiver),
  });
  return {
    format: 1,
    environments,
    commit,
    stacks: stacks.map((stack) => describeStack(stack, names, choice)),
    departed,
    findings: checks?.findings.map(redacted) ?? [],
    waived: checks?.waived.map(redacted) ?? [],
  };
}

/** 1 if a stack failed; with `detailed`, 2 if a deploy would do anything. */
export function exitStatus({ stacks }: Report, detailed: boolean): number {
  if (stacks.some(({ status }) => status === 'failed')) return 1;
  return detailed && stacks.some(({ status }) => status !== 'unchanged') ? 2 : 0;
}
