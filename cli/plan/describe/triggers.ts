import { code, codeList, count } from '../markdown';
import type { Phrase } from '../model';
import { at, identity, isEmpty, isUnknown, listAt, plain, type Value } from '../values';

function wordsFor(trigger: Value): Phrase {
  const periodic = at(trigger, 'periodic');
  const [files, tables] = [at(trigger, 'file_arrival'), at(trigger, 'table_update')];
  if (isUnknown(periodic)) return 'on a trigger that is known after deploy';
  if (!isEmpty(periodic)) {
    const unit = plain(at(periodic, 'unit')).toLowerCase().replace(/s$/, '');
    return `every ${count(Number(at(periodic, 'interval')), unit).replace(/^1 /, '')}`;
  }
  if (!isEmpty(files)) return `on new files in ${code(plain(at(files, 'url')))}`;
  if (isEmpty(tables)) return 'continuously';
  const all = at(tables, 'condition') === 'ALL_UPDATED' ? 'all of ' : '';
  return `on updates of ${all}${codeList(listAt(tables, 'table_names').map(plain))}`;
}

/** What starts a job, other than a schedule, and whether that is switched off. */
function triggerOf(job: Value): { words: Phrase; pace: string; paused: boolean } | undefined {
  const block = isEmpty(at(job, 'continuous')) ? at(job, 'trigger') : at(job, 'continuous');
  if (isEmpty(block)) return undefined;
  const waits = ['min_time_between_triggers_seconds', 'wait_after_last_change_seconds'].map(
    (key) => at(block, 'file_arrival', key) || at(block, 'table_update', key) || 0,
  );
  const paused = at(block, 'pause_status') === 'PAUSED';
  return { words: wordsFor(block), pace: identity(waits), paused };
}

/** What changes in a job's `trigger` or `continuous` block. */
export function triggerPhrases(before: Value, after: Value): Phrase[] {
  const [was, now] = [triggerOf(before), triggerOf(after)];
  if (!now) return was ? [`no longer runs ${was.words}`] : [];
  if (!was) return [`runs ${now.words}${now.paused ? ' (paused)' : ''}`];
  return [
    was.words !== now.words && `runs ${was.words} → ${now.words}`,
    was.words === now.words && was.pace !== now.pace && "the trigger's waits changed",
    was.paused !== now.paused && (now.paused ? 'trigger paused' : 'trigger resumed'),
  ].filter((phrase) => phrase !== false);
}
