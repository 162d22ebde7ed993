import type {
  JobConfig,
  JobTrigger,
  JobTriggerFileArrival,
} from '@cdktf/provider-databricks/lib/job';
import type { IConstruct } from 'constructs';
import { managedStorageIn, type IExternalLocation } from '../catalog/external-location';
import type { IVolume } from '../catalog/namespace-types';
import { Table, type ITable } from '../catalog/table';
import { childOf } from '../core/dependencies';
import { Deployment } from '../core/deployment';
import type { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { pathsOverlap } from '../core/names';
import { checkChoice } from '../core/validate';
import type { Schedule } from '../schedule/schedule';
import { joinPath } from '../workspace/paths';
import type { WorkspaceConstruct } from '../workspace/workspace-construct';

/** How soon a trigger starts a run. */
export interface TriggerPace {
  /**
   * The least time between two runs; a minute or more.
   * @default none
   */
  readonly minInterval?: Duration;
  /**
   * How long nothing further must change before a run starts; a minute or more.
   * @default none
   */
  readonly quietPeriod?: Duration;
}

/** Starts a job when new files appear. Overwriting a file does not count. */
export interface FileArrival extends TriggerPace {
  /** What is watched. The identity that the job runs as may read it. */
  readonly location: IVolume | IExternalLocation;
  /**
   * A folder within it.
   * @default the whole location
   */
  readonly path?: string;
}

/** Starts a job when tables change. */
export interface TableUpdate extends TriggerPace {
  /** Up to 10 tables, or their full names. The identity that the job runs as may read them. */
  readonly tables: readonly (ITable | string)[];
  /**
   * Whether a change to `any` of them starts a run, or only changes to `all`.
   * @default 'any'
   */
  readonly when?: 'any' | 'all';
}

/** What starts a job. It takes one of these at most. */
export interface JobTriggers {
  /**
   * Starts it at set times.
   * @default the job runs only when it is started
   */
  readonly schedule?: Schedule;
  /**
   * Starts it at an interval of whole hours, days or weeks, at times that Databricks chooses.
   * @default none
   */
  readonly every?: Duration;
  /**
   * Starts it on new files.
   * @default none
   */
  readonly fileArrival?: FileArrival;
  /**
   * Starts it when tables change.
   * @default none
   */
  readonly tableUpdate?: TableUpdate;
  /**
   * Starts a run whenever the last one has ended. A deploy that changes the job restarts it.
   * @default false
   */
  readonly continuous?: boolean;
  /**
   * Whether the schedule or trigger is switched off.
   * @default true in development mode, else false
   */
  readonly paused?: boolean;
}

const TRIGGERS = ['schedule', 'every', 'fileArrival', 'tableUpdate', 'continuous'] as const;
const MOST_TABLES = 10;
const PERIODS = { WEEKS: 7 * 86_400, DAYS: 86_400, HOURS: 3600 };

export function triggersOf(props: JobTriggers): (typeof TRIGGERS)[number][] {
  return TRIGGERS.filter((name) => props[name]);
}

function paceConfig(
  job: IConstruct,
  at: string,
  pace: TriggerPace,
): Omit<JobTriggerFileArrival, 'url'> {
  const seconds = (prop: keyof TriggerPace): number | undefined => {
    const value = pace[prop]?.toSeconds();
    // The Jobs API takes 0 for none.
    if (!value || value >= 60) return value || undefined;
    throw new ValidationError(
      job,
      `${at}.${prop}`,
      `${pace[prop]} is not allowed. Use 60 seconds or more.`,
    );
  };
  return {
    minTimeBetweenTriggersSeconds: seconds('minInterval'),
    waitAfterLastChangeSeconds: seconds('quietPeriod'),
  };
}

function fileArrivalConfig(job: IConstruct, trigger: FileArrival): JobTriggerFileArrival {
  const { location } = trigger;
  const base = location.securableType === 'volume' ? location.path : location.url;
  const folder = joinPath(job, 'fileArrival.path', base, trigger.path);
  const url = `${folder}/`;
  if (location.securableType === 'externalLocation') {
    job.node.addValidation({
      validate: () =>
        managedStorageIn(location)
          .filter((managed) => pathsOverlap(managed, folder))
          .map(
            (managed) =>
              `fileArrival.path: ${url} overlaps the managed storage at ${managed}, which cannot be watched. Choose a folder beside it.`,
          ),
    });
  }
  return { url, ...paceConfig(job, 'fileArrival', trigger) };
}

function periodicConfig(job: IConstruct, every: Duration): JobTrigger['periodic'] {
  const seconds = every.toSeconds();
  const [unit, length] = Object.entries(PERIODS).find(([, it]) => seconds % it === 0) ?? [];
  if (unit && length && seconds > 0) return { interval: seconds / length, unit };
  throw new ValidationError(
    job,
    'every',
    `${every} is not allowed. Use whole hours, days or weeks, or a schedule such as "*/15 * * * *".`,
  );
}

/** The tables that start a job. Each is referred to once, however often this is called. */
export function watchedTables(job: WorkspaceConstruct, { tableUpdate }: JobTriggers): ITable[] {
  return (tableUpdate?.tables ?? []).map((table, index) => {
    if (typeof table !== 'string') return table;
    const id = `Watched-${index}`;
    try {
      return childOf(job, id, () => Table.fromName(job, id, table, { workspace: job.workspace }));
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      throw new ValidationError(job, 'tableUpdate.tables', error.problem);
    }
  });
}

function tableUpdateConfig(
  job: WorkspaceConstruct,
  tableUpdate: TableUpdate,
): JobTrigger['tableUpdate'] {
  const tableNames = [...new Set(watchedTables(job, { tableUpdate }).map((it) => it.fullName))];
  if (tableNames.length === 0 || tableNames.length > MOST_TABLES) {
    throw new ValidationError(
      job,
      'tableUpdate.tables',
      `has ${tableNames.length} tables. Name 1 to ${MOST_TABLES}.`,
    );
  }
  const when = checkChoice(job, 'tableUpdate.when', tableUpdate.when ?? 'any', ['any', 'all']);
  return {
    tableNames,
    // With one table Databricks does not give it back, which would be a change in every plan.
    condition: tableNames.length > 1 ? `${when.toUpperCase()}_UPDATED` : undefined,
    ...paceConfig(job, 'tableUpdate', tableUpdate),
  };
}

/** The blocks that start a job. Not yet escaped. */
export function triggerConfig(job: WorkspaceConstruct, props: JobTriggers): JobConfig {
  const [first, second] = triggersOf(props);
  if (second) {
    throw new ValidationError(
      job,
      second,
      `a job has ${first} or ${second}, not both. Remove one.`,
    );
  }
  const { schedule, every, fileArrival, tableUpdate, continuous } = props;
  const paused = props.paused ?? Deployment.of(job).mode === 'development';
  const pauseStatus = paused ? 'PAUSED' : 'UNPAUSED';
  if (schedule) {
    const { quartzExpression: quartzCronExpression, timezone: timezoneId } = schedule;
    return { schedule: { quartzCronExpression, timezoneId, pauseStatus } };
  }
  // Without controlRunState, the run that never ends would keep the old code.
  if (continuous) return { continuous: { pauseStatus }, controlRunState: true };
  const trigger = {
    periodic: every && periodicConfig(job, every),
    fileArrival: fileArrival && fileArrivalConfig(job, fileArrival),
    tableUpdate: tableUpdate && tableUpdateConfig(job, tableUpdate),
    pauseStatus,
  };
  return first ? { trigger } : {};
}
