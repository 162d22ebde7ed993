import { randomUUID } from 'node:crypto';
import { sortedBy } from '../../lib/core/collections';
import { ownManifest } from '../../lib/system/package-root';
import type { Target } from './answers';
import { DEPLOY_CLI, type CliName } from './deploy-cli';
import { jsonText, PACKAGE_NAME } from './package-source';

const EVERY_TARGET = ['@cdktf/provider-databricks', '@cdktf/provider-time', 'cdktf', 'constructs'];
const BINDINGS: Readonly<Record<Target, readonly string[]>> = {
  existing: [],
  azure: ['@cdktf/provider-azuread', '@cdktf/provider-azurerm'],
  aws: ['@cdktf/provider-aws'],
};

export interface ProjectSetup {
  readonly name: string;
  readonly target: Target;
  readonly typescript: boolean;
  /** The CDKTF command line that was asked for beside ours. */
  readonly cli: CliName | undefined;
  /** Where this package is installed from. */
  readonly spec: string;
}

/** The libraries that a project needs, with the ranges that our own manifest asks for. */
export function dependenciesOf(setup: ProjectSetup): Record<string, string> {
  const { peerDependencies } = ownManifest();
  const peers = [...EVERY_TARGET, ...BINDINGS[setup.target]];
  const all = {
    ...Object.fromEntries(peers.map((name) => [name, peerDependencies?.[name] ?? '*'])),
    ...(setup.typescript && { '@types/node': '^26.6.0', tsx: '^4.23.0', typescript: '^7.1.0' }),
    ...(setup.cli && { [DEPLOY_CLI.package]: DEPLOY_CLI.version }),
    [PACKAGE_NAME]: setup.spec,
  };
  return Object.fromEntries(sortedBy(Object.entries(all), ([name]) => name));
}

export function packageJson(setup: ProjectSetup): string {
  return jsonText({
    name: `${setup.name}-deployment`,
    private: true,
    engines: ownManifest().engines,
    scripts: {
      rehearse: 'lakehouse rehearse',
      check: 'lakehouse check',
      preview: 'lakehouse preview',
      deploy: `${setup.cli ? DEPLOY_CLI.command : 'lakehouse'} deploy`,
    },
    dependencies: dependenciesOf(setup),
  });
}

export function cdktfJson(app: string): string {
  return jsonText({
    language: 'typescript',
    app,
    projectId: randomUUID(),
    sendCrashReports: false,
  });
}

export function tsconfigJson(): string {
  return jsonText({
    compilerOptions: {
      target: 'ES2025',
      module: 'NodeNext',
      types: ['node'],
      strict: true,
      skipLibCheck: true,
      noEmit: true,
    },
    include: ['*.ts'],
  });
}
