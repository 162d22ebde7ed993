// What a Kedro job needs to use MLflow.
import type { Library } from '../compute/library';
import type { Compute } from '../jobs/task';
import { fullNameOf } from './data/needs';
import type { DatasetUse } from './data/places';
import { packagesIn } from './dataset-libraries';
import type { KedroJobProps } from './job-props';

const MLFLOW = ['mlflow', 'mlflow-skinny', 'kedro-mlflow'];

function namesMlflow(requirements: readonly string[], libraries: readonly Library[]): boolean {
  return packagesIn(requirements, libraries).some((name) => MLFLOW.includes(name));
}

/** MLflow, for a job that tracks its runs on compute that would lack it. */
export function mlflowLibraries(
  { project, experiment, libraries = [] }: KedroJobProps,
  compute: Compute,
): Library[] {
  const { wheel, index } = project.parts;
  const ofCompute = 'libraries' in compute ? (compute.libraries as Library[]) : [];
  const has =
    compute.features.runtime?.ml || namesMlflow(wheel.requirements, [...libraries, ...ofCompute]);
  return experiment && !has ? [{ pypi: 'mlflow-skinny', index }] : [];
}

/**
 * The variables that a job has unless it sets them itself. Before version 3, MLflow defaults to the
 * workspace's own registry, and before 2.21 it fails on serverless as it asks Spark which to use.
 */
export function mlflowVariables(
  { project, experiment, libraries = [], registeredModels = [] }: KedroJobProps,
  uses: readonly DatasetUse[],
  computes: readonly Compute[],
): Record<string, string> {
  const { requirements, imports } = project.parts.wheel;
  const usesRegistry =
    registeredModels.length > 0 || uses.some((it) => fullNameOf(it.dataset.model));
  const usesMlflow =
    experiment !== undefined || namesMlflow([...requirements, ...imports], libraries);
  const asksSpark = usesMlflow && computes.some(({ kind }) => kind === 'serverless');
  return usesRegistry || asksSpark ? { MLFLOW_REGISTRY_URI: 'databricks-uc' } : {};
}
