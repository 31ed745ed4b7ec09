import { and, eq, gte, inArray, lte, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { PageSource } from "../../platform/database/paging.ts";
import { inTransaction } from "../../platform/database/transaction.ts";
import { addDays, type Day, isDay, seoulDay } from "../../platform/dates.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { MarketSource } from "../sources/source.ts";
import { STOCK_CODE } from "../types.ts";
import { Backfill, EARLIEST_DAY } from "./backfill.ts";
import { type Bar, type BarQuery, BarReader, type Interval } from "./bar-reader.ts";
import { markStale, type RefreshOptions, refreshDerived } from "./refresh.ts";
import { Series } from "./series.ts";
import { adjustmentEvents, staleHistory } from "./tables.ts";

export const FIRST_DAY: Day = "1900-01-01";
export const LAST_DAY: Day = "2999-12-31";

/** Generous, so that going back this far for each bar always finds enough of them. */
const CALENDAR_DAYS_PER_BAR: Readonly<Record<Interval, number>> = { DAY: 1.6, WEEK: 7, MONTH: 31 };
/** Bars fetched before a range so that its indicators have settled. */
const WARM_UP_BARS = 300;

export type StoredEvent = typeof adjustmentEvents.$inferSelect;

export interface BarAnswer {
  readonly bars: Bar[];
  /** Why the source could not fill in what is missing, if it could not. */
  readonly failure: Error | undefined;
  /** Days with a suspected event that these bars are not adjusted for. */
  readonly suspected: readonly Day[];
}

/** Stored bars and what is derived from them. Every read first catches up with whatever has changed. */
export class History {
  readonly #reader: BarReader;
  readonly #backfill: Backfill;

  constructor(
    private readonly db: Database,
    source: MarketSource,
    private readonly calendar: TradingCalendar,
    log: Logger,
  ) {
    this.#reader = new BarReader(db);
    this.#backfill = new Backfill(db, source, calendar, log);
  }

  refresh(options?: RefreshOptions): Promise<number> {
    return refreshDerived(this.db, this.calendar, options);
  }

  async staleCount(): Promise<number> {
    return this.db.$count(staleHistory);
  }

  /** Returns, for each stock that the source failed to complete, why. */
  async complete(codes: readonly string[], from: Day = EARLIEST_DAY): Promise<Map<string, Error>> {
    const failures = await this.#backfill.ensure(codes, from);
    await this.refresh({ codes });
    return failures;
  }

  async bars(codes: readonly string[], query: BarQuery): Promise<BarAnswer[]> {
    const failures = await this.complete(codes, firstNeeded(query, 0));
    const [bars, suspected] = await Promise.all([
      this.#reader.read(codes, query),
      query.adjusted ? this.#reader.suspectedEvents(codes) : undefined,
    ]);
    return codes.map((code) => {
      const ofStock = bars.get(code) ?? [];
      const first = ofStock[0]?.firstDate ?? LAST_DAY;
      const days = (suspected?.get(code) ?? []).map(({ date }) => date).filter((date) => date > first);
      return { bars: ofStock, failure: failures.get(code), suspected: days };
    });
  }

  async count(codes: readonly string[], query: BarQuery): Promise<number[]> {
    await this.complete(codes, firstNeeded(query, 0));
    return this.#reader.count(codes, query);
  }

  /** The whole histories behind the bars of `query`. */
  async series(codes: readonly string[], query: BarQuery): Promise<Series[]> {
    await this.complete(codes, firstNeeded(query, WARM_UP_BARS));
    const whole = {
      interval: query.interval,
      adjusted: true,
      from: FIRST_DAY,
      to: query.to,
      limit: null,
      fromEnd: false,
    };
    const [rows, links] = await Promise.all([this.#reader.rows(codes, whole), this.#reader.links(codes)]);
    return codes.map((code) => new Series(rows.get(code) ?? [], links.get(code) ?? []));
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

  /** Whether stored bars lie both before `date` and on or after it, so that an event there means something. */
  async spans(code: string, date: Day): Promise<boolean> {
    const { rows } = await this.db.execute<{ spans: boolean | null }>(
      sql`select min(date) < ${date} and max(date) >= ${date} as spans from daily_bars where code = ${code}`,
    );
    return rows[0]?.spans ?? false;
  }

  /** A factor sets the day's event, null removes it, and "derived" goes back to what the bars say. */
  async overrideEvent(
    code: string,
    date: Day,
    factor: number | null | "derived",
  ): Promise<StoredEvent | undefined> {
    await inTransaction(this.db, async (client) => {
      await client.query("delete from adjustment_overrides where code = $1 and date = $2", [code, date]);
      if (factor !== "derived")
        await client.query("insert into adjustment_overrides values ($1, $2, $3)", [code, date, factor]);
      await client.query(markStale("select $1::text, $2::date"), [code, date]);
    });
    const [event] = await (await this.events({ code, from: date, to: date })).fetch({
      limit: 1,
      fromEnd: false,
    });
    return event;
  }

  /** Returns how many bars were deleted. A source that has them will be asked again. */
  deleteBars(code: string, from: Day, to: Day): Promise<number> {
    return inTransaction(this.db, async (client) => {
      const { rowCount } = await client.query(
        "delete from daily_bars where code = $1 and date between $2 and $3",
        [code, from, to],
      );
      await client.query("delete from history_coverage where code = $1", [code]);
      if (rowCount) await client.query(markStale("select $1::text, $2::date"), [code, from]);
      return rowCount ?? 0;
    });
  }

  /** Has everything from a day on derived again, as after a change to the calendar. */
  async outdateFrom(date: Day): Promise<void> {
    await this.db.$client.query(markStale("select code, $1::date from stocks where last_seen_on >= $1"), [
      date,
    ]);
  }
}

/** How far back the source must have been asked for this query, and for `extraBars` before it. */
function firstNeeded({ interval, from, to, limit, fromEnd }: BarQuery, extraBars: number): Day {
  const back = (day: Day, bars: number): Day =>
    addDays(day, -Math.ceil(bars * CALENDAR_DAYS_PER_BAR[interval]));
  const today = seoulDay(Date.now());
  // Ten more cover the longest closure.
  const forLimit = fromEnd && limit !== null ? back(to < today ? to : today, limit + 10) : from;
  // A week or a month begins before the day that it is dated by.
  return back(forLimit > from ? forLimit : from, extraBars + (interval === "DAY" ? 0 : 1));
}
