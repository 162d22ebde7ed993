import { evaluateStacks } from '../../lib/checks/evaluate';
import type { EnvironmentOptions, OutOptions } from '../app/options';
import { Deployed } from '../deployed/deployed';
import { checkResultFile, writeResult } from '../files/user-file';
import { buildReport, exitStatus } from '../plan/build-report';
import { detectHost, publish } from './comment/publish';
import type { Report } from '../plan/model';
import { planStacks } from '../plan/plan-stacks';
import { departedStacks } from '../plan/departed';
import { withHeldAccess } from '../plan/held-access';
import { keepingHiddenGrants } from '../plan/hidden-grants';
import { withTerraform } from '../terraform/runner';
import { visible } from '../plan/markdown';
import { renderReport } from './report/render';
import { title } from './report/summary';
import { previewKey, selectStacks } from './select';

export interface PreviewOptions extends EnvironmentOptions, OutOptions {
  readonly json?: boolean;
  readonly comment?: boolean;
  readonly detailedExitcode?: boolean;
  readonly refreshMounts?: boolean;
  readonly parallel: number;
  readonly maxSize?: number;
}

const log = (line: string): void => console.error(line);

async function makeReport(options: PreviewOptions, commit: string | undefined): Promise<Report> {
  const { parallel, refreshMounts = false } = options;
  const { directory, all, chosen, environments } = selectStacks(options);
  const checks = evaluateStacks(all, { stacks: chosen.map(({ name }) => name) });
  return withTerraform({ readOnly: true, project: directory }, async (terraform) => {
    const planned = await planStacks(terraform, chosen, {
      parallel,
      spareMounts: !refreshMounts,
      readEmpty: true,
      onStep: (step, { name }) => log(`${step} ${name}`),
    });
    const departed = await departedStacks(terraform, chosen, all, !options.env && !options.stack);
    const workspaces = new Deployed((stack) => terraform.state(stack));
    const kept = await keepingHiddenGrants(terraform, planned, workspaces);
    const stacks = await withHeldAccess(kept, workspaces);
    return buildReport(stacks, {
      environments,
      choice: options,
      commit,
      departed,
      checks,
    });
  });
}

function print(report: Report, { json, out, maxSize }: PreviewOptions): void {
  const toTerminal = !json && out === undefined;
  for (const { name, status, errors, advice } of report.stacks) {
    log(`${name}: ${status}`);
    const lines = toTerminal ? [] : [...advice, ...errors].flatMap((error) => error.split('\n'));
    for (const line of lines) log(`  ${visible(line)}`);
  }
  if (json) process.stdout.write(`${JSON.stringify(report, undefined, 2)}\n`);
  if (toTerminal) process.stdout.write(renderReport(report, maxSize));
  if (out === undefined) return;
  writeResult(out, renderReport(report, maxSize));
  log(`Wrote ${out}`);
}

/** Plans, reports and comments. Returns the exit status. */
export async function preview(options: PreviewOptions): Promise<number> {
  const { env, out, maxSize = Infinity } = options;
  const variables = process.env;
  // Before the plans, so that a mistake costs no minutes.
  if (out !== undefined) checkResultFile(out);
  const host = options.comment ? detectHost(variables) : undefined;
  const commit = host?.commit(variables);
  const comment = async (render: (limit: number) => string, reportFile?: string): Promise<void> =>
    host && publish({ host, variables, key: previewKey(options), render, reportFile, log });

  const report = await makeReport(options, commit).catch(async (error: unknown) => {
    // Otherwise an earlier commit's report would stand. The error's text is not known to be safe.
    const notice = `${title(env ? [env] : [], commit)}\n\n**Nothing could be planned.** The job's log says why.\n`;
    await comment(() => notice).catch((failure: Error) => log(failure.message));
    throw error;
  });
  print(report, options);
  await comment((limit) => renderReport(report, Math.min(limit, maxSize)), out);
  return exitStatus(report, options.detailedExitcode ?? false);
}
