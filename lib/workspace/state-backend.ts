import {
  DataTerraformRemoteStateHttp,
  HttpBackend,
  TerraformStack,
  TerraformVariable,
  Token,
} from 'cdktf';
import type { TerraformRemoteState } from 'cdktf';
import type { Construct } from 'constructs';
import { stackSingleton } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { notesOf, type StateUser } from '../core/stack-notes';
import { quote } from '../core/suggest';
import { checkKnown } from '../core/validate';
import { checkWorkspacePath, joinPath } from './paths';
import type { IPrincipal } from './principal';
import { STATE_SERVER_VARIABLE, workspaceStateAddress } from './state-address';

/** Where a {@link WorkspaceBackend} keeps the state. */
export interface WorkspaceBackendProps {
  /**
   * A workspace folder that not everyone can read. Each environment gets a folder in it.
   * @default `/.lakehouse-state/<name>`, or the same in the caller's home for a personal deployment
   */
  readonly folder?: string;
  /**
   * Stands for `<name>` in the default folder, so that the state stays when the name changes.
   * @default the deployment's name
   */
  readonly keyPrefix?: string;
}

function stateFile(scope: Construct, { folder, keyPrefix }: WorkspaceBackendProps): string {
  const { name, environment, developer } = Deployment.of(scope);
  const base =
    folder === undefined
      ? joinPath(
          scope,
          'keyPrefix',
          `${developer === undefined ? '' : '~'}/.lakehouse-state`,
          checkKnown(scope, 'keyPrefix', keyPrefix ?? name),
        )
      : checkWorkspacePath(scope, 'folder', checkKnown(scope, 'folder', folder));
  if (/^\/(Shared|Volumes|dbfs)(\/|$)/.test(base)) {
    throw new ValidationError(
      scope,
      'folder',
      `${quote(base)} is not a private workspace folder, and state holds secrets. Choose one outside /Shared, such as /Teams/energy/state.`,
    );
  }
  const file = [TerraformStack.of(scope).node.id, developer, 'tfstate'].filter(Boolean).join('.');
  return [base, environment, file].filter(Boolean).join('/');
}

/**
 * Keeps a stack's state, and its lock, in a private folder of the stack's Databricks workspace,
 * which must exist. Only the `lakehouse` commands can reach it: `cdktf` stops with a message.
 *
 * @example
 * const backend = new WorkspaceBackend(stack, { folder: '/Teams/energy/state' });
 * backend.allowDeploy(Group.fromName(stack, 'Engineers', 'data-engineers'));
 */
export class WorkspaceBackend extends HttpBackend {
  private readonly users: StateUser[] = [];

  constructor(scope: Construct, props: WorkspaceBackendProps = {}) {
    super(scope, { address: workspaceStateAddress(stateFile(scope, props)) });
    notesOf(this.cdktfStack).stateUsers = this.users;
  }

  /** Lets a principal read and write the state, from the next deploy on. */
  allowDeploy(principal: IPrincipal): void {
    this.allow(principal, 'CAN_MANAGE');
  }

  /** Lets a principal read the state, secrets included, as a preview must. */
  allowRead(principal: IPrincipal): void {
    this.allow(principal, 'CAN_READ');
  }

  /**
   * The state is served at an address that is known only while a command runs.
   * @hidden
   */
  override getRemoteStateDataSource(scope: Construct, name: string): TerraformRemoteState {
    const server = stackSingleton(scope, STATE_SERVER_VARIABLE, (stack, id) => {
      const variable = new TerraformVariable(stack, id, {
        type: 'string',
        description: 'Set by the lakehouse commands.',
      });
      variable.overrideLogicalId(id);
      return variable;
    });
    const address = `${server.stringValue}/${encodeURIComponent(this.cdktfStack.node.id)}`;
    return new DataTerraformRemoteStateHttp(scope, name, { address });
  }

  private allow(principal: IPrincipal, level: StateUser['level']): void {
    const { kind, isManaged, displayName } = principal;
    const name = isManaged ? displayName : principal.nameIn(this);
    if (Token.isUnresolved(name)) {
      throw new ValidationError(
        this,
        undefined,
        `${displayName} has no name at synth, and the state is opened before Terraform runs. Give its name as text.`,
      );
    }
    this.users.push({
      kind: isManaged && kind === 'servicePrincipal' ? 'servicePrincipalNamed' : kind,
      name,
      level,
    });
  }
}
