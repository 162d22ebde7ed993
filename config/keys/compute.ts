import {
  choice,
  convert,
  creatable,
  duration,
  either,
  entryKeys,
  flag,
  integer,
  listOf,
  localPath,
  mapOf,
  object,
  onlyKeys,
  refuseKeys,
  required,
  text,
  verbatim,
} from '../fields';
import type { ValueOf, ValuesOf } from '../fields';
import { permissions, PRINCIPAL } from './access';
import { FILE, libraries } from './files';

export const setting = either(
  '',
  verbatim(''),
  object('', {
    secret: required(text('A key of `secrets`, or `<key of secretScopes>/<secret>`.')),
  }),
);

/** The `sparkCache` key of a job or a cluster. */
export const usesSparkCache = flag(
  'Installs dbfs-spark-cache and points it at the `sparkCache`. Default: false.',
);

/** The keys that job clusters and all-purpose clusters share. */
const clusterKeys = {
  runtime: text('A version such as `17.3`, or a full key. Default: `17.3`.'),
  ml: flag('Uses the machine learning runtime. Needs dedicated mode. Default: false.'),
  gpu: flag('Uses the GPU runtime, and by default a node with one GPU. Default: false.'),
  nodeType: text("Default: a node with 4 cores and 16 GB, for the workspace's cloud."),
  driverNodeType: text("Default: the workers' node type."),
  instancePoolId: text('Takes nodes from a pool, which then decides their type.'),
  workers: either(
    'A number, or the range to autoscale in; 0 is a single node. Default: 0 in dedicated mode, else 1.',
    integer(''),
    object('', {
      min: required(integer('The fewest workers.')),
      max: required(integer('The most workers.')),
    }),
  ),
  spot: flag('Runs the workers on spot machines, falling back to on-demand. Default: false.'),
  photon: flag('Uses Photon. Default: false.'),
  libraries,
  sparkConf: mapOf('Spark settings. A value is text, or `{ secret: <name> }`.', setting),
  environmentVariables: mapOf(
    'Variables, which anyone who can attach can read. A value is text, or `{ secret: <name> }`.',
    setting,
  ),
  initScripts: listOf(`Scripts that each node runs as it starts, each ${FILE}.`, localPath('')),
  tags: mapOf('Tags for the cluster and its machines.', verbatim('')),
  policy: text('A key of `policies`. Its values replace the defaults here.'),
  instanceProfile: text('On AWS, the role of the nodes: an instance profile by its key or ARN.'),
  projectDependencies: either(
    "Installs the Kedro project's dependencies, so that a notebook can run the project from a Git folder: `true`, or a key of `kedroProjects`. Default: false.",
    flag(''),
    text(''),
  ),
  sparkCache: usesSparkCache,
};

const SERVERLESS_ONLY = ['environmentVersion', 'performanceOptimized'];

const jobCompute = convert(
  object('', {
    ...clusterKeys,
    ...entryKeys,
    accessMode: choice("Default: `dedicated`, to the job's identity.", ['dedicated', 'standard']),
    serverless: flag(
      'Runs on serverless, which takes `libraries` and the keys below. Default: false.',
    ),
    environmentVersion: text('The serverless environment, which fixes Python. Default: `4`.'),
    performanceOptimized: flag(
      "Starts serverless faster, at a higher price. Default: Databricks' choice.",
    ),
  }),
  (given) => {
    const allowed = ['serverless', 'libraries', ...SERVERLESS_ONLY];
    if (given.serverless) onlyKeys(given, allowed, 'does not apply to serverless.');
    else refuseKeys(given, SERVERLESS_ONLY, 'needs "serverless: true".');
    return given;
  },
);

/** The `compute` of a job, a task or a route. */
export const compute = either(
  "Where to run: `serverless`, a key of `compute` or `clusters`, or a map like an entry of `compute`. Default: the job's, else a single-node job cluster.",
  text(''),
  jobCompute,
);

const cluster = creatable('', {
  existing: 'The id of a cluster that exists.',
  whenCreated: {
    name: text('Its name. Default: `<name>-<key>`.'),
    dedicatedTo: text(`Makes it a dedicated cluster for ${PRINCIPAL}. Default: standard mode.`),
    autoTermination: duration('How long it may be idle. Default: 30 minutes.'),
    pinned: flag(
      'Keeps it listed after 30 days unused. Only an admin may pin. Default: true if another stack uses it and its own stack takes an admin anyway, else false.',
    ),
    ...clusterKeys,
    permissions: permissions('it', ['attach', 'restart', 'manage']),
  },
});

export const computeArea = {
  clusters: mapOf('All-purpose clusters, for notebooks and IDEs.', cluster),
  compute: mapOf('Job clusters and serverless environments, for jobs to name.', jobCompute),
};

export type Settings = Readonly<Record<string, ValueOf<typeof setting>>>;
export type ClusterKeys = ValuesOf<typeof clusterKeys>;
export type ComputeEntry = ValueOf<typeof jobCompute>;
