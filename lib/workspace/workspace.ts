import type {
  DatabricksProvider,
  DatabricksProviderConfig,
} from '@cdktf/provider-databricks/lib/provider';
import { DataDatabricksCurrentUser } from '@cdktf/provider-databricks/lib/data-databricks-current-user';
import { TerraformStack, Token } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { stackSingleton } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { blame } from '../core/errors';
import { LOGIN } from '../core/login';
import { LOGIN_SOURCE } from '../core/login-source';
import { checkChoice } from '../core/validate';
import { cloudOfHost, normalizeHost, type Cloud } from './host';
import { defaultWorkspace, WorkspaceBase } from './workspace-base';
import type { IWorkspace, ProviderTransforms, WorkspaceOptions } from './workspace-base';

/** What a workspace that exists already takes. */
export interface ExistingWorkspaceOptions extends WorkspaceOptions {
  /**
   * Decides default node types and the account's address.
   * @default read from the host; if it does not tell, `aws` with a warning
   */
  readonly cloud?: Cloud;
}

/** The settings of {@link Workspace.fromHost}. */
export interface WorkspaceFromHostOptions extends ExistingWorkspaceOptions {
  /** The workspace's URL. A path or query after the host is dropped. */
  readonly host: string;
  /**
   * The workspace's Azure resource id, which lets a Contributor sign in before being a member.
   * @default none
   */
  readonly azureResourceId?: string;
  /**
   * Changes to the Terraform resources inside.
   * @default the inner resources are as the props make them
   */
  readonly transform?: ProviderTransforms;
}

/** The settings of {@link Workspace.fromProvider}. */
export interface WorkspaceFromProviderOptions extends Omit<
  ExistingWorkspaceOptions,
  'authType' | 'profile'
> {
  /** The team's own provider for the workspace. */
  readonly provider: DatabricksProvider;
  /**
   * The team's own account-level provider.
   * @default one is made if there is an `accountId`
   */
  readonly accountProvider?: DatabricksProvider;
}

/**
 * A workspace that exists already. To create one, see `AzureWorkspace` and `AwsWorkspace`.
 *
 * @example
 * Workspace.fromHost(stack, 'Workspace', { host: 'https://dbc-1234.cloud.databricks.com' });
 */
export class Workspace extends WorkspaceBase {
  /** Refers to a workspace by its URL, and configures providers for it. */
  static fromHost(scope: Construct, id: string, options: WorkspaceFromHostOptions): IWorkspace {
    const workspace = new Workspace(scope, id, options, options.host);
    workspace.attachTo(TerraformStack.of(scope));
    return workspace;
  }

  /** Refers to the workspace of a provider that the team has configured. */
  static fromProvider(
    scope: Construct,
    id: string,
    options: WorkspaceFromProviderOptions,
  ): IWorkspace {
    const { provider, accountProvider } = options;
    const settings = {
      ...options,
      accountId: options.accountId ?? accountProvider?.accountId,
      authType: provider.authType,
      profile: provider.profile,
      azureResourceId: provider.azureWorkspaceResourceId,
    };
    const workspace = new Workspace(scope, id, settings, provider.host);
    workspace.adoptProvider(provider, 'workspace');
    if (accountProvider) workspace.adoptProvider(accountProvider, 'account');
    workspace.attachTo(TerraformStack.of(scope));
    return workspace;
  }

  /** The only workspace of the stack that holds `scope`. */
  static of(scope: IConstruct): IWorkspace {
    return defaultWorkspace(scope);
  }

  /** Empty if the team's provider takes its host from a profile or from the environment. */
  readonly host: string;
  private readonly knownCloud: Cloud | undefined;
  private readonly azureResourceId: string | undefined;

  private constructor(
    scope: Construct,
    id: string,
    options: Omit<WorkspaceFromHostOptions, 'host'>,
    host: string | undefined,
  ) {
    const personal = Deployment.of(scope).developer !== undefined;
    const rootFolder = options.rootFolder ?? (personal ? `/Users/${LOGIN}` : undefined);
    super(scope, id, { ...options, rootFolder });
    const wrapsProvider = 'provider' in options;
    this.host =
      (host === undefined && wrapsProvider) || Token.isUnresolved(host)
        ? (host ?? '')
        : blame(this, 'host', () => normalizeHost(host ?? ''));
    this.azureResourceId = options.azureResourceId;
    const cloud = options.cloud ?? (this.azureResourceId ? 'azure' : cloudOfHost(this.host));
    this.knownCloud = cloud && checkChoice<Cloud>(this, 'cloud', cloud, ['azure', 'aws', 'gcp']);
  }

  /** The cloud that the workspace runs in. Where that is a guess, whatever depends on it warns. */
  get cloud(): Cloud {
    if (this.knownCloud) return this.knownCloud;
    warn(
      this,
      "The workspace's host does not tell its cloud, so AWS's node types and account console are assumed. Set cloud to azure, aws or gcp.",
    );
    return 'aws';
  }

  /** The address of the account console that the workspace belongs to. */
  protected override accountHost(): string {
    // Only a workspace on this machine has plain HTTP, and no cloud's console is its own.
    return this.host.startsWith('http:') ? this.host : super.accountHost();
  }

  /** The workspace's provider in the stack that holds `scope`. */
  override providerFor(scope: IConstruct): DatabricksProvider {
    const provider = super.providerFor(scope);
    if (Deployment.of(this).developer === undefined) return provider;
    stackSingleton(scope, LOGIN_SOURCE, (stack, id) => {
      const source = new DataDatabricksCurrentUser(stack, id, { provider });
      source.overrideLogicalId(LOGIN_SOURCE);
      return source;
    });
    return provider;
  }

  /** Leaves out an empty host, and adds the Azure resource id. */
  protected override extraProviderConfig(): DatabricksProviderConfig {
    return { host: this.host || undefined, azureWorkspaceResourceId: this.azureResourceId };
  }
}
