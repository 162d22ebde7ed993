import { reachable, sortedBy } from '../core/collections';
import { LakehouseError } from '../core/errors';
import { quote, suggest } from '../core/suggest';
import type { TaskDependency } from './task';

export const MOST_TASKS = 1000;

export interface TaskNode {
  readonly key: string;
  readonly dependsOn?: readonly TaskDependency[];
  readonly before?: readonly TaskDependency[];
  readonly condition?: unknown;
}

/** That a task waits for another, as the Jobs API has it. */
export interface Wait {
  readonly taskKey: string;
  readonly outcome?: string;
}

/** The keys of the tasks that a name stands for, if it is no task's key. */
export type TaskGroups = (name: string) => readonly string[] | undefined;

export interface TaskOrder {
  /** What each task waits for, sorted as the provider reads it back. */
  readonly waits: ReadonlyMap<string, readonly Wait[]>;
  /** What Databricks would refuse. */
  readonly problems: readonly string[];
}

type Tasks = ReadonlyMap<string, TaskNode>;

/** A cycle among the tasks, as keys with the first repeated at the end. */
function findCycle(waits: TaskOrder['waits']): string[] | undefined {
  const finished = new Set<string>();
  const trail = new Set<string>();
  const visit = (key: string): string[] | undefined => {
    if (trail.has(key)) return [...[...trail].slice([...trail].indexOf(key)), key];
    if (finished.has(key)) return undefined;
    trail.add(key);
    for (const { taskKey } of waits.get(key) ?? []) {
      const cycle = visit(taskKey);
      if (cycle) return cycle;
    }
    trail.delete(key);
    finished.add(key);
    return undefined;
  };
  for (const key of waits.keys()) {
    const cycle = visit(key);
    if (cycle) return cycle;
  }
  return undefined;
}

/** The tasks that `name` stands for. Of a group, only the first or the last ones matter. */
function resolve(tasks: Tasks, groups: TaskGroups, name: string, end: 'first' | 'last'): string[] {
  if (tasks.has(name)) return [name];
  const members = groups(name);
  if (!members) {
    throw new LakehouseError(`there is no task ${quote(name)}. ${suggest(name, tasks.keys())}`);
  }
  const earlier = (key: string): readonly TaskDependency[] => tasks.get(key)?.dependsOn ?? [];
  const inside = new Set<TaskDependency>(members);
  if (end === 'first') return members.filter((key) => !earlier(key).some((it) => inside.has(it)));
  const awaited = new Set(members.flatMap(earlier));
  return members.filter((key) => !awaited.has(key));
}

function waitFor(tasks: Tasks, taskKey: string, named: string, given: unknown): Wait {
  const isCondition = tasks.get(taskKey)?.condition !== undefined;
  const outcome = given === undefined ? undefined : String(given);
  if (isCondition && outcome !== 'true' && outcome !== 'false') {
    throw new LakehouseError(
      `${quote(taskKey)} is a condition, so say which outcome is waited for: { task: ${named}, outcome: true }, or false.`,
    );
  }
  if (!isCondition && outcome !== undefined) {
    throw new LakehouseError(`${quote(taskKey)} is no condition, so it has no outcome. Remove it.`);
  }
  return { taskKey, outcome };
}

/**
 * Works out what each task waits for.
 *
 * @param setup The keys of the tasks that those without dependencies wait for.
 */
export function orderTasks(tasks: Tasks, groups: TaskGroups, setup: readonly string[]): TaskOrder {
  const found = new Map([...tasks.keys()].map((key) => [key, new Map<string, Wait>()]));
  const add = (key: string, wait: Wait): unknown =>
    found.get(key)?.set(`${wait.taskKey} ${wait.outcome}`, wait);
  const problems = tasks.size === 0 ? ['tasks: the job has none. Add at least one.'] : [];
  for (const { key, ...task } of tasks.values()) {
    for (const prop of ['dependsOn', 'before'] as const) {
      for (const entry of task[prop] ?? []) {
        const { task: name, outcome } = typeof entry === 'string' ? { task: entry } : entry;
        try {
          for (const other of resolve(tasks, groups, name, prop === 'before' ? 'first' : 'last')) {
            if (prop === 'before') add(other, waitFor(tasks, key, name, outcome));
            else add(key, waitFor(tasks, other, name, outcome));
          }
        } catch (error) {
          if (!LakehouseError.isLakehouseError(error)) throw error;
          problems.push(`tasks.${key}.${prop}: ${error.message}`);
        }
      }
    }
  }
  for (const [key, own] of found) {
    if (own.size > 0 || setup.includes(key)) continue;
    for (const taskKey of setup) add(key, { taskKey });
  }
  const waits = new Map(
    [...found].map(([key, own]) => [key, sortedBy(own, ([id]) => id).map(([, wait]) => wait)]),
  );
  const cycle = findCycle(waits);
  if (cycle) {
    problems.push(
      `tasks.${cycle[0]}.dependsOn: these tasks wait for each other: ${cycle.join(' -> ')}. Remove one of the dependencies.`,
    );
  }
  return { waits, problems };
}

/** The keys of all tasks that have ended when `key` starts. */
export function tasksBefore({ waits }: TaskOrder, key: string): Set<string> {
  const direct = (of: string): string[] => (waits.get(of) ?? []).map(({ taskKey }) => taskKey);
  return reachable(direct(key), direct);
}
