// Which code a deployed job runs, and whether it is the code that is here.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { isPlainObject } from '../../lib/core/collections';
import {
  COMMIT_FILE_NAME,
  RELEASE_FILE_NAME,
  RUNTIME_PACKAGE,
  UNCOMMITTED,
} from '../../lib/kedro/release';
import { Expression, Expressions, literalText } from '../../lib/output/expressions';
import { readFile } from '../databricks/files';
import type { DeployedJob } from './jobs';

/** A file's name, with the folder that holds its hash. */
const CODE_FILE = /(\/[\da-f]{8,})?\/[^/]+\.(whl|json|py|txt|zip|sql|sh|jar)$/;

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return Array.isArray(value) || isPlainObject(value) ? Object.values(value).flatMap(textsIn) : [];
}

/** The text of a configured string, or as much of its end as is known without a deploy. */
function knownEnd(expressions: Expressions, text: string): string {
  const value = expressions.evaluate(text);
  if (!(value instanceof Expression)) return String(value);
  const uploadedTo = value.from?.values.path;
  if (typeof uploadedTo === 'string') return knownEnd(expressions, uploadedTo);
  // From the last brace, since an expression may hold others.
  return text.replace(/^.*\}/s, '');
}

/** An upload's path holds a hash of its content, so other code has other paths. */
function hasOtherUploads({ declared: { resource }, settings }: DeployedJob): boolean {
  const expressions = new Expressions(resource.stack);
  const { task, environment, job_cluster } = resource.values;
  const deployed = textsIn(settings);
  return textsIn([task, environment, job_cluster])
    .map((text) => knownEnd(expressions, text))
    .flatMap((text) => CODE_FILE.exec(text)?.[0] ?? [])
    .some((end) => !deployed.some((it) => it.endsWith(end)));
}

/** A notebook keeps its path, and the state has a hash of what was deployed. */
function hasOtherNotebooks({ declared: { resource }, state }: DeployedJob): boolean {
  const { stack, references } = resource;
  return references.some((address) => {
    const notebook = stack.resourceAt(address);
    const source = literalText(notebook?.values.source);
    if (!state || notebook?.type !== 'databricks_notebook' || source === undefined) return false;
    const file = path.resolve(stack.directory, source);
    const before = state.resources.find((it) => it.address === address)?.attributes.md5;
    return (
      fs.existsSync(file) &&
      createHash('md5').update(fs.readFileSync(file)).digest('hex') !== before
    );
  });
}

function hasOtherTasks({ declared: { resource }, settings }: DeployedJob): boolean {
  const keys = resource.blocks('task').map((task) => task.get('task_key'));
  const deployed = (settings.tasks ?? []).map(({ task_key }) => task_key);
  if (!keys.every((key) => typeof key === 'string')) return false;
  return keys.length !== deployed.length || keys.some((key) => !deployed.includes(key));
}

/** Whether the job in the workspace has the tasks and the code that are here. */
export function runsLocalCode(job: DeployedJob): boolean {
  return !(hasOtherTasks(job) || hasOtherUploads(job) || hasOtherNotebooks(job));
}

/** The Python packages that were uploaded for the job, but for our launcher. */
export function packagesOf({ settings }: DeployedJob): string[] {
  const names = textsIn(settings).flatMap((it) => /\/(\w+)-[^/]+\.whl$/.exec(it)?.[1] ?? []);
  return names.filter((name) => name !== RUNTIME_PACKAGE);
}

export interface DeployedRelease {
  /** The hash of its code and configuration. */
  readonly id: string;
  /** Null if it was not deployed from a Git repository, or the caller may not read its files. */
  readonly commit: string | null;
  /** Whether the code had changes that this commit lacks. */
  readonly uncommitted: boolean;
}

/** Nothing for a job that runs no Kedro project. */
export async function releaseOf(job: DeployedJob): Promise<DeployedRelease | undefined> {
  const file = textsIn(job.settings.tasks).find((it) => it.endsWith(`/${RELEASE_FILE_NAME}`));
  if (file === undefined) return undefined;
  const folder = path.posix.dirname(file);
  const text = await readFile(job.client, `${folder}/${COMMIT_FILE_NAME}`).catch(() => undefined);
  const [commit, remark] = text?.toString().split('\n') ?? [];
  return {
    id: path.posix.basename(folder),
    commit: commit || null,
    uncommitted: remark === UNCOMMITTED,
  };
}
