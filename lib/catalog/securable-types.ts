import type { ITerraformDependable, TerraformResource } from 'cdktf';
import type { IConstruct } from 'constructs';
import type { IPrincipal, IUsable } from '../identity/principal';
import type { Grant } from '../workspace/access-list';
import type { IWorkspace } from '../workspace/workspace-base';
import type { SecurableType } from './privileges';

/** Where a grant is made, and whether it may replace what the principal holds. */
export interface GrantOptions {
  /**
   * The construct that needs the grant. The grant is made in its stack.
   * @default the object that is granted on
   */
  readonly scope?: IConstruct;
  /**
   * Marks a grant that nobody asked for by name. If neither the object nor the principal is made
   * by this app, it is printed as SQL instead, so that no existing privilege is replaced.
   * @default false
   */
  readonly implied?: boolean;
}

/** A Unity Catalog object, created or referred to. `job.use(it)` lets a job read and write it. */
export interface ISecurable extends IConstruct, IUsable {
  /** The workspace that it is in. */
  readonly workspace: IWorkspace;
  /** The kind of object. */
  readonly securableType: SecurableType;
  /** Such as `main.energy.data`. */
  readonly fullName: string;
  /** Tells objects apart at synth. It is part of the addresses of their grants. */
  readonly key: string;
  /** The catalog of a schema, or the schema of what is in one. */
  readonly parent: ISecurable | undefined;
  /** Unset if the object is only referred to. */
  readonly resource: TerraformResource | undefined;
  /** What must exist before the object can be used. */
  readonly dependencies: readonly ITerraformDependable[];
  /** Grants privileges, such as `SELECT`, and the use of the schema and catalog above. */
  grant(principal: IPrincipal, privileges: readonly string[], options?: GrantOptions): Grant;
  /** Lets `principal` read the object and everything in it. */
  grantRead(principal: IPrincipal, options?: GrantOptions): Grant;
  /** Lets `principal` read and write the object and everything in it. */
  grantWrite(principal: IPrincipal, options?: GrantOptions): Grant;
  /** For a job that only reads the object: `job.use(volume.forReading())`. */
  forReading(): IUsable;
}
