import { eq } from "drizzle-orm";
import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { type Day, dayNumber } from "../../platform/dates.ts";
import type { Logger } from "../../platform/logging/log.ts";
import { latestDay } from "../calendar/days.ts";
import { HistoryFetcher } from "../history/on-demand/history-fetcher.ts";
import { historyCoverage } from "../history/tables.ts";
import { INDEX_CODES } from "../index-types.ts";
import { DAYS_PER_CALL, IndexBarFetcher } from "../indices/bar-fetcher.ts";
import type { IngestionDependencies } from "../pipelines/dependencies.ts";
import { SourceFailures } from "../pipelines/source-failures.ts";
import type { MarketSource } from "../sources/source.ts";
import { stocks } from "../stocks/tables.ts";
import { loadItems } from "./load-items.ts";
import type { Estimate, Loader } from "./loader.ts";

/** A call returns 100 bars, and the next call repeats one of them. */
const NEW_BARS_PER_CALL = 99;
/**
 * Enough to reach KIS's rate limit, and few enough that other pipelines' calls do not wait long.
 */
const STOCKS_AT_ONCE = 5;
/** Each stock is also asked for its newest days, unless it was loaded this recently. */
const RECENT_DAYS = 7;

interface PendingStock {
  readonly code: string;
  readonly calls: number;
}

/** Loads each listed stock from KIS. KIS does not know delisted stocks, or old market caps. */
export class KisLoader implements Loader {
  constructor(
    private readonly source: MarketSource,
    private readonly callsPerSecond: number,
    private readonly dependencies: IngestionDependencies,
    private readonly log: Logger,
  ) {}

  async estimate(from: Day): Promise<Estimate> {
    const { db, calendar, availability } = this.dependencies;
    const range = { from, to: availability.lastFinalDay };
    const { total, pending } = await this.#stocksToLoad(from);
    let calls = pending.reduce((sum, stock) => sum + stock.calls, 0);
    const indices = new IndexBarFetcher(db, this.source, calendar);
    for (const code of INDEX_CODES) {
      for (const gap of await indices.missingRanges(code, range)) {
        calls += Math.ceil((dayNumber(gap.to) - dayNumber(gap.from) + 1) / DAYS_PER_CALL);
      }
    }
    return {
      source: "KIS",
      ...range,
      unit: "STOCK",
      total,
      done: total - pending.length,
      calls,
      seconds: Math.ceil(calls / this.callsPerSecond),
      // Only KRX has a daily quota to wait for.
      quotaWaits: 0,
      isQuotaUsedUp: false,
    };
  }

  async loadPrices(context: TaskContext): Promise<void> {
    const { db, calendar, availability } = this.dependencies;
    // Calls with the priority "bulk" wait while a user's request needs KIS.
    const fetcher = new HistoryFetcher(db, this.source, calendar, this.log, "bulk");
    const { total, pending } = await this.#stocksToLoad(context.date);
    await loadItems(
      {
        noun: "stocks",
        total,
        remaining: pending.map(({ code }) => code),
        batchSize: STOCKS_AT_ONCE,
        load: (codes) => fetcher.fetchMissing(codes, context.date, availability.lastFinalDay),
      },
      context,
    );
  }

  loadIndices(context: TaskContext): Promise<void> {
    return loadIndicesFromKis(this.source, this.dependencies, context);
  }

  async #stocksToLoad(from: Day): Promise<{ total: number; pending: PendingStock[] }> {
    const { db, store, stockList, availability } = this.dependencies;
    const to = availability.lastFinalDay;
    const listFailure = await stockList.whenCurrent();
    const listed = new Set((await store.listings.stocksOn(to)).map(({ code }) => code));
    if (listFailure && listed.size === 0) throw listFailure;
    // `fetched` is the range of days that KIS has already been asked for.
    const rows = await db
      .select({ code: stocks.code, listedOn: stocks.listedOn, fetched: historyCoverage })
      .from(stocks)
      .leftJoin(historyCoverage, eq(historyCoverage.code, stocks.code))
      .orderBy(stocks.code);
    const pending = rows.flatMap(({ code, listedOn, fetched }) => {
      if (!listed.has(code)) return [];
      const first = latestDay(from, listedOn);
      if (!fetched) return { code, calls: this.#callsBetween(first, to) };
      const isOutdated = dayNumber(to) - dayNumber(fetched.through) > RECENT_DAYS;
      const calls =
        (first < fetched.from ? this.#callsBetween(first, fetched.from) : 0) +
        (isOutdated ? this.#callsBetween(fetched.through, to) : 0);
      return calls > 0 ? { code, calls } : [];
    });
    return { total: listed.size, pending };
  }

  #callsBetween(from: Day, to: Day): number {
    const bars = this.dependencies.calendar.openDaysBetween(dayNumber(from), dayNumber(to));
    return Math.ceil((bars + 1) / NEW_BARS_PER_CALL);
  }
}

/** A failure is only logged, because the stocks are usable without the indices. */
export async function loadIndicesFromKis(
  source: MarketSource,
  { db, calendar, availability }: IngestionDependencies,
  context: TaskContext,
): Promise<void> {
  const fetcher = new IndexBarFetcher(db, source, calendar);
  const failures = new SourceFailures(context);
  const wanted = { from: context.date, to: availability.lastFinalDay };
  for (const code of INDEX_CODES) {
    for (const range of await fetcher.missingRanges(code, wanted)) {
      await fetcher.fetch(code, range, "bulk", context.signal).catch(failures.add);
    }
  }
}
