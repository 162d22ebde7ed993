import type { AirflowOperator, DagOutput, StepOutput } from '../../lib/airflow/outputs';
import { mapValues, sortedUnique, unlessEmpty } from '../../lib/core/collections';
import { submitRequest, workflowOf } from './jobs-api';
import { Call, indent, pythonString, toPython } from './python';
import { fromAirflowValue, rendered } from './templates';

/** The first line of every DAG file, by which `lakehouse dag` knows what it may replace. */
export const HEADER = '# Written by `lakehouse dag`. Change the configuration and write it again.';

const OPERATORS = 'airflow.providers.databricks.operators';
const IMPORTS: Readonly<Record<AirflowOperator, string>> = {
  runNow: 'DatabricksRunNowOperator',
  submitRun: 'DatabricksSubmitRunOperator',
  taskGroup: 'DatabricksTaskOperator',
};
const NOTEBOOK_TASK = [
  '',
  'class NotebookTask(DatabricksTaskOperator):',
  '    # The group sends task_config as it is. Any {{...}} in it is for Databricks, not Jinja.',
  '    template_fields = ("workflow_run_metadata",)',
  '',
  '',
];
// The task group derives a task's run_if from its trigger rule.
const TRIGGER_RULES: Readonly<Record<string, string>> = {
  ALL_DONE: 'all_done',
  ALL_FAILED: 'all_failed',
  AT_LEAST_ONE_FAILED: 'one_failed',
  AT_LEAST_ONE_SUCCESS: 'one_success',
  NONE_FAILED: 'none_failed',
};
// Any past day will do where missed runs are left out. It carries the schedule's time zone.
const START = '2025-01-01';

const stepName = (id: string): string => `tasks[${pythonString(id)}]`;

function connectionArguments(dag: DagOutput): Record<string, unknown> {
  return {
    databricks_conn_id: rendered(dag.connectionId),
    polling_period_seconds: dag.pollSeconds,
    deferrable: dag.deferrable,
  };
}

/** A step that is one task in Airflow. */
function singleTask(dag: DagOutput, step: StepOutput): string[] {
  const parameters = unlessEmpty(mapValues(step.parameters, fromAirflowValue));
  const call = new Call(IMPORTS[step.operator], [], {
    task_id: step.id,
    ...connectionArguments(dag),
    ...(step.operator === 'runNow'
      ? { job_name: rendered(step.jobName), job_parameters: rendered(parameters) }
      : { json: rendered(submitRequest(step)) }),
  });
  return toPython(`${stepName(step.id)} = `, call, '', 1);
}

function taskGroup(dag: DagOutput, step: StepOutput): string[] {
  const { clusters, settings, tasks } = workflowOf(step);
  const group = new Call('DatabricksWorkflowTaskGroup', [], {
    group_id: step.id,
    databricks_conn_id: rendered(dag.connectionId),
    job_clusters: rendered(clusters),
    extra_job_params: rendered(settings),
  });
  const taskName = (key: string): string => stepName(`${step.id}.${key}`);
  // The group adds a task named "launch" of its own.
  const idOf = (key: string): string => (/^launch_*$/.test(key) ? `${key}_` : key);
  const operators = tasks.flatMap(({ task_key: key, run_if: runIf, ...config }) => {
    const call = new Call('NotebookTask', [], {
      task_id: idOf(key),
      databricks_task_key: key,
      ...connectionArguments(dag),
      databricks_conn_id: dag.connectionId,
      trigger_rule: TRIGGER_RULES[runIf ?? ''],
      task_config: { ...config, depends_on: undefined },
    });
    return toPython(`${taskName(key)} = `, call, '', 2);
  });
  const order = tasks.flatMap(({ task_key: key, depends_on: before = [] }) =>
    before.map((other) => `${taskName(other.task_key)} >> ${taskName(key)}`),
  );
  return [
    ...toPython('with ', group, ` as ${stepName(step.id)}:`, 1),
    ...indent([...operators, ...order]),
  ];
}

const WRITERS = { runNow: singleTask, submitRun: singleTask, taskGroup };

function dagCall(dag: DagOutput): Call {
  const day = (dag.catchUpFrom ?? START).split('-').map(Number);
  return new Call('DAG', [], {
    dag_id: dag.dagId,
    description: dag.description,
    schedule: dag.schedule ?? null,
    start_date: new Call('pendulum.datetime', day, { tz: dag.timezone }),
    catchup: dag.catchUpFrom !== undefined,
    max_active_runs: 1,
    is_paused_upon_creation: dag.paused,
    tags: unlessEmpty(dag.tags),
  });
}

/** The Python file of a DAG. */
export function renderDag(dag: DagOutput): string {
  const order = dag.steps.flatMap(({ id, after }) =>
    after.map((other) => `${stepName(other)} >> ${stepName(id)}`),
  );
  const blocks = [...dag.steps.map((step) => WRITERS[step.operator](dag, step)), order];
  const body = blocks.filter((lines) => lines.length > 0).flatMap((lines) => ['', ...lines]);
  const names = sortedUnique(dag.steps.map(({ operator }) => IMPORTS[operator]));
  const hasGroup = names.includes(IMPORTS.taskGroup);
  const hasLiteral = body.some((line) => line.includes('literal('));
  return [
    HEADER,
    'import pendulum',
    `from ${OPERATORS}.databricks import (`,
    ...indent(names.map((name) => `${name},`)),
    ')',
    ...(hasGroup
      ? [`from ${OPERATORS}.databricks_workflow import (`, '    DatabricksWorkflowTaskGroup,', ')']
      : []),
    `from airflow.sdk import DAG${hasLiteral ? ', literal' : ''}`,
    '',
    ...(hasGroup ? NOTEBOOK_TASK : []),
    ...toPython('with ', dagCall(dag), ' as dag:'),
    ...indent(['tasks = {}', ...body]),
    '',
  ].join('\n');
}
