import { z } from "zod";
import type { Transaction } from "../../platform/database/transaction.ts";
import { HOUR_MS } from "../../platform/dates.ts";
import { systemCode } from "../../platform/errors.ts";
import { defineJob, type Job, type JobContext, JobFailure } from "../queue/job.ts";
import type { JobQueue } from "../queue/job-queue.ts";
import type { JobSettings } from "../settings.ts";
import { openMailer } from "./mailer.ts";

const message = z.object({ subject: z.string(), text: z.string(), data: z.record(z.string(), z.unknown()) });

export type Message = z.output<typeof message>;

const SEND_TIMEOUT_MS = 30_000;
/** About a day of trying. */
const RETRY = { limit: 30, delayMs: 5000, maxDelayMs: HOUR_MS };

/** Tells the operator, by mail and webhook. Each is a job, so one that cannot be sent is tried again. */
export class Notifier {
  readonly #channels: Job<Message>[] = [];

  constructor(
    private readonly queue: JobQueue,
    private readonly settings: JobSettings,
  ) {
    // A queue for each, so that only a worker that has the channel's settings takes its jobs.
    const add = (name: string, run: (context: JobContext<Message>) => Promise<unknown>): void => {
      this.#channels.push(
        queue.register(
          defineJob({
            name,
            queue: name,
            payload: message,
            timeoutMs: 2 * SEND_TIMEOUT_MS,
            retry: RETRY,
            run,
          }),
        ),
      );
    };
    if (settings.SMTP_URL) add("mail", (context) => this.#mail(context));
    if (settings.ALERT_WEBHOOK_URL) add("webhook", (context) => this.#post(context));
  }

  /** Returns the ids of the jobs that will send it. */
  async send(tx: Transaction, content: Message): Promise<string[]> {
    const ids: string[] = [];
    for (const channel of this.#channels) ids.push(await this.queue.enqueue(tx, channel, content));
    return ids;
  }

  async #mail({ id, payload: { subject, text } }: JobContext<Message>): Promise<unknown> {
    const { SMTP_URL, ALERT_EMAIL_TO: to = [], ALERT_EMAIL_FROM: from = to[0] as string } = this.settings;
    const mailer = await openMailer(SMTP_URL as string);
    // The id lets a mailbox drop the copy that a crash just after sending would cause.
    const envelope = { from: { name: "Tickscan", address: from }, to, messageId: `<${id}@tickscan>` };
    return mailer.send({ ...envelope, subject: subject.replaceAll(/\p{Cc}/gu, " "), text });
  }

  async #post({ id, payload: { subject, text, data }, signal }: JobContext<Message>): Promise<unknown> {
    const { request } = await import("undici");
    const url = new URL(this.settings.ALERT_WEBHOOK_URL as string);
    const login =
      url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString("base64");
    const outcome = await request(url, {
      method: "POST",
      headers: {
        "content-type": "application/json",
        "idempotency-key": id,
        ...(login && { authorization: `Basic ${login}` }),
      },
      body: JSON.stringify({ id, subject, text, ...data }),
      signal: AbortSignal.any([signal, AbortSignal.timeout(SEND_TIMEOUT_MS)]),
      reset: true,
    }).then(
      async ({ statusCode, body }) =>
        (await body.dump()) ?? (statusCode < 300 ? undefined : `HTTP ${statusCode}`),
      (error: unknown) => systemCode(error) ?? "no answer",
    );
    // The address is left out, since it often holds a token.
    return outcome && new JobFailure("NOT_SENT", `The webhook failed (${outcome}). Check ALERT_WEBHOOK_URL.`);
  }
}
