import { z } from "zod";
import type { Transaction } from "../../platform/database/transaction.ts";
import { HOUR_MS } from "../../platform/dates.ts";
import { systemCode } from "../../platform/errors.ts";
import { defineJob, type Job, type JobContext, JobFailure } from "../queue/job.ts";
import type { JobQueue } from "../queue/job-queue.ts";
import type { JobSettings } from "../settings.ts";
import { type DigestPayload, digestPayload, MailDigest } from "./digest.ts";
import { openMailer } from "./mailer.ts";

const message = z.object({
  subject: z.string(),
  text: z.string(),
  data: z.record(z.string(), z.unknown()),
});

export type Message = z.output<typeof message>;

const SEND_TIMEOUT_MS = 30_000;
/** Retries for about a day. */
const RETRY = { limit: 30, delayMs: 5000, maxDelayMs: HOUR_MS };

export type Mail = Pick<Message, "subject" | "text">;

/**
 * Composes a digest's mail. `revision` changes when a retry has more content than the previous
 * attempt.
 */
type Compose<Topic> = (topic: Topic, jobId: string) => Promise<Mail & { revision: number }>;

/** A channel for frequent messages. It has its own queues, so it never delays failure alerts. */
export interface EventChannel<Topic> {
  /** Calls the webhook, if there is one. */
  post(tx: Transaction, content: Message): Promise<void>;
  /** Batches the events of one topic into a few mails. Undefined without a mail server. */
  readonly digest: MailDigest<Topic> | undefined;
}

/** Notifies the operator by mail and webhook. Each message is a job, so failures are retried. */
export class Notifier {
  readonly #channels: Job<Message>[] = [];

  constructor(
    private readonly queue: JobQueue,
    private readonly settings: JobSettings,
  ) {
    if (settings.SMTP_URL) {
      this.#channels.push(
        this.#register("mail", message, ({ id, payload }) => this.#sendMail(id, payload)),
      );
    }
    if (settings.ALERT_WEBHOOK_URL) {
      this.#channels.push(
        this.#register("webhook", message, (context) => this.#callWebhook(context)),
      );
    }
  }

  /** Returns the ids of the jobs that will send it. */
  async send(tx: Transaction, content: Message): Promise<string[]> {
    const ids: string[] = [];
    for (const channel of this.#channels) ids.push(await this.queue.enqueue(tx, channel, content));
    return ids;
  }

  /** Must be called before the queue is started. */
  addEventChannel<Topic>(
    name: string,
    topic: z.ZodType<Topic>,
    compose: Compose<Topic>,
  ): EventChannel<Topic> {
    const { SMTP_URL, ALERT_WEBHOOK_URL } = this.settings;
    const sendDigest = async ({ id, payload }: JobContext<DigestPayload>): Promise<unknown> => {
      const mail = await compose(topic.parse(payload.topic), id);
      return this.#sendMail(`${id}.${mail.revision}`, mail);
    };
    const mail = SMTP_URL && this.#register(`${name}-mail`, digestPayload, sendDigest);
    const webhook =
      ALERT_WEBHOOK_URL &&
      this.#register(`${name}-webhook`, message, (context) => this.#callWebhook(context));
    return {
      digest: mail ? new MailDigest(this.queue, mail) : undefined,
      post: async (tx, content) => {
        if (webhook) await this.queue.enqueue(tx, webhook, content);
      },
    };
  }

  /**
   * Each channel has its own queue, so only a worker with the channel's settings takes its jobs.
   */
  #register<Payload>(
    name: string,
    payload: z.ZodType<Payload>,
    run: (context: JobContext<Payload>) => Promise<unknown>,
  ): Job<Payload> {
    return this.queue.register(
      defineJob({ name, queue: name, payload, timeoutMs: 2 * SEND_TIMEOUT_MS, retry: RETRY, run }),
    );
  }

  async #sendMail(id: string, { subject, text }: Mail): Promise<unknown> {
    const {
      SMTP_URL,
      ALERT_EMAIL_TO: to = [],
      ALERT_EMAIL_FROM: from = to[0] as string,
    } = this.settings;
    const mailer = await openMailer(SMTP_URL as string);
    // A crash just after sending causes a duplicate. The message id lets the mailbox drop it.
    const envelope = {
      from: { name: "Tickscan", address: from },
      to,
      messageId: `<${id}@tickscan>`,
    };
    return mailer.send({ ...envelope, subject: subject.replaceAll(/\p{Cc}/gu, " "), text });
  }

  async #callWebhook({
    id,
    payload: { subject, text, data },
    signal,
  }: JobContext<Message>): Promise<unknown> {
    const { request } = await import("undici");
    const url = new URL(this.settings.ALERT_WEBHOOK_URL as string);
    const basicAuth =
      url.username &&
      Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString("base64");
    const failureReason = await request(url, {
      method: "POST",
      headers: {
        "content-type": "application/json",
        "idempotency-key": id,
        ...(basicAuth && { authorization: `Basic ${basicAuth}` }),
      },
      body: JSON.stringify({ id, subject, text, ...data }),
      signal: AbortSignal.any([signal, AbortSignal.timeout(SEND_TIMEOUT_MS)]),
      reset: true,
    }).then(
      async ({ statusCode, body }) => {
        await body.dump();
        return statusCode < 300 ? undefined : `HTTP ${statusCode}`;
      },
      (error: unknown) => systemCode(error) ?? "no answer",
    );
    // The URL is left out, since it often contains a token.
    return (
      failureReason &&
      new JobFailure("NOT_SENT", `The webhook failed (${failureReason}). Check ALERT_WEBHOOK_URL.`)
    );
  }
}
