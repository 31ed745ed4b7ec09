import { setTimeout as sleep } from "node:timers/promises";
import { between } from "drizzle-orm";
import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../jobs/queue/job.ts";
import { addDays, type Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import { unique } from "../../platform/lists.ts";
import { latestDay } from "../calendar/days.ts";
import { LAST_DAY } from "../history/history.ts";
import { INDEX_CODES } from "../index-types.ts";
import { readIndexAuthorities } from "../indices/read-bars.ts";
import { lastPublishedDay } from "../pipelines/availability.ts";
import { describeCompleteness, isComplete } from "../pipelines/completeness.ts";
import type { IngestionDependencies } from "../pipelines/dependencies.ts";
import { IndexFetch } from "../pipelines/index-fetch.ts";
import { FIRST_DAY_ON_KRX, KrxFetch } from "../pipelines/krx-fetch.ts";
import { INDEX_SERVICES } from "../sources/krx/indices.ts";
import { DAILY_QUOTA, type KrxClient } from "../sources/krx/krx-client.ts";
import { MARKETS } from "../types.ts";
import { loadIndicesFromKis } from "./kis-loader.ts";
import { loadItems } from "./load-items.ts";
import type { Estimate, Loader } from "./loader.ts";
import { loadedDays } from "./tables.ts";

/** One call for each market, and on most days one for a listing that has changed. */
const CALLS_PER_DAY = MARKETS.length + 1;
/** An assumption: a second for KRX to answer, and a second to store the day. */
const SECONDS_PER_DAY = 2;
/** A load leaves this much of the quota for the daily ingestion. */
const RESERVED_CALLS = 200;
const QUOTA_POLL_MS = 2000;
/** The indices need an approval of their own. Without it, every day fails. */
const MAX_FAILED_INDEX_DAYS = 3;

/** Loads the whole market from KRX, oldest day first. Delisted stocks are included. */
export class KrxLoader implements Loader {
  constructor(
    private readonly krx: KrxClient,
    private readonly dependencies: IngestionDependencies,
  ) {}

  async estimate(from: Day): Promise<Estimate> {
    const days = this.#tradingDays(from);
    const remainingDays = (await this.#unloadedDays(days)).length;
    // `source` is KIS, if it is configured. The indices then come from it, and not from KRX.
    const indexDays = this.dependencies.source ? [] : await this.#daysWithoutIndices(days);
    const calls = remainingDays * CALLS_PER_DAY + indexDays.length * INDEX_SERVICES.length;
    const callsToday = await this.#usableCalls();
    return {
      source: "KRX",
      from: latestDay(from, FIRST_DAY_ON_KRX),
      to: lastPublishedDay(this.dependencies.calendar),
      unit: "DAY",
      total: days.length,
      done: days.length - remainingDays,
      calls,
      seconds: remainingDays * SECONDS_PER_DAY + indexDays.length,
      quotaWaits: Math.ceil(Math.max(0, calls - callsToday) / (DAILY_QUOTA - RESERVED_CALLS)),
      isQuotaUsedUp: callsToday === 0,
    };
  }

  async loadPrices(context: TaskContext): Promise<void> {
    const days = this.#tradingDays(context.date);
    const fetch = new KrxFetch(this.krx, this.dependencies.store, warningsOnly(context));
    const load = async (batch: readonly Day[]): Promise<Map<Day, Error>> => {
      const errors = new Map<Day, Error>();
      for (const day of batch) {
        await this.#waitForQuota(context);
        await this.#loadDay(day, fetch).catch((error: unknown) => {
          if (!(error instanceof PublicError || error instanceof JobFailure)) throw error;
          errors.set(day, error);
        });
      }
      return errors;
    };
    const remaining = await this.#unloadedDays(days);
    await loadItems({ noun: "days", total: days.length, remaining, batchSize: 1, load }, context);
  }

  async loadIndices(context: TaskContext): Promise<void> {
    const { source } = this.dependencies;
    // KIS needs far fewer calls.
    if (source) return loadIndicesFromKis(source, this.dependencies, context);
    let consecutiveFailures = 0;
    for (const date of await this.#daysWithoutIndices(this.#tradingDays(context.date))) {
      await this.#waitForQuota(context);
      const dayContext = { ...context, ...warningsOnly(context), date, lastDate: LAST_DAY };
      await new IndexFetch(this.dependencies, dayContext).run();
      const hasFailed = (await this.#daysWithoutIndices([date])).length > 0;
      consecutiveFailures = hasFailed ? consecutiveFailures + 1 : 0;
      if (consecutiveFailures === MAX_FAILED_INDEX_DAYS) {
        return context.log("The other days of the indices are left for a later load.", "WARN");
      }
    }
  }

  async #loadDay(date: Day, fetch: KrxFetch): Promise<void> {
    const { db, store } = this.dependencies;
    await store.days.record(date);
    const fetches = await Promise.allSettled(
      MARKETS.map((market) => fetch.fetchMarketInSequence(date, market)),
    );
    await store.staging.validate(date);
    await store.staging.load(date);
    const failed = fetches.find((outcome) => outcome.status === "rejected");
    if (failed) throw failed.reason;
    const result = await store.days.checkCompleteness(date, await store.listings.stocksOn(date), {
      final: true,
    });
    if (!isComplete(result)) {
      throw new JobFailure("INCOMPLETE", describeCompleteness(result, { final: true }));
    }
    await db.insert(loadedDays).values({ date }).onConflictDoNothing();
  }

  async #waitForQuota({ signal, log }: TaskContext): Promise<void> {
    signal.throwIfAborted();
    if ((await this.#usableCalls()) > 0) return;
    log("Today's calls to KRX are used up. The load goes on at midnight in Seoul.", "WARN");
    while ((await this.#usableCalls()) === 0) await sleep(QUOTA_POLL_MS, undefined, { signal });
  }

  async #usableCalls(): Promise<number> {
    return Math.max(0, (await this.krx.callsLeft()) - RESERVED_CALLS);
  }

  #tradingDays(from: Day): Day[] {
    const { calendar } = this.dependencies;
    const last = lastPublishedDay(calendar);
    const days: Day[] = [];
    for (let day = latestDay(from, FIRST_DAY_ON_KRX); day <= last; day = addDays(day, 1)) {
      if (calendar.isOpen(day)) days.push(day);
    }
    return days;
  }

  async #unloadedDays(days: readonly Day[]): Promise<Day[]> {
    const rows = await this.dependencies.db
      .select()
      .from(loadedDays)
      .where(between(loadedDays.date, days[0] ?? LAST_DAY, LAST_DAY));
    const loaded = new Set(rows.map(({ date }) => date));
    return days.filter((day) => !loaded.has(day));
  }

  /** The days on which some index has no bar. */
  async #daysWithoutIndices(days: readonly Day[]): Promise<Day[]> {
    const range = { from: days[0] ?? LAST_DAY, to: days.at(-1) ?? LAST_DAY };
    const lacking: Day[] = [];
    for (const code of INDEX_CODES) {
      const stored = await readIndexAuthorities(this.dependencies.db, code, range);
      lacking.push(...days.filter((day) => !stored.has(day)));
    }
    return unique(lacking).sort();
  }
}

/** Thousands of days would each add several ordinary lines to the run's log. */
function warningsOnly({ signal, log }: TaskContext): Pick<TaskContext, "signal" | "log"> {
  return {
    signal,
    log: (message, level = "INFO") => {
      if (level !== "INFO") log(message, level);
    },
  };
}
