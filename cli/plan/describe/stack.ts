import type { Choice } from '../../app/command-line';
import { mergeLostProviders } from '../lost-providers';
import type { AttributeChange, Counts, Drift, Phrase, ResourceChange, StackReport } from '../model';
import { backendOf } from '../../terraform/backend';
import { changesIn, does } from '../../terraform/format';
import { diagnosticText, type Diagnostic } from '../../terraform/messages';
import { absentInputs } from '../absent-inputs';
import { isBookkeeping } from '../bookkeeping';
import { changeFingerprint, programFingerprint } from '../fingerprint';
import { stuckEvents } from '../removed-addresses';
import { adviceOn } from '../known-errors';
import type { PlannedStack } from '../stack';
import { Hidden, isBlock, mask } from '../values';
import { judge, staleInputs, unplanned } from '../waiting';
import { code } from '../markdown';
import { accessChanges, accessLabel, isAccess, unreadAccess } from './access';
import { readChange, type Change } from './change';
import { causeOf, consequences, isRotation } from './danger';
import { attributeChanges, pathText, sidesOf } from './diff';
import { describeJob } from './job';
import type { Names } from './names';
import { refusalAdvice } from './refusals';
import { renameHint } from './renames';
import { settingPhrases } from './settings';
import { hasOnlyNewContent, uploadedName, withUploadsPaired } from './uploads';

function labelOf(change: Change, names: Names): Phrase {
  if (isAccess(change)) return accessLabel(change, names);
  const upload = uploadedName(change);
  return upload === undefined ? names.label(change) : code(upload);
}

function roleOf(change: Change): ResourceChange['role'] {
  if (uploadedName(change) !== undefined) return 'upload';
  // A clock that has run out drops itself from the state, and is then planned as new.
  const ranOut =
    change.type === 'time_rotating' &&
    change.stack.plan?.resource_drift?.some(({ address }) => address === change.address);
  if (ranOut || isRotation(change)) return 'rotation';
  return isAccess(change) ? 'access' : undefined;
}

function updatePhrases(change: Change): Phrase[] {
  return hasOnlyNewContent(change) ? ['new content'] : settingPhrases(change.differences);
}

function describeChange(change: Change, siblings: readonly Change[], names: Names): ResourceChange {
  const { action, before, after, differences, forcing } = change;
  const role = roleOf(change);
  const removes = action === 'delete' || action === 'replace';
  const destructive = removes && role !== 'upload' && role !== 'rotation';
  const described =
    change.type === 'databricks_job' && after !== null && action !== 'none'
      ? describeJob(change, siblings, names)
      : { summary: before === null || after === null || role ? [] : updatePhrases(change) };
  // The provider plans the word "different" as the checksum of any new content.
  const shown = differences.filter((it) => !(it.path[0] === 'md5' && it.after === 'different'));
  // Only a plan says which attributes are sensitive, so a bare declaration's are not shown.
  const marked = changesIn(change.stack.plan).some((it) => it.address === change.address);
  return {
    address: names.redactor.redact(change.address),
    action,
    label: labelOf(change, names),
    ...described,
    attributes: marked && action !== 'forget' ? attributeChanges(shown, forcing) : [],
    destructive,
    cause: removes ? causeOf(change) : undefined,
    ...(destructive && consequences(change)),
    hint: destructive ? renameHint(change, siblings, names) : undefined,
    role,
    movedFrom: change.movedFrom,
    importedFrom: change.importedFrom,
    fingerprint: changeFingerprint(change),
  };
}

function describeDrift(stack: PlannedStack, changes: readonly Change[], names: Names): Drift[] {
  return (stack.plan?.resource_drift ?? []).flatMap((planned) => {
    const drift = readChange(stack, planned, names.redactor);
    const deleted = drift.action === 'delete';
    // A clock that has run out is a rotation.
    if (drift.type === 'time_rotating' || drift.differences.length === 0) return [];
    const pending = changes.find(({ address }) => address === drift.address);
    const touched = (pending?.differences ?? []).map(({ path }) => pathText(path));
    const undone = drift.differences.some(({ path }) => touched.includes(pathText(path)));
    return {
      address: names.redactor.redact(drift.address),
      label: isAccess(drift) ? accessLabel(drift, names) : names.label(drift),
      deleted,
      undone: deleted ? pending !== undefined : undone,
      attributes: deleted ? [] : attributeChanges(drift.differences),
    };
  });
}

function describeOutputs({ plan }: PlannedStack, { redactor }: Names): AttributeChange[] {
  return Object.entries(plan?.output_changes ?? {})
    .filter(([, { actions }]) => actions[0] !== 'no-op')
    .map(([name, change]) => {
      const sensitive = change.before_sensitive === true || change.after_sensitive === true;
      const before = mask(redactor, change.before, sensitive);
      const after = mask(redactor, change.after, sensitive, change.after_unknown);
      const shown = { path: [], before, after: sensitive && after ? new Hidden(null) : after };
      return { path: redactor.redact(name), ...sidesOf(shown) };
    });
}

function countsOf(changes: readonly ResourceChange[]): Counts {
  const having = (test: (change: ResourceChange) => boolean): number => changes.filter(test).length;
  const doing = (wanted: string): number => having(({ action }) => action === wanted);
  return {
    create: doing('create'),
    update: doing('update'),
    replace: doing('replace'),
    delete: doing('delete'),
    import: having(({ importedFrom }) => importedFrom !== undefined),
    move: having(({ movedFrom }) => movedFrom !== undefined),
    forget: doing('forget'),
  };
}

/** For each new grant, a change that starts from what the workspace holds already. */
function replacedByHand(changes: readonly Change[], { redactor }: Names): Change[] {
  return changes.flatMap((change) => {
    const held = mask(redactor, change.stack.held?.get(change.address));
    return isBlock(held) && isBlock(change.after)
      ? [{ ...change, before: { ...change.after, ...held } }]
      : [];
  });
}

export function describeErrors(
  reported: readonly Diagnostic[],
  stack: PlannedStack,
  names: Names,
  choice?: Choice,
): Pick<StackReport, 'errors' | 'advice'> {
  const errors = mergeLostProviders(reported);
  const safe = (texts: string[]): string[] =>
    [...new Set(texts)].map((it) => names.redactor.redact(it));
  return {
    errors: safe(errors.map(diagnosticText)),
    advice: safe(
      errors.flatMap(
        (it) => refusalAdvice(it, stack, names) ?? adviceOn(it, stack.name, choice) ?? [],
      ),
    ),
  };
}

export function describeStack(stack: PlannedStack, names: Names, choice?: Choice): StackReport {
  const { waitingFor, errors } = judge(stack, names.stacks);
  const failed = errors.length > 0;
  const guessed = failed ? { changes: [], undecided: 0 } : unplanned(stack);
  const all = [...withUploadsPaired(changesIn(stack.plan)), ...guessed.changes]
    .filter(({ mode, address }) => mode === 'managed' && !isBookkeeping(address))
    .filter((it) => !does(it, 'no-op') || it.previous_address || it.change.importing)
    .map((planned) => readChange(stack, planned, names.redactor));
  const changes = all.map((change) => describeChange(change, all, names));
  // An unfinished plan lacks the outputs that it did not reach.
  const outputs = stack.errors.length > 0 && !stack.foreseen ? [] : describeOutputs(stack, names);
  const guardChanges = changesIn(stack.plan).some(
    (it) => isBookkeeping(it.address) && !does(it, 'no-op'),
  );
  const settled = changes.length + outputs.length > 0 || guardChanges ? 'changed' : 'unchanged';
  return {
    name: stack.name,
    status: failed ? 'failed' : waitingFor.length > 0 ? 'waiting' : settled,
    counts: countsOf(changes),
    waitingFor,
    undecided: guessed.undecided,
    staleInputs: staleInputs(stack, names.stacks),
    skippedRefresh: stack.skippedRefresh,
    unrefreshed: stack.unrefreshed?.filter((it) => !isBookkeeping(it)).length ?? 0,
    unknownLookups: stack.unknownLookups,
    clearsAddresses: changesIn(stack.plan).some((it) => stuckEvents(it).length > 0),
    keptInputs: absentInputs(stack.plan).length,
    noStateAt: stack.stateless ? backendOf(stack).place : undefined,
    leftBehind: stack.leftBehind,
    fingerprint: programFingerprint(stack),
    ...describeErrors(errors, stack, names, choice),
    changes,
    outputs,
    access: accessChanges([...all, ...replacedByHand(all, names)], names),
    unreadAccess: unreadAccess(all, names),
    drift: describeDrift(stack, all, names),
  };
}
