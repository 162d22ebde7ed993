export type { Grant } from '../workspace/access-list';
export type { Entitlement } from './entitlements';
export { Group } from './group';
export type { GroupProps } from './group';
export type { IPrincipal, IUsable, PrincipalKind } from './principal';
export { ServicePrincipal } from './service-principal';
export type {
  OAuthCredentials,
  ServicePrincipalProps,
  StoredCredentials,
} from './service-principal';
export { User } from './user';
export { WorkspaceAssignment } from './workspace-assignment';
export type {
  WorkspaceAssignmentProps,
  WorkspaceAssignmentTransforms,
} from './workspace-assignment';
