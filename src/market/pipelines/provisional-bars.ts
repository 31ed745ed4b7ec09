import { and, desc, eq, lte, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { markStale } from "../history/refresh.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import { dailyBars } from "../history/tables.ts";
import { stocks } from "../stocks/tables.ts";
import type { MarketName } from "../types.ts";

/** The authority is a literal, because PostgreSQL cannot use the partial index with a parameter. */
const IS_PROVISIONAL = sql`${dailyBars.authority} = ${sql.raw(String(AUTHORITY.provisional))}
  and not ${dailyBars.adjusted} and ${dailyBars.source} <> 'SIMULATED'`;

/** Finds and deletes the stored bars that are not final. */
export class ProvisionalBars {
  constructor(private readonly db: Database) {}

  /** The real stocks' bars up to a day that are not final, newest first. */
  list(through: Day): Promise<{ code: string; date: Day; market: MarketName | null }[]> {
    return this.db
      .select({ code: dailyBars.code, date: dailyBars.date, market: stocks.market })
      .from(dailyBars)
      .innerJoin(stocks, eq(stocks.code, dailyBars.code))
      .where(and(IS_PROVISIONAL, lte(dailyBars.date, through)))
      .orderBy(desc(dailyBars.date));
  }

  async exist(through: Day): Promise<boolean> {
    return (await this.db.$count(dailyBars, and(IS_PROVISIONAL, lte(dailyBars.date, through)))) > 0;
  }

  /**
   * Deletes the bars that KIS gave during the session and that no close replaced, so that they are
   * not mistaken for closes.
   *
   * @param closesTaken The codes of the stocks whose bar was taken after the closing auction.
   */
  async dropIntraday(date: Day, closesTaken: readonly string[]): Promise<void> {
    await this.db.$client.query(
      `with dropped as (
         delete from daily_bars
         where authority = ${AUTHORITY.provisional} and date = $1 and source = 'KIS'
           and code <> all($2)
         returning code, date
       ) ${markStale("select code, date from dropped")}`,
      [date, closesTaken],
    );
  }
}
