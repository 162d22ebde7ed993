import type { TerraformOutput } from 'cdktf';
import { Construct } from 'constructs';
import { mapValues } from '../core/collections';
import { quartzToUnix } from '../schedule/cron';
import { Deployment } from '../core/deployment';
import type { Duration } from '../core/duration';
import { blame, ValidationError } from '../core/errors';
import { slug } from '../core/names';
import { checkNoSecret, checkNoSecretsIn } from '../core/no-secret';
import type { Schedule } from '../schedule/schedule';
import { quote, suggest } from '../core/suggest';
import { checkChoice, checkLiteral, checkName, checkRange, type NameRule } from '../core/validate';
import type { Job } from '../jobs/job';
import { checkParameterValue } from '../jobs/parameters';
import type { IAirflowConnection } from './connection';
import {
  AIRFLOW_OPERATORS,
  DAG_OUTPUT_PREFIX,
  type AirflowOperator,
  type AirflowValue,
  type StepOutput,
} from './outputs';
import { definitionOf, prepareToOwn } from './owned-definition';
import { publish } from '../workspace/publish';

/** One run of a job in a DAG. */
export interface AirflowStep {
  /** It must have no schedule or trigger of its own. */
  readonly job: Job;
  /**
   * The task's id in Airflow.
   * @default the job's construct id, in lower case
   */
  readonly id?: string;
  /**
   * The ids of earlier steps that must succeed first. An empty list starts the step at once.
   * @default the step before it
   */
  readonly after?: readonly string[];
  /**
   * Values for the job's parameters.
   * @default the job's defaults
   */
  readonly parameters?: Readonly<Record<string, AirflowValue>>;
  /**
   * How Airflow runs this job.
   * @default the DAG's
   */
  readonly operator?: AirflowOperator;
}

/** What a DAG takes. */
export interface AirflowDagProps {
  /** Its principal is given the rights that the steps need. */
  readonly connection: IAirflowConnection;
  /** The jobs that it runs, each by default after the one before. */
  readonly steps: readonly AirflowStep[];
  /**
   * Its id in Airflow.
   * @default `<deployment>_<environment>_<id>`
   */
  readonly dagId?: string;
  /**
   * Shown in Airflow.
   * @default none
   */
  readonly description?: string;
  /**
   * When Airflow runs it.
   * @default the DAG runs only when it is triggered
   */
  readonly schedule?: Schedule;
  /**
   * A day such as `2026-01-31`. Airflow makes up for every scheduled run since then.
   * @default missed runs are left out
   */
  readonly catchUpFrom?: string;
  /**
   * Whether the DAG is paused when Airflow first sees it.
   * @default true in development mode, else Airflow's setting
   */
  readonly paused?: boolean;
  /**
   * How Airflow runs the jobs.
   * @default 'runNow'
   */
  readonly operator?: AirflowOperator;
  /**
   * How often Airflow asks for the state of a run.
   * @default the operator's
   */
  readonly pollInterval?: Duration;
  /**
   * Frees the worker while a job runs. Airflow needs a triggerer for it.
   * @default Airflow's setting
   */
  readonly deferrable?: boolean;
  /**
   * Labels to filter by in Airflow.
   * @default none
   */
  readonly tags?: readonly string[];
}

const DAG_ID: NameRule = {
  pattern: /^\w[\w-]{0,199}$/,
  allowed: 'up to 200 letters, digits, "_" and "-", not starting with "-"',
};
const STEP_ID: NameRule = {
  pattern: /^[\w-]{1,100}$/,
  allowed: '1 to 100 letters, digits, "_" and "-"',
};
const TAG: NameRule = { pattern: /^.{1,100}$/u, allowed: '1 to 100 characters' };

/**
 * An Airflow DAG that runs jobs in order. The deploy gives Airflow the rights, and
 * `lakehouse dag` writes the Python file.
 *
 * @example
 * new AirflowDag(stack, 'Daily', {
 *   connection,
 *   schedule: Schedule.daily({ hour: 3 }),
 *   steps: [{ job: ingest, parameters: { day: { template: '{{ ds }}' } } }, { job: report }],
 * });
 */
export class AirflowDag extends Construct {
  /** Its id in Airflow. */
  readonly dagId: string;
  /** Describes the DAG to `lakehouse dag`. */
  readonly output: TerraformOutput;
  private readonly steps: object[] = [];
  private readonly stepIds: string[] = [];

  constructor(
    scope: Construct,
    id: string,
    private readonly props: AirflowDagProps,
  ) {
    super(scope, id);
    const deployment = Deployment.of(this);
    const { schedule, pollInterval } = props;
    const dagId = props.dagId ?? `${slug(deployment.qualifiedName, '_')}_${slug(id, '_')}`;
    this.dagId = checkLiteral(this, 'dagId', dagId, DAG_ID);
    checkChoice(this, 'operator', props.operator ?? 'runNow', AIRFLOW_OPERATORS);
    const settings = {
      name: id,
      dagId: this.dagId,
      connectionId: props.connection.connectionId,
      description: props.description,
      schedule: schedule && blame(this, 'schedule', () => quartzToUnix(schedule.quartzExpression)),
      timezone: schedule?.timezone ?? 'UTC',
      catchUpFrom: this.checkCatchUp(),
      paused: props.paused ?? (deployment.mode === 'development' || undefined),
      tags: (props.tags ?? []).map((tag) => checkName(this, 'tags', tag, TAG)),
      pollSeconds: pollInterval && checkRange(this, 'pollInterval', pollInterval.toSeconds(), 1),
      deferrable: props.deferrable,
    };
    checkNoSecretsIn(this, settings);
    if (props.steps.length === 0) {
      throw new ValidationError(this, 'steps', 'the DAG has none. Add at least one job.');
    }
    for (const step of props.steps) this.addStep(step);
    this.output = publish(this, DAG_OUTPUT_PREFIX, 'Read by `lakehouse dag`.', () => ({
      ...settings,
      steps: this.steps,
    }));
  }

  /** Adds a step after those that the DAG has. */
  addStep(step: AirflowStep): void {
    const { connection } = this.props;
    const { job } = step;
    const prop = `steps.${this.steps.length}`;
    const id = checkLiteral(this, `${prop}.id`, step.id ?? slug(job.node.id, '_'), STEP_ID);
    if (this.stepIds.includes(id)) {
      throw new ValidationError(
        this,
        prop,
        `there is a step ${quote(id)} already. Give this one another id.`,
      );
    }
    const operator = step.operator ?? this.props.operator ?? 'runNow';
    const output: StepOutput = {
      id,
      operator: checkChoice(this, `${prop}.operator`, operator, AIRFLOW_OPERATORS),
      jobName: job.name,
      after: this.checkOrder(prop, step.after ?? this.stepIds.slice(-1)),
      parameters: this.checkParameters(prop, step),
    };
    if (operator === 'runNow') connection.addJob(job);
    else prepareToOwn(this, prop, connection, job);
    this.steps.push(operator === 'runNow' ? output : { ...output, definition: definitionOf(job) });
    this.stepIds.push(id);
  }

  /** A step can only name earlier ones, so there is no cycle. */
  private checkOrder(prop: string, after: readonly string[]): string[] {
    const unknown = after.find((other) => !this.stepIds.includes(other));
    if (unknown === undefined) return [...new Set(after)];
    throw new ValidationError(
      this,
      `${prop}.after`,
      `no step ${quote(unknown)} is listed before this one. ${suggest(unknown, this.stepIds)}`,
    );
  }

  private checkParameters(prop: string, step: AirflowStep): Record<string, AirflowValue> {
    const { job, parameters = {} } = step;
    return mapValues(parameters, (value, name) => {
      const at = `${prop}.parameters.${name}`;
      if (!job.parameters.has(name)) {
        throw new ValidationError(
          this,
          at,
          `${job.name} has no parameter ${quote(name)}, so Databricks would refuse the run. Give the job a default for it. ${suggest(name, job.parameters.keys())}`,
        );
      }
      if (typeof value !== 'object') return checkParameterValue(this, at, name, value);
      // Airflow fills in a template, so its name tells nothing, unless it is only text.
      const isText = !/\{[{%]/.test(value.template);
      return { template: checkNoSecret(this, at, isText ? name : undefined, value.template) };
    });
  }

  private checkCatchUp(): string | undefined {
    const { catchUpFrom: day, schedule } = this.props;
    if (day === undefined) return undefined;
    if (!/^[12]\d{3}-\d\d-\d\d$/.test(day) || !new Date(day).toJSON()?.startsWith(day)) {
      throw new ValidationError(
        this,
        'catchUpFrom',
        `${quote(day)} is not a day. Use one such as "2026-01-31".`,
      );
    }
    if (schedule) return day;
    throw new ValidationError(
      this,
      'catchUpFrom',
      'a DAG without a schedule misses no runs. Add a schedule, or remove catchUpFrom.',
    );
  }
}
