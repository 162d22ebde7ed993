import { Document, isCollection, isNode, isPair } from 'yaml';
import type { CiHost } from '../../../lib/cloud/ci-repository';

export type { CiHost };
export const CI_HOSTS: readonly CiHost[] = ['github', 'gitlab', 'azure-devops'];

/** What a pipeline must know of one environment. */
export interface CiEnvironment {
  readonly name: string;
  readonly production: boolean;
  /** Whether its resources or its state are in Azure. */
  readonly azure: boolean;
  /** Set if its resources or its state are in AWS. */
  readonly awsRegion: string | undefined;
  /** How Databricks knows the pipeline: as an Entra application, or by its own token federation. */
  readonly databricks: 'entra' | 'federation';
  /** Whether its workspace or a vault is closed to a hosted runner. */
  readonly private: boolean;
  /** The Terraform variables that have no default. */
  readonly variables: readonly string[];
  /** Whether its state is in the workspace, where nobody may read it yet but those who deploy. */
  readonly lacksStateReader?: boolean;
  /** Its settings that choose a way to sign in, each with the variable that a person can use instead. */
  readonly ownSignIn?: readonly (readonly [setting: string, variable: string])[];
}

/** A folder with a Kedro project, the file that lists its dependencies, and its Python. */
export interface PythonProject {
  readonly directory: string;
  readonly dependencies: 'uv.lock' | 'requirements.txt' | 'pyproject.toml';
  readonly version: string;
}

/** Everything that the templates are made from. Paths have forward slashes. */
export interface Pipeline {
  /** The folder with `cdktf.json`, from the repository's root. */
  readonly directory: string;
  readonly branch: string;
  /** The configuration file, if it does not have the default name. */
  readonly config: string | undefined;
  readonly python: readonly PythonProject[];
  /** In the order in which they are deployed. */
  readonly environments: readonly CiEnvironment[];
}

/** The environment that is deployed just before this one, if there is one. */
export function deployedBefore(
  { environments }: Pipeline,
  environment: CiEnvironment,
): CiEnvironment[] {
  return environments.filter((_, index) => environments[index + 1] === environment);
}

export const NODE_VERSION = 26;
export const TERRAFORM_VERSION = '1.11.4';
export const HOSTED_RUNNER = 'ubuntu-24.04';
/** Daily, since a secret can be set to rotate that often. */
export const SCHEDULE = '17 5 * * *';
/** The label, tag or pool of the runners that reach a private workspace. */
export const PRIVATE_RUNNERS = 'lakehouse-private';
/** Starts every file, so that a second run knows its own work. */
export const SIGNATURE = '# Written by `lakehouse init`; yours to edit.';

/** YAML under a comment, with a blank line between sections and between jobs. */
export function toYaml(header: readonly string[], content: object): string {
  const document = new Document(content, { aliasDuplicateObjects: false });
  for (const section of [document.contents, document.get('jobs'), document.get('stages')]) {
    if (!isCollection(section)) continue;
    for (const item of section.items.slice(1)) {
      const node = isPair(item) ? item.key : item;
      if (isNode(node)) node.spaceBefore = true;
    }
  }
  const comment = header.map((line) => `# ${line}`.trimEnd());
  return [SIGNATURE, ...comment, '', document.toString({ lineWidth: 0 })].join('\n');
}
