import { TerraformStack, type ITerraformDependable } from 'cdktf';
import { membersOf } from '../identity/members';
import { prepareNewWorkspace } from '../workspace/metastore';
import type { MetastoreTransforms, NewWorkspaceSetup } from '../workspace/metastore';
import type { NewWorkspaceOptions } from '../workspace/new-workspace-options';
import type { WorkspaceMember } from '../workspace/principal';
import type { WorkspaceBase } from '../workspace/workspace-base';
import { grantMetastore } from './metastore-grants';
import type { PrivateLinkBase } from './private-link';

/** What a cloud has made, and the steps that it takes in its own way. */
interface MadeWorkspace extends Pick<
  NewWorkspaceSetup,
  'resource' | 'workspaceId' | 'region' | 'delay'
> {
  /** Given what gives it its API and its metastore, returns all that its contents must wait for. */
  connect(ready: ITerraformDependable): ITerraformDependable[];
  /** Lets a principal in, and returns what to wait for. */
  admit(member: WorkspaceMember, contents: TerraformStack): ITerraformDependable;
}

/** Makes a new workspace usable. All in it waits for the deployers, so a destroy removes them last. */
export function setUpWorkspace(
  workspace: WorkspaceBase & { readonly privateLink: PrivateLinkBase | undefined },
  props: NewWorkspaceOptions & { readonly transform?: MetastoreTransforms },
  made: MadeWorkspace,
): void {
  const { dependencies, privateLink } = workspace;
  const { metastore, transform, contentsStack = TerraformStack.of(workspace) } = props;
  const members = membersOf(workspace, props.members);
  const deployers = members.deployers.map(({ principal }) => principal);
  const setup = { ...made, metastore, deployers, transform };
  const { ready, createdMetastoreId } = prepareNewWorkspace(workspace, setup);
  dependencies.push(...made.connect(ready));
  workspace.attachTo(contentsStack);
  dependencies.push(...members.deployers.map((it) => made.admit(it, contentsStack)));
  dependencies.push(...(privateLink?.limitAccess(contentsStack) ?? []));
  if (createdMetastoreId !== undefined)
    dependencies.push(...grantMetastore(workspace, contentsStack, createdMetastoreId, deployers));
  for (const member of members.others) made.admit(member, contentsStack);
}
