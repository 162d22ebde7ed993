import { Token } from 'cdktf';
import type { IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { entryOf, mapValues } from '../core/collections';
import { ValidationError } from '../core/errors';
import { quote, suggest } from '../core/suggest';
import type { Inspection } from './inspection/types';
import { parameterType, type ParameterType } from './release';

type Parameters = Readonly<Record<string, unknown>>;

/** Whether two dotted names are the same, or one is inside the other. */
export function overlap(a: string, b: string): boolean {
  return `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);
}

/** The defaults that `${runtime_params:}` reads, and that so can move a dataset. */
export function runtimeParametersOf(parameters: Parameters, inspection: Inspection): Parameters {
  const read = Object.keys(inspection.runtimeParameters);
  return Object.fromEntries(
    Object.entries(parameters).filter(
      ([name, value]) => read.some((it) => overlap(it, name)) && !Token.isUnresolved(value),
    ),
  );
}

/**
 * The type that each job parameter is read as. Throws on one that cannot work.
 *
 * @param supplied The run-time parameters that the deployment gives.
 */
export function parameterTypes(
  job: IConstruct,
  parameters: Parameters,
  inspection: Inspection,
  supplied: readonly string[],
): Record<string, ParameterType> {
  const names = Object.keys(parameters);
  for (const [name, required] of Object.entries(inspection.runtimeParameters)) {
    if (!required || [...names, ...supplied].some((it) => overlap(it, name))) continue;
    throw new ValidationError(
      job,
      'parameters',
      `the configuration reads \${runtime_params:${name}} without a default. Add ${quote(name)} to parameters.`,
    );
  }
  const known = Object.keys({ ...inspection.parameterTypes, ...inspection.runtimeParameters });
  return mapValues(parameters, (value, name) => {
    const refuse = (problem: string): never => {
      throw new ValidationError(job, `parameters.${name}`, problem);
    };
    if (name.split('.').includes('')) refuse('a part of the name is empty. Write it like a.b.');
    const outer = names.find((it) => name.startsWith(`${it}.`));
    if (outer) refuse(`is inside the parameter ${quote(outer)}. Keep one of them.`);
    if (typeof value === 'number' && !Number.isFinite(value)) refuse(`${value} is not a number.`);
    if (
      !known.includes(name) &&
      !Object.keys(inspection.runtimeParameters).some((it) => overlap(it, name))
    ) {
      warn(job, `The project has no parameter ${quote(name)}. ${suggest(name, known)}`);
    }
    const [own, configured] = [parameterType(value), entryOf(inspection.parameterTypes, name)];
    // JavaScript cannot tell 1.0 from 1.
    return own === 'integer' && configured === 'number' ? configured : own;
  });
}
