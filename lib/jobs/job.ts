import { DataDatabricksJob } from '@cdktf/provider-databricks/lib/data-databricks-job';
import {
  Job as JobResource,
  jobEnvironmentToTerraform,
  jobJobClusterToTerraform,
  jobParameterToTerraform,
  jobTaskToTerraform,
} from '@cdktf/provider-databricks/lib/job';
import { Lazy, type ITerraformDependable } from 'cdktf';
import type { Construct, IConstruct } from 'constructs';
import { Requirements } from '../compute/compute';
import { JobCluster } from '../compute/job-cluster';
import { sortedBy } from '../core/collections';
import { dependOn } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import { ValidationError } from '../core/errors';
import { escapeDeep } from '../core/escape';
import { quote } from '../core/suggest';
import { checkKnown, checkName, type NameRule } from '../core/validate';
import { ObjectReference } from '../identity/object-reference';
import type { IPrincipal, IUsable } from '../identity/principal';
import { AccessList, type Grant } from '../workspace/access-list';
import { lazyBlocks } from '../workspace/lazy-blocks';
import { idIn } from '../workspace/lookup';
import type { IWorkspace } from '../workspace/workspace-base';
import {
  addInWorkspace,
  WorkspaceConstruct,
  type WorkspaceConstructProps,
} from '../workspace/workspace-construct';
import { JobCompute } from './job-compute';
import { publishJobLink } from './job-link';
import type { JobProps } from './job-props';
import { jobSettings, spelledRunAs } from './job-settings';
import { JobTasks } from './job-tasks';
import { checkParameterValue } from './parameters';
import { guardStickySettings } from './sticky-settings';
import type { AnyTask, Compute, Task } from './task';
import { triggersOf, watchedTables } from './triggers';

/** A job, created or referred to. Whatever uses it may start it. */
export interface IJob extends IConstruct, IUsable {
  /** The workspace that it is in. */
  readonly workspace: IWorkspace;
  /** Its id, for use in the stack that holds `scope`. */
  jobIdIn(scope: IConstruct): string;
}

class JobReference extends ObjectReference implements IJob {
  jobIdIn(): string {
    return this.objectId;
  }
}

const PARAMETER_NAME: NameRule = {
  pattern: /^[\w.-]+$/,
  allowed: 'letters, digits, "_", "-" and "."',
};

/**
 * A Databricks job: its tasks, their compute, and what starts it.
 *
 * @example
 * new Job(stack, 'Report', {
 *   schedule: Schedule.daily({ hour: 6 }),
 *   tasks: [{ key: 'report', notebook: '/Workspace/Teams/energy/report' }],
 * });
 */
export class Job extends WorkspaceConstruct implements IJob {
  /** Refers to a job that exists already, for a task to run. */
  static fromId(
    scope: Construct,
    id: string,
    jobId: string | number,
    options: WorkspaceConstructProps = {},
  ): IJob {
    return new JobReference(scope, id, 'job', String(jobId), options);
  }

  /** Its name in the workspace, with the development prefix. */
  readonly name: string;
  /** Its id, which only the deploy knows. */
  readonly jobId: string;
  /** Who runs it, if that was given or the workspace's owner is made here. */
  readonly runAs: IPrincipal | undefined;
  /**
   * Whether it has a schedule or a trigger of its own.
   * @internal
   */
  readonly startsItself: boolean;
  /** The `databricks_job`. */
  readonly resource: JobResource;
  private readonly taskList: JobTasks;
  private readonly defaults = new Map<string, string>();
  private readonly used = new Set<IUsable>();
  private readonly requirements = new Requirements();
  private readonly computes = new JobCompute(this);
  private readonly access: AccessList<'CAN_VIEW' | 'CAN_MANAGE_RUN' | 'CAN_MANAGE'>;
  private defaultCluster?: JobCluster;

  constructor(
    scope: Construct,
    id: string,
    private readonly jobProps: JobProps = {},
  ) {
    super(scope, id, jobProps);
    const { owner } = this.workspace;
    // An owner that is made here has no access but what the app gives it.
    const { runAs = owner?.isManaged ? owner : undefined, fileArrival, transform } = jobProps;
    this.name = Deployment.of(this).nameFor(this, jobProps.name);
    this.runAs = runAs;
    this.startsItself = triggersOf(jobProps).length > 0;
    this.taskList = new JobTasks(this, jobProps, this.computes, (name) => this.tasksNamed?.(name));
    this.resource = addInWorkspace(JobResource, this, 'Resource', {
      ...jobSettings(this, this.name, jobProps),
      task: lazyBlocks(jobTaskToTerraform, () => this.taskList.render()),
      jobCluster: lazyBlocks(jobJobClusterToTerraform, () => this.computes.renderClusters()),
      environment: lazyBlocks(jobEnvironmentToTerraform, () => this.computes.renderEnvironments()),
      parameter: lazyBlocks(jobParameterToTerraform, () =>
        sortedBy(this.defaults, ([name]) => name).map(([name, value]) =>
          escapeDeep({ name, default: value }),
        ),
      ),
      performanceTarget: Lazy.stringValue({ produce: () => this.computes.performanceTarget() }),
      transform: transform?.job,
    });
    this.jobId = this.resource.id;
    publishJobLink(this, this.resource);
    guardStickySettings(this, this.resource);
    this.access = new AccessList(this, { jobId: this.jobId }, transform?.permissions);
    dependOn(this.resource, spelledRunAs(this, jobProps)?.prepareToRun(this) ?? []);
    for (const watched of fileArrival ? [fileArrival.location] : watchedTables(this, jobProps)) {
      this.waitFor(watched);
      if (runAs) this.waitFor(watched.grantRead(runAs, { scope: this, implied: true }));
    }
    for (const [name, value] of Object.entries(jobProps.parameters ?? {}))
      this.addParameter(name, value);
    for (const task of jobProps.tasks ?? []) this.addTask(task);
    this.node.addValidation({ validate: () => this.taskList.problems() });
  }

  /** Where tasks run unless they name their own compute. */
  get compute(): Compute {
    return (
      this.jobProps.compute ??
      (this.defaultCluster ??= new JobCluster(this, 'Main', { workspace: this.workspace }))
    );
  }

  /**
   * Every compute that a task has been put on so far.
   * @internal
   */
  get computeInUse(): readonly Compute[] {
    return this.computes.used;
  }

  /** Its tasks so far, in the order that they were added. */
  get tasks(): readonly AnyTask[] {
    return this.taskList.all;
  }

  /** The job parameters and their defaults. */
  get parameters(): ReadonlyMap<string, string> {
    return this.defaults;
  }

  /** Adds a task. The tasks that it names may be added later. */
  addTask(task: Task): void {
    this.taskList.add(task);
  }

  /** Adds a task that every task without dependencies, earlier or later, waits for. */
  addSetupTask(task: Task): void {
    this.taskList.add(task, { setup: true });
  }

  /**
   * Calls `listener` with each compute that a task is put on, earlier or later.
   * @internal
   */
  onCompute(listener: (compute: Compute) => void): void {
    this.computes.listen(listener);
  }

  /** Adds a job parameter, which a run can override. */
  addParameter(name: string, defaultValue: string): void {
    checkName(this, `parameters.${name}`, checkKnown(this, 'parameters', name), PARAMETER_NAME);
    if (this.defaults.has(name)) {
      throw new ValidationError(
        this,
        `parameters.${name}`,
        `there is a parameter ${quote(name)} already. Choose another name.`,
      );
    }
    this.defaults.set(name, checkParameterValue(this, `parameters.${name}`, name, defaultValue));
  }

  /** Declares that the job's code uses a secret, a file or the like: it waits for it, and may use it. */
  use(requirement: IUsable): void {
    if (this.used.has(requirement)) return;
    this.used.add(requirement);
    dependOn(this.resource, requirement.prepareFor(this, this.runAs));
    this.requirements.add(requirement);
  }

  /**
   * Calls `use` with everything that the job uses, also with what is added later.
   * @internal
   */
  onRequirement(use: (requirement: IUsable) => void): void {
    this.requirements.listen(use);
  }

  /** Creates or updates the job only after a grant, or an object such as a volume, exists. */
  waitFor(needed: Grant): void {
    dependOn(this.resource, needed.dependencies);
  }

  /** Lets `principal` see the job and its runs. */
  grantView(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_VIEW');
  }

  /** Lets `principal` also start and cancel runs. */
  grantRun(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_MANAGE_RUN');
  }

  /** Lets `principal` also change the job and its permissions. */
  grantManage(principal: IPrincipal): Grant {
    return this.access.grant(principal, 'CAN_MANAGE');
  }

  /** Its id, for use in the stack that holds `scope`. Another stack finds it by its name. */
  jobIdIn(scope: IConstruct): string {
    return idIn(scope, this, DataDatabricksJob, { jobName: this.name });
  }

  /** @hidden */
  prepareFor(_consumer: IConstruct, identity: IPrincipal | undefined): ITerraformDependable[] {
    return [this.resource, ...(identity ? this.grantRun(identity).dependencies : [])];
  }

  /**
   * The keys of the tasks that a name in `dependsOn` or `before` stands for, if it is no task's key.
   * @hidden
   */
  protected tasksNamed?(name: string): readonly string[] | undefined;
}
