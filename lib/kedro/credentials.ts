import type { IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { entryOf, isPlainObject, sortedBy } from '../core/collections';
import { ValidationError } from '../core/errors';
import { nearest, quote } from '../core/suggest';
import { checkKnown } from '../core/validate';
import type { ISecret } from '../secrets/secret-scope';
import type { JobData } from './data/job-data';
import type { KedroCredentials } from './project-props';
import type { ReleaseSecret } from './release';

/** A secret, and its place in Kedro's credentials. */
export interface MappedSecret {
  readonly path: readonly string[];
  readonly secret: ISecret;
}

export function releaseSecret(scope: IConstruct, prop: string, secret: ISecret): ReleaseSecret {
  return {
    scope: checkKnown(scope, prop, secret.scope.name),
    key: checkKnown(scope, prop, secret.name),
  };
}

/** Every secret of a mapping. Anything else in it is refused without being shown. */
export function mappedSecrets(
  scope: IConstruct,
  value: unknown,
  path: readonly string[] = [],
): MappedSecret[] {
  if (
    typeof (value as Partial<ISecret> | undefined)?.prepareFor === 'function' &&
    path.length > 0
  ) {
    return [{ path, secret: value as ISecret }];
  }
  if (!isPlainObject(value) || (path.length > 0 && Object.keys(value).length === 0)) {
    throw new ValidationError(
      scope,
      ['credentials', ...path].join('.'),
      "this is not a secret, and a literal would be uploaded. Keep the value in a secret scope, and pass scope.secret('name').",
    );
  }
  return sortedBy(Object.entries(value), ([key]) => key).flatMap(([key, inner]) =>
    mappedSecrets(scope, inner, [...path, key]),
  );
}

/**
 * The secrets that a job gets: those that its datasets name, and those that no dataset names,
 * which are for hooks. A key that only other jobs' datasets name is kept from it.
 *
 * @param own The job's own mapping.
 * @param variables The environment variables that the job has.
 */
export function secretsOfJob(
  job: IConstruct,
  { project, inspection, uses }: JobData,
  own: KedroCredentials,
  variables: object,
): MappedSecret[] {
  const { credentials, providedCredentials = [] } = project.parts.props;
  const all = { ...credentials, ...own };
  const needed = new Map(
    uses.flatMap(({ name, dataset }) => (dataset.credentials ?? []).map((key) => [key, name])),
  );
  const hook = inspection.credentialsHook;
  const supplied = [...providedCredentials, ...(hook?.keys ?? [])];
  const unmapped = [...needed].filter(([key]) => {
    if (entryOf(all, key) || supplied.includes(key)) return false;
    const read = entryOf(inspection.credentialVariables, key);
    const unset = read?.filter((name) => !Object.hasOwn(variables, name)) ?? [];
    if (unset.length > 0) {
      warn(
        job,
        `The credentials ${quote(key)} are read from ${unset.join(', ')}. Set that in environmentVariables, or map the key in credentials.`,
      );
    }
    return !read;
  });
  const needs = unmapped.map(
    ([key, dataset]) => `the dataset ${dataset} needs the credentials ${quote(key)}`,
  );
  const keys = unmapped.map(([key]) => quote(key)).join(', ');
  if (unmapped.length > 0 && hook) {
    warn(
      job,
      `The credentials ${keys} are not mapped to secrets, so the run fails unless ${hook.name} supplies them. If it does, list them in the project's providedCredentials; if not, map them in credentials.`,
    );
  } else if (unmapped.length > 0) {
    const similar = unmapped.flatMap(([key]) => nearest(key, Object.keys(all)) ?? []);
    throw new ValidationError(
      job,
      'credentials',
      `${needs.join(', ')}, and credentials files are never deployed. Map each field of ${keys} to a secret in credentials. List a key that the project supplies itself in its providedCredentials.${similar.map((it) => ` Is ${quote(it)} misspelt?`).join('')}`,
    );
  }
  const named = new Set(Object.values(inspection.datasets).flatMap((it) => it.credentials ?? []));
  return mappedSecrets(job, all).filter(
    ({ path: [key = ''] }) => needed.has(key) || !named.has(key) || entryOf(own, key),
  );
}
