import * as fs from 'node:fs';
import * as path from 'node:path';
import { LakehouseError } from '../../../lib/core/errors';
import { slug } from '../../../lib/core/names';
import { quote } from '../../../lib/core/suggest';
import { relativePath } from '../../../lib/system/files';
import { defaultBranch, repositoryRoot } from '../../files/repository';
import { isTaken, type NewFile } from '../new-files';
import { azurePipeline } from './azure-devops';
import { githubWorkflow } from './github';
import { gitlabPipeline } from './gitlab';
import { SIGNATURE } from './pipeline';
import type { CiEnvironment, CiHost, Pipeline, PythonProject } from './pipeline';
import { pythonVersionOf } from './python-version';

export interface CiRequest extends Pick<Pipeline, 'config' | 'environments'> {
  readonly host: CiHost;
  /** The folder with `cdktf.json`. */
  readonly directory: string;
  /** The folders of the Kedro projects. */
  readonly projects: readonly string[];
  readonly branch: string | undefined;
}

const TEMPLATES: Readonly<Record<CiHost, (pipeline: Pipeline) => string>> = {
  github: githubWorkflow,
  gitlab: gitlabPipeline,
  'azure-devops': azurePipeline,
};

/** Each CI host expands its own syntax before any quoting applies, so such names are refused. */
function plain(kind: string, name: string): string {
  if (/^[\p{L}\p{M}\p{N}_ ./+@-]+$/u.test(name)) return name;
  throw new LakehouseError(
    `The ${kind} ${quote(name)} cannot be written into a pipeline. Use letters, digits, spaces and "_./+@-".`,
  );
}

function relative(from: string, to: string): string {
  return plain('path', relativePath(from, to) || '.');
}

function pythonProject(from: string, directory: string, root: string): PythonProject {
  const lists = ['uv.lock', 'requirements.txt'] as const;
  const dependencies =
    lists.find((name) => isTaken(path.join(directory, name))) ?? 'pyproject.toml';
  return {
    directory: relative(from, directory),
    dependencies,
    version: pythonVersionOf(directory, root),
  };
}

/** The host's usual file, and the one to use where a team's own pipeline has that name. */
function fileNames(host: CiHost, stem: string): [string, string] {
  switch (host) {
    case 'github':
      return [`.github/workflows/${stem}.yml`, `.github/workflows/${stem}-deploy.yml`];
    case 'gitlab':
      return ['.gitlab-ci.yml', `.gitlab/${stem}.yml`];
    case 'azure-devops':
      return ['azure-pipelines.yml', `azure-pipelines.${stem}.yml`];
  }
}

function signInAdvice({ name, ownSignIn = [] }: CiEnvironment): string[] {
  return ownSignIn.map(
    ([setting, variable]) =>
      `${name} sets ${setting}, which would take the place of the pipeline's sign-in. Remove it, and set ${variable} on your own machine.`,
  );
}

function stateAdvice({ name, lacksStateReader }: CiEnvironment): string[] {
  const advice = `${name} keeps its state in the workspace, which its previews must read. Put the application id of its preview identity in state.workspace.readers, and that of the deploying one in workspace.deployers.`;
  return lacksStateReader ? [advice] : [];
}

/** The pipeline's file, at the repository's root, and what the user must do to switch it on. */
export function ciFile(request: CiRequest): NewFile & { readonly advice: string } {
  const { host, environments } = request;
  const root = repositoryRoot(request.directory) ?? request.directory;
  const directory = relative(root, request.directory);
  const [usual, spare] = fileNames(host, slug(`lakehouse ${directory}`));
  // Several projects in one repository each need a file of their own.
  const shared = directory !== '.' && host !== 'github';
  const isOurs = (file: string): boolean => fs.readFileSync(file, 'utf8').includes(SIGNATURE);
  const occupied = isTaken(path.join(root, usual)) && !isOurs(path.join(root, usual));
  const name = shared || occupied ? spare : usual;
  const file = path.join(root, name);
  if (isTaken(file))
    throw new LakehouseError(
      `${file} exists, and init overwrites nothing. Remove it to have it written again.`,
    );
  const content = TEMPLATES[host]({
    directory,
    branch: plain('branch', request.branch ?? defaultBranch(root)),
    config: request.config && plain('path', request.config),
    python: request.projects.map((project) => pythonProject(request.directory, project, root)),
    environments,
  });
  const include =
    host === 'gitlab' && name === spare
      ? `Add "include: [{ local: ${name} }]" to .gitlab-ci.yml. `
      : '';
  return {
    file,
    content,
    advice: [
      `${include}The top of ${name} lists what to set up for CI. Commit package-lock.json with it.`,
      ...environments.flatMap(signInAdvice),
      ...environments.flatMap(stateAdvice),
    ].join(' '),
  };
}
