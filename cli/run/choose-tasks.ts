import { reachable } from '../../lib/core/collections';
import { LakehouseError } from '../../lib/core/errors';
import { quote, suggest } from '../../lib/core/suggest';
import type { TaskSettings } from '../databricks/jobs';

/** The keys that `--only` names. `+a` adds the tasks that `a` needs, and `a+` those that need it. */
export function chooseTasks(tasks: readonly TaskSettings[], given: readonly string[]): string[] {
  const needs = new Map(
    tasks.map((it) => [it.task_key, (it.depends_on ?? []).map((on) => on.task_key)]),
  );
  const keys = [...needs.keys()].sort();
  const neededBy = (key: string): string[] => keys.filter((it) => needs.get(it)?.includes(key));
  const chosen = given
    .flatMap((it) => it.split(','))
    .flatMap((word) => {
      const [, before, key = '', after] = /^(\+?)(.*?)(\+?)$/s.exec(word.trim()) ?? [];
      if (!needs.has(key)) {
        throw new LakehouseError(
          `--only: the deployed job has no task ${quote(key)}. ${suggest(key, keys)}`,
        );
      }
      const earlier = before ? reachable([key], (at) => needs.get(at) ?? []) : [];
      return [key, ...earlier, ...(after ? reachable([key], neededBy) : [])];
    });
  return keys.filter((key) => chosen.includes(key));
}
