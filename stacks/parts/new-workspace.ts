import type { TerraformStack } from 'cdktf';
import type { ValueOf } from '../../config/fields';
import type { metastore } from '../../config/keys/metastore';
import { ValidationError } from '../../lib/core/errors';
import type { NewWorkspaceOptions, WorkspaceOptions } from '../../lib/workspace';
import { whenOn } from '../build/props';
import type { Context } from '../context';
import type { NewWorkspaceKeys } from './cloud';

type PrivateLinkKeys = Exclude<NewWorkspaceKeys['privateLink'], boolean | undefined>;

const ONLY_ON = { dnsResourceGroupId: 'azure', clientCidrs: 'aws', services: 'aws' } as const;
type OnlyOn = typeof ONLY_ON;
type NotOn<Cloud> = {
  [Key in keyof OnlyOn]: OnlyOn[Key] extends Cloud ? never : Key;
}[keyof OnlyOn];

/** What a new workspace takes on both clouds, from the keys of `workspace` and of the cloud. */
export function newWorkspaceOptions<Cloud extends 'azure' | 'aws'>(
  context: Context,
  cloud: Cloud,
  { deployers = [] }: WorkspaceOptions,
  { previewers, privateLink: wanted }: NewWorkspaceKeys,
  given: ValueOf<typeof metastore> | undefined,
): Pick<NewWorkspaceOptions, 'metastore' | 'members'> & {
  contentsStack: TerraformStack;
  privateLink: Omit<PrivateLinkKeys, NotOn<Cloud>> | undefined;
} {
  const { stacks, principals } = context;
  const privateLink = whenOn(wanted);
  const members = context.top('workspace', () => {
    for (const [key, only] of Object.entries(ONLY_ON)) {
      if (privateLink && key in privateLink && only !== cloud)
        context.refuse(
          ['privateLink', key],
          `is for ${only}, and this workspace is on ${cloud}. Remove it.`,
        );
    }
    return context.list('previewers', previewers, (name) => ({
      principal: principals.existing(name),
    }));
  });
  const owner = (name: string | undefined) =>
    context.given(['metastore', 'owner'], name, (it) => principals.existing(it));
  return {
    privateLink,
    members,
    metastore: given && 'create' in given ? { ...given, owner: owner(given.owner) } : given,
    contentsStack:
      deployers.length > 0 || members?.length || privateLink ? stacks.platform : stacks.workload,
  };
}

/** Builds a new workspace. Some of its props have their keys outside `<cloud>.workspace`. */
export function atItsKeys<T>(context: Context, cloud: 'azure' | 'aws', build: () => T): T {
  const sections: Record<string, string> = {
    privateLink: 'workspace',
    auditLogs: cloud,
    metastore: cloud,
  };
  return context.at('workspace', () => {
    try {
      return build();
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      const keys = error.prop?.split('.') ?? [];
      const section = sections[keys[0] ?? ''];
      if (section === undefined) throw error;
      return context.top(section, () => context.refuse(keys, error.problem));
    }
  });
}
