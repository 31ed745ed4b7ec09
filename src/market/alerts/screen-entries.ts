import { and, eq, inArray } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { SavedScreen } from "../screen/saved-screens.ts";
import type { ScreenRow } from "../screen/screen.ts";
import type { Screener } from "../screen/screener.ts";
import { stocks } from "../stocks/tables.ts";

interface Dependencies {
  readonly db: Database;
  readonly calendar: TradingCalendar;
  readonly screener: Screener;
}

/**
 * Finds the stocks that match a screen on `date` and are known not to have matched on the trading
 * day before. A stock that lacks the earlier day's bar or a metric is left out, unless it was first
 * listed on `date`.
 */
export async function findEntries(
  { screener, calendar, db }: Dependencies,
  saved: SavedScreen,
  date: Day,
): Promise<{ rows: ScreenRow[]; simulated: boolean }> {
  const today = await screener.screen(saved, date, ["CLOSE"]);
  const matches = today.all();
  const codes = matches.map(({ code }) => code);
  // A condition on a missing value matches neither a filter nor its `not`.
  const before = await screener.screen(
    { filter: { codes, not: saved.filter } },
    calendar.previousOpenDay(date),
  );
  const newlyListed = await db
    .select({ code: stocks.code })
    .from(stocks)
    .where(and(eq(stocks.listedOn, date), inArray(stocks.code, codes)));
  const entered = new Set([...before.all(), ...newlyListed].map(({ code }) => code));
  return { rows: matches.filter(({ code }) => entered.has(code)), simulated: today.day.simulated };
}
