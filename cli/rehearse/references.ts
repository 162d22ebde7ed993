/** Databricks' dynamic value references, such as `{{job.run_id}}`. */
import type { Code } from './job';
import { fieldOf, plainText } from './json-text';
import type { TaskState } from './run-if';

/** Fails a task before any of its code has run. */
export class TaskError extends Error {}

export interface RunContext {
  readonly jobName: string;
  readonly runId: string;
  readonly startTime: Date;
  readonly parameters: ReadonlyMap<string, string>;
  readonly taskKey: string;
  /** Counts from 1. */
  readonly attempt: number;
  readonly states: ReadonlyMap<string, TaskState>;
  /** Whether another job started this one. */
  readonly isNested?: boolean;
  /** The values that a task has set, each as JSON text. */
  readonly valuesOf?: (taskKey: string) => Readonly<Record<string, string>>;
  /** Inside a for-each task, the item as JSON text. */
  readonly input?: string;
}

function timeValue(time: Date, part: string): string | number | boolean | undefined {
  const weekday = time.getUTCDay() || 7;
  return new Map<string, string | number | boolean>([
    ['iso_date', time.toISOString().slice(0, 10)],
    ['iso_datetime', time.toISOString().slice(0, -1)],
    ['iso_weekday', weekday],
    ['is_weekday', weekday <= 5],
    ['year', time.getUTCFullYear()],
    ['month', time.getUTCMonth() + 1],
    ['day', time.getUTCDate()],
    ['hour', time.getUTCHours()],
    ['minute', time.getUTCMinutes()],
    ['second', time.getUTCSeconds()],
    ['timestamp_ms', time.getTime()],
  ]).get(part);
}

function taskValue(task: string, key: string, run: RunContext): string {
  const values = run.valuesOf?.(task) ?? {};
  if (Object.hasOwn(values, key)) return plainText(values[key] ?? '');
  const others = Object.keys(values).join(', ') || 'none';
  throw new TaskError(
    `It refers to the value ${key} of the task ${task}, which has set: ${others}. Set it with dbutils.jobs.taskValues.set, in a task that this one depends on.`,
  );
}

function inputValue(input: string, fields: readonly string[]): string {
  const found = fields.reduce<string | undefined>((json, name) => fieldOf(json, name), input);
  if (found !== undefined) return plainText(found);
  throw new TaskError(`It refers to input.${fields.join('.')}, which the item ${input} lacks.`);
}

function valueOf(reference: string, run: RunContext): string | number | boolean | undefined {
  const [, parameter] = /^job\.parameters\.(.+)$/.exec(reference) ?? [];
  if (parameter !== undefined) {
    // A default may be a reference itself, though not to another parameter.
    const value = run.parameters.get(parameter);
    return value && resolveReferences(value, { ...run, parameters: new Map() });
  }
  const [, part] = /^job\.(?:start_time|trigger\.time)\.(\w+)$/.exec(reference) ?? [];
  if (part !== undefined) return timeValue(run.startTime, part);
  const [, setter, key = ''] = /^tasks\.([^.]+)\.values\.(.+)$/.exec(reference) ?? [];
  if (setter !== undefined) return taskValue(setter, key, run);
  const [first, ...fields] = reference.split('.');
  if (first === 'input' && run.input !== undefined) return inputValue(run.input, fields);
  const [, task] = /^tasks\.(.+)\.result_state$/.exec(reference) ?? [];
  if (task !== undefined) return run.states.get(task);
  return new Map<string, string | number>([
    ['job.id', 0],
    ['job.name', run.jobName],
    ['job.run_id', run.runId],
    ['job.repair_count', 0],
    ['job.trigger.type', run.isNested ? 'run_job_task' : 'one_time'],
    ['task.name', run.taskKey],
    ['task.run_id', `${run.runId}${run.attempt}`],
    ['task.execution_count', run.attempt],
    ['workspace.id', 0],
  ]).get(reference);
}

/** A reference that Databricks does not know stays as text. Throws {@link TaskError}. */
export function resolveReferences(text: string, run: RunContext): string {
  return text.replace(
    /\{\{\s*((?:[\w.-]|`[^`]*`|\[[^\]]*\])+)\s*\}\}/g,
    (whole, reference: string) => String(valueOf(reference.replace(/[`[\]]/g, ''), run) ?? whole),
  );
}

/** A task's named parameters, with those of the job laid over them. */
export function namedParameters(
  named: Readonly<Record<string, string>>,
  run: RunContext,
): Map<string, string> {
  const all = new Map([...Object.entries(named), ...run.parameters]);
  return new Map([...all].map(([name, text]) => [name, resolveReferences(text, run)]));
}

/** What the task finds in `sys.argv`. */
export function argumentsOf(
  action: Exclude<Code, { kind: 'notebook' }>,
  run: RunContext,
): string[] {
  if (action.kind === 'wheel' && action.named) {
    return [...namedParameters(action.named, run)].map(([name, text]) => `--${name}=${text}`);
  }
  return action.arguments.map((text) => resolveReferences(text, run));
}
