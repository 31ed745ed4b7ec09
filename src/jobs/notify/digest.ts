import { eq } from "drizzle-orm";
import { z } from "zod";
import type { Transaction } from "../../platform/database/transaction.ts";
import { HOUR_MS, MINUTE_MS } from "../../platform/dates.ts";
import type { Job } from "../queue/job.ts";
import type { JobQueue } from "../queue/job-queue.ts";
import { jobs } from "../tables.ts";

/** The pause between mails doubles while new events keep arriving. */
const FIRST_PAUSE_MS = MINUTE_MS;
const MAX_PAUSE_MS = 30 * MINUTE_MS;
/**
 * New events are not added to a mail that has failed for longer, since few of its retries are left.
 */
const MAX_FAILING_MS = HOUR_MS;

export const digestPayload = z.object({ topic: z.unknown(), pauseMs: z.number() });

export type DigestPayload = z.output<typeof digestPayload>;

/**
 * Batches the events of one topic into a few mails (digests). A mail's text is composed when it is
 * sent.
 */
export class MailDigest<Topic> {
  constructor(
    private readonly queue: JobQueue,
    private readonly job: Job<DigestPayload>,
  ) {}

  /**
   * Returns the id of the job that will send the events stored by `tx`: the topic's previous job if
   * it is still queued, or else a new one. The caller must hold a lock on the topic.
   */
  async add(tx: Transaction, topic: Topic, previousId: string | null): Promise<string> {
    // The row lock keeps a worker from starting the job before the events are committed.
    const [previous] = previousId
      ? await tx.select().from(jobs).where(eq(jobs.id, previousId)).for("share")
      : [];
    if (!previous) return this.queue.enqueue(tx, this.job, { topic, pauseMs: FIRST_PAUSE_MS });
    const now = Date.now();
    const hasBeenFailingTooLong =
      previous.attempts > 0 && now - previous.enqueuedAt.getTime() > MAX_FAILING_MS;
    if (previous.status === "QUEUED" && !hasBeenFailingTooLong) return previous.id;

    const { pauseMs } = digestPayload.parse(previous.payload);
    const sinceLastMailMs = Math.max(0, now - (previous.finishedAt?.getTime() ?? now));
    const nextPauseMs =
      sinceLastMailMs > 2 * pauseMs ? FIRST_PAUSE_MS : Math.min(2 * pauseMs, MAX_PAUSE_MS);
    const delayMs = Math.max(0, pauseMs - sinceLastMailMs);
    return this.queue.enqueue(tx, this.job, { topic, pauseMs: nextPauseMs }, { delayMs });
  }
}
