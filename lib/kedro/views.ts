import type { IConstruct } from 'constructs';
import { Token } from 'cdktf';
import { mapValues } from '../core/collections';
import { ValidationError } from '../core/errors';
import { listed } from '../core/listed';
import type { Asked, Inspected, ProjectLoader } from './inspection/loader';
import type { Inspection, Unloadable, VariableUse } from './inspection/types';
import { runtimeParametersOf } from './parameters';

/** What a job gives the project. A variable that is an object is a secret. */
export interface JobSettings {
  readonly parameters?: Readonly<Record<string, unknown>>;
  readonly environmentVariables?: Readonly<Record<string, string | number | boolean | object>>;
}

// Synth never contacts a workspace, so a library that is being imported must not see these.
const LEADS_TO_A_WORKSPACE = /^(DATABRICKS_|MLFLOW_|SPARK_REMOTE)/;

/** A job's variables as Python gets them; none if the project, as it loaded, read none of them. */
function variablesFor(settings: JobSettings, use: VariableUse): Omit<Asked, 'parameters'> {
  const own = [...use.found, ...use.missed];
  const given = Object.entries(settings.environmentVariables ?? {}).filter(
    ([name]) => own.includes(name) || !LEADS_TO_A_WORKSPACE.test(name),
  );
  if (!given.some(([name]) => use.read?.includes(name) ?? true)) return {};
  const isKnown = (text: string): boolean =>
    !Token.isUnresolved(text) && !text.startsWith('{{secrets/');
  const known = given.filter(([, value]) => typeof value !== 'object' && isKnown(String(value)));
  return {
    variables: mapValues(Object.fromEntries(known), (value) => String(value)),
    secretVariables: given.filter((it) => !known.includes(it)).map(([name]) => name),
  };
}

/** The error of a project that does not load, with the variables that might have let it. */
export function loadingError(
  scope: IConstruct,
  { failure, variables }: Unloadable,
): ValidationError {
  const named = variables.missed.filter((name) => failure.includes(name));
  const names = listed(named.length > 0 ? named : variables.missed);
  return new ValidationError(
    scope,
    undefined,
    `${failure}\nIt looked for ${names} in the environment. If it needs that, set it in the job's environmentVariables.`,
  );
}

/**
 * The project as a job will see it: a variable can decide its nodes, and a run-time parameter a
 * path or a table. Python runs again only if the project reads what the job sets.
 *
 * @param fromDeployment The values of `${runtime_params:lakehouse.…}` that a project reads.
 */
export function inspectFor(
  loader: Pick<ProjectLoader, 'inspectWith'>,
  plain: Inspected,
  settings: JobSettings,
  fromDeployment: (inspection: Inspection) => Readonly<Record<string, string>>,
): Inspected {
  const variables = variablesFor(settings, plain.facts.variables);
  const hasVariables = variables.variables !== undefined;
  const loaded =
    'failure' in plain.facts && hasVariables
      ? loader.inspectWith({ parameters: {}, ...variables })
      : plain;
  if ('failure' in loaded.facts) return loaded;
  const parameters = {
    ...fromDeployment(loaded.facts),
    ...runtimeParametersOf(settings.parameters ?? {}, loaded.facts),
  };
  const differs = Object.keys(parameters).length > 0 || (hasVariables && loaded === plain);
  return differs ? loader.inspectWith({ parameters, ...variables }) : loaded;
}
