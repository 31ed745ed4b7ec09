import { eq, gt, max, sql } from "drizzle-orm";
import type { Notifier } from "../../jobs/notify/notifier.ts";
import { JobFailure } from "../../jobs/queue/job.ts";
import { coalesced } from "../../platform/async.ts";
import type { Cache } from "../../platform/cache/cache.ts";
import { notifySql } from "../../platform/database/bus.ts";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { newestFirst, type PageSource } from "../../platform/database/paging.ts";
import {
  lockTransaction,
  type Transaction,
  transact,
} from "../../platform/database/transaction.ts";
import { addDays, type Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import { EventStream } from "../../platform/event-stream.ts";
import type { Platform } from "../../platform/platform.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { latestDay } from "../calendar/days.ts";
import { FIRST_DAY, type History } from "../history/history.ts";
import type { StreamableCheck } from "../live/streamable.ts";
import type { Screener } from "../screen/screener.ts";
import type { Quote } from "../types.ts";
import { AlertDelivery } from "./delivery.ts";
import { RuleError, type RuleInput, validateRuleInput } from "./rule-input.ts";
import {
  type AlertEvent,
  type AlertRule,
  type Evaluation,
  evaluateRule,
  isUsableForRules,
  mayFire,
  metBefore,
} from "./rules.ts";
import { findEntries } from "./screen-entries.ts";
import { alertEvents, alertRules } from "./tables.ts";

export const RULES_CHANGED = "alert-rules";
const ALERT_FIRED = "alert-events";
const MAX_RULES = 5000;
const AVERAGE_VOLUME_DAYS = 20;

export interface AlertDependencies extends Pick<Platform, "db" | "bus" | "log"> {
  readonly calendar: TradingCalendar;
  readonly history: History;
  readonly screener: Screener;
  readonly quotes: Cache<Quote | null>;
  /** Throws for a stock that is known to have no live prices. */
  readonly streamable: StreamableCheck;
  readonly notifier: Notifier;
}

type RuleState = Pick<AlertRule, "met" | "changedOn" | "changedAtVolume">;
type Firing = Pick<AlertEvent, "code" | "value" | "message">;

/**
 * Stores users' alert rules, and records and delivers each firing (each time that a rule's
 * condition is met).
 */
export class Alerts {
  readonly #streams = new Set<EventStream<AlertEvent>>();
  readonly #db: Database;
  readonly #delivery: AlertDelivery;
  #lastEventId: number | undefined;

  constructor(private readonly dependencies: AlertDependencies) {
    this.#db = dependencies.db;
    this.#delivery = new AlertDelivery(dependencies.db, dependencies.notifier);
  }

  /** Starts sending the alerts that any process fires to this server's subscribers. */
  startForwarding(): Promise<void> {
    return this.dependencies.bus.subscribe(ALERT_FIRED, this.#publishNewEvents);
  }

  rules(): Promise<AlertRule[]> {
    return this.#db.select().from(alertRules).orderBy(alertRules.id);
  }

  events(ruleId: number | undefined): PageSource<AlertEvent, number> {
    return newestFirst(
      this.#db,
      alertEvents,
      ruleId === undefined ? undefined : eq(alertEvents.ruleId, ruleId),
    );
  }

  stream(): EventStream<AlertEvent> {
    const stream = new EventStream<AlertEvent>();
    this.#streams.add(stream);
    stream.onEnd(() => this.#streams.delete(stream));
    return stream;
  }

  /**
   * Throws a `RuleError` for bad input. A condition that is already true does not fire; it must
   * first become false.
   */
  async create(input: RuleInput): Promise<AlertRule> {
    validateRuleInput(input);
    if ((await this.#db.$count(alertRules)) >= MAX_RULES) {
      throw new RuleError("INVALID", `A server can have ${MAX_RULES} alert rules at most.`);
    }
    const { kind, code = null, threshold = null, screen = null, note = null } = input;
    const repeat = input.repeat ?? "EVERY_CROSSING";
    const rule = { kind, code, threshold, screen, note, repeat, createdAt: new Date() };
    const { savedScreens } = this.dependencies.screener;
    if (screen !== null && (await savedScreens.find(screen))?.name !== screen) {
      throw new RuleError("NOT_FOUND", "No saved screen has that name.", "screen");
    }
    const state = code === null ? undefined : await this.#initialState(code, rule);
    const [created] = await this.#db
      .insert(alertRules)
      .values({ ...rule, ...state })
      .returning();
    await this.#db.$client.query(notifySql(RULES_CHANGED));
    return created as AlertRule;
  }

  /** Checks a new price rule's stock. Returns the rule's state, unless there is no fresh quote. */
  async #initialState(
    code: string,
    rule: Pick<AlertRule, "kind" | "threshold">,
  ): Promise<RuleState | undefined> {
    const { streamable, quotes, calendar } = this.dependencies;
    await streamable([code]).catch((error: unknown) => {
      const isUnknown = error instanceof PublicError && error.code === "NOT_FOUND";
      throw isUnknown ? new RuleError("NOT_FOUND", error.message, "code") : error;
    });
    const quote = await quotes.get(code).catch(() => null);
    const day = quote?.tradingDay ?? calendar.tradingDayAt(Date.now());
    const needsVolume = rule.kind === "VOLUME_SPIKE";
    const averageVolume = needsVolume ? await this.averageVolume(code, day) : undefined;
    if (needsVolume && !averageVolume) {
      const message = `A volume spike needs the last ${AVERAGE_VOLUME_DAYS} days of ${code}, with trades.`;
      throw new RuleError("INVALID", message, "code");
    }
    if (!quote || quote.stale) return undefined;
    if (!isUsableForRules(quote)) return stateAt(quote, null);
    return stateAt(quote, evaluateRule(rule, quote, averageVolume)?.met ?? false);
  }

  async delete(id: number): Promise<boolean> {
    const deleted = await this.#db.delete(alertRules).where(eq(alertRules.id, id)).returning();
    await this.#db.$client.query(notifySql(RULES_CHANGED));
    return deleted.length > 0;
  }

  /** The average volume of the 20 trading days before `day`. Undefined if too few are stored. */
  async averageVolume(code: string, day: Day): Promise<number | undefined> {
    const query = {
      interval: "DAY",
      adjusted: true,
      from: FIRST_DAY,
      to: addDays(day, -1),
      limit: AVERAGE_VOLUME_DAYS,
      fromEnd: true,
    } as const;
    const bars = (await this.dependencies.history.bars([code], query))[0]?.bars ?? [];
    const isRecent =
      bars.length === AVERAGE_VOLUME_DAYS &&
      (bars[0]?.date as Day) > addDays(day, -3 * AVERAGE_VOLUME_DAYS);
    return isRecent
      ? bars.reduce((sum, { volume }) => sum + Number(volume), 0) / AVERAGE_VOLUME_DAYS
      : undefined;
  }

  /**
   * Records that a rule's condition changed at this quote, and fires if it became true. Every
   * server sees the same quotes and calls this, so a change is ignored unless it is newer than the
   * recorded one.
   */
  recordChange(id: number, quote: Quote, evaluation: Evaluation): Promise<void> {
    return transact(this.#db, async (tx) => {
      const rule = await lockRule(tx, id);
      if (!rule) return;
      const isNewDay = rule.changedOn === null || quote.tradingDay > rule.changedOn;
      if (
        !isNewDay &&
        (quote.tradingDay < (rule.changedOn as Day) || quote.volume <= (rule.changedAtVolume ?? 0n))
      ) {
        return;
      }
      await tx.update(alertRules).set(stateAt(quote, evaluation.met)).where(eq(alertRules.id, id));
      if (!evaluation.met || metBefore(rule, quote) !== false) return;
      const { rows } = await tx.execute<{ name: string | null }>(
        sql`select name from stocks where code = ${quote.code}`,
      );
      const message = `${stockLabel(quote.code, rows[0]?.name)} ${evaluation.describe()}${quote.source === "SIMULATED" ? " (simulated)" : ""}.`;
      await this.#fire(tx, rule, quote.tradingDay, [
        { code: quote.code, value: evaluation.value, message },
      ]);
    });
  }

  /**
   * Fires for the stocks that entered a watched screen on `date`, and returns how many. It is safe
   * to repeat. If a rule fails, the other rules are still checked, and then this throws.
   */
  async checkScreens(date: Day): Promise<number> {
    const { screener, log } = this.dependencies;
    const rules = await this.#db
      .select()
      .from(alertRules)
      .where(eq(alertRules.kind, "SCREEN_ENTRY"))
      .orderBy(alertRules.id);
    if (rules.length === 0) return 0;
    // An old day that a backfill adds later must not fire.
    const latest = await screener.resolveDay(undefined);
    if (latest.date !== null && date < latest.date) return 0;
    let fired = 0;
    const failures: string[] = [];
    for (const rule of rules) {
      try {
        fired += await this.#checkScreen(rule, date);
      } catch (err) {
        log.error({ err, rule: rule.id }, "A screen rule could not be checked");
        const cause = err instanceof PublicError ? err.message : "See the server's log.";
        failures.push(`Rule ${rule.id} (screen "${rule.screen}"): ${cause}`);
      }
    }
    if (failures.length > 0) {
      const summary = `${failures.length} of ${rules.length} screen rules could not be checked.`;
      throw new JobFailure("RULES_FAILED", `${summary} ${failures[0]}`);
    }
    return fired;
  }

  async #checkScreen(rule: AlertRule, date: Day): Promise<number> {
    const saved = await this.dependencies.screener.savedScreens.find(rule.screen as string);
    if (!saved || !mayFire(rule, date)) return 0;
    const { rows, simulated } = await findEntries(this.dependencies, saved, date);
    if (rows.length === 0) return 0;
    const suffix = simulated ? " (simulated)" : "";
    const firings = rows.map(({ code, name, rank, value }) => {
      const entry = `${stockLabel(code, name)} entered the screen "${saved.name}" on ${date}`;
      const position = rank === null ? "" : ` at rank ${rank}`;
      return { code, value: value("CLOSE"), message: `${entry}${position}${suffix}.` };
    });
    return transact(this.#db, async (tx) => {
      const current = await lockRule(tx, rule.id);
      return current ? this.#fire(tx, current, date, firings) : 0;
    });
  }

  /** `tx` must have locked the rule's row, so that `repeat` is enforced across servers. */
  async #fire(
    tx: Transaction,
    rule: AlertRule,
    date: Day,
    firings: readonly Firing[],
  ): Promise<number> {
    if (!mayFire(rule, date)) return 0;
    // With this lock, ids commit in order, so a reader that continues after its last id misses no
    // event.
    await lockTransaction(tx.$client, LOCKS.alerts);
    const firedAt = new Date();
    const events = await tx
      .insert(alertEvents)
      .values(
        firings.map((firing) => ({ ...firing, ruleId: rule.id, kind: rule.kind, date, firedAt })),
      )
      .onConflictDoNothing()
      .returning();
    if (events.length === 0) return 0;
    const lastFiredOn = latestDay(date, rule.lastFiredOn);
    await tx.update(alertRules).set({ lastFiredOn }).where(eq(alertRules.id, rule.id));
    await this.#delivery.send(tx, rule, events);
    await tx.$client.query(notifySql(ALERT_FIRED));
    // A `ONCE` rule is now finished, so the servers can stop watching its stock.
    if (rule.repeat === "ONCE") await tx.$client.query(notifySql(RULES_CHANGED));
    return events.length;
  }

  readonly #publishNewEvents = coalesced(async () => {
    this.#lastEventId ??=
      (await this.#db.select({ id: max(alertEvents.id) }).from(alertEvents))[0]?.id ?? 0;
    const events = await this.#db
      .select()
      .from(alertEvents)
      .where(gt(alertEvents.id, this.#lastEventId))
      .orderBy(alertEvents.id);
    for (const event of events) {
      this.#lastEventId = event.id;
      for (const stream of this.#streams) stream.push(event);
    }
  });
}

async function lockRule(tx: Transaction, id: number): Promise<AlertRule | undefined> {
  const [rule] = await tx.select().from(alertRules).where(eq(alertRules.id, id)).for("update");
  return rule;
}

function stateAt({ tradingDay, volume }: Quote, met: boolean | null): RuleState {
  return { met, changedOn: tradingDay, changedAtVolume: volume };
}

function stockLabel(code: string, name: string | null | undefined): string {
  return name ? `${name} (${code})` : code;
}
