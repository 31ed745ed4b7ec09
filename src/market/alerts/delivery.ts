import { and, eq, inArray } from "drizzle-orm";
import { z } from "zod";
import type { EventChannel, Mail, Notifier } from "../../jobs/notify/notifier.ts";
import type { Database } from "../../platform/database/database.ts";
import type { Transaction } from "../../platform/database/transaction.ts";
import { seoulClock } from "../../platform/dates.ts";
import type { AlertEvent, AlertRule } from "./rules.ts";
import { alertEvents, alertRules } from "./tables.ts";

/**
 * The fields of a rule that a mail needs. They are copied, because the rule may be deleted before
 * the mail is sent.
 */
const mailedRule = z.object({
  id: z.number(),
  note: z.string().nullable(),
  screen: z.string().nullable(),
});

type MailedRule = z.output<typeof mailedRule>;

/** Delivers fired alerts. The webhook gets each one immediately; mail groups them by rule. */
export class AlertDelivery {
  readonly #channel: EventChannel<MailedRule>;

  constructor(db: Database, notifier: Notifier) {
    this.#channel = notifier.addEventChannel("alert", mailedRule, async (rule, jobId) => {
      const events = await db
        .select()
        .from(alertEvents)
        .where(and(eq(alertEvents.ruleId, rule.id), eq(alertEvents.mailJobId, jobId)))
        .orderBy(alertEvents.id);
      // `revision` tells a retried mail that has more events from the earlier attempt.
      return { ...composeMail(rule, events), revision: events.length };
    });
  }

  /** `tx` must have locked the rule's row. */
  async send(tx: Transaction, rule: AlertRule, events: readonly AlertEvent[]): Promise<void> {
    const { id, kind, note, screen } = rule;
    await this.#channel.post(tx, {
      ...composeMail(rule, events),
      data: {
        type: "alert.fired",
        ruleId: String(id),
        kind,
        note,
        events: events.map(({ code, date, value, message }) => ({ code, date, value, message })),
      },
    });
    // A digest is one mail that collects the rule's events until it is sent.
    const mailJobId = await this.#channel.digest?.add(tx, { id, note, screen }, rule.mailJobId);
    if (!mailJobId) return;
    const eventIds = events.map((event) => event.id);
    await tx.update(alertEvents).set({ mailJobId }).where(inArray(alertEvents.id, eventIds));
    await tx.update(alertRules).set({ mailJobId }).where(eq(alertRules.id, id));
  }
}

function composeMail({ note, screen }: MailedRule, events: readonly AlertEvent[]): Mail {
  const last = events.at(-1);
  const isRepeated = events.length > 1 && screen === null;
  const lines = events.map(({ firedAt, date, message }) =>
    isRepeated ? `${date} ${seoulClock(firedAt.getTime())} ${message}` : message,
  );
  const summary = isRepeated
    ? `${events.length} firings, the last: ${last?.message}`
    : `${events.length} stocks entered "${screen}"`;
  return {
    subject: `[Tickscan] ${events.length === 1 ? last?.message : summary}`,
    text: [...lines, ...(note ? ["", note] : []), ""].join("\n"),
  };
}
