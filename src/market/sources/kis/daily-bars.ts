// Fetches a stock's daily bars from KIS's chart call, page by page.
import { addDays, compactDay, type Day, HOUR_MS, seoulDay } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { BarRange, Priority } from "../source.ts";
import { type DailyChart, readDailyChart } from "./answers.ts";
import { calls } from "./calls.ts";
import type { KisClient } from "./client.ts";
import { KisError } from "./errors.ts";

const PAGE_ROWS = 100;
/** KIS sometimes answers with no rows for a stock that has them. */
const EMPTY_PAGE_TRIES = 3;
/**
 * By this hour KIS's night batch has replaced the after-market prices with those of the regular
 * session.
 */
const NIGHT_BATCH_DONE_HOUR = 6;
/** KIS gives only today's share count. It is used for bars up to this old, and no older. */
const SHARE_COUNT_DAYS = 35;
/** A close between two ticks is rounded to make the next base price. */
const TICK_ROUNDING = 0.01;
/**
 * The chart's summary may still be based on an after-market price. A split moves the price much
 * more.
 */
const AFTER_MARKET_MOVE = 0.1;
/** The daily limit of 30%, with a margin. */
const PRICE_LIMIT = 0.31;

/** The latest trading day whose bars are final when KIS is asked at `time`. */
export function lastFinalDay(calendar: TradingCalendar, time: number): Day {
  return calendar.previousOpenDay(seoulDay(time - NIGHT_BATCH_DONE_HOUR * HOUR_MS));
}

/**
 * Raw bars, oldest first. A day whose bar may contain after-market prices is left out. Null for an
 * unknown code.
 */
export async function fetchDailyBars(
  client: KisClient,
  calendar: TradingCalendar,
  code: string,
  { from, to }: BarRange,
  priority: Priority,
): Promise<BarRow[] | null> {
  const lastFinalDate = lastFinalDay(calendar, Date.now());
  const fetchPage = async (end: Day): Promise<DailyChart | null> => {
    const call = calls.dailyChart(code, compactDay(from), compactDay(end));
    for (let tries = 1; ; tries++) {
      const page = await client.call(call, priority, (body) => readDailyChart(body, code));
      if (!page || page.bars.length > 0 || tries === EMPTY_PAGE_TRIES) return page;
    }
  };

  const firstPage = await fetchPage(to);
  if (!firstPage) return null;
  const bars = newestFirst(firstPage, from, to);
  // KIS silently returns only the newest 100 rows of a range. Each further page begins with a bar
  // that we already have, so an empty page is always an error and never the start of the stock's
  // history.
  let { rowCount } = firstPage;
  let oldest = bars.at(-1)?.date ?? from;
  while (rowCount >= PAGE_ROWS && oldest > from) {
    const page = await fetchPage(oldest);
    if (!page?.bars.length) {
      throw new KisError("unreadable", `KIS sent an empty page of the bars of ${code}.`);
    }
    const older = newestFirst(page, from, addDays(oldest, -1));
    bars.push(...older);
    rowCount = page.rowCount;
    oldest = older.at(-1)?.date ?? from;
  }

  const answeredAt = Date.now();
  const regularSessionBars = bars.filter(
    ({ date }) => date <= lastFinalDate || answeredAt < calendar.afterMarketStart(date),
  );
  return withShareCounts(
    regularSessionBars,
    firstPage,
    calendar.previousOpenDay(calendar.tradingDayAt(answeredAt)),
  ).reverse();
}

function newestFirst({ bars }: DailyChart, from: Day, to: Day): BarRow[] {
  return bars
    .filter(({ date }) => date >= from && date <= to)
    .sort((a, b) => b.date.localeCompare(a.date));
}

/**
 * Sets today's share count on the bars after the last jump in the prices. A split changes the count
 * and the price together, so today's count is wrong for any bar before a split.
 *
 * @param bars Newest first.
 * @param lastDay The bars must reach this day, or else a split since then would not be seen.
 */
function withShareCounts(bars: readonly BarRow[], chart: DailyChart, lastDay: Day): BarRow[] {
  const [newest] = bars;
  if (!newest || newest.date < lastDay || chart.listedShares === null) return [...bars];
  const { basePrice, listedShares } = chart;
  // Until KIS switches to the next day, its base price is that of the newest bar itself.
  let countApplies =
    basePrice === null ||
    isNear(basePrice, newest.close, AFTER_MARKET_MOVE) ||
    basePrice === basePriceOf(newest);
  const firstDay = addDays(lastDay, -SHARE_COUNT_DAYS);
  return bars.map((bar, index) => {
    const later = bars[index - 1];
    countApplies &&= bar.date >= firstDay && (!later || isContinuous(later, bar));
    return countApplies ? { ...bar, listedShares } : bar;
  });
}

function basePriceOf({ close, change }: BarRow): number {
  return close - (change ?? 0);
}

function isNear(price: number, other: number, tolerance: number): boolean {
  return Math.abs(price / other - 1) < tolerance;
}

/**
 * Whether no split lies between two bars. The closes are compared too, because after a long halt a
 * reverse split can leave the base price unchanged. The close then exceeds the 30% limit.
 */
function isContinuous(later: BarRow, earlier: BarRow): boolean {
  return (
    isNear(basePriceOf(later), earlier.close, TICK_ROUNDING) &&
    isNear(later.close, earlier.close, PRICE_LIMIT)
  );
}
