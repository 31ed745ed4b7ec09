import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure, toJobError } from "../../jobs/queue/job.ts";
import { PublicError } from "../../platform/errors.ts";

/**
 * Collects what went wrong at the sources, so that one source's failure does not stop the other.
 */
export class SourceFailures {
  readonly #errors: Error[] = [];

  constructor(private readonly context: Pick<TaskContext, "signal" | "log">) {}

  get count(): number {
    return this.#errors.length;
  }

  /** The error to fail the task with. A retryable error is preferred. */
  get cause(): Error | undefined {
    return this.#errors.find((error) => toJobError(error).retryable) ?? this.#errors[0];
  }

  /**
   * Logs each different message once. Rethrows a cancellation, and any error that is not a
   * source's.
   */
  readonly add = (error: unknown): void => {
    this.context.signal.throwIfAborted();
    if (!(error instanceof PublicError || error instanceof JobFailure)) throw error;
    if (this.#errors.some(({ message }) => message === error.message)) return;
    this.context.log(error.message, "WARN");
    this.#errors.push(error);
  };

  addAll(errors: readonly unknown[]): void {
    for (const error of errors) this.add(error);
  }
}
