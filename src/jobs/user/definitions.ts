import type { JobError } from "../queue/failure.ts";

// The types of users' pipelines and jobs. docs/jobs.md describes them; validate.ts checks them.

/**
 * The module whose scopes see and control a pipeline or job. It also limits what `query` may do.
 */
type ModuleName = "market" | "imaging";

interface Limits {
  /** For one attempt. The default is 2 hours for a task, and 15 minutes for a job. */
  readonly timeoutMs?: number;
  /** Each pause is twice the last, up to `maxDelayMs`. Defaults come from the `RETRY_` settings. */
  readonly retry?: {
    readonly limit?: number;
    readonly delayMs?: number;
    readonly maxDelayMs?: number;
  };
}

export interface EnqueueOptions {
  /** Among jobs of one name, higher goes first. The default is 0. */
  readonly priority?: number;
  readonly delayMs?: number;
}

interface Context {
  /** Aborts on a timeout, a cancellation from any process, or a shutdown. */
  readonly signal: AbortSignal;
  /** Writes to the run's log and the process's log. Never log secrets or patient data. */
  log(message: string, level?: "INFO" | "WARN" | "ERROR"): void;
  /**
   * Runs a GraphQL query or mutation with the module's admin scope. Returns `data`, or throws a
   * `JobFailure`.
   */
  // biome-ignore lint/suspicious/noExplicitAny: only the caller knows the shape of its document
  query<Data = any>(document: string, variables?: Readonly<Record<string, unknown>>): Promise<Data>;
  /**
   * Enqueues a job when this attempt succeeds, so that a repeated attempt does not enqueue it
   * twice.
   */
  enqueue<Payload>(job: Job<Payload>, payload: Payload, options?: EnqueueOptions): void;
}

export interface TaskContext extends Context {
  /** The day that the run processes, as `YYYY-MM-DD`. It may differ from today. */
  readonly date: string;
}

export interface JobContext<Payload> extends Context {
  readonly payload: Payload;
}

interface TaskBase extends Limits {
  readonly description?: string;
  /** The tasks that must have succeeded first. */
  readonly after?: readonly string[];
}

interface FunctionTask extends TaskBase {
  /** Runs again when a worker dies, so it must be safe to repeat. */
  run(context: TaskContext): unknown;
}

interface SqlTask extends TaskBase {
  /** One statement, in which `$1` is the run's date. It takes effect exactly once. */
  readonly sql: string;
}

interface CommandTask extends TaskBase {
  /**
   * A program and its arguments, run without a shell. It finds the run's date in `TICKSCAN_DATE`.
   */
  readonly command: readonly string[];
  /** Added to its environment, which has none of the server's settings. */
  readonly env?: Readonly<Record<string, string>>;
}

export type Task = FunctionTask | SqlTask | CommandTask;

interface Schedule {
  readonly name: string;
  /**
   * Cron is read in Seoul time. An interval and a delay count from when the schedule was first
   * seen.
   */
  readonly timing:
    | { readonly cron: string }
    | { readonly everyMs: number }
    | { readonly onceAfterMs: number };
  /**
   * Whether every scheduled time missed during downtime or a pause is run. By default only the
   * latest is run.
   */
  readonly catchUp?: boolean;
}

/** A graph of tasks that runs for one day at a time. */
export interface Pipeline {
  readonly name: string;
  readonly description?: string;
  readonly subject: ModuleName;
  readonly tasks: Readonly<Record<string, Task>>;
  /** Each starts a run for the day, in Seoul, of its scheduled time. */
  readonly schedules?: readonly Schedule[];
  /** This pipeline runs after each successful run of these pipelines, for the same day. */
  readonly after?: readonly string[];
  /** Skips the days on which the market is closed. */
  readonly tradingDaysOnly?: boolean;
  /** How many tasks of one run may be in progress at once. The default is 4. */
  readonly concurrency?: number;
}

/** Work that is done once for each payload that is enqueued. A payload is stored as JSON. */
export interface Job<Payload = unknown> extends Limits {
  readonly name: string;
  readonly subject: ModuleName;
  /** Runs again when a worker dies, so it must be safe to repeat. So must the callbacks. */
  run(context: JobContext<Payload>): unknown;
  onComplete?(context: JobContext<Payload>): unknown;
  /** Runs after the last attempt has failed. */
  onError?(context: JobContext<Payload> & { readonly error: JobError }): unknown;
}

/** Returns its argument. It exists only for type checking. */
export function definePipeline(pipeline: Pipeline): Pipeline {
  return pipeline;
}

/** Returns its argument. It exists only for type checking. */
export function defineJob<Payload = void>(job: Job<Payload>): Job<Payload> {
  return job;
}
