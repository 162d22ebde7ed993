import { code, codeList, count } from '../markdown';
import type { Phrase } from '../model';
import { at, identity, isEmpty, listAt, plain, type Value } from '../values';

/** What starts a job, other than a schedule, and whether that is switched off. */
function triggerOf(job: Value): { words: Phrase; pace: string; paused: boolean } | undefined {
  const block = isEmpty(at(job, 'continuous')) ? at(job, 'trigger') : at(job, 'continuous');
  if (isEmpty(block)) return undefined;
  const periodic = at(block, 'periodic');
  const [files, tables] = [at(block, 'file_arrival'), at(block, 'table_update')];
  const unit = plain(at(periodic, 'unit')).toLowerCase().replace(/s$/, '');
  const all = at(tables, 'condition') === 'ALL_UPDATED' ? 'all of ' : '';
  const words = !isEmpty(periodic)
    ? `every ${count(Number(at(periodic, 'interval')), unit).replace(/^1 /, '')}`
    : !isEmpty(files)
      ? `on new files in ${code(plain(at(files, 'url')))}`
      : !isEmpty(tables)
        ? `on updates of ${all}${codeList(listAt(tables, 'table_names').map(plain))}`
        : 'continuously';
  const waits = ['min_time_between_triggers_seconds', 'wait_after_last_change_seconds'].map(
    (key) => at(files, key) || at(tables, key) || 0,
  );
  return { words, pace: identity(waits), paused: at(block, 'pause_status') === 'PAUSED' };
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
