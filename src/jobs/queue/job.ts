import type { z } from "zod";
import type { MaybePromise } from "../../platform/async.ts";
import type { Transaction } from "../../platform/database/transaction.ts";
import { unwrapQueryError } from "../../platform/database-failures.ts";
import { asDiskFull, PublicError } from "../../platform/errors.ts";
import { serializeError } from "../../platform/logging/log.ts";
import { isJobFailure, type JobError } from "./failure.ts";

export { type JobError, JobFailure, NOT_RETRYABLE } from "./failure.ts";

/** Each pause is twice the last, up to `maxDelayMs`. */
export interface RetryPolicy {
  readonly limit: number;
  readonly delayMs: number;
  readonly maxDelayMs: number;
}

export interface JobContext<Payload> {
  readonly id: string;
  readonly payload: Payload;
  readonly enqueuedAt: Date;
  /** The attempt's number, starting at 1. */
  readonly attempt: number;
  /**
   * Aborts on a cancellation from any process, a timeout, a shutdown, or the loss of the job to
   * another worker.
   */
  readonly signal: AbortSignal;
  /** Adds a line to the attempt's log. It must contain no secret and no patient data. */
  log(message: string, level?: "INFO" | "WARN" | "ERROR"): void;
  /** Runs `work` in the transaction that records success, so it takes effect exactly once. */
  atCommit(work: (tx: Transaction) => Promise<unknown>): void;
}

export interface Job<Payload = void> {
  readonly name: string;
  /**
   * Workers take jobs only from queues that they know. Each queue has its own concurrency limit.
   */
  readonly queue: string;
  /** Checked when the job is enqueued and again when it runs. */
  readonly payload?: z.ZodType<Payload>;
  /** Higher goes first. The default is 0. */
  readonly priority?: number;
  /** For one attempt. The default is 15 minutes. */
  readonly timeoutMs?: number;
  /** By default a failure is final. An attempt whose worker was killed is always repeated. */
  readonly retry?: RetryPolicy;
  /**
   * May run more than once, so it must be safe to repeat. Returning a `JobFailure` is like throwing
   * it.
   */
  run(context: JobContext<Payload>): MaybePromise<unknown>;
  /**
   * Both callbacks run once, in the transaction that records the outcome. `onError` runs after the
   * last attempt.
   */
  onComplete?(payload: Payload, tx: Transaction): Promise<unknown>;
  onError?(payload: Payload, error: JobError, tx: Transaction): Promise<unknown>;
}

/** Returns its argument. It exists only for type checking. */
export function defineJob<Payload = void>(job: Job<Payload>): Job<Payload> {
  return job;
}

export const MAX_MESSAGE_LENGTH = 2000;

/** Makes any message, such as an upstream service's, safe to store in a text or JSON column. */
export function toStorableText(message: string): string {
  return message.slice(0, MAX_MESSAGE_LENGTH).toWellFormed().replaceAll("\0", "");
}

export function toJobError(wrapped: unknown): JobError {
  const diskFull = asDiskFull(wrapped);
  if (diskFull) return { code: diskFull.code, message: diskFull.message, retryable: true };
  const message = toStorableText(String(serializeError(wrapped).message));
  const thrown = unwrapQueryError(wrapped);
  if (isJobFailure(thrown)) {
    return {
      code: toStorableText(String(thrown.code)),
      message,
      retryable: Boolean(thrown.retryable),
    };
  }
  // A retry does not fix a refused key or a bad request.
  if (thrown instanceof PublicError) {
    return { code: thrown.code, message, retryable: thrown.code !== "UPSTREAM_REFUSED" };
  }
  return { code: "UNEXPECTED", message, retryable: true };
}
