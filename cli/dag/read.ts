import { isDeepStrictEqual } from 'node:util';
import { DAG_OUTPUT_PREFIX, type DagOutput } from '../../lib/airflow/outputs';
import { isPlainObject } from '../../lib/core/collections';
import { LakehouseError } from '../../lib/core/errors';
import { unescapeText } from '../../lib/core/escape';
import { quote, suggest } from '../../lib/core/suggest';
import { literalText } from '../../lib/output/expressions';
import type { OutputStack } from '../../lib/output/read';
import type { Choice } from '../app/command-line';
import {
  declaredOutputs,
  deployAdvice,
  deployedValue,
  type DeclaredOutput,
} from '../terraform/outputs';

/** A DAG of a synthesized app. */
export interface DeclaredDag {
  readonly name: string;
  readonly dagId: string;
  readonly stackName: string;
  /** Asks the stack's state only for values that synth does not know, such as a policy's id. */
  read(): Promise<DagOutput>;
}

/** `declared` as Terraform reads it, with each expression's value from the same place in `deployed`. */
function evaluate(declared: unknown, deployed: () => unknown): unknown {
  if (typeof declared === 'string') return literalText(declared) ?? deployed();
  const at = (key: string | number) => () =>
    (deployed() as Record<string, unknown> | undefined)?.[key];
  if (Array.isArray(declared)) return declared.map((item, index) => evaluate(item, at(index)));
  if (!isPlainObject(declared)) return declared;
  return Object.fromEntries(
    Object.entries(declared)
      .map(([key, item]) => [unescapeText(key), item] as const)
      .map(([key, item]) => [key, evaluate(item, at(key))]),
  );
}

/** Terraform normalizes text. */
const normalized = (value: unknown): unknown => JSON.parse(JSON.stringify(value).normalize('NFC'));

async function read(output: DeclaredOutput, choice: Choice | undefined): Promise<DagOutput> {
  let needsState = false;
  const declared = evaluate(output.value, () => (needsState = true));
  if (!needsState) return declared as DagOutput;
  const deployed = await deployedValue(output, choice);
  const dag = evaluate(output.value, () => deployed) as DagOutput;
  if (isDeepStrictEqual(normalized(deployed), normalized(dag))) return dag;
  throw new LakehouseError(
    `The DAG ${dag.dagId} holds ids from the workspace, and has changed since ${output.stack.name} was deployed. ${deployAdvice(output.stack, choice)}`,
  );
}

export function dagsIn(stacks: readonly OutputStack[], choice?: Choice): DeclaredDag[] {
  return declaredOutputs(stacks, DAG_OUTPUT_PREFIX).map((declared) => {
    const { name, dagId } = declared.value as DagOutput;
    return { name, dagId, stackName: declared.stack.name, read: () => read(declared, choice) };
  });
}

/** The DAG that the user named, else all that there are, if `several` may be written. */
export function chooseDags(
  dags: readonly DeclaredDag[],
  name: string | undefined,
  several: boolean,
): DeclaredDag[] {
  if (dags.length === 0) {
    throw new LakehouseError(
      'There is no DAG. Add one under airflow.dags, or choose an environment that has one with -e.',
    );
  }
  const ids = dags.map(({ dagId }) => dagId);
  const chosen = dags.filter(
    (dag) => name === undefined || name === dag.name || name === dag.dagId,
  );
  if (name !== undefined && chosen.length === 0) {
    const names = new Set([...dags.map((dag) => dag.name), ...ids]);
    throw new LakehouseError(`There is no DAG ${quote(name)}. ${suggest(name, names)}`);
  }
  const twins = chosen.filter(({ dagId }) => ids.indexOf(dagId) !== ids.lastIndexOf(dagId));
  if (twins.length > 1) {
    throw new LakehouseError(
      `Several DAGs have the id ${twins[0]?.dagId}, in ${twins.map((it) => it.stackName).join(' and ')}. Give each its own dagId, or choose an environment with -e.`,
    );
  }
  if (several || chosen.length === 1) return chosen;
  throw new LakehouseError(
    `There are several DAGs: ${chosen.map(({ dagId }) => dagId).join(', ')}. Name one, or give a folder with --out.`,
  );
}
