// What the project has on this machine, and a job will lack.
import type { IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { listed } from '../core/listed';
import { quote } from '../core/suggest';
import type { KedroTask } from './graph';
import type { Inspection } from './inspection/types';
import { overlap } from './parameters';

const EVERY_TASK_HAS =
  /^(KEDRO_(ENV|LOGGING_CONFIG|DISABLE_TELEMETRY)|DATABRICKS_RUNTIME_VERSION|HOME|USER|PATH|PWD|SHELL|LANG|TERM|TMPDIR|(JAVA|SPARK)_HOME|PYSPARK_PYTHON|PYTHON\w+|VIRTUAL_ENV)$/;

/** @param given The variables that the job or its compute sets. */
export function warnOfShellVariables(
  job: IConstruct,
  { variables }: Inspection,
  given: (name: string) => boolean,
): void {
  const lacking = variables.found.filter((name) => !given(name) && !EVERY_TASK_HAS.test(name));
  if (lacking.length === 0) return;
  warn(
    job,
    `The project read ${listed(lacking)} from the environment on this machine, and the job does not set ${lacking.length > 1 ? 'them' : 'it'}. Add that to the job's environmentVariables.`,
  );
}

export function warnOfLocalSettings(
  job: IConstruct,
  { onlyLocal, confFolder }: Inspection,
  tasks: readonly KedroTask[],
  parameterNames: readonly string[],
): void {
  const nodes = new Set(tasks.flatMap((task) => task.nodes.map(({ name }) => name)));
  const lacking = Object.entries(onlyLocal)
    .filter(([, users]) => users.some((it) => nodes.has(it)))
    .map(([name]) => name)
    .filter((name) => !parameterNames.some((it) => overlap(`params:${it}`, name)));
  if (lacking.length === 0) return;
  warn(
    job,
    `Only ${confFolder}/local defines ${listed(lacking)}, and that folder is never deployed. Define that in the base or the deployed Kedro environment too.`,
  );
}

/** `kedro run` takes its environment from this variable, but a deploy uploads only the chosen one. */
export function warnOfOtherEnv(job: IConstruct, { env }: Inspection, value: unknown): void {
  const given = value === undefined || typeof value === 'object' ? env : String(value);
  if (given === env) return;
  warn(
    job,
    `KEDRO_ENV is ${quote(given)}, but that does not choose the Kedro environment, and the job runs in ${env}. Set env on the project instead.`,
  );
}
