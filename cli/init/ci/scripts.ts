// The shell that the pipelines of every host share.
import { shellWord } from '../../terminal/shell';
import { TERRAFORM_VERSION, type CiEnvironment, type CiHost, type Pipeline } from './pipeline';
import { PYTHON_VERSIONS } from './python-version';
import { identitySettings, secretName } from './settings';

/** Where a job keeps the plan and its report. Git ignores it, so the checkout stays clean. */
export const RESULTS = '.lakehouse/ci';
const PLAN = `${RESULTS}/plan.json`;
/** Exists after a scheduled preview that found something to deploy. */
export const CHANGED = `${RESULTS}/changed`;

export function script(...lines: string[]): string {
  return `${lines.join('\n')}\n`;
}

export function terraformDownload(architecture: string): string {
  const release = `https://releases.hashicorp.com/terraform/${TERRAFORM_VERSION}`;
  return `${release}/terraform_${TERRAFORM_VERSION}_linux_${architecture}.zip`;
}

/** The Python to ask the host for. uv fetches another if a project asks for it. */
export function hostPython({ python }: Pipeline): string {
  return python[0]?.version ?? PYTHON_VERSIONS[0];
}

/** Installs each Kedro project's dependencies into its `.venv`, where synth looks for them. */
export function installPython({ python }: Pipeline): string[] {
  return python.flatMap(({ directory, dependencies, version }) => {
    const uv = directory === '.' ? 'uv' : `uv --directory ${shellWord(directory)}`;
    return dependencies === 'uv.lock'
      ? [`${uv} sync --locked --python ${version}`]
      : [`${uv} venv --seed --python ${version}`, `${uv} pip install -r ${dependencies}`];
  });
}

/** Installs all that the project needs, on a host that has set up Node and Python. */
export function installProject(pipeline: Pipeline): string[] {
  const python = installPython(pipeline);
  return ['npm ci', ...(python.length > 0 ? ['pip install uv'] : []), ...python];
}

function lakehouse({ config }: Pipeline, command: string, { name }: CiEnvironment): string {
  return `npx lakehouse ${command}${config ? ` -c ${shellWord(config)}` : ''} -e ${shellWord(name)}`;
}

export function checks(pipeline: Pipeline): string[] {
  return pipeline.environments.map((it) => lakehouse(pipeline, 'check', it));
}

/**
 * Stops the job unless every variable and secret has a value. For one that is not defined, GitHub
 * gives empty text, GitLab that or `$NAME`, and Azure Pipelines `$(NAME)`. Terraform would deploy any.
 */
export function requireSettings(
  environment: CiEnvironment,
  host: CiHost,
  shown: (setting: string) => string = (setting) => setting,
): string[] {
  const settings = [
    ...identitySettings(environment, host).map((name) => [name, name] as const),
    ...environment.variables.map((name) => [`TF_VAR_${name}`, secretName(name)] as const),
  ];
  if (settings.length === 0) return [];
  const lines = [
    'missing=',
    'need() { case "$(printenv "$1")" in "" | "\\$$2" | "\\$($2)") missing="$missing $2" ;; esac; }',
    ...settings.map(([variable, setting]) => `need ${shellWord(variable)} ${shown(setting)}`),
    `if [ -n "$missing" ]; then echo "Not set for ${environment.name}:$missing. The top of the pipeline's file says where." >&2; exit 1; fi`,
  ];
  return [lines.join('\n')];
}

function plan(pipeline: Pipeline, environment: CiEnvironment, options: string): string {
  return `${lakehouse(pipeline, 'preview', environment)}${options} --json --out ${RESULTS}/preview.md > ${PLAN}`;
}

/**
 * Plans, shows the report, and leaves the plan for a deploy to expect. On a schedule it also looks
 * for secrets that are due, which only a refresh shows, and leaves {@link CHANGED} if it finds any change.
 * @param scheduled A shell test.
 */
export function preview(pipeline: Pipeline, environment: CiEnvironment, scheduled: string): string {
  return [
    `mkdir -p ${RESULTS} && rm -f ${RESULTS}/*`,
    `if ${scheduled}; then set -- --refresh-mounts --detailed-exitcode; else set --; fi`,
    'status=0',
    `${plan(pipeline, environment, ' --comment "$@"')} || status=$?`,
    `if [ -f ${RESULTS}/preview.md ]; then cat ${RESULTS}/preview.md; fi`,
    `if [ "$status" -eq 2 ]; then touch ${CHANGED}; elif [ "$status" -ne 0 ]; then exit "$status"; fi`,
  ].join('\n');
}

/**
 * Applies a plan and nothing else. In production that is the plan that was approved. Elsewhere
 * nobody approves, and the job plans for itself, since an earlier merge may have deployed meanwhile.
 */
export function deploy(pipeline: Pipeline, environment: CiEnvironment): string {
  return [
    ...(environment.production ? [] : [`mkdir -p ${RESULTS}`, plan(pipeline, environment, '')]),
    'case "${ALLOW_DATA_LOSS:-}" in true | True) set -- --allow-data-loss ;; *) set -- ;; esac',
    `${lakehouse(pipeline, 'deploy', environment)} --expect ${PLAN} "$@"`,
  ].join('\n');
}

/** A path in the project's folder, from the repository's root. */
export function fromRoot({ directory }: Pipeline, file: string): string {
  return directory === '.' ? file : `${directory}/${file}`;
}
