import type { EnvironmentValues } from '../../config/keys';
import type { ProjectEntry } from '../../config/keys/kedro';
import { ignoreUserError } from '../../lib/core/errors';
import type { Production } from '../../lib/kedro/project-props';
import type { Context } from '../context';

/** Nothing for an environment with a problem, which its own synth reports. */
function valuesOf(name: string, { file }: Context): EnvironmentValues | undefined {
  try {
    return file.resolve(name).values;
  } catch (error) {
    return ignoreUserError(error);
  }
}

/** A data root that is the same place in every environment that names it. */
function fixedRoot({ dataRoot }: ProjectEntry, { volumes }: EnvironmentValues): string | undefined {
  return dataRoot && (/[./]/.test(dataRoot) ? dataRoot : volumes?.[dataRoot]?.existing);
}

/**
 * The file's production environments that deploy the same project.
 * @param key Of `kedroProjects`; none for the `kedro` section.
 */
export function productionsOf(key: string | undefined, context: Context): Production[] {
  const entryIn = (values: EnvironmentValues | undefined): ProjectEntry | undefined =>
    key === undefined ? values?.kedro : values?.kedroProjects?.[key];
  const own = entryIn(context.config);
  return context.file.environmentNames.flatMap((name) => {
    const values = valuesOf(name, context);
    const entry = entryIn(values);
    if (!values || !entry || !own || entry.project !== own.project) return [];
    if (values.mode === 'development' || values.personal) return [];
    const root = fixedRoot(entry, values);
    return {
      name,
      env: entry.env,
      sameDataRoot: root !== undefined && root === fixedRoot(own, context.config),
      jobs: values.jobs ?? {},
    };
  });
}
