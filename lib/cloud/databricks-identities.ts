import { Entitlements } from '@cdktf/provider-databricks/lib/entitlements';
import { Group } from '@cdktf/provider-databricks/lib/group';
import { GroupMember } from '@cdktf/provider-databricks/lib/group-member';
import { Metastore } from '@cdktf/provider-databricks/lib/metastore';
import { PermissionAssignment } from '@cdktf/provider-databricks/lib/permission-assignment';
import { DatabricksProvider } from '@cdktf/provider-databricks/lib/provider';
import { ServicePrincipal } from '@cdktf/provider-databricks/lib/service-principal';
import { ServicePrincipalFederationPolicy } from '@cdktf/provider-databricks/lib/service-principal-federation-policy';
import { ServicePrincipalRole } from '@cdktf/provider-databricks/lib/service-principal-role';
import { Token } from 'cdktf';
import { Construct } from 'constructs';
import { getOrCreate } from '../core/collections';
import { Deployment } from '../core/deployment';
import { blame } from '../core/errors';
import { shortHash } from '../core/hash';
import { slug } from '../core/names';
import { withVersionConstraint } from '../providers/versions';
import { addResource } from '../core/resource-config';
import { keepGuard } from '../core/retention';
import { checkName, UUID } from '../core/validate';
import { normalizeHost } from '../workspace/host';
import type { CiRole, TrustedTokens } from './ci-repository';

/** How Databricks knows an identity: as an Entra application, or by the CI host's own tokens. */
export type DatabricksSignIn =
  { readonly applicationId: string } | { readonly tokens: TrustedTokens };

/** One environment's identities, as the Databricks account needs them. */
export interface DatabricksCiEnvironment {
  /** The environment's name. */
  readonly name: string;
  /** Its region, for its metastore. */
  readonly region: string;
  /** How each of its identities signs in. */
  readonly signIn: (role: CiRole) => DatabricksSignIn;
  /**
   * Makes the deploying identity an account admin.
   * @default false
   */
  readonly accountAdmin?: boolean;
  /**
   * An existing workspace to add both to.
   * @default none
   */
  readonly workspaceHost?: string;
  /**
   * Makes a metastore in the region.
   * @default false
   */
  readonly createMetastore?: boolean;
}

/** What the Databricks account has of one environment. */
export interface DatabricksCiResult {
  /** The group that holds the deploying identity. */
  readonly deployerGroup: string;
  /** The application ids of the two identities. */
  readonly clientIds: Readonly<Record<CiRole, string>>;
  /** The id of the metastore that was made for it. */
  readonly metastoreId: string | undefined;
}

/**
 * The CI identities in a Databricks account, a group of deployers for each environment, and the
 * metastores. `AzureBootstrap` and `AwsBootstrap` make it.
 *
 * @example
 * new GroupMember(stack, 'Ada', { provider: bootstrap.databricks?.provider, groupId, memberId });
 */
export class DatabricksCiIdentities extends Construct {
  /** The account's provider, for resources of your own. */
  readonly provider: DatabricksProvider;
  private readonly workspaceProviders = new Map<string, DatabricksProvider>();
  private readonly metastores = new Map<string, Metastore>();
  private metastoreAdmins?: Group;

  /** @hidden */
  constructor(
    scope: Construct,
    host: string,
    accountId: string,
    formerHosts: readonly string[] = [],
  ) {
    super(scope, 'Databricks');
    checkName(scope, 'databricksAccountId', accountId, UUID);
    this.provider = withVersionConstraint(
      new DatabricksProvider(this, 'Account', { alias: 'bootstrap_account', host, accountId }),
    );
    for (const former of formerHosts) this.providerOf(former);
  }

  /** @hidden */
  add(environment: DatabricksCiEnvironment): DatabricksCiResult {
    const { provider } = this;
    const scope = new Construct(this, `Environment-${environment.name}`);
    const name = slug(`${Deployment.of(this).name} ${environment.name}`);
    const deploy = this.addPrincipal(scope, `${name}-deploy`, 'deploy', environment);
    const preview = this.addPrincipal(scope, `${name}-preview`, 'preview', environment);
    const group = new Group(scope, 'Deployers', { provider, displayName: `${name}-deployers` });
    new GroupMember(scope, 'Member', { provider, groupId: group.id, memberId: deploy.id });
    if (environment.accountAdmin) {
      const role = { provider, servicePrincipalId: deploy.id, role: 'account_admin' };
      new ServicePrincipalRole(scope, 'AccountAdmin', role);
    }
    if (environment.workspaceHost !== undefined)
      this.admit(scope, this.providerOf(environment.workspaceHost), group, preview);
    return {
      deployerGroup: group.displayName,
      clientIds: { deploy: deploy.applicationId, preview: preview.applicationId },
      metastoreId: environment.createMetastore
        ? this.shareMetastore(scope, environment.region, group)
        : undefined,
    };
  }

  private addPrincipal(
    parent: Construct,
    displayName: string,
    role: CiRole,
    environment: DatabricksCiEnvironment,
  ): ServicePrincipal {
    const { provider } = this;
    const scope = new Construct(parent, role);
    const signIn = environment.signIn(role);
    const principal = new ServicePrincipal(scope, 'Resource', {
      provider,
      displayName,
      disableAsUserDeletion: false,
      // Entra's own synchronization may have added the application already.
      ...('applicationId' in signIn && { applicationId: signIn.applicationId, force: true }),
    });
    if (!('tokens' in signIn)) return principal;
    const { issuer, audience, claim, subjects } = signIn.tokens;
    for (const subject of subjects) {
      const oidcPolicy = { issuer, audiences: [audience], subjectClaim: claim, subject };
      addResource(ServicePrincipalFederationPolicy, scope, `Trust-${shortHash(subject)}`, {
        provider,
        servicePrincipalId: Token.asNumber(principal.id),
        oidcPolicy,
      });
    }
    return principal;
  }

  private admit(
    scope: Construct,
    provider: DatabricksProvider,
    deployers: Group,
    preview: ServicePrincipal,
  ): void {
    const members = [
      ['Deployers', 'groupId', deployers.id, 'ADMIN'],
      ['Preview', 'servicePrincipalId', preview.id, 'USER'],
    ] as const;
    for (const [id, attribute, principalId, level] of members) {
      const assignment = new PermissionAssignment(scope, `${id}Assignment`, {
        provider,
        principalId: Token.asNumber(principalId),
        permissions: [level],
      });
      const config = { provider, [attribute]: assignment.id, workspaceAccess: true };
      new Entitlements(scope, `${id}Entitlements`, config);
    }
  }

  /** Privileges are granted through a workspace, and there is none yet. So the deployers own it. */
  private shareMetastore(scope: Construct, region: string, deployers: Group): string {
    const { provider } = this;
    const name = slug(Deployment.of(this).name);
    const admins = (this.metastoreAdmins ??= new Group(this, 'MetastoreAdmins', {
      provider,
      displayName: `${name}-metastore-admins`,
    }));
    const membership = { provider, groupId: admins.id, memberId: deployers.id };
    new GroupMember(scope, 'MetastoreAdmin', membership);
    const config = { provider, name: `${name}-${region}`, region, owner: admins.displayName };
    const lifecycle = { preventDestroy: true };
    return getOrCreate(this.metastores, region, () =>
      keepGuard(new Metastore(this, `Metastore-${region}`, { ...config, lifecycle })),
    ).id;
  }

  private providerOf(given: string): DatabricksProvider {
    const host = blame(this, 'workspaceHost', () => normalizeHost(given));
    const alias = `bootstrap_${shortHash(host)}`;
    return getOrCreate(this.workspaceProviders, host, () =>
      withVersionConstraint(new DatabricksProvider(this, alias, { alias, host })),
    );
  }
}
