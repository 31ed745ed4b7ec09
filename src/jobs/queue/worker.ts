import { inArray } from "drizzle-orm";
import { coalesced } from "../../platform/async.ts";
import type { Platform } from "../../platform/platform.ts";
import type { Timer } from "../../platform/timer-wheel.ts";
import { jobs } from "../tables.ts";
import { Attempt, INTERRUPTED, JOB_LOST } from "./attempt.ts";
import { HEARTBEAT_SECONDS, JOBS_CHANGED, type JobQueue } from "./job-queue.ts";

/**
 * New jobs are announced through PostgreSQL's NOTIFY. Polling finds the jobs whose delay has
 * passed.
 */
const POLL_MS = 1000;
const HEARTBEAT_INTERVAL_MS = (HEARTBEAT_SECONDS * 1000) / 4;

/**
 * Runs queued jobs, a limited number from each queue at a time. It receives them as deliveries,
 * which are messages of the pg-boss library.
 */
export class Worker {
  readonly #running = new Map<Attempt, Promise<void>>();
  readonly #timers: Timer[] = [];
  #closed = false;
  #failing = false;

  constructor(
    private readonly queue: JobQueue,
    private readonly platform: Platform,
    private readonly concurrency: number,
  ) {}

  async start(): Promise<void> {
    const { timers, bus } = this.platform;
    this.#timers.push(
      timers.every(POLL_MS, this.#poll),
      timers.every(HEARTBEAT_INTERVAL_MS, () => this.#sendHeartbeats()),
    );
    await bus.subscribe(JOBS_CHANGED, this.#poll);
  }

  /** Requeues the running jobs, so that another worker can take them at once. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#poll();
    for (const attempt of this.#running.keys()) attempt.abort(INTERRUPTED);
    await Promise.all(this.#running.values());
    for (const timer of this.#timers) timer.cancel();
  }

  readonly #poll = coalesced(async () => {
    if (this.#closed) return;
    try {
      await this.#abortLostAttempts();
      for (const name of await this.queue.dueQueues()) await this.#fetch(name);
      this.#failing = false;
    } catch (err) {
      if (!this.#failing) this.platform.log.warn({ err }, "The worker cannot reach its jobs");
      this.#failing = true;
    }
  });

  async #fetch(name: string): Promise<void> {
    const batchSize =
      this.concurrency -
      [...this.#running.keys()].filter(({ delivery }) => delivery.name === name).length;
    if (batchSize <= 0) return;
    for (const delivery of await this.queue.pgBoss.fetch<{ jobId: string }>(name, { batchSize })) {
      const attempt = new Attempt(delivery, this.queue, this.platform);
      const running = attempt
        .run()
        .catch((err: unknown) =>
          this.platform.log.error(
            { err },
            "A job's outcome could not be recorded; it will run again",
          ),
        )
        .finally(() => {
          this.#running.delete(attempt);
          void this.#poll();
        });
      this.#running.set(attempt, running);
    }
  }

  /** Aborts the attempts whose job was cancelled, deleted or claimed by another worker. */
  async #abortLostAttempts(): Promise<void> {
    const claimed = [...this.#running.keys()].flatMap((attempt) =>
      attempt.record ? { attempt, ...attempt.record } : [],
    );
    if (claimed.length === 0) return;
    const rows = await this.platform.db
      .select({ id: jobs.id, status: jobs.status, attempts: jobs.attempts })
      .from(jobs)
      .where(
        inArray(
          jobs.id,
          claimed.map(({ id }) => id),
        ),
      );
    for (const { attempt, id, attempts } of claimed) {
      const row = rows.find((candidate) => candidate.id === id);
      if (!row || row.status === "CANCELLED" || row.attempts !== attempts) {
        attempt.abort(JOB_LOST);
      }
    }
  }

  /** Does not wait, so that a heartbeat on a dead connection does not delay the next one. */
  #sendHeartbeats(): void {
    for (const { delivery } of this.#running.keys()) {
      // One missed heartbeat does no harm, and `#poll` reports an unreachable database.
      this.queue.pgBoss.touch(delivery.name, delivery).catch(() => {});
    }
  }
}
