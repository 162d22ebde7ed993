import { commandLine, type Choice } from '../app/command-line';
import { duration } from '../terminal/duration';
import { paragraphs, wrap } from '../terminal/style';
import type { JobStatus, RunStatus, Status } from './gather';
import type { Trigger } from './triggers';

/** In this machine's time zone, which is named. */
function localTime(iso: string): string {
  const date = new Date(iso);
  const zone = date.toLocaleString('en-GB', { timeZoneName: 'short' }).replace(/.* /, '');
  return `${date.toLocaleString('sv-SE', { dateStyle: 'short', timeStyle: 'short' })} ${zone}`;
}

function row(label: string, ...values: string[]): string[] {
  const margin = 13;
  const { isTTY, columns } = process.stdout;
  const room = { isTTY, columns: columns - margin };
  const lines = values.flatMap((it) => wrap(it, room).split('\n'));
  return lines.map((line, index) => `  ${(index === 0 ? label : '').padEnd(10)} ${line}`.trimEnd());
}

function nextRun(trigger: Trigger | null | undefined): string {
  if (!trigger) return 'only when started';
  if (trigger.paused) return `paused (${trigger.description})`;
  return trigger.nextRun
    ? `${localTime(trigger.nextRun)} (${trigger.description})`
    : trigger.description;
}

function runLine({ id, summary, started, ended }: RunStatus): string {
  const taken =
    started && ended ? ` after ${duration(Date.parse(ended) - Date.parse(started))}` : '';
  return `${started ? `${localTime(started)}  ` : ''}${summary}${taken} (run ${id})`;
}

function jobLines(job: JobStatus): string[] {
  const { key, name, url = '', release, lastRuns = [] } = job;
  const heading = key === name ? `Job ${name}` : `Job ${key}: ${name}`;
  if (!job.deployed) return [heading, `  ${job.error ?? 'Not deployed.'}`];
  const commit = release?.commit
    ? `, from commit ${release.commit.replace(/^(\w{12})\w+/, '$1')}${release.uncommitted ? ' with uncommitted changes' : ''}`
    : '';
  return [
    wrap(heading, process.stdout),
    ...row('Link', url),
    ...(job.runAs ? row('Runs as', job.runAs) : []),
    ...(release ? row('Release', release.id + commit) : []),
    ...row('Code', job.matchesLocalCode ? 'the same as here' : 'differs from the code here'),
    ...row('Next run', nextRun(job.trigger)),
    ...row('Last runs', ...(lastRuns.length > 0 ? lastRuns.map(runLine) : ['none'])),
  ];
}

export function renderStatus(
  { environment, stacks, jobs, links }: Status,
  choice: Choice = {},
): string {
  const deploy = commandLine('deploy', choice);
  if ([...stacks, ...jobs].every(({ deployed }) => deployed === false)) {
    return `${environment} is not deployed. To deploy it: ${deploy}`;
  }
  const stackLines = stacks.map(({ name, deployed, error }) => {
    const state = error?.replaceAll('\n', '\n    ') ?? (deployed ? 'deployed' : 'no state found');
    return `  ${name}: ${state}`;
  });
  const linkLines = links.flatMap(({ kind, name, url }) => row(kind, name, url));
  const behind = jobs.some((it) => it.deployed === false || it.matchesLocalCode === false);
  return paragraphs([
    [`Environment ${environment}`, ...stackLines],
    ...jobs.map(jobLines),
    links.length > 0 ? ['Links', ...linkLines] : [],
    behind ? [wrap(`To deploy what is here: ${deploy}`, process.stdout)] : [],
  ]);
}
