import type { IConstruct } from 'constructs';

const USER_ERROR = Symbol.for('cdktf-lakehouse.LakehouseError');

/**
 * A mistake that the user can correct. The command line prints its message and no stack trace.
 *
 * @example
 * if (LakehouseError.isLakehouseError(error)) console.error(error.message);
 */
export class LakehouseError extends Error {
  /** Recognises these errors also when two copies of the package are installed. */
  static isLakehouseError(error: unknown): error is LakehouseError {
    return typeof error === 'object' && error !== null && USER_ERROR in error;
  }

  constructor(message: string, options?: { readonly cause?: unknown }) {
    super(message, options);
    this.name = new.target.name;
    Object.defineProperty(this, USER_ERROR, { value: true });
  }
}

/**
 * A bad value given to a construct: `<construct path>: <prop>: <problem>`.
 *
 * @example
 * throw new ValidationError(this, 'team', 'is empty. Name the team that owns the job.');
 */
export class ValidationError extends LakehouseError {
  /** The path of the construct that refused the value. */
  readonly constructPath: string;

  /**
   * @param prop The prop at fault, with dots between levels, such as `schedule.timezone`.
   * @param problem What was given, what is allowed, and the fix.
   */
  constructor(
    scope: IConstruct,
    readonly prop: string | undefined,
    readonly problem: string,
  ) {
    super([scope.node.path, prop, problem].filter(Boolean).join(': '));
    this.constructPath = scope.node.path;
  }
}

/** What `work` gives, or what `fallback` makes of a user's error in it. A fault of ours is thrown. */
export function recover<T>(work: () => T, fallback: (error: LakehouseError) => T): T {
  try {
    return work();
  } catch (error) {
    if (!LakehouseError.isLakehouseError(error)) throw error;
    return fallback(error);
  }
}

/** Runs `work`, and attributes a plain {@link LakehouseError} from it to a construct's prop. */
export function blame<T>(scope: IConstruct, prop: string | undefined, work: () => T): T {
  return recover(work, (error) => {
    throw error instanceof ValidationError
      ? error
      : new ValidationError(scope, prop, error.message);
  });
}

/** For a `catch` that can go on without the result. A fault of ours still stops it. */
export function ignoreUserError(error: unknown): undefined {
  if (!LakehouseError.isLakehouseError(error)) throw error;
}
