// Decides which days a backtest simulates, and on which of them it rebalances.
import { and, between, desc, eq, gt, lt } from "drizzle-orm";
import { mapInSlices, nextSlice, sliceIsOver } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { type Day, type DayNumber, dayNumber, dayOf, mondayOf } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { metricDays } from "../history/tables.ts";
import { settlementDay } from "./exchange-rules.ts";
import type { BacktestSettings, Frequency } from "./types.ts";

/**
 * A day is incomplete when it lacks more than this fraction, and more than this number, of the
 * stocks of the last complete day. The exchange never delists so many at once.
 */
const MAX_MISSING_FRACTION = 0.1;
const MAX_MISSING_STOCKS = 10;
/**
 * After more missing trading days than this, the screen of the day before is too old to start with.
 */
const MAX_DAYS_MISSING_BEFORE = 5;
const MONTHS_IN_PERIOD = { MONTH: 1, QUARTER: 3, HALF_YEAR: 6, YEAR: 12 } as const;

/** A trading day that has bars. */
export interface StoredDay {
  readonly date: Day;
  readonly dayNumber: DayNumber;
  /** How many stocks have a bar. */
  readonly stockCount: number;
}

export interface TradingDay extends StoredDay {
  /** The stored day before it. The first day has none if no recent day is stored before it. */
  readonly previous: StoredDay | undefined;
  readonly settledOn: Day;
  readonly isComplete: boolean;
  readonly isRebalanceDay: boolean;
}

export interface Schedule {
  /** Oldest first, and never empty. */
  readonly days: readonly TradingDay[];
  /** The trading days without any bar, from the day of the first screen to `to`. */
  readonly missing: readonly Day[];
}

export async function readSchedule(
  db: Database,
  calendar: TradingCalendar,
  { from, to, rebalance }: BacktestSettings,
  simulated: boolean,
): Promise<Schedule> {
  const { date, stocks } = metricDays;
  const hasBars = and(eq(metricDays.simulated, simulated), gt(stocks, 0));
  const select = () => db.select({ date, stocks }).from(metricDays);
  const [before, within] = await Promise.all([
    select()
      .where(and(hasBars, lt(date, from)))
      .orderBy(desc(date))
      .limit(1),
    select()
      .where(and(hasBars, between(date, from, to)))
      .orderBy(date),
  ]);
  const toStoredDay = ({ date, stocks }: (typeof within)[number]): StoredDay[] => {
    const day = dayNumber(date);
    return calendar.isOpenOn(day) ? [{ date, dayNumber: day, stockCount: stocks }] : [];
  };
  const stored = (await mapInSlices(within, toStoredDay)).flat();
  if (stored.length === 0) {
    throw new PublicError(
      "NOT_FOUND",
      `No bars are stored from ${from} to ${to}. Import some, or run a pipeline.`,
    );
  }

  const first = (stored[0] as StoredDay).dayNumber;
  const earlier = before.flatMap(toStoredDay);
  const dayBefore = earlier.find(
    (day) => calendar.openDaysBetween(day.dayNumber, first) <= MAX_DAYS_MISSING_BEFORE,
  );
  let lastCompleteCount = dayBefore?.stockCount ?? 0;
  let lastPeriod: number | undefined;
  const days = await mapInSlices(stored, ({ date, dayNumber, stockCount }, index): TradingDay => {
    const previous = stored[index - 1] ?? dayBefore;
    const missingStocks = lastCompleteCount - stockCount;
    const isComplete =
      missingStocks <= Math.max(MAX_MISSING_STOCKS, lastCompleteCount * MAX_MISSING_FRACTION);
    if (isComplete) lastCompleteCount = stockCount;
    const period = periodOf(date, dayNumber, rebalance);
    const isRebalanceDay = previous !== undefined && period !== lastPeriod;
    if (isRebalanceDay) lastPeriod = period;
    const settledOn = settlementDay(calendar, date);
    return { date, dayNumber, stockCount, previous, settledOn, isComplete, isRebalanceDay };
  });

  const present = new Set([...earlier, ...stored].map((day) => day.dayNumber));
  const missing: Day[] = [];
  const last = dayNumber(to);
  for (let day = dayNumber(calendar.previousOpenDay(from)); day <= last; day++) {
    if (sliceIsOver()) await nextSlice();
    if (!present.has(day) && calendar.isOpenOn(day)) missing.push(dayOf(day));
  }
  return { days, missing };
}

/** A number that is the same for all days of one period. Weeks start on Monday. */
function periodOf(date: Day, day: DayNumber, frequency: Frequency): number {
  if (frequency === "DAY") return day;
  if (frequency === "WEEK") return mondayOf(day);
  const months = Number(date.slice(0, 4)) * 12 + Number(date.slice(5, 7)) - 1;
  return Math.floor(months / MONTHS_IN_PERIOD[frequency]);
}
