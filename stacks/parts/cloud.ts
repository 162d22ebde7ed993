import type { TerraformStack } from 'cdktf';
import type { Construct } from 'constructs';
import type { EnvironmentValues } from '../../config/keys';
import type { LakeMountsEntry, MountEntry } from '../../config/keys/mounts';
import type { IDataLake } from '../../lib/catalog';
import type { ICluster, IInstanceProfile } from '../../lib/compute';
import { LakehouseError } from '../../lib/core/errors';
import type { RemovalPolicy } from '../../lib/core/removal-policy';
import type { IMount, LakeMounts, MountCluster } from '../../lib/mounts';
import type { ISecretStore } from '../../lib/secrets';
import type { IWorkspace, WorkspaceOptions } from '../../lib/workspace';
import { Entries } from '../build/entries';
import type { Context } from '../context';

/** The keys of `workspace` that only a new one reads. */
export type NewWorkspaceKeys = Pick<
  NonNullable<EnvironmentValues['workspace']>,
  'privateLink' | 'previewers'
>;

/** The cloud-neutral keys of `lake`. */
export interface LakeOptions {
  readonly layers?: readonly string[];
  readonly removalPolicy?: RemovalPolicy;
}

/** The keys of a mount that each cloud refuses. */
export const OTHER_CLOUD = {
  azure: ['bucket', 'instanceProfile'],
  aws: ['storageAccount', 'container', 'principal', 'secretVersion', 'assignRole'],
} as const;

/** What is left of a mount's keys for one cloud's props. */
export type KeysOn<Cloud extends keyof typeof OTHER_CLOUD, Entry> = Omit<
  Entry,
  (typeof OTHER_CLOUD)[Cloud][number] | 'layer'
>;

/** How a cloud turns the keys of `mounts` and `lakeMounts` into its own mounts. */
export interface MountBuilder {
  mount(scope: Construct, id: string, entry: MountEntry, cluster: MountCluster | ICluster): IMount;
  mountLake(
    scope: Construct,
    id: string,
    entry: LakeMountsEntry,
    cluster: MountCluster | ICluster,
  ): LakeMounts;
}

/** What the cloud-neutral parts ask of a cloud: each once at most, and only if it is needed. */
export interface CloudBuilder {
  /** Its key in the file. Errors of the methods below point at it. */
  readonly name: 'azure' | 'aws';
  /** What its own keys ask for even with a host, such as by naming a vault. */
  readonly wants: { readonly secretStore: boolean; readonly lake: boolean };
  readonly mounts: MountBuilder;
  /** Without a host: the network and the workspace, in `context.stacks.workspace`. */
  createWorkspace(options: WorkspaceOptions, keys: NewWorkspaceKeys): IWorkspace;
  /** Declares the cloud's own identities in `context.servicePrincipals`. */
  addPrincipals?(): void;
  /** Builds whatever adds credentials to `context.secrets`. */
  addSecrets(): void;
  /** Declares the entries of `context.instanceProfiles`. */
  addInstanceProfiles?(): void;
  /** The store of the jobs' secrets. A vault backs their scope; any other store is mirrored into it. */
  secretStore(): ISecretStore;
  /** The store of secrets that jobs must not read. */
  privateSecretStore(): ISecretStore;
  dataLake(options: LakeOptions): IDataLake;
}

/** Every stack that can hold a cloud's resources keeps its providers, to delete the last of them. */
export function addAccount(
  context: Context,
  section: CloudBuilder['name'],
  create: (stack: TerraformStack) => { attachTo(stack: TerraformStack): void },
): void {
  let account: ReturnType<typeof create> | undefined;
  context.stacks.onStack((stack, kind) => {
    if (kind === 'workload') return;
    account ??= context.top(section, () => create(stack));
    account.attachTo(stack);
  });
}

export function cloudPart(context: Context): () => CloudBuilder | undefined {
  const { azure, aws } = context.config;
  // Each cloud's bindings are optional packages.
  return context.once(aws ? 'aws' : 'azure', () => {
    if (azure && aws) {
      throw new LakehouseError(
        `${context.environment} has an azure section too. Set one of them to null.`,
      );
    }
    if (azure) return (require('./azure') as typeof import('./azure')).azureCloud(azure, context);
    return aws && (require('./aws') as typeof import('./aws')).awsCloud(aws, context);
  });
}

export function instanceProfilesPart(context: Context): Entries<IInstanceProfile | string> {
  return new Entries<IInstanceProfile | string>(context, 'aws.instanceProfiles', {
    addedBy: () => context.cloud()?.addInstanceProfiles?.(),
    outside: {
      hint: 'Or give the ARN of one that the workspace has.',
      refer: (name) => (name.startsWith('arn:') ? name : undefined),
    },
  });
}
