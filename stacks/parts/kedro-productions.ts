import type { EnvironmentValues } from '../../config/keys';
import type { ProjectEntry } from '../../config/keys/kedro';
import { recover } from '../../lib/core/errors';
import type { Production } from '../../lib/kedro/project-props';
import type { Context } from '../context';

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
    // An environment with a problem is left to its own synth.
    const values = recover(
      () => context.file.resolve(name).values,
      () => undefined,
    );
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
