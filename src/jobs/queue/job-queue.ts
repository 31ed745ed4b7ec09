import { randomUUID } from "node:crypto";
import { and, eq, inArray, isNull, sql } from "drizzle-orm";
import type pg from "pg";
import { type Db, PgBoss } from "pg-boss";
import { notifySql } from "../../platform/database/bus.ts";
import type { Database } from "../../platform/database/database.ts";
import { type Transaction, transact } from "../../platform/database/transaction.ts";
import type { Platform } from "../../platform/platform.ts";
import { jobAttempts, jobs } from "../tables.ts";
import type { Job, JobError } from "./job.ts";

/** The topic on which all processes are notified of a change to any job. */
export const JOBS_CHANGED = "jobs";
/** The minimum that pg-boss allows. A killed worker's job is redelivered after about this long. */
export const HEARTBEAT_SECONDS = 10;
/** How often pg-boss looks for deliveries whose worker has died. */
const SUPERVISE_SECONDS = 3;
const TWO_WEEKS_SECONDS = 14 * 86_400;

export interface EnqueueOptions {
  readonly priority?: number;
  readonly delayMs?: number;
  /** False makes a failure final, whatever the job's policy. */
  readonly retry?: boolean;
}

/** Lets pg-boss run its statements on our pool, or inside one of our transactions. */
export function pgBossAdapter(client: pg.Pool | pg.ClientBase): Db {
  return { executeSql: (text, values) => client.query(text, values) };
}

/**
 * Registers this process's job definitions, and enqueues and cancels jobs. A job is a row of our
 * own table. A delivery is the message in the pg-boss library that gives it to a worker.
 */
export class JobQueue {
  readonly pgBoss: PgBoss;
  /** Looks up a job whose name is not registered. */
  findFallback: (name: string) => Job<unknown> | undefined = () => undefined;
  readonly #db: Database;
  readonly #jobs = new Map<string, Job<unknown>>();

  constructor({ db, log }: Pick<Platform, "db" | "log">) {
    this.#db = db;
    this.pgBoss = new PgBoss({
      db: pgBossAdapter(db.$client),
      // We use our own scheduler, because every missed trading day must run, not only the last.
      schedule: false,
      superviseIntervalSeconds: SUPERVISE_SECONDS,
      monitorIntervalSeconds: SUPERVISE_SECONDS,
    });
    this.pgBoss.on("error", (err) => log.warn({ err }, "The job queue's upkeep failed"));
  }

  get queues(): string[] {
    return [...new Set([...this.#jobs.values()].map(({ queue }) => queue))];
  }

  register<Payload>(job: Job<Payload>): Job<Payload> {
    if (this.#jobs.has(job.name)) throw new Error(`Two jobs are named ${job.name}`);
    this.#jobs.set(job.name, job as Job<unknown>);
    return job;
  }

  find(name: string): Job<unknown> | undefined {
    return this.#jobs.get(name) ?? this.findFallback(name);
  }

  /** The known queues that have a delivery due. One statement, however many queues there are. */
  async dueQueues(): Promise<string[]> {
    const { rows } = await this.#db.$client.query<{ queue: string }>(
      `select queue from unnest($1::text[]) as queue
       where exists (select from pgboss.job where name = queue and state < 'active' and start_after <= now())`,
      [this.queues],
    );
    return rows.map(({ queue }) => queue);
  }

  /** Must be called after every job is registered. */
  async start(): Promise<void> {
    await this.pgBoss.start();
    for (const queue of this.queues) {
      // pg-boss only redelivers after a crash. The worker handles timeouts and retries.
      await this.pgBoss.createQueue(queue, {
        heartbeatSeconds: HEARTBEAT_SECONDS,
        retryLimit: 1000,
        expireInSeconds: TWO_WEEKS_SECONDS,
        retentionSeconds: 100 * TWO_WEEKS_SECONDS,
        deleteAfterSeconds: 3600,
      });
    }
    await transact(this.#db, (tx) => this.#redeliverOrphans(tx));
  }

  /** Sends a new delivery for each unfinished job that has none, as after a backup is restored. */
  async #redeliverOrphans(tx: Transaction): Promise<void> {
    const undelivered = sql`not exists (select from pgboss.job delivery where delivery.id = jobs.delivery_id)`;
    const orphans = await tx
      .select()
      .from(jobs)
      .where(and(isNull(jobs.finishedAt), undelivered))
      .for("update", { skipLocked: true });
    for (const { id, name, priority, dueAt } of orphans) {
      const queue = this.find(name)?.queue;
      if (queue) {
        await tx
          .update(jobs)
          .set(await this.deliver(tx, queue, id, priority, dueAt.getTime() - Date.now()))
          .where(eq(jobs.id, id));
      }
    }
  }

  close(): Promise<void> {
    return this.pgBoss.stop({ graceful: false });
  }

  /** The job exists if and only if `tx` commits. Returns its id. */
  async enqueue<Payload>(
    tx: Transaction,
    job: Job<Payload>,
    payload: Payload,
    options: EnqueueOptions = {},
  ): Promise<string> {
    const id = randomUUID();
    const priority = options.priority ?? job.priority ?? 0;
    await tx.insert(jobs).values({
      id,
      name: job.name,
      payload: job.payload?.parse(payload) ?? null,
      priority,
      retriesLeft: options.retry === false ? 0 : (job.retry?.limit ?? 0),
      enqueuedAt: new Date(),
      ...(await this.deliver(tx, job.queue, id, priority, options.delayMs ?? 0)),
    });
    return id;
  }

  /** Sends a delivery (a pg-boss job), and returns the values to store in the job's row. */
  async deliver(
    tx: Transaction,
    queue: string,
    jobId: string,
    priority: number,
    delayMs: number,
  ): Promise<{ status: "QUEUED"; deliveryId: string; dueAt: Date }> {
    const deliveryId = randomUUID();
    const startAfter = delayMs > 0 ? delayMs / 1000 : undefined;
    await this.pgBoss.send(
      queue,
      { jobId },
      { id: deliveryId, priority, startAfter, db: pgBossAdapter(tx.$client) },
    );
    await tx.$client.query(notifySql(JOBS_CHANGED));
    return { status: "QUEUED", deliveryId, dueAt: new Date(Date.now() + delayMs) };
  }

  /** Cancels the unfinished jobs. Their workers abort their signals, and no callback runs. */
  async cancel(tx: Transaction, ids: readonly string[]): Promise<void> {
    const error: JobError = {
      code: "CANCELLED",
      message: "The job was cancelled.",
      retryable: false,
    };
    const ended = { error, finishedAt: new Date() };
    await tx
      .update(jobs)
      .set({ status: "CANCELLED", ...ended })
      .where(and(inArray(jobs.id, ids), isNull(jobs.finishedAt)));
    await tx
      .update(jobAttempts)
      .set(ended)
      .where(and(inArray(jobAttempts.jobId, ids), isNull(jobAttempts.finishedAt)));
    await tx.$client.query(notifySql(JOBS_CHANGED));
  }
}

/** An SQL condition that matches the job's latest attempt. */
export function isLatestAttemptOf(job: {
  readonly id: string;
  readonly attempts: number;
}): ReturnType<typeof and> {
  return and(eq(jobAttempts.jobId, job.id), eq(jobAttempts.number, job.attempts));
}
