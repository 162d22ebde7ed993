import { Token, type ITerraformDependable } from 'cdktf';
import { Construct, type IConstruct } from 'constructs';
import { inform, warn } from '../core/annotations';
import { Deployment } from '../core/deployment';
import { lowerCase, stableKey } from '../core/names';
import { checkName, type NameRule } from '../core/validate';
import type { IPrincipal, PrincipalKind } from '../workspace/principal';
import type { IWorkspace } from '../workspace/workspace-base';
import { ENTITLEMENTS, type Entitlement } from './entitlements';

export type { IPrincipal, PrincipalKind };

/** Something that a job or a cluster uses: a secret, a file, a policy, an experiment. */
export interface IUsable {
  /**
   * Gives `identity` the access that using it takes, and returns what `consumer` must wait for.
   * @hidden
   */
  prepareFor(consumer: Construct, identity: IPrincipal | undefined): ITerraformDependable[];
}

/** Whether it is one of the workspace's own groups, which Unity Catalog does not know. */
export function isSystemGroup(principal: IPrincipal): boolean {
  return principal.key === 'group-users' || principal.key === 'group-admins';
}

/** The deployers that the account knows, which the workspace's own groups are not among. */
export function accountDeployers({ deployers }: IWorkspace): IPrincipal[] {
  return deployers.filter((deployer) => !isSystemGroup(deployer));
}

/** Tells principals apart in a whole app, where a key made from a construct's path may repeat. */
export function identityOf(principal: IPrincipal, workspace: IConstruct): string {
  const { key, kind } = principal;
  return key === `${kind}-${lowerCase(principal.displayName)}` &&
    !(principal.isManaged && kind === 'servicePrincipal')
    ? key
    : `${workspace.node.path}/${key}`;
}

const PRINCIPAL_NAME: NameRule = {
  pattern: /^(?!\s)[^"\\\p{Cc}]{1,255}(?<!\s)$/u,
  allowed: '1 to 255 characters, without double quotes, backslashes or spaces at the ends',
};

/** The attribute by which entitlements and roles take each kind of principal's numeric id. */
export const ID_ATTRIBUTES = {
  user: 'userId',
  group: 'groupId',
  servicePrincipal: 'servicePrincipalId',
} as const;

/** The display name of a principal that we create: `given` behind the prefix, or the default. */
export function principalName(scope: IConstruct, given: string | undefined): string {
  const deployment = Deployment.of(scope);
  return given === undefined
    ? deployment.accountNameFor(scope)
    : deployment.prefixed(checkName(scope, 'name', given, PRINCIPAL_NAME));
}

/** A principal that is only referred to. */
export class PrincipalReference extends Construct implements IPrincipal {
  readonly key: string;
  readonly displayName: string;
  readonly isManaged = false;
  readonly dependencies: ITerraformDependable[] = [];
  private readonly name: string;

  constructor(
    scope: Construct,
    id: string,
    readonly kind: PrincipalKind,
    name: string,
    rule: NameRule = PRINCIPAL_NAME,
  ) {
    super(scope, id);
    checkName(this, kind === 'servicePrincipal' ? 'applicationId' : 'name', name, rule);
    // The server lower-cases user names and ids, which would otherwise be a diff for ever.
    this.name = kind === 'group' ? name : lowerCase(name);
    this.key = `${kind}-${stableKey(this, lowerCase(name))}`;
    this.displayName = Token.isUnresolved(name) ? this.node.path : this.name;
  }

  nameIn(): string {
    return this.name;
  }

  requireEntitlement(entitlement: Entitlement, consumer: IConstruct): void {
    inform(
      consumer,
      `${this.displayName} needs the entitlement "${ENTITLEMENTS[entitlement].label}".`,
    );
  }

  prepareToRun(job: IConstruct): ITerraformDependable[] {
    const { deployers = [] } = (job as { workspace?: IWorkspace }).workspace ?? {};
    // Everyone may run a job as themselves.
    const deploys = deployers.some(({ key }) => key === this.key);
    if (this.kind === 'servicePrincipal' && !deploys) {
      warn(
        job,
        `Whoever deploys needs the role "Service principal: User" (roles/servicePrincipal.user) on ${this.displayName} to run a job as it. Ask its manager for that role, since it is not made here.`,
      );
    }
    return this.dependencies;
  }
}
