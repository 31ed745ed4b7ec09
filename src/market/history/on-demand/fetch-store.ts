import { and, eq, inArray, isNull, lte, notExists, or, sql } from "drizzle-orm";
import type { Database } from "../../../platform/database/database.ts";
import { inTransaction } from "../../../platform/database/transaction.ts";
import { addDays, type Day, type DayNumber } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import { earliestDay } from "../../calendar/days.ts";
import type { BarRange } from "../../sources/source.ts";
import { stocks as stockTable } from "../../stocks/tables.ts";
import type { Source } from "../../types.ts";
import { BarIntake } from "../bar-intake.ts";
import { keepSameDayShareCounts } from "../share-counts.ts";
import { AUTHORITY } from "../stored-bar.ts";
import { dailyBars, historyCoverage } from "../tables.ts";
import type { KnownHistory } from "./fetch-plan.ts";

/**
 * A delisting counts only if the stock has not been seen since, because a move to another market is
 * also recorded as a delisting.
 */
const LAST_LISTED_ON = sql`case
  when delisted_on >= coalesce(last_seen_on, delisted_on) then delisted_on - 1
  when missing_since >= last_seen_on then last_seen_on end`;

/** The market is never closed for longer than this. */
const DAYS_TO_NEXT_OPEN = 14;

/** The days to request for one stock. */
export interface WantedHistory {
  readonly code: string;
  readonly from: Day;
  /** The days for which the source has already given all that it has. */
  readonly covered: BarRange | undefined;
  readonly ranges: readonly BarRange[];
}

export interface FetchedHistory extends WantedHistory {
  readonly bars: readonly BarRow[];
  /** The days that the source should have sent, but did not. */
  readonly missing: readonly Day[];
}

/** The database reads and writes of `HistoryFetcher`. */
export class FetchStore {
  constructor(
    private readonly db: Database,
    private readonly source: Source,
  ) {}

  /** For each stock, the days for which the source has already given all that it has. */
  async coverage(codes: readonly string[]): Promise<Map<string, BarRange>> {
    const rows = await this.db
      .select()
      .from(historyCoverage)
      .where(inArray(historyCoverage.code, codes));
    return new Map(rows.map(({ code, from, through }) => [code, { from, to: through }]));
  }

  /**
   * A stock counts as covered only if no day is missing, so that the source is asked for the rest
   * again.
   */
  save(stocks: readonly FetchedHistory[], lastFinalDay: Day): Promise<void> {
    const complete = stocks.filter(({ missing }) => missing.length === 0);
    const provisionalFrom = addDays(lastFinalDay, 1);
    return inTransaction(this.db, async (client) => {
      const intake = await BarIntake.open(client);
      for (const { bars } of stocks) await intake.add(bars);
      await keepSameDayShareCounts(client, provisionalFrom);
      await intake.merge({
        source: this.source,
        basis: "RAW",
        authority: AUTHORITY.final,
        provisionalFrom,
      });
      await client.query(
        `insert into history_coverage as old (code, from_date, through_date)
         select *, $3 from unnest($1::text[], $2::date[])
         on conflict (code) do update
         set from_date = least(old.from_date, excluded.from_date),
           through_date = greatest(old.through_date, excluded.through_date)`,
        [
          complete.map(({ code }) => code),
          complete.map(({ from }) => earliestDay(from, provisionalFrom)),
          lastFinalDay,
        ],
      );
    });
  }

  async knownHistories(stocks: readonly WantedHistory[]): Promise<KnownHistory[]> {
    // Each wanted range of days, extended far enough to include the next trading day.
    const spans = stocks.flatMap(({ code, ranges }) =>
      ranges.map(({ from, to }) => ({ code, first: from, last: addDays(to, DAYS_TO_NEXT_OPEN) })),
    );
    const { rows } = await this.db.execute<{
      days: DayNumber[];
      listedOn: Day | null;
      lastListedOn: Day | null;
    }>(sql`
      select listed_on as "listedOn", ${LAST_LISTED_ON} as "lastListedOn", array(
        select bar.date - date '1970-01-01'
        from jsonb_to_recordset(${JSON.stringify(spans)}) as span (code text, first date, last date)
        join daily_bars bar on bar.code = wanted.code and bar.date between first and last
        where span.code = wanted.code and not adjusted and authority > ${AUTHORITY.provisional}
      ) as days
      from unnest(${sql.param(stocks.map(({ code }) => code))}::text[])
      with ordinality as wanted (code, position)
      left join stocks using (code) order by position`);
    return rows.map(({ days, ...listing }, index) => ({
      ...listing,
      stored: new Set(days),
      covered: stocks[index]?.covered,
    }));
  }

  /** The codes that are listed on the day but have no bar for it. */
  async withoutBar(codes: readonly string[], day: Day): Promise<string[]> {
    const barOfDay = this.db
      .select({ code: dailyBars.code })
      .from(dailyBars)
      .where(and(eq(dailyBars.code, stockTable.code), eq(dailyBars.date, day)));
    const rows = await this.db
      .select({ code: stockTable.code })
      .from(stockTable)
      .where(
        and(
          inArray(stockTable.code, codes),
          or(isNull(stockTable.listedOn), lte(stockTable.listedOn, day)),
          isNull(LAST_LISTED_ON),
          notExists(barOfDay),
        ),
      );
    return rows.map(({ code }) => code);
  }
}
