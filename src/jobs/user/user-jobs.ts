import { z } from "zod";
import type { ModuleName } from "../../graphql/access.ts";
import type { Transaction } from "../../platform/database/transaction.ts";
import { type Day, seoulDay } from "../../platform/dates.ts";
import { SetupError } from "../../platform/errors.ts";
import type { Jobs } from "../jobs.ts";
import type * as engine from "../pipelines/pipeline.ts";
import { JobFailure, NOT_RETRYABLE } from "../queue/failure.ts";
import type { JobContext as AttemptContext, Job as QueuedJob, RetryPolicy } from "../queue/job.ts";
import { runCommand } from "./command.ts";
import type { EnqueueOptions, Job, Pipeline, Task, TaskContext } from "./definitions.ts";
import type { Definition } from "./load.ts";
import { type Execute, queryFor } from "./query.ts";
import { toStrictJson } from "./strict-json.ts";
import { assertEnqueueOptions } from "./validate.ts";

export interface UserJobsOptions {
  /** The enabled modules. A definition is ignored unless its module (`subject`) is among them. */
  readonly subjects: readonly ModuleName[];
  /** Undefined when the market module is disabled. */
  readonly calendar?: { isOpen(date: Day): boolean; tradingDayAt(time: number): Day };
  readonly execute: Execute;
}

/** The payload is kept as JSON text, so that it comes back exactly as it was given. */
const storedPayload = z.object({
  json: z.string().optional(),
  /** For `onError`. */
  error: z.object({ code: z.string(), message: z.string(), retryable: z.boolean() }).optional(),
});

type StoredPayload = z.output<typeof storedPayload>;

/**
 * Converts users' definitions to pipelines and jobs of the engine (the `Jobs` class). Each gets its
 * own queue, because a worker takes jobs only from the queues that it knows.
 */
export class UserJobs {
  readonly #jobs = new Map<string, QueuedJob<StoredPayload>>();

  constructor(
    private readonly engine: Jobs,
    private readonly options: UserJobsOptions,
  ) {}

  /** Must be called after the built-in pipelines are added, and before the engine starts. */
  add(definitions: readonly Definition[]): void {
    const enabled = definitions.filter((definition) =>
      this.options.subjects.includes(pipelineOrJobOf(definition).subject),
    );
    this.#checkNames(enabled);
    for (const definition of enabled) {
      if ("job" in definition) {
        this.#addJob(definition.job);
      } else {
        this.engine.addPipeline(this.#toPipeline(definition.pipeline, definition.origin));
      }
    }
    for (const definition of enabled) {
      if ("pipeline" in definition) {
        this.#checkDependencies([definition.pipeline.name], definition.origin);
      }
    }
  }

  /** Checks the arguments now, and returns the step that enqueues the job and gives its id. */
  prepareEnqueue(
    job: Pick<Job, "name">,
    payload: unknown,
    options: EnqueueOptions = {},
  ): (tx: Transaction) => Promise<string> {
    const queued = this.#jobs.get(job?.name);
    if (!queued) {
      const message = `No job named ${job?.name} is loaded. Export it from PIPELINES_DIR, or give it to startServer.`;
      throw new JobFailure("UNKNOWN_JOB", message, NOT_RETRYABLE);
    }
    assertEnqueueOptions(options);
    const json = toStrictJson(payload, "the payload");
    return (tx) => this.engine.queue.enqueue(tx, queued, { json }, options);
  }

  #checkNames(definitions: readonly Definition[]): void {
    const owners = new Map(
      [...this.engine.runner.pipelines.keys(), ...this.engine.runner.reservedNames].map((name) => [
        name,
        "a built-in pipeline",
      ]),
    );
    for (const definition of definitions) {
      const { name } = pipelineOrJobOf(definition);
      const owner = owners.get(name);
      if (owner) {
        throw new SetupError(
          `${definition.origin}: The name ${name} is already taken by ${owner}.`,
        );
      }
      owners.set(name, definition.origin);
    }
  }

  /**
   * Checks for unknown pipelines and cycles, following `after` from the last pipeline of `path`. A
   * cycle that does not include the first pipeline is reported by a later call.
   */
  #checkDependencies(path: readonly [string, ...string[]], origin: string): void {
    const { pipelines, reservedNames } = this.engine.runner;
    const [first] = path;
    for (const earlier of pipelines.get(path.at(-1) ?? first)?.after ?? []) {
      if (earlier === first) {
        throw new SetupError(`${origin}: Pipelines form a cycle: ${[...path, first].join(" → ")}`);
      }
      if (path.length === 1 && !pipelines.has(earlier)) {
        const known = [...pipelines.keys()].join(", ");
        const problem = reservedNames.has(earlier)
          ? "needs a source's key that is not set"
          : "is not a pipeline";
        throw new SetupError(
          `${origin}: ${first} comes after ${earlier}, which ${problem}. The pipelines are: ${known}.`,
        );
      }
      if (!path.includes(earlier)) this.#checkDependencies([...path, earlier], origin);
    }
  }

  #toPipeline(pipeline: Pipeline, origin: string): engine.Pipeline {
    const {
      name,
      description = "",
      subject,
      tasks,
      schedules = [],
      after,
      tradingDaysOnly,
      concurrency,
    } = pipeline;
    const calendar = tradingDaysOnly ? this.options.calendar : undefined;
    if (tradingDaysOnly && !calendar) {
      throw new SetupError(`${origin}: tradingDaysOnly needs the market in MODULES.`);
    }
    const isSkipped = (date: Day): boolean => calendar?.isOpen(date) === false;
    const dateAt = (due: number): Day | undefined =>
      isSkipped(seoulDay(due)) ? undefined : seoulDay(due);
    return {
      name,
      description,
      subject,
      after,
      concurrency,
      queue: `pipeline-${name}`,
      tasks: Object.fromEntries(
        Object.entries(tasks).map(([key, task]) => [key, this.#toTask(task, pipeline)]),
      ),
      schedules: schedules.map((schedule) => ({ ...schedule, dateAt })),
      skipReason: (date) => (isSkipped(date) ? `The market is closed on ${date}.` : undefined),
      defaultDate: () => calendar?.tradingDayAt(Date.now()) ?? seoulDay(Date.now()),
    };
  }

  #toTask(task: Task, pipeline: Pipeline): engine.Task {
    const { description = "", after, timeoutMs } = task;
    const common = { description, after, timeoutMs, retry: this.#retryOf(task) };
    if ("sql" in task && task.sql) return { ...common, sql: task.sql };
    if ("command" in task && task.command) {
      return {
        ...common,
        run: (context) =>
          runCommand(task.command, { ...task.env, TICKSCAN_DATE: context.date }, context),
      };
    }
    return {
      ...common,
      run: (context) =>
        "run" in task && task.run({ ...this.#contextOf(context, pipeline), date: context.date }),
    };
  }

  /** A callback is a job of its own, so that it survives a crash and cannot undo the outcome. */
  #addJob(job: Job): void {
    const { queue } = this.engine;
    const name = `job-${job.name}`;
    const common = {
      queue: name,
      payload: storedPayload,
      timeoutMs: job.timeoutMs,
      retry: this.#retryOf(job),
    };
    const contextOf = (context: AttemptContext<StoredPayload>) => {
      const { json } = context.payload;
      return {
        ...this.#contextOf(context, job),
        payload: json === undefined ? undefined : JSON.parse(json),
      };
    };
    const onComplete = queue.register({
      ...common,
      name: `${name}:onComplete`,
      run: (context) => job.onComplete?.(contextOf(context)),
    });
    const onError = queue.register({
      ...common,
      name: `${name}:onError`,
      run: (context) =>
        context.payload.error &&
        job.onError?.({ ...contextOf(context), error: context.payload.error }),
    });
    const queued = queue.register({
      ...common,
      name,
      run: (context) => job.run(contextOf(context)),
      onComplete: job.onComplete && ((payload, tx) => queue.enqueue(tx, onComplete, payload)),
      onError:
        job.onError && ((payload, error, tx) => queue.enqueue(tx, onError, { ...payload, error })),
    });
    this.#jobs.set(job.name, queued);
  }

  #retryOf({ retry = {} }: Task | Job): RetryPolicy {
    const defaults = this.engine.defaultRetry;
    const {
      limit = defaults.limit,
      delayMs = Math.min(defaults.delayMs, retry.maxDelayMs ?? Number.POSITIVE_INFINITY),
    } = retry;
    return {
      limit,
      delayMs,
      maxDelayMs: retry.maxDelayMs ?? Math.max(defaults.maxDelayMs, delayMs),
    };
  }

  #contextOf(
    { signal, log, atCommit }: Pick<AttemptContext<unknown>, "signal" | "log" | "atCommit">,
    owner: Pipeline | Job,
  ): Omit<TaskContext, "date"> {
    return {
      signal,
      log,
      query: queryFor(this.options.execute, owner, { signal, log }),
      enqueue: (job, payload, options) => atCommit(this.prepareEnqueue(job, payload, options)),
    };
  }
}

function pipelineOrJobOf(definition: Definition): Pipeline | Job {
  return "job" in definition ? definition.job : definition.pipeline;
}
