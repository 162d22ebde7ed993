// What a person wants once a deploy is over: where the jobs are, and how to start one.
import { sortedBy } from '../../lib/core/collections';
import { objectAt } from '../../lib/output/json';
import type { OutputStack } from '../../lib/output/stack';
import { namesOf } from '../app/choose-job';
import { commandLine } from '../app/command-line';
import { shorten, visible } from '../plan/markdown';
import type { State } from '../terraform/state';
import type { Operation } from './operation';

const MOST_JOBS = 5;
const MOST_OUTPUTS = 3;

export interface DeployedStack {
  readonly stack: OutputStack;
  readonly state: State;
}

function jobsOf({ stack, state }: DeployedStack): { key: string; url: string }[] {
  return state.resources
    .filter(({ type }) => type === 'databricks_job')
    .map(({ address, attributes: { name, url } }) => {
      const job = stack.resourceAt(address);
      const key = job?.constructPath ? namesOf(job).id : String(name);
      return { key, url: typeof url === 'string' ? url : '' };
    });
}

/** The user's own outputs. Those of the library are objects, and those between stacks sensitive. */
function outputsOf({ stack, state }: DeployedStack): string[] {
  return Object.entries(state.outputs)
    .filter(
      ([name, value]) =>
        typeof value !== 'object' && !objectAt(stack.json, 'output', name).sensitive,
    )
    .map(([name, value]) => `${name} = ${String(value)}`);
}

export function resultLines(
  { environment, display, log }: Operation,
  deployed: readonly DeployedStack[],
): string[] {
  const { redactor } = log;
  const safe = (text: string): string => visible(shorten(redactor.redact(text), 300));
  const jobs = sortedBy(deployed.flatMap(jobsOf), ({ key }) => key);
  const outputs = deployed.flatMap(outputsOf);
  const shown = jobs.slice(0, MOST_JOBS);
  const width = Math.max(0, ...shown.map(({ key }) => key.length));
  const { choice = {} } = environment;
  const terraform = commandLine('terraform', { config: choice.config, app: choice.app });
  const more = (number: number, command: string): string[] =>
    number > 0 ? [`  and ${number} more: ${command}`] : [];
  const start = jobs[0] && commandLine('run', choice, safe(jobs[0].key));
  return [
    ...outputs.slice(0, MOST_OUTPUTS).map((it) => `  ${safe(it)}`),
    ...more(outputs.length - MOST_OUTPUTS, `${terraform} <stack> -- output`),
    ...shown.map((it) => `  ${display.paint('cyan', safe(it.key).padEnd(width))}  ${safe(it.url)}`),
    ...more(jobs.length - MOST_JOBS, commandLine('status', choice)),
    ...(start ? [`Start ${jobs.length > 1 ? 'one' : 'it'} with: ${start}`] : []),
  ];
}
