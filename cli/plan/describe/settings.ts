import { TASK_TYPES } from '../../../lib/jobs/task-types';
import type { Phrase } from '../model';
import { Hidden, isEmpty, plain, type Value } from '../values';
import { code, codeList } from '../markdown';
import { pathText, type Difference } from './diff';

const MOST_WITH_VALUES = 3;
const LONGEST_VALUE = 60;

// Attributes by the words that Databricks' own pages use.
const WORDS: ReadonlyMap<string, string> = new Map([
  ...Object.values(TASK_TYPES).flatMap(({ noun, subject }): [string, string][] => {
    const attribute = subject.at(-1)?.replace(/^notebook_/, '');
    return [
      [subject.join('.'), `${noun} ${attribute?.replaceAll('_', ' ')}`],
      [`${subject[0]}.warehouse_id`, 'warehouse'],
    ];
  }),
  ['auto_stop_mins', 'idle minutes before it stops'],
  ['budget_policy_id', 'budget policy'],
  ['cluster_size', 'size'],
  ['condition_task.op', 'condition operator'],
  ['condition_task.right', 'condition right'],
  ['pipeline_task.full_refresh', 'full refresh'],
  ['autoscale.max_workers', 'most workers'],
  ['autoscale.min_workers', 'fewest workers'],
  ['autotermination_minutes', 'idle minutes before it stops'],
  ['data_security_mode', 'access mode'],
  ['driver_node_type_id', 'driver type'],
  ['email_notifications.on_failure', 'failure e-mails'],
  ['max_concurrent_runs', 'concurrent runs'],
  ['max_retries', 'retries'],
  ['node_type_id', 'node type'],
  ['num_workers', 'workers'],
  ['run_if', 'run condition'],
  ['spark_version', 'runtime'],
  ['timeout_seconds', 'timeout in seconds'],
]);

/** Such as "`2` → `4`", or "changed" where the values are long or sensitive. */
export function transition(before: Value, after: Value): Phrase {
  const sides = [before, after];
  if (sides.some((side) => side instanceof Hidden || plain(side).length > LONGEST_VALUE)) {
    return isEmpty(before) ? 'set' : isEmpty(after) ? 'removed' : 'changed';
  }
  return sides
    .map((side) => (side === null || side === '' ? 'none' : code(plain(side))))
    .join(' → ');
}

/** A few differences with their values, and the rest by name. */
export function settingPhrases(differences: readonly Difference[]): Phrase[] {
  const told = differences.slice(0, MOST_WITH_VALUES).map(({ path, before, after }) => {
    const name = pathText(path);
    return `${WORDS.get(name) ?? code(name)} ${transition(before, after)}`;
  });
  const rest = differences.slice(MOST_WITH_VALUES).map(({ path }) => pathText(path));
  return rest.length > 0 ? [...told, `${codeList(rest, 3)} changed`] : told;
}
