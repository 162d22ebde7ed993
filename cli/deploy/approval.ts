// Whether a plan does no more than one that was approved.
import * as fs from 'node:fs';
import { isPlainObject } from '../../lib/core/collections';
import { LakehouseError } from '../../lib/core/errors';
import { readText, parseJson } from '../../lib/system/text';
import { commandLine, type Choice } from '../app/command-line';
import { OPEN } from '../plan/fingerprint';
import { codeList } from '../plan/markdown';
import type { Phrase, ResourceChange, StackReport } from '../plan/model';
import { lossLine } from '../plan/wording';

function isStackReport(value: unknown): value is StackReport {
  if (!isPlainObject(value) || typeof value.fingerprint !== 'string') return false;
  const lists = ['changes', 'access', 'unreadAccess', 'staleInputs', 'waitingFor'];
  if (!lists.every((key) => Array.isArray(value[key]))) return false;
  const { changes, access, unreadAccess } = value as unknown as StackReport;
  return (
    changes.every((it) => isPlainObject(it?.fingerprint)) &&
    access.every((it) => Array.isArray(it?.lost)) &&
    unreadAccess.every(isPlainObject)
  );
}

/** The stacks of a report that `preview --json` wrote. */
export function readApproved(file: string, { config, app }: Choice = {}): StackReport[] {
  const remake = `Make it with: ${commandLine('preview', { config, app })} -e <environment> --json`;
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats || stats.isDirectory())
    throw new LakehouseError(`--expect: ${file} is not a file. ${remake}`);
  const { format, stacks } =
    parseJson<{ format?: unknown; stacks?: unknown }>(readText(file)) ?? {};
  if (format !== 1 || !Array.isArray(stacks) || !stacks.every(isStackReport)) {
    throw new LakehouseError(
      `--expect: ${file} is not a preview's JSON from this version. ${remake}`,
    );
  }
  return stacks;
}

/** What an approved action may turn out to be, once its unknown values are known. */
function actionCovers(
  approved: ResourceChange,
  { action }: ResourceChange,
  open: boolean,
): boolean {
  if (approved.action === action) return true;
  // The old file has been set aside for the runs that still need it.
  if (approved.role === 'upload' && action === 'create') return true;
  return open && approved.action === 'replace' && action === 'update';
}

function difference(
  change: ResourceChange,
  approved: StackReport,
  open: boolean,
): Phrase | undefined {
  const { address, action, label } = change;
  // Of a stack that could not be planned, the report could only say that all it lacks is made.
  if (open && action === 'none') return undefined;
  const sameAddress = approved.changes.filter((it) => it.address === address);
  const counterpart = sameAddress.find((it) => actionCovers(it, change, open));
  const isAwaited = approved.status === 'waiting' && action === 'create';
  if (isAwaited && (counterpart || isNewIn(approved, address))) return undefined;
  if (!counterpart || (change.dataLoss && !counterpart.dataLoss)) {
    const verb = action === 'none' ? 'move or import' : action;
    return `${verb} ${label}${sameAddress[0] ? `, in place of ${sameAddress[0].action}` : ''}`;
  }
  if (action === 'delete' || action === 'forget' || change.role === 'upload') return undefined;
  const others = Object.entries(change.fingerprint)
    .filter(([name, digest]) => {
      const was = String(counterpart.fingerprint[name]);
      return was !== digest && !(open && was.endsWith(OPEN));
    })
    .map(([name]) => name);
  return others.length > 0
    ? `${action} ${label} with other values of ${codeList(others)}`
    : undefined;
}

/** A declaration stands for all its instances, and a module's resources cannot be listed unplanned. */
function isNewIn({ changes, noStateAt }: StackReport, address: string): boolean {
  if (noStateAt !== undefined) return true;
  return changes.some((it) => it.action === 'create' && address.startsWith(`${it.address}[`));
}

function newLosses({ access }: StackReport, approved: StackReport): Phrase[] {
  return access
    .filter(({ on }) => !approved.unreadAccess.some((it) => it.on === on))
    .map((change) => {
      const told = approved.access.find(
        ({ principal, principalIds = [], on }) =>
          on === change.on && [principal, ...principalIds].includes(change.principal),
      );
      return { ...change, lost: change.lost.filter((it) => !told?.lost.includes(it)) };
    })
    .filter(({ lost }) => lost.length > 0)
    .map(lossLine);
}

/**
 * What `actual` would do that was not approved. It may do less, as when a deploy that failed half
 * way is run again, provided that it is the same program and so leads to the same end.
 */
export function beyond(actual: StackReport, approved: StackReport | undefined): Phrase[] {
  if (!approved) return actual.status === 'unchanged' ? [] : ['it is not in the preview'];
  if (approved.status === 'failed') return ['its preview had failed'];
  const open =
    approved.status === 'waiting' ||
    approved.staleInputs.length > 0 ||
    Boolean(approved.unknownLookups);
  const extra = [
    ...actual.changes.flatMap((it) => difference(it, approved, open) ?? []),
    ...newLosses(actual, approved),
  ];
  const idle = actual.status === 'unchanged' && approved.status === 'unchanged';
  if (extra.length > 0 || idle || actual.fingerprint === approved.fingerprint) return extra;
  return ['its configuration or its variables are not those of the preview'];
}
