import { setTimeout as sleep } from 'node:timers/promises';
import { LakehouseError } from '../../../lib/core/errors';
import { writeFileAtomically } from '../../../lib/system/files';
import { shortHash } from '../../../lib/core/hash';
import { azureDevOps } from './azure-devops';
import { github } from './github';
import { gitlab } from './gitlab';
import { NO_PULL_REQUEST, type Host, type PullRequest, type Variables } from './host';
import { HostError, type Clock } from './http';

const ATTEMPTS = 3;
// GitHub's limit for one step, less room for what else the step writes.
const SUMMARY_LIMIT = 1_000_000;
const SUMMARY_FILE = 'lakehouse-preview.md';

export interface Publication {
  readonly host: Host;
  readonly variables: Variables;
  /** Tells this preview's comment from those of other projects and sets of environments. */
  readonly key: string;
  /** The report, in at most `limit` bytes. */
  readonly render: (limit: number) => string;
  /** The file that holds the report already, if there is one. */
  readonly reportFile?: string;
  readonly log: (line: string) => void;
  readonly clock?: Clock;
}

export function detectHost(variables: Variables): Host {
  const host = [github, gitlab, azureDevOps].find((it) => it.isRunning(variables));
  if (host) return host;
  throw new LakehouseError(
    '--comment works in GitHub Actions, GitLab CI and Azure Pipelines, and found none of their variables (GITHUB_ACTIONS, GITLAB_CI, TF_BUILD). Elsewhere, post the file that --out writes.',
  );
}

async function upsert(
  pull: PullRequest,
  marker: string,
  body: string,
  clock: Clock,
): Promise<string> {
  for (let attempt = 1; ; attempt++) {
    const ours = (await pull.ownComments()).find((it) => it.body.startsWith(marker));
    if (ours?.body.trim() === body.trim()) return 'The comment is up to date.';
    try {
      await (ours ? pull.update(ours.url, body) : pull.add(body));
      return ours ? 'Updated the comment.' : 'Added the comment.';
    } catch (error) {
      // The comment may have been deleted meanwhile, or added although the answer was lost.
      const lookAgain =
        error instanceof HostError && (ours ? error.status === 404 : error.uncertain);
      if (!lookAgain || attempt === ATTEMPTS) throw error;
      await clock.sleep(1000 * attempt);
    }
  }
}

/** Puts the report where the job's reader finds it, and returns that place. */
function writeSummary({ host, variables, render, reportFile, log }: Publication): string {
  if (host.writeSummary?.(variables, render(SUMMARY_LIMIT), log)) return 'the job summary';
  if (reportFile !== undefined) return reportFile;
  writeFileAtomically(SUMMARY_FILE, render(Infinity));
  return SUMMARY_FILE;
}

/** Keeps one comment up to date. Where it may not comment, it writes the job summary instead. */
export async function publish(publication: Publication): Promise<void> {
  const { host, variables, key, render, log, clock = { now: Date.now, sleep } } = publication;
  const instead = (reason: string): string => {
    const advice = reason === NO_PULL_REQUEST ? '' : ` ${host.advice}`;
    return `Did not comment on ${host.name}: ${reason}. The report is in ${writeSummary(publication)}.${advice}`;
  };
  const pull = host.pullRequest(variables, clock);
  if (typeof pull === 'string') return log(instead(pull));

  const marker = `<!-- lakehouse-preview ${shortHash(key, 16)} -->`;
  const report = render(host.limit - marker.length - 2);
  try {
    log(await upsert(pull, marker, `${marker}\n\n${report}`, clock));
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    if (error.denied) return log(instead(`the token has no right to (${error.message})`));
    throw new LakehouseError(instead(error.message));
  }
  if (report !== render(Infinity)) {
    log(`The comment is shortened to fit. More is in ${writeSummary(publication)}.`);
  }
}
