import { hostname } from "node:os";
import { eq } from "drizzle-orm";
import type { Job as Delivery } from "pg-boss";
import { notifySql } from "../../platform/database/bus.ts";
import { type Transaction, transact } from "../../platform/database/transaction.ts";
import { isLostConnection } from "../../platform/database-failures.ts";
import { MINUTE_MS } from "../../platform/dates.ts";
import { withLogIds } from "../../platform/logging/context.ts";
import type { Platform } from "../../platform/platform.ts";
import { jobAttempts, jobs } from "../tables.ts";
import { AttemptLog } from "./attempt-log.ts";
import { type Job, type JobError, JobFailure, NOT_RETRYABLE, toJobError } from "./job.ts";
import { isLatestAttemptOf, JOBS_CHANGED, type JobQueue, pgBossAdapter } from "./job-queue.ts";

const DEFAULT_TIMEOUT_MS = 15 * MINUTE_MS;
/** A job that loses its worker this many times fails, so that it cannot crash workers forever. */
const MAX_LOST_WORKERS = 5;
const WORKER_NAME = `${hostname()}:${process.pid}`;

/** The abort reason when this worker shuts down. */
export const INTERRUPTED = new JobFailure(
  "INTERRUPTED",
  "The worker was stopped. Another worker will run the job again.",
);
/** The abort reason when this attempt no longer owns its job. */
export const JOB_LOST = new JobFailure(
  "CANCELLED",
  "The job was cancelled or went to another worker.",
);
const WORKER_LOST: JobError = {
  code: "WORKER_LOST",
  message: "The worker died or lost the database.",
  retryable: true,
};

type JobRecord = typeof jobs.$inferSelect;

/**
 * One attempt to run a job, from claiming it to recording how it ended. A delivery is the pg-boss
 * message that gives the job to a worker.
 */
export class Attempt {
  readonly #controller = new AbortController();
  readonly #commitWork: ((tx: Transaction) => Promise<unknown>)[] = [];
  /** Set once the job is claimed. */
  record: JobRecord | undefined;

  constructor(
    readonly delivery: Delivery<{ jobId: string }>,
    private readonly queue: JobQueue,
    private readonly platform: Pick<Platform, "db" | "log" | "timers">,
  ) {}

  abort(reason: JobFailure): void {
    this.#controller.abort(reason);
  }

  /**
   * If this throws, nothing was recorded, and pg-boss delivers the job again when its heartbeat
   * stops.
   */
  async run(): Promise<void> {
    const record = await transact(this.platform.db, (tx) => this.#claim(tx));
    if (!record) return;
    this.record = record;
    // A pipeline's task is a job whose payload names its run.
    const { runId } = (record.payload ?? {}) as { runId?: number };
    await withLogIds({ jobId: record.id, runId, task: record.name }, () =>
      this.#runClaimed(record),
    );
  }

  async #runClaimed(record: JobRecord): Promise<void> {
    const log = new AttemptLog(record, this.platform);
    try {
      await this.#execute(record, log).finally(() => log.flush());
      await this.#recordOutcome(record, undefined);
    } catch (thrown) {
      if (thrown === JOB_LOST) return;
      // A lost connection is not the job's fault, so the job runs again soon and keeps its retries.
      if (isLostConnection(thrown) && this.delivery.retryCount < MAX_LOST_WORKERS - 1) throw thrown;
      const error = toJobError(thrown);
      if (error.code === "UNEXPECTED") {
        this.platform.log.error({ err: thrown }, "A job failed unexpectedly");
      }
      if (thrown !== INTERRUPTED) log.write(error.message, "ERROR");
      await log.flush();
      await this.#recordOutcome(record, error).catch((recordError: unknown) => {
        if (recordError !== JOB_LOST) throw recordError;
      });
    } finally {
      await log.close();
    }
  }

  async #claim(tx: Transaction): Promise<JobRecord | undefined> {
    const [record] = await tx
      .select()
      .from(jobs)
      .where(eq(jobs.id, this.delivery.data.jobId))
      .for("update");
    if (!record || record.finishedAt || record.deliveryId !== this.delivery.id) {
      await this.#finishDelivery(tx);
      return undefined;
    }
    if (record.status === "RUNNING") {
      await tx
        .update(jobAttempts)
        .set({ error: WORKER_LOST, finishedAt: new Date() })
        .where(isLatestAttemptOf(record));
    }
    const claimed = { status: "RUNNING" as const, attempts: record.attempts + 1 };
    await tx.update(jobs).set(claimed).where(eq(jobs.id, record.id));
    await tx.insert(jobAttempts).values({
      jobId: record.id,
      number: claimed.attempts,
      worker: WORKER_NAME,
      startedAt: new Date(),
    });
    await tx.$client.query(notifySql(JOBS_CHANGED));
    return { ...record, ...claimed };
  }

  async #execute(record: JobRecord, log: AttemptLog): Promise<void> {
    const job = this.queue.find(record.name);
    if (!job) throw new JobFailure("UNKNOWN_JOB", `This worker has no job named ${record.name}.`);
    if (this.delivery.retryCount >= MAX_LOST_WORKERS) {
      throw new JobFailure(
        "WORKER_LOST",
        `The job lost its worker ${MAX_LOST_WORKERS} times.`,
        NOT_RETRYABLE,
      );
    }
    const { signal } = this.#controller;
    signal.throwIfAborted();
    const timeoutMs = job.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    const timeout = this.platform.timers.after(timeoutMs, () =>
      this.abort(new JobFailure("TIMEOUT", `The job took longer than ${timeoutMs / 1000} s.`)),
    );
    const aborted = new Promise((_, reject) =>
      signal.addEventListener("abort", () => reject(signal.reason)),
    );
    const running = (async () =>
      job.run({
        id: record.id,
        payload: payloadOf(job, record),
        enqueuedAt: record.enqueuedAt,
        attempt: record.attempts,
        signal,
        log: log.write,
        atCommit: (work) => this.#commitWork.push(work),
      }))();
    // A job that ignores its signal is not waited for, and its result is not recorded.
    const result = await Promise.race([aborted, running]).finally(() => timeout.cancel());
    if (result instanceof Error) throw result;
  }

  async #recordOutcome(claimed: JobRecord, error: JobError | undefined): Promise<void> {
    await transact(this.platform.db, async (tx) => {
      const job = this.queue.find(claimed.name);
      if (!error) {
        for (const work of this.#commitWork) await work(tx);
      }
      const [record] = await tx.select().from(jobs).where(eq(jobs.id, claimed.id)).for("update");
      if (record?.status !== "RUNNING" || record.attempts !== claimed.attempts) throw JOB_LOST;
      const now = new Date();
      await tx.update(jobAttempts).set({ error, finishedAt: now }).where(isLatestAttemptOf(record));
      await this.#finishDelivery(tx);
      const redeliver = (delayMs: number): Promise<object> =>
        this.queue.deliver(tx, this.delivery.name, record.id, record.priority, delayMs);
      const update = (changes: Partial<JobRecord>): Promise<unknown> =>
        tx.update(jobs).set(changes).where(eq(jobs.id, record.id));

      if (!error) {
        await update({ status: "SUCCEEDED", error: null, finishedAt: now });
        await job?.onComplete?.(payloadOf(job, record), tx);
      } else if (error.code === INTERRUPTED.code) {
        await update(await redeliver(0));
      } else if (error.retryable && record.retriesLeft > 0) {
        const { delayMs = 0, maxDelayMs = 0 } = job?.retry ?? {};
        const counts = {
          error,
          retriesLeft: record.retriesLeft - 1,
          failures: record.failures + 1,
        };
        await update({
          ...counts,
          ...(await redeliver(Math.min(delayMs * 2 ** record.failures, maxDelayMs))),
        });
      } else {
        await update({ status: "FAILED", error, finishedAt: now });
        await job?.onError?.(record.payload, error, tx);
      }
      await tx.$client.query(notifySql(JOBS_CHANGED));
    });
  }

  #finishDelivery(tx: Transaction): Promise<unknown> {
    return this.queue.pgBoss.complete(this.delivery.name, this.delivery.id, null, {
      db: pgBossAdapter(tx.$client),
    });
  }
}

function payloadOf(job: Job<unknown>, { payload }: JobRecord): unknown {
  const parsed = job.payload?.safeParse(payload);
  if (parsed?.error) {
    throw new JobFailure(
      "BAD_PAYLOAD",
      "The job's payload does not fit its definition.",
      NOT_RETRYABLE,
    );
  }
  return parsed?.data;
}
