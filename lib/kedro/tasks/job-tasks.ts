import type { IConstruct } from 'constructs';
import { inform, warn } from '../../core/annotations';
import { entryOf } from '../../core/collections';
import { blame, ValidationError } from '../../core/errors';
import { listed } from '../../core/listed';
import { quote, suggest } from '../../core/suggest';
import { checkChoice, checkKnown } from '../../core/validate';
import { MOST_TASKS } from '../../jobs/task-graph';
import { GROUP_BY, untranscoded, type KedroNode, type KedroTask } from '../graph';
import type { Dataset, Inspection } from '../inspection/types';
import type { KedroJobProps } from '../job-props';
import { overlap } from '../parameters';
import { mergeReasons } from '../wording';
import { placeEdges, tiesOf, type PlaceEdge } from './couplings';
import { freeInputs } from './edges';
import { planTasks } from './plan';
import { selectNodes } from './select';

const MOST_MERGES_TOLD = 50;

function checkInputs(
  job: IConstruct,
  all: readonly KedroNode[],
  selected: readonly KedroNode[],
  inMemory: (dataset: string) => boolean,
): void {
  const missing = freeInputs(selected).filter(inMemory);
  for (const name of missing) {
    const dataset = untranscoded(name);
    const writer = all.find(({ outputs }) => outputs.some((it) => untranscoded(it) === dataset));
    if (!writer) continue;
    throw new ValidationError(
      job,
      'select',
      `${dataset} is held in memory, and ${writer.label}, which makes it, is not selected. Select that node too, or save the dataset in the catalog.`,
    );
  }
  if (missing.length > 0) {
    warn(
      job,
      `No node makes ${listed(missing)}, and the catalog has nothing to load. Unless a hook provides the data, the run fails.`,
    );
  }
}

function explainMerges(job: IConstruct, tasks: readonly KedroTask[]): void {
  const merged = tasks.filter(({ merges }) => merges.length > 0);
  for (const task of merged.slice(0, MOST_MERGES_TOLD)) {
    const labels = listed(task.nodes.map(({ label }) => label));
    inform(job, `The task ${task.key} runs ${labels} together, because ${mergeReasons(task)}.`);
  }
  if (merged.length > MOST_MERGES_TOLD) {
    const more = merged.length - MOST_MERGES_TOLD;
    inform(job, `${more} more tasks are merged. "lakehouse graph" shows their datasets.`);
  }
}

function warnOfNewOrder(
  job: IConstruct,
  tasks: readonly KedroTask[],
  edges: readonly PlaceEdge[],
): void {
  for (const { from, to, names, reordered } of edges) {
    if (!reordered || tasks.some(({ nodes }) => nodes.includes(from) && nodes.includes(to)))
      continue;
    warn(
      job,
      `${to.label} reads ${names[1]} from where ${from.label} writes ${names[0]}, so its task waits for that one. "kedro run" runs it first, on the earlier data. To have one order in both, make an output of one node an input of the other.`,
    );
  }
}

/** The parameters from the clock whose nodes are to share a task, so that they get one value. */
function varyingParameters(
  job: IConstruct,
  inspection: Inspection,
  nodes: readonly KedroNode[],
  { parameters = {}, routes = [] }: KedroJobProps,
): [string, readonly string[]][] {
  const varying = Object.entries(inspection.varyingParameters).filter(
    ([name]) => !Object.keys(parameters).some((it) => overlap(`params:${it}`, name)),
  );
  // One task cannot run on two computes, and most runs see one date anyway.
  if (new Set(routes.flatMap(({ compute }) => compute ?? [])).size < 2) return varying;
  const shared = varying.filter(
    ([, users]) => nodes.filter(({ name }) => users.includes(name)).length > 1,
  );
  if (shared.length > 0) {
    warn(
      job,
      `Each task may give ${listed(shared.map(([name]) => name))} another value, and routes keep the tasks apart. Set it in parameters, such as to {{job.start_time.iso_date}}.`,
    );
  }
  return [];
}

/** The tasks that a job's pipeline, selection and grouping come to. Merges are explained. */
export function tasksOfJob(
  job: IConstruct,
  inspection: Inspection,
  name: string,
  props: KedroJobProps,
): KedroTask[] {
  const pipeline = entryOf(inspection.pipelines, checkKnown(job, 'pipeline', name));
  if (!pipeline) {
    const choices = suggest(String(name), Object.keys(inspection.pipelines));
    throw new ValidationError(job, 'pipeline', `${quote(name)} is not registered. ${choices}`);
  }
  const all = pipeline.nodes.flatMap((position) => inspection.nodes[position] ?? []);
  if (all.length === 0) {
    throw new ValidationError(job, 'pipeline', `${quote(name)} has no nodes. Name one that has.`);
  }
  const asked = checkChoice(job, 'groupBy', props.groupBy ?? 'node', GROUP_BY);
  if (pipeline.indivisible && asked !== 'pipeline') {
    inform(job, `${name} runs as one task: a PipelineML logs its model at the end of one session.`);
  }
  const catalog = (dataset: string): Dataset | undefined => entryOf(inspection.datasets, dataset);
  const inMemory = (dataset: string): boolean =>
    (catalog(dataset) ?? { inMemory: true }).inMemory === true;
  const selected = blame(job, 'select', () => selectNodes(all, props.select ?? {}));
  checkInputs(job, all, selected, inMemory);
  const otherEdges = placeEdges(selected, catalog, props.project.dataRoot);
  const tasks = blame(job, 'groupBy', () =>
    planTasks(selected, {
      groupBy: pipeline.indivisible ? 'pipeline' : asked,
      pipeline: name,
      inMemory,
      ties: tiesOf(selected, catalog, varyingParameters(job, inspection, selected, props)),
      otherEdges,
      mostTasks: MOST_TASKS - (props.experiment ? 1 : 0),
    }),
  );
  explainMerges(job, tasks);
  warnOfNewOrder(job, tasks, otherEdges);
  return tasks;
}
