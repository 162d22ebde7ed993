import {
  AccessControlRuleSet,
  type AccessControlRuleSetConfig,
} from '@cdktf/provider-databricks/lib/access-control-rule-set';
import {
  ServicePrincipal as ServicePrincipalResource,
  type ServicePrincipalConfig,
} from '@cdktf/provider-databricks/lib/service-principal';
import {
  ServicePrincipalSecret,
  type ServicePrincipalSecretConfig,
} from '@cdktf/provider-databricks/lib/service-principal-secret';
import { Token, type ITerraformDependable, type TerraformStack } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { sortedBy } from '../core/collections';
import { inSameStack } from '../core/dependencies';
import { isDisposable } from '../core/deployment';
import type { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { pathInStack, slug } from '../core/names';
import type { RemovalPolicy } from '../core/removal-policy';
import { movingKey } from '../core/renames';
import type { Transform } from '../core/transform';
import { checkName, UUID } from '../core/validate';
import { workspaceTable } from '../workspace/identity';
import { lookupFrom } from '../workspace/lookup';
import { claimAccess } from '../workspace/sole-owner';
import { addInWorkspace, WorkspaceConstruct } from '../workspace/workspace-construct';
import type { WorkspaceConstructProps } from '../workspace/workspace-construct';
import type { ISecretStore, IStoredSecret } from './credential-store';
import { ENTITLEMENTS, entitlementConfig, type Entitlement } from './entitlements';
import { accountDeployers, principalName, PrincipalReference, type IPrincipal } from './principal';
import { findPrincipal } from './principal-lookup';
import { planRotation } from './rotation';

/** The settings of a {@link ServicePrincipal}. */
export interface ServicePrincipalProps extends WorkspaceConstructProps {
  /**
   * The display name. It gets the development prefix.
   * @default `<deployment>-<environment>-<id>`
   */
  readonly name?: string;
  /**
   * The client id of an Entra application to add to the workspace. Changing it replaces the principal.
   * @default Databricks manages the identity
   */
  readonly applicationId?: string;
  /**
   * What it may do besides signing in.
   * @default workspace access, and cluster creation if a job needs it
   */
  readonly entitlements?: readonly Entitlement[];
  /**
   * Receives `<id>-client-id` and `<id>-client-secret`, the principal's OAuth credentials.
   * @default the principal has no secret
   */
  readonly secretStore?: ISecretStore;
  /**
   * How old the OAuth secret may get before an apply replaces it.
   * @default 90 days
   */
  readonly rotation?: Duration;
  /**
   * The stack that holds all of the principal's Unity Catalog grants.
   * @default each grant is in the stack that first asks for it
   */
  readonly grantsStack?: TerraformStack;
  /**
   * Whether a destroy deletes the principal from the account, or only deactivates it there.
   * @default the deployment's, which is to retain in production
   */
  readonly removalPolicy?: RemovalPolicy;
  /**
   * Changes to the Terraform resources inside.
   * @default the inner resources are as the props make them
   */
  readonly transform?: {
    readonly servicePrincipal?: Transform<ServicePrincipalConfig>;
    readonly ruleSet?: Transform<AccessControlRuleSetConfig>;
    readonly secret?: Transform<ServicePrincipalSecretConfig>;
  };
}

/** A principal's OAuth client id and secret, as tokens. */
export interface OAuthCredentials {
  /** The application id. */
  readonly clientId: string;
  /** The OAuth secret. */
  readonly clientSecret: string;
}

/** Where a principal's credentials were written. */
export interface StoredCredentials<T extends IStoredSecret = IStoredSecret> {
  /** The application id. */
  readonly clientId: T;
  /** The OAuth secret. */
  readonly clientSecret: T;
}

const createdIn = workspaceTable<ServicePrincipal[]>('servicePrincipals', () => []);

const ACL_PREFIXES = { user: 'users', group: 'groups', servicePrincipal: 'servicePrincipals' };

/**
 * An identity for jobs and tools.
 *
 * @example
 * new ServicePrincipal(stack, 'Runner');
 */
export class ServicePrincipal extends WorkspaceConstruct implements IPrincipal {
  /** Refers to a service principal that the workspace has already. */
  static fromApplicationId(scope: Construct, id: string, applicationId: string): IPrincipal {
    return new PrincipalReference(scope, id, 'servicePrincipal', applicationId, UUID);
  }

  readonly kind = 'servicePrincipal';
  readonly isManaged = true;
  readonly key: string;
  readonly displayName: string;
  /** A token. In another stack prefer {@link nameIn}, which does not read this stack's state. */
  readonly applicationId: string;
  readonly dependencies: ITerraformDependable[];
  readonly grantsStack?: TerraformStack;
  /** The Terraform resource. */
  readonly resource: ServicePrincipalResource;
  private rules: AccessControlRuleSet | undefined;
  private secret?: ServicePrincipalSecret;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: ServicePrincipalProps = {},
  ) {
    super(scope, id, props);
    const { name, applicationId } = props;
    this.displayName = principalName(this, name);
    this.key = movingKey(this, 'servicePrincipal-');
    this.claimIdentity();
    this.grantsStack = props.grantsStack;
    this.resource = addInWorkspace(ServicePrincipalResource, this, 'Resource', {
      displayName: this.displayName,
      applicationId: applicationId && checkName(this, 'applicationId', applicationId, UUID),
      // The account remembers an Entra application that was removed, and says it exists already.
      force: applicationId === undefined ? undefined : true,
      ...entitlementConfig(this, props.entitlements),
      disableAsUserDeletion: !isDisposable(this, props.removalPolicy),
      transform: props.transform?.servicePrincipal,
    });
    if (applicationId && !Token.isUnresolved(applicationId)) this.claimApplication(applicationId);
    this.applicationId = this.resource.applicationId;
    this.dependencies = [this.resource];
    this.shareWithDeployers();
    if (props.secretStore) this.storeCredentials(props.secretStore);
  }

  /** Lets the deployers use the principal. It needs the workspace's `accountId` and `deployers`. */
  get ruleSet(): AccessControlRuleSet | undefined {
    return this.rules;
  }

  /**
   * Writes the rule set anew. A principal that is a deployer is made before their list is complete.
   * @internal
   */
  shareWithDeployers(): void {
    this.node.tryRemoveChild('RuleSet');
    this.rules = this.addRuleSet();
  }

  nameIn(scope: IConstruct): string {
    if (inSameStack(scope, this) || Token.isUnresolved(this.displayName)) return this.applicationId;
    return lookupFrom(scope, this, (stack, id) => findPrincipal(stack, id, this)).applicationId;
  }

  /** @hidden */
  requireEntitlement(entitlement: Entitlement): void {
    this.resource[ENTITLEMENTS[entitlement].attribute] = true;
  }

  /** @hidden */
  prepareToRun(job: IConstruct): ITerraformDependable[] {
    if (this.ruleSet) return [...this.dependencies, this.ruleSet];
    warn(
      job,
      `Databricks refuses this job unless whoever deploys has the role "Service principal: User" (roles/servicePrincipal.user) on ${this.displayName}. Give the workspace its accountId and deployers, and the deploy grants that role.`,
    );
    return this.dependencies;
  }

  /** The OAuth credentials, for a secret of your own making. The secret is made on first use. */
  oauthCredentials(): OAuthCredentials {
    if (!this.secret) {
      const { clock, lifetime } = planRotation(this, 'rotation', this.props.rotation);
      this.secret = addInWorkspace(ServicePrincipalSecret, this, 'Secret', {
        servicePrincipalId: this.resource.id,
        lifetime: `${lifetime.toSeconds()}s`,
        timeRotating: clock.rfc3339,
        // Terraform then also updates every store before it deletes the old secret.
        lifecycle: { createBeforeDestroy: true },
        transform: this.props.transform?.secret,
      });
    }
    return { clientId: this.applicationId, clientSecret: this.secret.secret };
  }

  /**
   * Writes `<prefix>-client-id` and `<prefix>-client-secret` to a store in the same stack.
   * @param prefix By default the construct's id.
   */
  storeCredentials<T extends IStoredSecret>(
    store: ISecretStore<T>,
    prefix = slug(pathInStack(this)),
  ): StoredCredentials<T> {
    const { clientId, clientSecret } = this.oauthCredentials();
    return {
      clientId: store.addSecret(`${prefix}-client-id`, { value: clientId }),
      clientSecret: store.addSecret(`${prefix}-client-secret`, { value: clientSecret }),
    };
  }

  /** With one key, a principal would get its twin's grants; with one name, a lookup would fail. */
  private claimIdentity(): void {
    const others = createdIn(this.workspace);
    const twin = others.find(
      (it) =>
        it.workspace === this.workspace &&
        (it.key === this.key || it.displayName === this.displayName),
    );
    if (twin) {
      const [prop, shared] = twin.key === this.key ? [undefined, 'construct id'] : ['name', 'name'];
      throw new ValidationError(
        this,
        prop,
        `${twin.node.path} has the same ${shared} in this workspace, so their grants could not be told apart. Choose another ${shared}, or share that principal.`,
      );
    }
    others.push(this);
  }

  /** Whoever adds an application to the workspace takes it over, and removes it on destroy. */
  private claimApplication(applicationId: string): void {
    claimAccess({
      object: this,
      prop: 'applicationId',
      resource: this.resource,
      key: `application-${applicationId.toLowerCase()}`,
      what: `the application ${applicationId} access to the workspace`,
    });
  }

  /** A rule set replaces all rules, so without the full list of deployers there is none. */
  private addRuleSet(): AccessControlRuleSet | undefined {
    const { accountId } = this.workspace;
    const deployers = accountDeployers(this.workspace);
    if (accountId === undefined || deployers.length === 0) return undefined;
    const principals = sortedBy(deployers, ({ key }) => key).map(
      (deployer) => `${ACL_PREFIXES[deployer.kind]}/${deployer.nameIn(this)}`,
    );
    return addInWorkspace(AccessControlRuleSet, this, 'RuleSet', {
      name: `accounts/${accountId}/servicePrincipals/${this.applicationId}/ruleSets/default`,
      grantRules: [
        { role: 'roles/servicePrincipal.manager', principals },
        { role: 'roles/servicePrincipal.user', principals },
      ],
      dependsOn: deployers.flatMap(({ dependencies }) => dependencies),
      transform: this.props.transform?.ruleSet,
    });
  }
}
