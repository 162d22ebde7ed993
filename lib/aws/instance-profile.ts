import {
  IamInstanceProfile,
  type IamInstanceProfileConfig,
} from '@cdktf/provider-aws/lib/iam-instance-profile';
import type { IamRole } from '@cdktf/provider-aws/lib/iam-role';
import { IamRolePolicy } from '@cdktf/provider-aws/lib/iam-role-policy';
import type {
  InstanceProfile as Registration,
  InstanceProfileConfig,
} from '@cdktf/provider-databricks/lib/instance-profile';
import { Lazy, type ITerraformDependable } from 'cdktf';
import type { Construct } from 'constructs';
import { warn } from '../core/annotations';
import { ValidationError } from '../core/errors';
import { escapeText } from '../core/escape';
import { pathsOverlap } from '../core/names';
import type { Transform } from '../core/transform';
import { checkLiteral, checkName } from '../core/validate';
import { accountDeployers, type IPrincipal } from '../identity/principal';
import { wait } from '../providers/time';
import type { Grant } from '../workspace/access-list';
import { joinPath } from '../workspace/paths';
import type { WorkspaceConstructProps } from '../workspace/workspace-construct';
import type { AwsConstructProps } from './account';
import { InstanceProfileBase } from './instance-profile-base';
import { INSTANCE_PROFILE_ARN, ROLE_ARN } from './names';
import { Placement } from './placement';
import { policyJson, type PolicyStatement, allow } from './policy-document';
import { EC2_TRUST } from './role-policies';
import { addRole, type RoleTransforms } from './roles';
import type { IBucket } from './storage';
import { folderRights, type FolderAccess } from './storage-policies';
import { AwsWorkspace } from './workspace';

/** The settings of a new instance profile. */
export interface InstanceProfileProps extends AwsConstructProps, WorkspaceConstructProps {
  /**
   * The name of the profile and of its role. Changing it replaces both.
   * @default `<deployment>-<environment>-<id>-<hash of the account>`
   */
  readonly name?: string;
  /**
   * The role through which Databricks starts the workspace's clusters. It is given the right to
   * pass this profile's role.
   * @default that of an `AwsWorkspace`; for another workspace synth warns with the right to add
   */
  readonly crossAccountRoleArn?: string;
  /**
   * Who may start clusters with it, besides admins, deployers and whoever a job with it runs as.
   * @default nobody
   */
  readonly users?: readonly IPrincipal[];
  /**
   * Rights besides those of `grantRead` and `grantWrite`.
   * @default none
   */
  readonly statements?: readonly PolicyStatement[];
  /**
   * Skips Databricks' trial start of a node.
   * @default false
   */
  readonly skipValidation?: boolean;
  /**
   * Changes to the inner resources.
   * @default the inner resources are as the props make them
   */
  readonly transform?: RoleTransforms & {
    readonly instanceProfile?: Transform<IamInstanceProfileConfig>;
    readonly registration?: Transform<InstanceProfileConfig>;
  };
}

/** What an instance profile that exists already takes. */
export interface ExistingInstanceProfileOptions extends WorkspaceConstructProps {
  /**
   * Adds the profile to the workspace. The cross-account role must be able to pass its role.
   * @default false: the workspace has it already
   */
  readonly register?: boolean;
}

class InstanceProfileReference extends InstanceProfileBase {
  readonly instanceProfileArn: string;
  readonly registration: Registration | undefined;

  constructor(scope: Construct, id: string, arn: string, options: ExistingInstanceProfileOptions) {
    super(scope, id, options);
    this.instanceProfileArn = checkName(this, 'arn', arn, INSTANCE_PROFILE_ARN);
    this.registration = options.register ? this.register([], {}, undefined) : undefined;
  }
}

/**
 * An AWS role for the nodes of clusters, added to the workspace. Everyone on such a cluster has
 * all its rights, so prefer Unity Catalog where there is one.
 *
 * @example
 * const profile = new InstanceProfile(stack, 'Nodes');
 * profile.grantRead(Bucket.fromName(stack, 'Meters', 'meter-readings'), 'landing');
 */
export class InstanceProfile extends InstanceProfileBase {
  /** Refers to a profile that exists in AWS. Its rights are left as they are. */
  static fromArn(
    scope: Construct,
    id: string,
    arn: string,
    options: ExistingInstanceProfileOptions = {},
  ): InstanceProfileBase {
    return new InstanceProfileReference(scope, id, arn, options);
  }

  /** The instance profile's ARN. */
  readonly instanceProfileArn: string;
  /** That role's ARN. */
  readonly roleArn: string;
  /** The IAM role of the nodes. */
  readonly role: IamRole;
  /** The `aws_iam_instance_profile`. */
  readonly resource: IamInstanceProfile;
  readonly registration: Registration;
  private readonly place: Placement;
  private readonly folders: FolderAccess[] = [];
  private rightsReady?: ITerraformDependable;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: InstanceProfileProps = {},
  ) {
    super(scope, id, props);
    const place = (this.place = new Placement(this, props));
    const { skipValidation, transform } = props;
    const name = place.roleName('name', props.name);
    this.roleArn = place.iamArn('role', name);
    this.instanceProfileArn = place.iamArn('instance-profile', name);
    const description = 'The rights of Databricks cluster nodes';
    this.role = addRole(place, { name, description, trust: EC2_TRUST, transform });
    this.resource = place.add(IamInstanceProfile, this, 'Resource', {
      name,
      role: this.role.name,
      tags: place.tags,
      transform: transform?.instanceProfile,
    });
    // Databricks tries to start a node with the profile as soon as it is told of it.
    const ready = wait(this, 'ProfileReady', {
      after: [this.resource, ...this.letDatabricksPass(name)],
      duration: place.account.propagationDelay,
      triggers: { profile: this.resource.uniqueId },
    });
    this.registration = this.register(
      [ready],
      { roleArn: this.roleArn, skipValidation },
      transform?.registration,
    );
    if (props.statements?.length) this.requirePolicy();
    const deployers = accountDeployers(this.workspace);
    for (const principal of [...deployers, ...(props.users ?? [])]) this.grantUse(principal);
  }

  /** Lets the nodes read a folder of a bucket, by default all of it. */
  grantRead(bucket: IBucket, folder = ''): Grant {
    return this.grant(bucket, folder, false);
  }

  /** Lets the nodes read and write a folder of a bucket, by default all of it. */
  grantWrite(bucket: IBucket, folder = ''): Grant {
    return this.grant(bucket, folder, true);
  }

  /**
   * Whether a grant lets the nodes write anywhere in a folder.
   * @internal
   */
  writesIn(bucket: IBucket, folder: string): boolean {
    const asked = joinPath(this, 'folder', '', folder);
    return this.folders.some(
      (held) => held.write && held.bucket.name === bucket.name && pathsOverlap(held.folder, asked),
    );
  }

  private grant(bucket: IBucket, folder: string, write: boolean): Grant {
    this.folders.push({ bucket, folder: joinPath(this, 'folder', '', folder), write });
    return { dependencies: [this.requirePolicy()] };
  }

  /** One policy for all grants, because a role's inline policies share a small size limit. */
  private requirePolicy(): ITerraformDependable {
    if (this.rightsReady) return this.rightsReady;
    const { place, props } = this;
    const produce = (): string => {
      const granted = folderRights(place.account.partition, this.folders);
      return escapeText(policyJson([...granted, ...(props.statements ?? [])]));
    };
    const policy = place.add(IamRolePolicy, this, 'RolePolicy', {
      role: this.role.id,
      name: 'data',
      policy: Lazy.stringValue({ produce }),
      transform: props.transform?.rolePolicy,
    });
    return (this.rightsReady = wait(this, 'RightsReady', {
      after: [policy],
      duration: place.account.propagationDelay,
      triggers: { role: this.role.uniqueId, rights: policy.policy },
    }));
  }

  private letDatabricksPass(name: string): ITerraformDependable[] {
    const { workspace, place } = this;
    const prop = 'crossAccountRoleArn';
    const arn =
      this.props.crossAccountRoleArn ??
      (workspace instanceof AwsWorkspace ? workspace.crossAccountRoleArn : undefined);
    if (arn === undefined) {
      warn(
        this,
        `The workspace's cross-account role needs iam:PassRole on ${this.roleArn}, or Databricks refuses the profile. Add that by hand, or set crossAccountRoleArn.`,
      );
      return [];
    }
    checkLiteral(this, prop, arn, ROLE_ARN);
    if (!arn.startsWith(place.iamArn('role', ''))) {
      throw new ValidationError(
        this,
        prop,
        `${arn} is not in the account ${place.account.accountId}, and a role can only be passed within its account. Make the profile in the workspace's account.`,
      );
    }
    const config = {
      role: arn.slice(arn.lastIndexOf('/') + 1),
      name: `pass-${name}`,
      policy: policyJson([allow('PassRole', 'iam:PassRole', this.roleArn)]),
      dependsOn: [...workspace.dependencies],
    };
    return [place.add(IamRolePolicy, this, 'PassRole', config)];
  }
}
