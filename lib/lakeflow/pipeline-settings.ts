import type {
  PipelineCluster,
  PipelineConfig,
  PipelineLibrary,
  PipelineNotification,
} from '@cdktf/provider-databricks/lib/pipeline';
import { Token } from 'cdktf';
import { pathOf, serverlessDependencies, type IFile } from '../compute/library';
import { checkNodeType, defaultNodeType } from '../compute/nodes';
import { mapValues, sortedUnique, unlessEmpty } from '../core/collections';
import { Deployment } from '../core/deployment';
import { blame, ValidationError } from '../core/errors';
import { checkChoice, checkName, checkOptional, checkRange, UUID } from '../core/validate';
import { runAsConfig } from '../compute/run-as';
import type { WorkspaceConstruct } from '../workspace/workspace-construct';
import type { LakeflowPipelineProps, PipelineClusterOptions } from './pipeline-props';

const ALERTS = {
  onSuccess: ['on-update-success'],
  onFailure: ['on-update-failure', 'on-update-fatal-failure', 'on-flow-failure'],
};
const EMAIL = { pattern: /^[^\s@,;]+@[^\s@,;]+$/, allowed: 'one email address' };
const TABLE_NAME = {
  pattern: /^[^\s./]{1,255}$/,
  allowed: "a table's own name, without catalog and schema",
};
const IN_WORKSPACE = {
  pattern: /^\/(?!Volumes\/)\S/,
  allowed: 'an upload to the workspace, or a path such as /Workspace/Teams/energy/tables.sql',
};

function sourcesConfig(
  pipeline: WorkspaceConstruct,
  sources: readonly (IFile | string)[],
): PipelineLibrary[] {
  if (sources.length === 0) {
    throw new ValidationError(pipeline, 'sources', 'is empty. Name a notebook, file or folder.');
  }
  const paths = sources.map((source) => {
    const path = checkName(pipeline, 'sources', pathOf(source), IN_WORKSPACE);
    return typeof source === 'object' && source.isFolder ? `${path}/**` : path;
  });
  // Databricks refuses a glob beside the other two forms.
  if (paths.some((path) => path.endsWith('/**'))) {
    return paths.map((include) => ({ glob: { include } }));
  }
  return paths.map((path) =>
    /\.(py|sql)$/i.test(path) ? { file: { path } } : { notebook: { path } },
  );
}

function clusterConfig(
  pipeline: WorkspaceConstruct,
  { workers = { min: 1, max: 2 }, nodeType, policy }: PipelineClusterOptions,
): PipelineCluster {
  const { cloud } = pipeline.workspace;
  const count = (value: number, least = 1): number =>
    checkRange(pipeline, 'cluster.workers', value, Token.isUnresolved(least) ? 1 : least);
  // Spelled out, or the provider keeps the former type. A policy may choose its own.
  const type = nodeType ?? (policy ? undefined : defaultNodeType(cloud, false));
  const nodeTypeId = type && blame(pipeline, 'cluster.nodeType', () => checkNodeType(cloud, type));
  return {
    label: 'default',
    nodeTypeId,
    driverNodeTypeId: nodeTypeId,
    policyId: policy?.policyIdIn(pipeline),
    applyPolicyDefaultValues: policy && true,
    ...(typeof workers === 'object'
      ? {
          autoscale: {
            minWorkers: count(workers.min),
            maxWorkers: count(workers.max, workers.min),
            mode: 'ENHANCED',
          },
        }
      : { numWorkers: count(workers) }),
  };
}

function notificationConfig(
  pipeline: WorkspaceConstruct,
  { notifications = {} }: LakeflowPipelineProps,
): PipelineNotification[] {
  return (['onFailure', 'onSuccess'] as const).flatMap((event) => {
    const emailRecipients = sortedUnique(notifications[event] ?? []).map((address) =>
      checkName(pipeline, `notifications.${event}`, address, EMAIL),
    );
    return emailRecipients.length > 0 ? [{ alerts: ALERTS[event], emailRecipients }] : [];
  });
}

/** The configuration of a pipeline, apart from its name. Not yet escaped. */
export function pipelineSettings(
  pipeline: WorkspaceConstruct,
  props: LakeflowPipelineProps,
): PipelineConfig {
  const { schema, root, cluster, runAs, libraries = [], channel = 'current' } = props;
  if (libraries.some((library) => 'jar' in library || 'maven' in library)) {
    throw new ValidationError(pipeline, 'libraries', 'a pipeline installs only Python libraries.');
  }
  if (cluster && props.budgetPolicyId !== undefined) {
    throw new ValidationError(
      pipeline,
      'budgetPolicyId',
      'is for serverless. Remove it or cluster.',
    );
  }
  const development = Deployment.of(pipeline).mode === 'development';
  const dependencies = unlessEmpty(libraries.flatMap((it) => serverlessDependencies(pipeline, it)));
  const target = { catalog: schema.parent.fullName, schema: schema.name };
  const eventLog = checkOptional(pipeline, 'eventLog', props.eventLog, TABLE_NAME);
  return {
    ...target,
    library: sourcesConfig(pipeline, props.sources),
    rootPath: root && checkName(pipeline, 'root', pathOf(root), IN_WORKSPACE),
    runAs: runAs && runAsConfig(pipeline, runAs),
    serverless: !cluster,
    photon: cluster?.photon,
    cluster: cluster && [clusterConfig(pipeline, cluster)],
    environment: dependencies && { dependencies },
    configuration: unlessEmpty(mapValues(props.configuration ?? {}, String)),
    development,
    continuous: Boolean(props.continuous) && !development,
    channel: checkChoice(pipeline, 'channel', channel, ['current', 'preview']).toUpperCase(),
    eventLog: eventLog === undefined ? undefined : { name: eventLog, ...target },
    notification: unlessEmpty(notificationConfig(pipeline, props)),
    budgetPolicyId: checkOptional(pipeline, 'budgetPolicyId', props.budgetPolicyId, UUID),
    tags: unlessEmpty(mapValues(props.tags ?? {}, String)),
  };
}
