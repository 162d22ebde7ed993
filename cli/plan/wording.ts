// The sentences that a preview and a deploy both say, as Markdown.
import type { Finding } from '../../lib/checks/report';
import { sortedBy } from '../../lib/core/collections';
import { code, codeList, count } from './markdown';
import type {
  AccessChange,
  Drift,
  Phrase,
  Report,
  ResourceChange,
  StackReport,
  UnreadAccess,
} from './model';

export function destructiveIn({ changes }: StackReport): ResourceChange[] {
  return changes.filter(({ destructive }) => destructive);
}

/** What is done in a destructive change. */
export function verbOf(action: ResourceChange['action']): string {
  return action === 'delete' ? 'Delete' : 'Replace';
}

export function makesAdmin({ on, gained }: AccessChange): boolean {
  return on === 'the workspace' && gained.includes('ADMIN');
}

export function headline({ stacks, departed, findings }: Report): string {
  const having = (wanted: string): number =>
    stacks.filter(({ status }) => status === wanted).length;
  const destructive = stacks.flatMap(destructiveIn);
  const losses = destructive.filter(({ dataLoss }) => dataLoss).length;
  const failed = having('failed');
  const drift = stacks.flatMap((stack) => stack.drift).length;
  const calm = having('unchanged') === stacks.length ? 'No changes.' : 'Nothing destructive.';
  const harm = `${count(destructive.length, 'destructive change')}${losses > 0 ? `, ${losses} with data loss` : ''}`;
  const access = stacks.flatMap((stack) => stack.access);
  const people = (test: (change: AccessChange) => boolean): number =>
    new Set(access.filter(test).map(({ principal }) => principal)).size;
  const [losers, admins] = [people(({ lost }) => lost.length > 0), people(makesAdmin)];
  const unread = stacks.flatMap(({ unreadAccess }) => unreadAccess).length;
  const stateless = stacks.filter(({ noStateAt }) => noStateAt !== undefined).length;
  return [
    failed > 0 && `**${count(failed, 'stack')} failed to plan, so this report is incomplete.**`,
    destructive.length > 0
      ? `**${harm}.**`
      : failed === 0 && stacks.every((it) => !it.undecided) && calm,
    stateless > 0 && `**${count(stateless, 'stack has', 'stacks have')} no state yet.**`,
    departed.length > 0 &&
      `**${count(departed.length, 'stack has', 'stacks have')} left the app undestroyed.**`,
    losers > 0 && `${count(losers, 'principal loses', 'principals lose')} access.`,
    unread > 0 && `${count(unread, 'new grant')} may take away access that could not be read.`,
    admins > 0 &&
      `**${count(admins, 'principal becomes', 'principals become')} a workspace admin.**`,
    having('waiting') > 0 &&
      `${count(having('waiting'), 'stack waits', 'stacks wait')} for another.`,
    drift > 0 && `${count(drift, 'resource')} changed outside Terraform.`,
    findings.length > 0
      ? `${count(findings.length, 'policy finding')}.`
      : 'The policy checks pass.',
  ]
    .filter(Boolean)
    .join(' ');
}

function stackNotes(stack: StackReport, brief: boolean): Phrase[] {
  const { status, waitingFor, undecided, staleInputs, skippedRefresh, unrefreshed, changes } =
    stack;
  const { unknownLookups = 0 } = stack;
  const routine = changes.filter((it) => it.action === 'replace' && !it.destructive).length;
  const open =
    undecided > 0 ? ` ${count(undecided, 'resource')} of it cannot be compared until then.` : '';
  return [
    stack.leftBehind !== undefined &&
      `**had its state in** ${code(stack.leftBehind)}, and what that holds would no longer be managed.`,
    status === 'waiting' && `waits for ${codeList(waitingFor)} to be deployed.${open}`,
    staleInputs.length > 0 && `reads outputs of ${codeList(staleInputs)} that this deploy changes.`,
    status === 'changed' &&
      changes.length + stack.outputs.length === 0 &&
      "only updates the library's own records.",
    stack.clearsAddresses &&
      !brief &&
      "changes a job's e-mail addresses in a way that the provider cannot. `lakehouse deploy` does it; **`cdktf deploy` refuses**.",
    stack.keptInputs > 0 &&
      `has ${count(stack.keptInputs, 'uploaded input file')} that this checkout lacks. \`lakehouse deploy\` leaves such files for the jobs to read; **\`cdktf deploy\` deletes them**.`,
    skippedRefresh &&
      'was planned without refresh, because refreshing a mount starts a cluster. To see its drift, pass `--refresh-mounts`.',
    unrefreshed > 0 &&
      `has ${count(unrefreshed, 'resource')} compared with the state alone, since this identity may not read all. Drift there is not shown.`,
    unknownLookups > 0 &&
      `names ${count(unknownLookups, 'principal')} that this identity may not look up. The deploy stops if one does not exist.`,
    routine > 0 &&
      !brief &&
      `has ${count(routine, 'replacement that only renews', 'replacements that only renew')} an upload or a secret.`,
  ].flatMap((note) => (note ? [`${code(stack.name)} ${note}`] : []));
}

export function departedNotes({ departed }: Pick<Report, 'departed'>): Phrase[] {
  return departed.map(
    ({ name, state, resources }) =>
      `${code(name)} has left the app, and its state in ${code(state)} still has ${count(resources, 'resource')}. They stay, and a job among them keeps running. To delete them, put the stack back and destroy it first.`,
  );
}

export function notes(report: Report, { brief = false } = {}): Phrase[] {
  const places = report.stacks.flatMap(({ noStateAt }) => noStateAt ?? []);
  const fresh = `There is no state in ${codeList(places, 3)}, so all that belongs there is created anew. That is right for a first deploy. Otherwise check the keys "name" and "state", or what exists is left running.`;
  return [
    ...(places.length > 0 ? [fresh] : []),
    ...departedNotes(report),
    ...report.stacks.flatMap((it) => stackNotes(it, brief)),
  ];
}

export function changeLine(change: ResourceChange): Phrase {
  const { action, role, label, summary, cause, movedFrom, importedFrom } = change;
  const rotation = role === 'rotation';
  const phrases = [
    importedFrom !== undefined && `imported from ${code(importedFrom)}`,
    movedFrom !== undefined && `moved from ${code(movedFrom)} to ${code(change.address)}`,
    action === 'create' && !rotation && 'created',
    action === 'forget' && 'no longer managed, and left as it is',
    change.destructive && (action === 'delete' ? '**deleted**' : '**replaced**'),
    rotation && `renewed${cause ? `, ${cause}` : ''}`,
    ...summary,
  ].filter(Boolean);
  return `${label}: ${phrases.join(', ') || 'updated'}`;
}

/** Uploads share a line, access has its own section, and a delete has been told above. */
function hasOwnLine({ role, action, movedFrom, importedFrom }: ResourceChange): boolean {
  if (movedFrom !== undefined || importedFrom !== undefined || action === 'forget') return true;
  return role !== 'upload' && role !== 'access' && action !== 'delete';
}

/** What changes comes before what is new, and a job before what serves it. */
export function listedChanges({ changes }: StackReport): ResourceChange[] {
  return sortedBy(
    changes.filter(hasOwnLine),
    ({ action, label }) => `${Number(action === 'create')}${Number(!label.startsWith('job '))}`,
  );
}

export function gainPhrase(change: AccessChange): Phrase {
  if (makesAdmin(change)) return '**becomes a workspace admin**';
  return `gains ${codeList(change.gained, Infinity)} on ${change.on}`;
}

export function lossPhrase({ lost, on }: AccessChange): Phrase {
  return `**loses** ${codeList(lost, Infinity)} on ${on}`;
}

export function lossLine(change: AccessChange): Phrase {
  return `${code(change.principal)} ${lossPhrase(change)}`;
}

export function unreadPhrase({ principal, on }: UnreadAccess): Phrase {
  const who = principal === undefined ? 'anyone' : code(principal);
  return `The new grant **replaces whatever** ${who} **holds** on ${on}, which could not be read.`;
}

export function driftLine(stack: string, { label, deleted, undone, attributes }: Drift): Phrase {
  const what = deleted ? 'deleted' : `${codeList(attributes.map(({ path }) => path))} changed`;
  const outcome = !undone ? 'leaves that' : deleted ? 'creates it again' : '**overwrites that**';
  return `${label} in ${code(stack)}: ${what}. The deploy ${outcome}.`;
}

export function ruleAt({ rule, path }: Finding): Phrase {
  return `${code(rule)} at ${code(path.replace(/\/Resource$/, ''))}`;
}
