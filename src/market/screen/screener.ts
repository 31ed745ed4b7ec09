import { asc, eq, type SQL, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { PageRequest, PageSource } from "../../platform/database/paging.ts";
import type { Day } from "../../platform/dates.ts";
import { PublicError, systemCode } from "../../platform/errors.ts";
import { unique } from "../../platform/lists.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { type History, LAST_DAY } from "../history/history.ts";
import { METRICS } from "../indicators/metrics.ts";
import { SHOWS_SIMULATED } from "../stocks/directory.ts";
import { type MarketName, STOCK_CODE } from "../types.ts";
import { Coverage } from "./coverage.ts";
import {
  CompiledFilter,
  MARKET_ON_THE_DAY,
  metricColumn,
  type ScreenFilter,
  type ScreenOrder,
} from "./filter.ts";
import { savedScreens } from "./tables.ts";

export type SavedScreen = typeof savedScreens.$inferSelect;

export interface ScreenRow {
  readonly code: string;
  readonly name: string | null;
  readonly market: MarketName | null;
  readonly final: boolean;
  /** Whether a suspected event in the past year may distort its indicators. */
  readonly suspect: boolean;
  /** By metric name. */
  readonly values: Readonly<Record<string, number | null>>;
}

/** The day that a screen looks at. */
export interface ScreenDay {
  /** Null when nothing is stored at all. */
  readonly date: Day | null;
  /** The last stored day before it. */
  readonly dayBefore: Day | null;
  readonly stocks: number;
  readonly simulated: boolean;
}

/** A row of the page query. It also has a column for each metric, named after it. */
type PageRow = Omit<ScreenRow, "values"> & ScreenRow["values"] & { total: number };

type DayRow = Pick<ScreenDay, keyof ScreenDay> & { stale: boolean };

type Key = [sortValue: number | null, code: string];

export interface Screen extends PageSource<ScreenRow, Key> {
  readonly day: ScreenDay;
  /** @param metrics The metrics to read for each row. By default, all. */
  fetch(request: PageRequest<Key>, metrics?: readonly string[]): Promise<ScreenRow[]>;
  /** The metrics that the filter and the order mention. */
  readonly metrics: readonly string[];
  /** A warning for each metric or attribute that the screen uses and most stocks lack. */
  explainMissing(): Promise<string[]>;
}

const ALL_METRICS = METRICS.map(({ name }) => name);

/** Screens the stocks that have a bar on a day, by what could be known on that day. */
export class Screener {
  constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
    private readonly history: History,
    /** The codes of the simulated stocks, when the source is the simulator. */
    private readonly simulatedCodes: () => Promise<readonly string[]>,
  ) {}

  async screen(
    filter: ScreenFilter,
    asOf: Day | undefined,
    order: ScreenOrder | undefined,
    addedParts = 0,
  ): Promise<Screen> {
    const compiled = new CompiledFilter(filter, addedParts);
    const { where, crossing, metrics } = compiled;
    if (order) metrics.add(order.metric);
    const day = await this.resolveDay(asOf);
    const before =
      crossing.size > 0
        ? sql`left join daily_metrics before
          on before.date = ${day.dayBefore} and before.code = today.code
            and today.price_link is not null`
        : sql``;
    // PostgreSQL drops a left join that the filter does not use.
    const universe = sql`from daily_metrics today
      left join stocks on stocks.code = today.code ${before}
      where today.date = ${day.date}
        and (today.code in (select code from stocks where simulated)) = ${day.simulated}`;
    const matching = sql`${universe} and ${where}`;
    const descending = order?.direction !== "ASC";
    const sorted = order && metricColumn(order.metric);
    const ordering = sorted
      ? sql`${sorted} ${sql.raw(descending ? "desc" : "asc")} nulls last, today.code`
      : sql`today.code`;
    const following = ([value, code]: Key): SQL => {
      if (!sorted) return sql`today.code > ${code}`;
      if (value === null) return sql`${sorted} is null and today.code > ${code}`;
      return sql`(${sorted} ${sql.raw(descending ? "<" : ">")} ${value} or ${sorted} is null
        or (${sorted} = ${value} and today.code > ${code}))`;
    };
    let total: number | undefined;
    const fetch = async (
      { limit, after }: PageRequest<Key>,
      wanted: readonly string[] = ALL_METRICS,
    ): Promise<ScreenRow[]> => {
      const columns = unique(wanted).map(
        (name) => sql`, ${metricColumn(name)} as ${sql.identifier(name)}`,
      );
      // Only the keys of the matches are sorted and counted; the wide rows are read for the page
      // alone.
      const { rows } = await this.db.execute<PageRow>(sql`
        select page.*, stocks.name, ${MARKET_ON_THE_DAY} as market,
          today.final ${sql.join(columns)}, page.code in (
          select code from adjustment_events
          where status = 'SUSPECTED' and date between ${day.date}::date - 365 and ${day.date}
        ) as suspect
        from (
          select today.code, (count(*) over ())::int as total
          ${matching} and ${after ? following(after) : sql`true`}
            order by ${ordering} limit ${limit}
        ) as page
        cross join lateral (select * from daily_metrics
          where date = ${day.date} and code = page.code offset 0) as today
        left join lateral (select name, market from stocks
          where code = page.code offset 0) as stocks on true
        order by ${ordering}`);
      if (!after) total = rows[0]?.total ?? 0;
      return rows.map((row) => {
        const { code, name, market, final, suspect } = row;
        return { code, name, market, final, suspect, values: row };
      });
    };
    return {
      day,
      metrics: [...metrics],
      explainMissing: () =>
        new Coverage(this.db, this.calendar, day, universe).explainMissing(compiled),
      keyOf: ({ code, values }) => [order ? (values[order.metric] ?? null) : null, code],
      isKey: (key) =>
        Array.isArray(key) &&
        (key[0] === null || typeof key[0] === "number") &&
        STOCK_CODE.test(key[1]),
      fetch,
      count: async () =>
        total ??
        (await this.db.execute<{ count: number }>(sql`select count(*)::int ${matching}`)).rows[0]
          ?.count ??
        0,
    };
  }

  /**
   * Chooses the day to screen, and refreshes its stale data. A closed day means the last trading
   * day before it. Without `asOf`, it is the latest day with at least half as many stocks as the
   * fullest day, so that a few bars fetched for a chart are not treated as the whole market.
   */
  async resolveDay(asOf: Day | undefined): Promise<ScreenDay> {
    const day = await this.storedDay(asOf);
    if (day.simulated) await this.history.complete(await this.simulatedCodes());
    if (day.stale) await this.history.refresh({ through: asOf });
    return day.simulated || day.stale ? this.storedDay(asOf) : day;
  }

  /** Like `resolveDay`, but without the refresh. `stale` says whether one is needed. */
  async storedDay(asOf: Day | undefined): Promise<DayRow> {
    const wanted =
      asOf && (this.calendar.isOpen(asOf) ? asOf : this.calendar.previousOpenDay(asOf));
    const { rows } = await this.db.execute<DayRow>(sql`
      with shown as (select ${SHOWS_SIMULATED} as simulated),
      days as not materialized (select date, stocks from metric_days
        where simulated = (select simulated from shown) and stocks > 0),
      chosen as (select coalesce(${wanted ?? null}::date,
        (select date from days where stocks * 2 >= (select max(stocks) from days)
          order by date desc limit 1)) as date)
      select date, simulated, (select max(date) from days where date < chosen.date) as "dayBefore",
        coalesce((select stocks from days where date = chosen.date), 0) as stocks,
        exists (select from stale_history where from_date <= ${wanted ?? LAST_DAY}) as stale
      from chosen, shown`);
    return rows[0] as DayRow;
  }

  saved(name?: string): Promise<SavedScreen[]> {
    const named = name === undefined ? undefined : eq(savedScreens.name, name.replaceAll("\0", ""));
    return this.db.select().from(savedScreens).where(named).orderBy(asc(savedScreens.name));
  }

  /** Replaces a screen of the same name. Throws, like `screen`, when the filter is invalid. */
  async save(
    name: string,
    filter: ScreenFilter,
    orderBy: ScreenOrder | null,
  ): Promise<SavedScreen> {
    // Compiled only to validate it.
    new CompiledFilter(filter);
    // Arguments come without a prototype, which Drizzle cannot handle.
    const screen = {
      name,
      filter: structuredClone(filter),
      orderBy: structuredClone(orderBy),
      savedAt: new Date(),
    };
    await this.db
      .insert(savedScreens)
      .values(screen)
      .onConflictDoUpdate({ target: savedScreens.name, set: screen });
    return screen;
  }

  async delete(name: string): Promise<string> {
    const deleted = await this.db
      .delete(savedScreens)
      .where(eq(savedScreens.name, name.replaceAll("\0", "")))
      .returning()
      .catch((error: Error) => {
        // These are the SQLSTATE codes of a foreign key violation.
        if (!["23001", "23503"].includes(systemCode(error.cause) ?? "")) throw error;
        throw new PublicError(
          "CONFLICT",
          "An alert rule watches this screen. Delete the rule first.",
        );
      });
    if (deleted.length === 0) throw new PublicError("NOT_FOUND", "No saved screen has that name.");
    return name;
  }
}
