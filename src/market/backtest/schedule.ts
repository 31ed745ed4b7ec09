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
 * A day is incomplete when it lacks more than this share, and more than this number, of the stocks
 * of the last complete day. The exchange never delists so many at once.
 */
const MAX_LOST_SHARE = 0.1;
const MAX_LOST_STOCKS = 10;
/** After more missing trading days than this, the screen of the day before is too old to start with. */
const MAX_DAYS_MISSING_BEFORE = 5;
const MONTHS_IN_PERIOD = { MONTH: 1, QUARTER: 3, HALF_YEAR: 6, YEAR: 12 } as const;

/** A trading day that has bars. */
export interface StoredDay {
  readonly date: Day;
  readonly number: DayNumber;
  readonly stocks: number;
}

export interface TradingDay extends StoredDay {
  /** The stored day before it. The first day has none if no recent day is stored before it. */
  readonly previous: StoredDay | undefined;
  readonly settledOn: Day;
  readonly isComplete: boolean;
  readonly rebalances: boolean;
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
    const number = dayNumber(date);
    return calendar.isOpenOn(number) ? [{ date, number, stocks }] : [];
  };
  const stored = (await mapInSlices(within, toStoredDay)).flat();
  if (stored.length === 0) {
    throw new PublicError(
      "NOT_FOUND",
      `No bars are stored from ${from} to ${to}. Import some, or run a pipeline.`,
    );
  }

  const first = (stored[0] as StoredDay).number;
  const dayBefore = before
    .flatMap(toStoredDay)
    .find(({ number }) => calendar.openDaysBetween(number, first) <= MAX_DAYS_MISSING_BEFORE);
  let lastCompleteCount = dayBefore?.stocks ?? 0;
  let lastPeriod: number | undefined;
  const days = await mapInSlices(stored, ({ date, number, stocks }, index): TradingDay => {
    const previous = stored[index - 1] ?? dayBefore;
    const lost = lastCompleteCount - stocks;
    const isComplete = lost <= Math.max(MAX_LOST_STOCKS, lastCompleteCount * MAX_LOST_SHARE);
    if (isComplete) lastCompleteCount = stocks;
    const period = periodOf(date, number, rebalance);
    const rebalances = previous !== undefined && period !== lastPeriod;
    if (rebalances) lastPeriod = period;
    const settledOn = settlementDay(calendar, date);
    return { date, number, stocks, previous, settledOn, isComplete, rebalances };
  });

  const present = new Set([...before.flatMap(toStoredDay), ...stored].map(({ number }) => number));
  const missing: Day[] = [];
  const last = dayNumber(to);
  for (let day = dayNumber(calendar.previousOpenDay(from)); day <= last; day++) {
    if (sliceIsOver()) await nextSlice();
    if (!present.has(day) && calendar.isOpenOn(day)) missing.push(dayOf(day));
  }
  return { days, missing };
}

/** A number that is the same for all days of one period. Weeks start on Monday. */
function periodOf(date: Day, number: DayNumber, frequency: Frequency): number {
  if (frequency === "DAY") return number;
  if (frequency === "WEEK") return mondayOf(number);
  const months = Number(date.slice(0, 4)) * 12 + Number(date.slice(5, 7)) - 1;
  return Math.floor(months / MONTHS_IN_PERIOD[frequency]);
}
