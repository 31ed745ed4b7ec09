/** How every failure is recorded: a throw, a returned failure, a timeout or a lost worker. */
export interface JobError {
  readonly code: string;
  readonly message: string;
  readonly retryable: boolean;
}

/** Used instead of `instanceof`, since a user's module may import another copy of this package. */
const JOB_FAILURE_MARK = Symbol.for("tickscan.JobFailure");

/**
 * A failure that a job or a task may return or throw. With `retryable` false, it is not tried
 * again.
 */
export class JobFailure extends Error implements JobError {
  override readonly name = "JobFailure";

  constructor(
    readonly code: string,
    message: string,
    readonly retryable = true,
  ) {
    super(message);
    Object.defineProperty(this, JOB_FAILURE_MARK, { value: true });
  }
}

/** The third argument of `JobFailure`, for a failure that a retry would not fix. */
export const NOT_RETRYABLE = false;

export function isJobFailure(thrown: unknown): thrown is JobFailure {
  return thrown instanceof Error && JOB_FAILURE_MARK in thrown;
}
