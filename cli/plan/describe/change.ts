import type { Action } from '../model';
import { child, type Json, type PlannedResource } from '../../terraform/format';
import type { Redactor } from '../../../lib/leaks/redactor';
import { withoutBlankAddresses } from '../removed-addresses';
import type { PlannedStack } from '../stack';
import { isEmpty, mask, UNKNOWN, type Value } from '../values';
import { diff, namesIn, type Difference } from './diff';

/** One resource's planned change, with nothing sensitive left in its values. */
export interface Change {
  readonly stack: PlannedStack;
  readonly address: string;
  readonly type: string;
  readonly action: Action;
  readonly before: Value;
  readonly after: Value;
  /** Without what the provider merely works out again, such as an id. */
  readonly differences: readonly Difference[];
  /** Its declaration, for the references behind unknown values. It is not safe to show. */
  readonly config: Json | undefined;
  /** The names along each path that forces a replacement. */
  readonly forcing: readonly (readonly string[])[];
  readonly reason?: string;
  readonly deposed: boolean;
  readonly movedFrom?: string;
  readonly importedFrom?: string;
}

function actionOf(actions: readonly string[]): Action {
  if (actions.includes('delete')) return actions.includes('create') ? 'replace' : 'delete';
  return (['create', 'update', 'forget'] as const).find((it) => actions.includes(it)) ?? 'none';
}

/** Whether the configuration sets the attribute at a path, in any block of the lists along it. */
function sets(config: Json | undefined, names: readonly string[]): boolean {
  const [name, ...rest] = names;
  if (config === undefined || config === null) return false;
  if (name === undefined || typeof config === 'string' || child(config, 'dynamic')) return true;
  if (Array.isArray(config)) return config.some((item) => sets(item, names));
  return sets(child(config, name), rest);
}

/** The provider fills in these defaults when it reads a job, and not when it plans a shifted task. */
function isDefaultFilledIn({ path, before, after }: Difference): boolean {
  const sides = [before, after].filter((side) => !isEmpty(side));
  return path.at(-1) === 'run_if' && sides.every((side) => side === 'ALL_SUCCESS');
}

export function readChange(
  stack: PlannedStack,
  { address, type, change, action_reason: reason, deposed, previous_address }: PlannedResource,
  redactor: Redactor,
): Change {
  const before = mask(redactor, change.before, change.before_sensitive);
  const planned =
    type === 'databricks_job' ? withoutBlankAddresses(change.after ?? null) : change.after;
  const after = mask(redactor, planned, change.after_sensitive, change.after_unknown);
  const config = stack.resourceAt(address)?.values as Json | undefined;
  // Inside a module there is no declaration to ask, so only ids are taken as worked out.
  const isComputed = ({ path, after: value }: Difference): boolean =>
    value === UNKNOWN && (config === undefined ? path[0] === 'id' : !sets(config, namesIn(path)));
  return {
    stack,
    address,
    type,
    action: actionOf(change.actions),
    before,
    after,
    differences: diff(before, after).filter((it) => !isComputed(it) && !isDefaultFilledIn(it)),
    config,
    forcing: (change.replace_paths ?? []).map((path) =>
      path.flatMap((step) => (typeof step === 'string' ? [redactor.redact(step)] : [])),
    ),
    reason,
    deposed: deposed !== undefined,
    movedFrom: previous_address && redactor.redact(previous_address),
    importedFrom:
      change.importing && redactor.redact(change.importing.id ?? '(known after deploy)'),
  };
}
