import { sortedBy } from '../core/collections';
import { LakehouseError } from '../core/errors';
import { isWithin } from '../core/names';
import type { StackNotes } from '../core/stack-notes';
import { quote, suggest } from '../core/suggest';
import { objectAt } from '../output/json';
import type { OutputResource, OutputStack } from '../output/stack';
import type { CheckOptions, CheckReport, Finding, UnusedWaiver } from './report';
import { RULES } from './rules';

type Waiver = StackNotes['waivers'][number];

/** The app's own path is empty, and holds everything. */
function isInScope(path: string, scope: string): boolean {
  return scope === '' || isWithin(path, scope);
}

function checkDay(day: string): string {
  const time = /^\d{4}-\d\d-\d\d$/.test(day) ? Date.parse(day) : NaN;
  if (!Number.isNaN(time) && new Date(time).toISOString().startsWith(day)) return day;
  throw new LakehouseError(`${quote(day)} is not a day. Write it as YYYY-MM-DD.`);
}

/** A resource from a raw override has no construct. */
function pathOf({ constructPath, stack, name }: OutputResource): string {
  return constructPath ?? `${stack.path}/${name}`;
}

/** The waivers that count. One that was written by hand without a reason does not. */
function waiversIn(stack: OutputStack): Waiver[] {
  return [stack.notes.waivers ?? []].flat().filter((it): it is Waiver => {
    const { rule, path, reason } = objectAt(it);
    return (
      [rule, path, reason].every((text) => typeof text === 'string') && String(reason).trim() !== ''
    );
  });
}

function modeOf(resource: OutputResource): unknown {
  const modes = Object.entries(objectAt(resource.stack.notes.modes));
  return sortedBy(modes, ([scope]) => scope).findLast(([scope]) =>
    isInScope(pathOf(resource), scope),
  )?.[1];
}

/** The same for a waiver that was written into each stack of an environment. */
function keyOf({ rule, path, reason }: Waiver, stack: OutputStack): string {
  return JSON.stringify([rule, reason, path.slice(stack.path.length)]);
}

function unusedWaivers(stacks: readonly OutputStack[], used: ReadonlySet<string>): UnusedWaiver[] {
  const unused = stacks.flatMap((stack) => {
    const modes = Object.values(objectAt(stack.notes.modes));
    const development = modes.length > 0 && !modes.includes('production');
    // A waiver that all environments share is not stale because development has no need of it.
    const idle = RULES.filter((it) => development && it.productionOnly).map(({ id }): string => id);
    return waiversIn(stack)
      .filter((it) => !used.has(keyOf(it, stack)) && !idle.includes(it.rule))
      .map((it) => [keyOf(it, stack), { rule: it.rule, path: it.path }] as const);
  });
  return [...new Map(unused).values()];
}

function findingsOf(resource: OutputResource, production: boolean, today: string): Finding[] {
  const place = { stack: resource.stack.name, path: pathOf(resource), address: resource.address };
  return RULES.filter((rule) => production || !rule.productionOnly).flatMap((rule) => {
    // Many tasks with one fault are one finding.
    const problems = new Map(rule.check(resource, today).map((it) => [it.message, it]));
    const about = { rule: rule.id, level: rule.level };
    return [...problems.values()].map((it) => ({ ...about, ...it, ...place, fix: rule.fix }));
  });
}

/** Runs every rule on every resource of the chosen stacks. */
export function evaluateStacks(
  rendered: readonly OutputStack[],
  options: CheckOptions,
): CheckReport {
  const today = checkDay(options.today ?? new Date().toISOString().slice(0, 10));
  const names = rendered.map(({ name }) => name);
  const missing = options.stacks?.find((name) => !names.includes(name));
  if (missing !== undefined) {
    throw new LakehouseError(`There is no stack ${quote(missing)}. ${suggest(missing, names)}`);
  }
  const stacks = rendered.filter((it) => options.stacks?.includes(it.name) ?? true);
  const used = new Set<string>();
  const resources = stacks
    .flatMap((stack) => stack.resources)
    .filter((it) => it.mode === 'managed' && it.get('count') !== 0);
  const all = resources.flatMap((resource) => {
    const production = (modeOf(resource) ?? options.defaultMode) !== 'development';
    return findingsOf(resource, production, today).map((finding): Finding => {
      const covering = waiversIn(resource.stack).filter(
        ({ rule, path }) => rule === finding.rule && isInScope(finding.path, path),
      );
      for (const waiver of covering) used.add(keyOf(waiver, resource.stack));
      const nearest = sortedBy(covering, ({ path }) => path).at(-1);
      return nearest ? { ...finding, waiver: nearest.reason } : finding;
    });
  });
  const sorted = sortedBy(all, (it) => [it.level, it.path, it.rule].join('\0'));
  const findings = sorted.filter((it) => it.waiver === undefined);
  return {
    passed: !findings.some(({ level }) => options.strict || level === 'error'),
    findings,
    waived: sorted.filter((it) => it.waiver !== undefined),
    unusedWaivers: unusedWaivers(stacks, used),
    resourceCount: resources.length,
  };
}
