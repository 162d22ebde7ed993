import { Fn, TerraformLocal, TerraformStack, Token } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { warn } from '../core/annotations';
import { inSameStack } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import type { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { slug } from '../core/names';
import { checkKnown, checkLiteral, type NameRule } from '../core/validate';
import type { IPrincipal } from '../identity/principal';
import { ServicePrincipal } from '../identity/service-principal';
import type { Job } from '../jobs/job';
import type { IScopeVault, ISecretStore, IStoredSecret } from '../secrets/secret-store';
import type { Grant } from '../workspace/access-list';
import { sameWorkspace } from '../workspace/identity';
import { hostOf } from '../workspace/publish';
import type { IWorkspace } from '../workspace/workspace-base';
import { WorkspaceConstruct, type WorkspaceConstructProps } from '../workspace/workspace-construct';

/** Airflow's way into a workspace, created or referred to. */
export interface IAirflowConnection extends IConstruct {
  /** The workspace that Airflow signs in to. */
  readonly workspace: IWorkspace;
  /** What a DAG gives as `databricks_conn_id`. */
  readonly connectionId: string;
  /** Who Airflow signs in as, where that is known. */
  readonly principal: IPrincipal | undefined;
  /** Lets Airflow start, watch and cancel the runs of `job`, which must not start itself. */
  addJob(job: Job): Grant;
}

export interface AirflowConnectionProps extends WorkspaceConstructProps {
  /**
   * The `KeyVault` or `SecretsManager` that Airflow's secrets backend reads, in the same stack.
   * It must back no secret scope, or jobs could read Airflow's secret.
   */
  readonly secretStore: ISecretStore;
  /**
   * The jobs that Airflow may run, besides those in an `AirflowDag`. They may be in another stack.
   * @default none
   */
  readonly jobs?: readonly Job[];
  /**
   * Letters and digits, with single `_` or `-` between them.
   * @default `databricks_<deployment>_<environment>`
   */
  readonly connectionId?: string;
  /**
   * The secrets backend's `connections_prefix`.
   * @default `airflow-connections` in Key Vault, `airflow/connections` in Secrets Manager
   */
  readonly connectionsPrefix?: string;
  /**
   * Who Airflow signs in as, in the same stack. Airflow can do whatever this principal can.
   * @default a new one, which nothing else uses
   */
  readonly principal?: ServicePrincipal;
  /**
   * How old the new principal's secret may get before an apply replaces it.
   * @default 90 days
   */
  readonly rotation?: Duration;
}

export interface ExistingAirflowConnectionOptions extends WorkspaceConstructProps {
  /**
   * Who the connection signs in as.
   * @default unknown; synth warns with the rights to grant by hand
   */
  readonly principal?: IPrincipal;
}

// Airflow reads a doubled separator as the start of a team's name.
const NEW_ID: NameRule = {
  pattern: /^(?=.{1,100}$)[A-Za-z0-9]+([_-][A-Za-z0-9]+)*$/,
  allowed: 'up to 100 letters and digits with single "_" or "-" between them',
};
const EXISTING_ID: NameRule = { pattern: /^\S{1,250}$/, allowed: 'the id that Airflow shows' };

/** @internal */
export function checkAirflowMayStart(connection: IAirflowConnection, job: Job): void {
  if (job.startsItself) {
    throw new ValidationError(
      job,
      'schedule',
      'Airflow triggers this job, so with a schedule or a file arrival trigger of its own it would run twice. Remove that, and schedule the DAG.',
    );
  }
  if (!sameWorkspace(job.workspace, connection.workspace)) {
    throw new ValidationError(
      job,
      'workspace',
      `the job is in another workspace than ${connection.node.path}. Give Airflow a connection to ${job.workspace.node.path}.`,
    );
  }
}

function allowToRun(connection: IAirflowConnection, job: Job): Grant {
  checkAirflowMayStart(connection, job);
  if (connection.principal) return job.grantRun(connection.principal);
  warn(job, `The Airflow connection ${connection.connectionId} needs CAN MANAGE RUN on this job.`);
  return { dependencies: [] };
}

class AirflowConnectionReference extends WorkspaceConstruct implements IAirflowConnection {
  readonly connectionId: string;
  readonly principal: IPrincipal | undefined;

  constructor(
    scope: Construct,
    id: string,
    connectionId: string,
    options: ExistingAirflowConnectionOptions,
  ) {
    super(scope, id, options);
    this.connectionId = checkLiteral(this, 'connectionId', connectionId, EXISTING_ID);
    this.principal = options.principal;
  }

  addJob(job: Job): Grant {
    return allowToRun(this, job);
  }
}

/**
 * Airflow's own service principal, and a connection for it where Airflow's secrets backend looks.
 * It may run the jobs that it is given, and no others.
 *
 * @example
 * new AirflowConnection(stack, 'Airflow', { secretStore: vault, jobs: [nightly] });
 */
export class AirflowConnection extends WorkspaceConstruct implements IAirflowConnection {
  /** Refers to a connection that Airflow has already. */
  static fromConnectionId(
    scope: Construct,
    id: string,
    connectionId: string,
    options: ExistingAirflowConnectionOptions = {},
  ): IAirflowConnection {
    return new AirflowConnectionReference(scope, id, connectionId, options);
  }

  readonly connectionId: string;
  readonly principal: ServicePrincipal;
  /** The connection, as JSON. */
  readonly secret: IStoredSecret;

  constructor(scope: Construct, id: string, props: AirflowConnectionProps) {
    super(scope, id, props);
    const deployment = Deployment.of(this);
    const connectionId = props.connectionId ?? `databricks_${slug(deployment.qualifiedName, '_')}`;
    this.connectionId = checkLiteral(this, 'connectionId', connectionId, NEW_ID);
    this.checkStore(props.secretStore);
    this.principal = this.choosePrincipal(props);
    this.secret = props.secretStore.addSecret(this.secretName(props), {
      value: this.connectionJson(),
    });
    for (const job of props.jobs ?? []) this.addJob(job);
  }

  addJob(job: Job): Grant {
    return allowToRun(this, job);
  }

  private choosePrincipal({ principal, rotation }: AirflowConnectionProps): ServicePrincipal {
    if (!principal) {
      return new ServicePrincipal(this, 'Principal', { workspace: this.workspace, rotation });
    }
    if (rotation) {
      throw new ValidationError(
        this,
        'rotation',
        `${principal.node.path} rotates its own secret. Set rotation there.`,
      );
    }
    this.checkSameStack('principal', principal);
    return principal;
  }

  private checkSameStack(prop: string, other: IConstruct): void {
    if (inSameStack(this, other)) return;
    throw new ValidationError(
      this,
      prop,
      `${other.node.path} is in another stack, and a secret must not cross stacks. Make the connection in ${TerraformStack.of(other).node.id}; its jobs may be in any stack.`,
    );
  }

  private checkStore(store: ISecretStore): void {
    if (store.storeKind === 'secretScope') {
      throw new ValidationError(
        this,
        'secretStore',
        'Airflow cannot read a Databricks secret scope. Use a Key Vault or Secrets Manager.',
      );
    }
    this.checkSameStack('secretStore', store);
    const exposed = (): boolean => (store as Partial<IScopeVault>).backsScope === true;
    const problem = `${store.node.path} backs a secret scope, so every job that reads the scope could read Airflow's secret. Give Airflow a store of its own.`;
    if (exposed()) throw new ValidationError(this, 'secretStore', problem);
    this.node.addValidation({ validate: () => (exposed() ? [`secretStore: ${problem}`] : []) });
  }

  private secretName({ secretStore: store, connectionsPrefix }: AirflowConnectionProps): string {
    const separator = store.storeKind === 'keyVault' ? '-' : '/';
    const prefix = connectionsPrefix ?? `airflow${separator}connections`;
    // As in Airflow, separators at the end of the prefix are dropped.
    const start = checkKnown(this, 'connectionsPrefix', prefix).replace(
      new RegExp(`${separator}+$`),
      '',
    );
    if (!start && store.storeKind === 'secretsManager') {
      throw new ValidationError(
        this,
        'connectionsPrefix',
        'an empty one is not supported in Secrets Manager. Use one such as "airflow/connections".',
      );
    }
    const name = start ? `${start}${separator}${this.connectionId}` : this.connectionId;
    return store.storeKind === 'keyVault' ? name.replaceAll('_', '-') : name;
  }

  /** Terraform does the encoding, so that the JSON is valid whatever the secret holds. */
  private connectionJson(): string {
    const { clientId, clientSecret } = this.principal.oauthCredentials();
    return Fn.jsonencode({
      conn_type: 'databricks',
      host: this.connectionHost(),
      login: clientId,
      password: clientSecret,
      extra: { service_principal_oauth: true },
    });
  }

  private connectionHost(): string {
    const host = hostOf(this, this.workspace);
    // The URL may come from another stack. Behind a local it is not taken for a secret that does.
    if (Token.isUnresolved(host)) {
      return Fn.trimsuffix(new TerraformLocal(this, 'Host', host).asString, '/');
    }
    // Airflow drops the port of a host that has a scheme.
    return new URL(host).port ? new URL(host).host : host;
  }
}
