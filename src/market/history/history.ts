import { and, between, eq, gte, inArray, lte, max, min, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { PageSource } from "../../platform/database/paging.ts";
import { transact } from "../../platform/database/transaction.ts";
import { addDays, type Day, isDay, seoulDay } from "../../platform/dates.ts";
import { unique } from "../../platform/lists.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { MarketSource } from "../sources/source.ts";
import { STOCK_CODE } from "../types.ts";
import { type DetailRequest, fillDetails } from "./bar-details.ts";
import { type Bar, type BarQuery, BarReader, type Interval } from "./bar-reader.ts";
import { type Gap, readGaps, type StockRange } from "./gaps.ts";
import { EARLIEST_DAY, HistoryFetcher } from "./on-demand/history-fetcher.ts";
import { markStale, type RefreshOptions, refreshDerived } from "./refresh.ts";
import {
  adjustmentEvents,
  adjustmentOverrides,
  dailyBars,
  historyCoverage,
  staleHistory,
} from "./tables.ts";

export const FIRST_DAY: Day = "1900-01-01";
export const LAST_DAY: Day = "2999-12-31";

/** Rounded up, so that a range of this many days for each bar always contains enough bars. */
const CALENDAR_DAYS_PER_BAR: Readonly<Record<Interval, number>> = { DAY: 1.6, WEEK: 7, MONTH: 31 };
/** Extra bars that are fetched before a range, so that its indicators have converged. */
const WARM_UP_BARS = 300;

export type StoredEvent = typeof adjustmentEvents.$inferSelect;

export interface BarAnswer {
  readonly bars: Bar[];
  /** The error, if the source failed to supply missing bars. */
  readonly failure: Error | undefined;
  /** Days with a likely but unconfirmed split. These bars are not adjusted for them. */
  readonly suspected: readonly Day[];
  /** The gaps (trading days without a bar) inside the range asked for or an indicator's window. */
  readonly gaps: readonly Gap[];
}

export type CountAnswer = Pick<BarAnswer, "failure"> & { readonly count: number };

const NO_DETAILS: DetailRequest = { indicators: [], extras: false };

/**
 * Reads stored bars and the data derived from them, such as events (splits and similar corporate
 * actions) and indicators. Each read first recalculates derived data that is stale (out of date).
 */
export class History {
  readonly #reader: BarReader;
  readonly #fetcher: HistoryFetcher;

  constructor(
    private readonly db: Database,
    source: MarketSource,
    private readonly calendar: TradingCalendar,
    log: Logger,
  ) {
    this.#reader = new BarReader(db);
    this.#fetcher = new HistoryFetcher(db, source, calendar, log);
  }

  refresh(options?: RefreshOptions): Promise<number> {
    return refreshDerived(this.db, this.calendar, options);
  }

  async staleCount(): Promise<number> {
    return this.db.$count(staleHistory);
  }

  /**
   * Fetches missing bars and refreshes derived data. Returns an error for each stock that is still
   * incomplete.
   */
  async complete(
    codes: readonly string[],
    from: Day = EARLIEST_DAY,
    to?: Day,
  ): Promise<Map<string, Error>> {
    const failures = await this.#fetcher.fetchMissing(codes, from, to);
    await this.refresh({ codes });
    return failures;
  }

  /** Everything is read at once, so the caller must limit the number of stocks and bars. */
  async bars(
    wanted: readonly string[],
    query: BarQuery,
    details = NO_DETAILS,
  ): Promise<BarAnswer[]> {
    const codes = unique(wanted);
    const failures = await this.complete(codes, firstDayToFetch(query, 0), query.to);
    // The warm-up bars are fetched separately, so that their failure does not lose the others.
    const completed = codes.filter((code) => !failures.has(code));
    const warmUpFailures =
      details.indicators.length > 0
        ? await this.complete(completed, firstDayToFetch(query, WARM_UP_BARS), query.to)
        : undefined;
    const isAffectedByEvents = query.adjusted || details.extras || details.indicators.length > 0;
    const [adjustments, suspected] = await Promise.all([
      this.#reader.adjustments(codes),
      isAffectedByEvents ? this.#reader.suspectedEvents(codes) : undefined,
    ]);
    const pages = await this.#reader.read(codes, query, adjustments);
    const nonEmptyPages = pages.filter((bars) => bars.length > 0);
    await fillDetails(this.db, this.calendar, query.interval, nonEmptyPages, adjustments, details);
    const ranges = codes.map((code, index) => rangeCovered(code, pages[index] ?? [], query));
    const gaps = await readGaps(this.db, this.calendar, ranges);
    return wanted.map((code) => {
      const index = codes.indexOf(code);
      const bars = pages[index] ?? [];
      const first = bars[0] ? earliestInputDay(bars[0]) : LAST_DAY;
      const days = (suspected?.get(code) ?? [])
        .map(({ date }) => date)
        .filter((date) => date > first);
      const failure =
        failures.get(code) ?? (bars.length > 0 ? warmUpFailures?.get(code) : undefined);
      return { bars, failure, suspected: days, gaps: gaps[index] ?? [] };
    });
  }

  async count(codes: readonly string[], query: BarQuery): Promise<CountAnswer[]> {
    const failures = await this.complete(codes, firstDayToFetch(query, 0), query.to);
    const counts = await this.#reader.count(codes, query);
    return codes.map((code, index) => ({ count: counts[index] ?? 0, failure: failures.get(code) }));
  }

  async events(filter: {
    readonly code?: string | null;
    readonly from?: Day | null;
    readonly to?: Day | null;
    readonly statuses?: readonly StoredEvent["status"][] | null;
  }): Promise<PageSource<StoredEvent, [Day, string]>> {
    await this.refresh({ codes: filter.code ? [filter.code] : undefined });
    const { code, date, status } = adjustmentEvents;
    const matches = and(
      filter.code ? eq(code, filter.code) : undefined,
      gte(date, filter.from ?? FIRST_DAY),
      lte(date, filter.to ?? LAST_DAY),
      filter.statuses ? inArray(status, filter.statuses) : undefined,
    );
    return {
      keyOf: (event) => [event.date, event.code],
      isKey: (key) => Array.isArray(key) && isDay(String(key[0])) && STOCK_CODE.test(key[1]),
      fetch: ({ limit, after }) =>
        this.db
          .select()
          .from(adjustmentEvents)
          .where(and(matches, after && sql`(${date}, ${code}) > (${after[0]}, ${after[1]})`))
          .orderBy(date, code)
          .limit(limit),
      count: () => this.db.$count(adjustmentEvents, matches),
    };
  }

  /**
   * Whether bars are stored both before `date` and on or after it. Only then can an event on that
   * day have an effect.
   */
  async hasBarsAround(code: string, date: Day): Promise<boolean> {
    const [stored] = await this.db
      .select({ first: min(dailyBars.date), last: max(dailyBars.date) })
      .from(dailyBars)
      .where(eq(dailyBars.code, code));
    return (stored?.first ?? LAST_DAY) < date && (stored?.last ?? FIRST_DAY) >= date;
  }

  /**
   * A number sets the day's event, null removes it, and "derived" restores the event that the bars
   * show.
   */
  async overrideEvent(
    code: string,
    date: Day,
    factor: number | null | "derived",
  ): Promise<StoredEvent | undefined> {
    await transact(this.db, async (tx) => {
      await tx
        .delete(adjustmentOverrides)
        .where(and(eq(adjustmentOverrides.code, code), eq(adjustmentOverrides.date, date)));
      if (factor !== "derived") await tx.insert(adjustmentOverrides).values({ code, date, factor });
      await tx.$client.query(markStale("select $1::text, $2::date"), [code, date]);
    });
    const [event] = await (await this.events({ code, from: date, to: date })).fetch({
      limit: 1,
      fromEnd: false,
    });
    return event;
  }

  /** Returns how many bars were deleted. A source that has them will be asked again. */
  deleteBars(code: string, from: Day, to: Day): Promise<number> {
    return transact(this.db, async (tx) => {
      const { rowCount } = await tx
        .delete(dailyBars)
        .where(and(eq(dailyBars.code, code), between(dailyBars.date, from, to)));
      await tx.delete(historyCoverage).where(eq(historyCoverage.code, code));
      if (rowCount) await tx.$client.query(markStale("select $1::text, $2::date"), [code, from]);
      return rowCount ?? 0;
    });
  }

  /** Marks all derived data from `date` on as stale, for example after a calendar change. */
  async markStaleFrom(date: Day): Promise<void> {
    await this.db.$client.query(
      markStale("select code, $1::date from stocks where last_seen_on >= $1"),
      [date],
    );
  }
}

/** The earliest day that this bar or its details depend on. */
function earliestInputDay({ firstDate, details: { windowStart = LAST_DAY } }: Bar): Day {
  return windowStart < firstDate ? windowStart : firstDate;
}

/**
 * The range to check for gaps: the requested one, shortened where the limit excluded bars, and
 * extended by the indicators' window.
 */
function rangeCovered(
  code: string,
  bars: readonly Bar[],
  { from, to, limit, fromEnd }: BarQuery,
): StockRange {
  const [first, last] = [bars[0], bars.at(-1)];
  if (!first || !last) return { code, from, to };
  const isTruncated = bars.length === limit;
  const start = earliestInputDay(first);
  return {
    code,
    from: (isTruncated && fromEnd) || start < from ? start : from,
    to: isTruncated && !fromEnd ? last.date : to,
  };
}

/** The first day to fetch from the source for this query and for `extraBars` before it. */
function firstDayToFetch({ interval, from, to, limit, fromEnd }: BarQuery, extraBars: number): Day {
  const daysBefore = (day: Day, bars: number): Day =>
    addDays(day, -Math.ceil(bars * CALENDAR_DAYS_PER_BAR[interval]));
  const today = seoulDay(Date.now());
  // Ten extra bars cover the longest market holiday.
  const firstForLimit =
    fromEnd && limit !== null ? daysBefore(to < today ? to : today, limit + 10) : from;
  // A weekly or monthly bar is dated by its last day, so it needs one more period.
  return daysBefore(
    firstForLimit > from ? firstForLimit : from,
    extraBars + (interval === "DAY" ? 0 : 1),
  );
}
