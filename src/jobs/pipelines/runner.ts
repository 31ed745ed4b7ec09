import { and, eq, inArray, ne, sql } from "drizzle-orm";
import { z } from "zod";
import { notifySql } from "../../platform/database/bus.ts";
import type { Database } from "../../platform/database/database.ts";
import type { Transaction } from "../../platform/database/transaction.ts";
import { addDays, type Day, HOUR_MS } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import {
  defineJob,
  type Job,
  type JobContext,
  type JobError,
  JobFailure,
  NOT_RETRYABLE,
  type RetryPolicy,
} from "../queue/job.ts";
import { JOBS_CHANGED, type JobQueue } from "../queue/job-queue.ts";
import {
  backfills,
  type RunStatus,
  runs,
  runTasks,
  type TaskStatus,
  type Trigger,
} from "../tables.ts";
import { orderTasks, type Pipeline, type Task } from "./pipeline.ts";
import { runSql } from "./sql-task.ts";

/** A backfill's tasks wait for other runs, whose priority is 0. */
const BACKFILL_PRIORITY = -1;

export type Run = typeof runs.$inferSelect;
export type Backfill = typeof backfills.$inferSelect;

export interface StartOptions {
  readonly trigger: Trigger;
  readonly retry?: boolean;
  readonly parentId?: number;
  readonly backfillId?: number;
}

const DEFAULT_CONCURRENCY = 4;
/** Fetching the whole market from KIS's paper trading service takes nearly an hour. */
const DEFAULT_TASK_TIMEOUT_MS = 2 * HOUR_MS;
const taskPayload = z.object({ runId: z.number() });

type TaskPayload = z.output<typeof taskPayload>;

/**
 * Starts each run's tasks in dependency order. Each step happens in the transaction that records
 * the end of a task, with the run's row locked, so a crash can neither lose nor repeat a step.
 */
export class Runner {
  readonly pipelines = new Map<string, Pipeline>();
  /**
   * The names of built-in pipelines that the current settings turn off. Users may not use them.
   */
  readonly reservedNames = new Set<string>();

  constructor(
    private readonly db: Database,
    private readonly queue: JobQueue,
    private readonly defaultRetry: RetryPolicy,
    private readonly onFailure: (
      tx: Transaction,
      run: Run,
      task: string,
      error: JobError,
    ) => Promise<void>,
  ) {
    queue.findFallback = (name) => this.#missingTask(name);
  }

  add(pipeline: Pipeline): void {
    orderTasks(pipeline);
    this.pipelines.set(pipeline.name, pipeline);
    for (const [name, task] of Object.entries(pipeline.tasks)) {
      this.queue.register(this.#jobOf(pipeline, name, task));
    }
  }

  pipeline(name: string): Pipeline {
    const pipeline = this.pipelines.get(name);
    if (pipeline) return pipeline;
    if (this.reservedNames.has(name)) {
      const message = `${name} needs the key of its source, which is not set. See docs/configuration.md.`;
      throw new PublicError("NOT_FOUND", message);
    }
    throw new PublicError(
      "NOT_FOUND",
      `No pipeline has that name. There are: ${[...this.pipelines.keys()].join(", ")}.`,
    );
  }

  /** Starts a run. If one is already running for that pipeline and day, returns that one. */
  async start(
    tx: Transaction,
    name: string,
    date: Day,
    options: StartOptions,
  ): Promise<{ run: Run; started: boolean }> {
    const pipeline = this.pipeline(name);
    const skipReason = pipeline.skipReason?.(date);
    const now = new Date();
    const outcome = skipReason
      ? ({ status: "SKIPPED", message: skipReason, finishedAt: now } as const)
      : ({ status: "RUNNING" } as const);
    const values = { retry: true, ...options, pipeline: name, date, startedAt: now, ...outcome };
    const [run] = await tx.insert(runs).values(values).onConflictDoNothing().returning();
    if (!run) {
      const [running] = await tx
        .select()
        .from(runs)
        .where(and(eq(runs.pipeline, name), eq(runs.date, date), eq(runs.status, "RUNNING")))
        .for("update");
      return running ? { run: running, started: false } : this.start(tx, name, date, options);
    }
    const status: TaskStatus = skipReason ? "SKIPPED" : "PENDING";
    await tx.insert(runTasks).values(
      Object.keys(pipeline.tasks).map((task) => ({
        runId: run.id,
        name: task,
        status,
        jobIds: [],
      })),
    );
    if (!skipReason) await this.#advance(tx, run);
    return { run, started: true };
  }

  async cancel(tx: Transaction, id: number): Promise<void> {
    // A finishing task locks its job and then the run. The same order here avoids a deadlock.
    const cancelJobs = async (): Promise<void> => {
      const tasks = await tx.select().from(runTasks).where(eq(runTasks.runId, id));
      await this.queue.cancel(
        tx,
        tasks.flatMap(({ jobIds }) => jobIds),
      );
    };
    await cancelJobs();
    const run = await this.#lockRun(tx, id);
    if (run.status !== "RUNNING") throw new PublicError("CONFLICT", "The run has already ended.");
    // A task may have started another job before the run was locked.
    await cancelJobs();
    await tx
      .update(runTasks)
      .set({ status: "CANCELLED" })
      .where(and(eq(runTasks.runId, id), inArray(runTasks.status, ["PENDING", "STARTED"])));
    await this.#finish(tx, run, "CANCELLED");
  }

  /** Resumes a failed or cancelled run, keeping the tasks that succeeded. */
  async retry(tx: Transaction, id: number): Promise<void> {
    const run = await this.#lockRun(tx, id);
    if (run.status !== "FAILED" && run.status !== "CANCELLED") {
      throw new PublicError("CONFLICT", "Only a failed or cancelled run can be retried.");
    }
    const otherRunCount = await tx.$count(
      runs,
      and(eq(runs.pipeline, run.pipeline), eq(runs.date, run.date), eq(runs.status, "RUNNING")),
    );
    if (otherRunCount > 0) {
      throw new PublicError("CONFLICT", "Another run for that day is under way.");
    }
    await tx
      .update(runs)
      .set({ status: "RUNNING", resumed: true, message: null, finishedAt: null })
      .where(eq(runs.id, id));
    await tx
      .update(runTasks)
      .set({ status: "PENDING" })
      .where(and(eq(runTasks.runId, id), ne(runTasks.status, "SUCCEEDED")));
    await tx.update(backfills).set({ status: "RUNNING" }).where(this.#isBackfillWaitingFor(run));
    await this.#advance(tx, run);
  }

  /**
   * Runs the pipeline for each day of a range, in order. An unfinished backfill of the same range
   * resumes where it stopped.
   */
  async backfill(
    tx: Transaction,
    name: string,
    from: Day,
    to: Day,
    retry: boolean,
  ): Promise<number> {
    // This throws if the pipeline is unknown.
    this.pipeline(name);
    await tx.execute(sql`lock table backfills in share row exclusive mode`);
    const isSameRange = and(
      eq(backfills.pipeline, name),
      eq(backfills.from, from),
      eq(backfills.to, to),
      ne(backfills.status, "SUCCEEDED"),
    );
    const [unfinished] = await tx.select().from(backfills).where(isSameRange);
    if (unfinished?.status === "RUNNING") return unfinished.id;
    const [backfill] = unfinished
      ? await tx.update(backfills).set({ retry }).where(eq(backfills.id, unfinished.id)).returning()
      : await tx
          .insert(backfills)
          .values({
            pipeline: name,
            from,
            to,
            current: from,
            status: "RUNNING",
            retry,
            startedAt: new Date(),
          })
          .returning();
    await this.#continueBackfill(tx, backfill as Backfill, (backfill as Backfill).current);
    return (backfill as Backfill).id;
  }

  /** The days of a range that are not skipped. */
  daysToRun(name: string, from: Day, to: Day): Day[] {
    const pipeline = this.pipelines.get(name);
    const days: Day[] = [];
    for (let day = from; day <= to; day = addDays(day, 1)) {
      if (!pipeline?.skipReason?.(day)) days.push(day);
    }
    return days;
  }

  #jobOf(pipeline: Pipeline, name: string, task: Task): Job<TaskPayload> {
    return defineJob({
      name: `${pipeline.name}.${name}`,
      queue: pipeline.queue,
      payload: taskPayload,
      timeoutMs: task.timeoutMs ?? DEFAULT_TASK_TIMEOUT_MS,
      retry: task.retry ?? this.defaultRetry,
      run: (context) => this.#runTask(task, context),
      onComplete: ({ runId }, tx) => this.#endTask(tx, runId, name, undefined),
      onError: ({ runId }, error, tx) => this.#endTask(tx, runId, name, error),
    });
  }

  /**
   * Returns a job that fails, for a task that only another version of the pipeline has. Its run
   * must fail, and not hang or succeed.
   */
  #missingTask(jobName: string): Job<TaskPayload> | undefined {
    const [pipelineName = "", ...rest] = jobName.split(".");
    const pipeline = this.pipelines.get(pipelineName);
    const name = rest.join(".");
    const run = (): JobFailure =>
      new JobFailure(
        "UNKNOWN_TASK",
        `This worker's version of ${pipelineName} has no task named ${name}.`,
      );
    return pipeline && this.#jobOf(pipeline, name, { description: "", run });
  }

  async #runTask(
    task: Task,
    { payload: { runId }, attempt, signal, log, atCommit }: JobContext<TaskPayload>,
  ): Promise<unknown> {
    const [row] = await this.db
      .select()
      .from(runs)
      .leftJoin(backfills, eq(backfills.id, runs.backfillId))
      .where(eq(runs.id, runId));
    if (!row) return new JobFailure("NOT_FOUND", "The run is gone.", NOT_RETRYABLE);
    const { date, pipeline, resumed, retry, trigger } = row.runs;
    if ("sql" in task) {
      const timeoutMs = task.timeoutMs ?? DEFAULT_TASK_TIMEOUT_MS;
      return atCommit((tx) =>
        runSql(this.db, tx.$client, { sql: task.sql, date, timeoutMs, signal }),
      );
    }
    return task.run({
      runId,
      date,
      lastDate: (row.backfills && this.daysToRun(pipeline, date, row.backfills.to).at(-1)) || date,
      isRetry: resumed || attempt > 1,
      isTriggered: trigger === "PIPELINE",
      signal,
      log,
      atCommit,
      trigger: (other) =>
        atCommit((tx) =>
          this.start(tx, other, date, { trigger: "PIPELINE", parentId: runId, retry }),
        ),
    });
  }

  async #lockRun(tx: Transaction, id: number): Promise<Run> {
    const [run] = await tx.select().from(runs).where(eq(runs.id, id)).for("no key update");
    if (!run) throw new PublicError("NOT_FOUND", "No run has that id.");
    return run;
  }

  async #endTask(
    tx: Transaction,
    runId: number,
    name: string,
    error: JobError | undefined,
  ): Promise<void> {
    const run = await this.#lockRun(tx, runId);
    await this.#updateTask(tx, run, name, { status: error ? "FAILED" : "SUCCEEDED" });
    if (error) {
      await tx
        .update(runs)
        .set({ message: `${name}: ${error.message}` })
        .where(eq(runs.id, runId));
      await this.onFailure(tx, run, name, error);
    }
    await this.#advance(tx, run);
  }

  /** Marks tasks whose dependencies failed, starts ready tasks, and ends a finished run. */
  async #advance(tx: Transaction, run: Run): Promise<void> {
    const pipeline = this.pipeline(run.pipeline);
    const rows = await tx.select().from(runTasks).where(eq(runTasks.runId, run.id));
    const statuses = new Map(rows.map(({ name, status }) => [name, status]));
    let activeCount = rows.filter(({ status }) => status === "STARTED").length;
    for (const name of new Set([...orderTasks(pipeline), ...statuses.keys()])) {
      if (statuses.get(name) !== "PENDING") continue;
      const upstreamStatuses = (pipeline.tasks[name]?.after ?? []).map(
        (other) => statuses.get(other) ?? "SUCCEEDED",
      );
      if (upstreamStatuses.some((status) => status === "FAILED" || status === "UPSTREAM_FAILED")) {
        statuses.set(name, "UPSTREAM_FAILED");
        await this.#updateTask(tx, run, name, { status: "UPSTREAM_FAILED" });
      } else if (
        upstreamStatuses.every((status) => status === "SUCCEEDED") &&
        activeCount < (pipeline.concurrency ?? DEFAULT_CONCURRENCY)
      ) {
        activeCount++;
        const job = this.queue.find(`${run.pipeline}.${name}`) as Job<TaskPayload>;
        const priority = run.backfillId === null ? 0 : BACKFILL_PRIORITY;
        const jobId = await this.queue.enqueue(
          tx,
          job,
          { runId: run.id },
          { retry: run.retry, priority },
        );
        const jobIds = [...(rows.find((row) => row.name === name)?.jobIds ?? []), jobId];
        await this.#updateTask(tx, run, name, { status: "STARTED", jobIds });
      }
    }
    if (activeCount === 0) {
      await this.#finish(
        tx,
        run,
        [...statuses.values()].includes("FAILED") ? "FAILED" : "SUCCEEDED",
      );
    }
  }

  async #updateTask(
    tx: Transaction,
    run: Run,
    name: string,
    changes: { status: TaskStatus; jobIds?: string[] },
  ): Promise<void> {
    await tx
      .update(runTasks)
      .set(changes)
      .where(and(eq(runTasks.runId, run.id), eq(runTasks.name, name)));
  }

  async #finish(tx: Transaction, run: Run, status: RunStatus): Promise<void> {
    await tx.update(runs).set({ status, finishedAt: new Date() }).where(eq(runs.id, run.id));
    const waiting = await tx
      .update(backfills)
      .set({ status })
      .where(and(this.#isBackfillWaitingFor(run), eq(backfills.status, "RUNNING")))
      .returning();
    if (status === "SUCCEEDED") {
      for (const backfill of waiting) {
        await this.#continueBackfill(tx, backfill, addDays(run.date, 1));
      }
    }
    await tx.$client.query(notifySql(JOBS_CHANGED));
  }

  /** Matches the unfinished backfills that wait for this run's day, whoever started the run. */
  #isBackfillWaitingFor({ pipeline, date }: Run): ReturnType<typeof and> {
    return and(
      eq(backfills.pipeline, pipeline),
      eq(backfills.current, date),
      ne(backfills.status, "SUCCEEDED"),
    );
  }

  async #continueBackfill(
    tx: Transaction,
    { id, pipeline, to, retry }: Backfill,
    from: Day,
  ): Promise<void> {
    const [current] = this.daysToRun(pipeline, from, to);
    await tx
      .update(backfills)
      .set(current ? { status: "RUNNING", current } : { status: "SUCCEEDED" })
      .where(eq(backfills.id, id));
    if (current) {
      await this.start(tx, pipeline, current, { trigger: "BACKFILL", backfillId: id, retry });
    }
  }
}
