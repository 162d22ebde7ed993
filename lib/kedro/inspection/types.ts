import type { KedroNode } from '../graph';
import type { ParameterType } from '../release';

/** A catalog entry, with factories resolved and wrappers such as `CachedDataset` taken off. */
export interface Dataset {
  readonly type?: string;
  /** Whether only the process that saved it can load it. */
  readonly inMemory?: boolean;
  readonly spark?: boolean;
  /** Whether saving appends to a file, or seeks in it. */
  readonly randomWrites?: boolean;
  readonly path?: string;
  /** `catalog.schema.table`, or `schema.table` if the entry names no catalog. */
  readonly table?: string;
  /** The registered model that it loads or adds a version to. */
  readonly model?: string;
  /** The credentials keys that it names. */
  readonly credentials?: readonly string[];
  readonly versioned?: boolean;
  /** Whether loading writes its file, as for an artifact of another MLflow run. */
  readonly downloaded?: boolean;
  /** Whether a node that loads it can change it, as with a merge into a Delta table. */
  readonly updatable?: boolean;
  /** The file that confirming it writes. */
  readonly checkpoint?: string;
  /** The paths among its arguments. One that is for `save` is written when the dataset is. */
  readonly otherPaths?: readonly {
    readonly path: string;
    readonly use: 'read' | 'write' | 'save';
  }[];
  /** Names a database that only one process can use: one in memory, or in a file. */
  readonly localDatabase?: string;
  /** That database's file, if it has one. */
  readonly databaseFile?: string;
  /** The tables outside Unity Catalog that it is kept in or queries. */
  readonly sqlTables?: readonly string[];
  /** Why its place is known only in a task. Its path then has `*` for what is not known. */
  readonly varies?: 'clock' | 'hook';
  /** Whether its file is in the conf archive, and not in the data root. */
  readonly shipped?: boolean;
  /** Set if that file is not in the project. */
  readonly missing?: boolean;
  /** Why a file that it reads cannot go in the conf archive, and what to do. */
  readonly unshippable?: string;
}

export interface InspectedPipeline {
  /** Positions in {@link Inspection.nodes}. */
  readonly nodes: readonly number[];
  /** Set for kedro-mlflow's `PipelineML`, which logs its model when a session ends. */
  readonly indivisible: boolean;
}

/** The environment variables that were read while a project loaded. */
export interface VariableUse {
  /** By anything; `null` if something went through all of them. */
  readonly read: readonly string[] | null;
  /** By the project's code or configuration, and set. */
  readonly found: readonly string[];
  /** Likewise, but not set. */
  readonly missed: readonly string[];
}

/** A project that failed to load after it had missed a variable, which a job may set. */
export interface Unloadable {
  readonly failure: string;
  readonly variables: VariableUse;
}

/** What Kedro says of a project in one environment. */
export interface Inspection {
  /** The interpreter itself, where the one that was started is a shim. */
  readonly python: string;
  readonly env: string;
  /** Relative to the project. */
  readonly confFolder: string;
  /** The files and folders of the source folder that are in the conf archive. */
  readonly shippedPaths: readonly string[];
  readonly nodes: readonly KedroNode[];
  readonly pipelines: Readonly<Record<string, InspectedPipeline>>;
  /** A dataset that is not here is not in the catalog, and so is in memory. */
  readonly datasets: Readonly<Record<string, Dataset>>;
  /** By dotted name. */
  readonly parameterTypes: Readonly<Record<string, ParameterType>>;
  /** What `${runtime_params:}` reads, and whether it does so without a default. */
  readonly runtimeParameters: Readonly<Record<string, boolean>>;
  /** The credentials keys that are made of `${oc.env:}` alone, with their variables. */
  readonly credentialVariables: Readonly<Record<string, readonly string[]>>;
  /** A class that sets credentials in a run, and the catalog's keys that its module spells. */
  readonly credentialsHook: { readonly name: string; readonly keys: readonly string[] } | null;
  readonly variables: VariableUse;
  /** The datasets and `params:` that only `conf/local` defines, with the nodes that use each. */
  readonly onlyLocal: Readonly<Record<string, readonly string[]>>;
  /** The `params:` that come from the clock or from chance, with the nodes that use each. */
  readonly varyingParameters: Readonly<Record<string, readonly string[]>>;
  readonly withheldFiles: readonly {
    readonly file: string;
    readonly reason: 'credentials' | 'format';
  }[];
  readonly sparkConf: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
}
