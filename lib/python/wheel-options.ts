import type { FilterOptions } from './requirements/filter';

/** What a project's `dependencies` mean for its wheel. Its cache is keyed by them. */
export interface WheelOptions extends FilterOptions {
  readonly lockFile?: { readonly file: string; readonly hash: string };
  /** The normalised names of the local wheels, which no index is to be asked for. */
  readonly local: readonly string[];
  /** Keeps the requirements out of the wheel, because they are installed from another index. */
  readonly installedApart: boolean;
  /** Set for a Kedro project, which must be in its wheel and meet the Kedro that inspected it. */
  readonly kedro?: boolean;
}
