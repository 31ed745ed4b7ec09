import { and, eq, inArray } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { ScreenFilter } from "../screen/filter.ts";
import { ScreenInputs } from "../screen/inputs.ts";
import { positiveFigureOf } from "../screen/ratios/price-ratios.ts";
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
 * Finds the stocks that entered a screen: they match it on `date`, and are known not to have
 * matched on the trading day before. A stock that lacks the earlier day's bar or a metric is left
 * out, unless it was first listed on `date`.
 */
export async function findEntries(
  { screener, calendar, db }: Dependencies,
  saved: SavedScreen,
  date: Day,
): Promise<{ rows: ScreenRow[]; simulated: boolean }> {
  const today = await screener.screen(saved, date, ["CLOSE"]);
  const matches = today.all();
  const codes = matches.map(({ code }) => code);
  const newlyListed = await db
    .select({ code: stocks.code })
    .from(stocks)
    .where(and(eq(stocks.listedOn, date), inArray(stocks.code, codes)));
  const entered = new Set([
    ...(await findNonMatches(screener, saved.filter, calendar.previousOpenDay(date))),
    ...newlyListed.map(({ code }) => code),
  ]);
  return { rows: matches.filter(({ code }) => entered.has(code)), simulated: today.day.simulated };
}

/** The codes of the stocks that are known not to match a filter on a day. */
async function findNonMatches(
  screener: Screener,
  filter: ScreenFilter,
  date: Day,
): Promise<string[]> {
  const codesMatching = async (wanted: ScreenFilter): Promise<string[]> =>
    (await screener.screen({ filter: wanted }, date)).all().map(({ code }) => code);
  // A condition on a missing value matches neither a filter nor its `not`.
  const nonMatching = await codesMatching({ not: filter });

  // A company with a loss has no PER, but that is known, and not a gap in the data. So it enters a
  // screen on PER when it returns to profit.
  const lossFilters = [...new ScreenInputs({ filter }).metrics]
    .flatMap((metric) => positiveFigureOf(metric) ?? [])
    .map((metric): ScreenFilter => ({ where: { metric, op: "LTE", value: 0 } }));
  if (lossFilters.length === 0) return nonMatching;
  const matching = new Set(await codesMatching(filter));
  const withLoss = await codesMatching({ any: lossFilters });
  return [...nonMatching, ...withLoss.filter((code) => !matching.has(code))];
}
