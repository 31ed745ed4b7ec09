// Detects weekly, monthly and other bars from the distances ("steps") between their dates.
import {
  type Day,
  type DayNumber,
  dayNumber,
  dayOf,
  firstOfMonth,
  mondayOf,
} from "../../../platform/dates.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";

/** The fraction of steps that must span the same number of trading days. */
const MIN_FIXED_FRACTION = 0.75;
/** From one trading day to the next, across a weekend and a holiday. */
const MAX_DAILY_STEP_DAYS = 4;

export type Period =
  `${number}-day` | "weekly" | "biweekly" | "monthly" | "quarterly" | "half-yearly" | "yearly";

export interface Spacing {
  readonly period: Period;
  /** The first dates that show it. */
  readonly examples: readonly Day[];
  /** False where only one step shows it, which may be chance. */
  readonly isCertain: boolean;
}

const PERIODS_BY_MONTHS = new Map<number, Period>([
  [1, "monthly"],
  [3, "quarterly"],
  [6, "half-yearly"],
  [12, "yearly"],
]);
/** Daily bars with gaps never have this many equal steps in a row. */
const LONG_SERIES_STEPS = 12;
const MIN_FIXED_STEPS = 4;
/**
 * The fraction of steps that must equal the period. Holidays and halts change some steps, and the
 * first and last period may be partial.
 */
const REGULAR_FRACTION = 0.6;

/** Returns the period if the dates are regularly spaced. Sparse daily dates give undefined. */
export function spacingOf(dates: Iterable<Day>, calendar: TradingCalendar): Spacing | undefined {
  const days = [...dates].sort();
  const numbers = days.map(dayNumber);
  const steps = numbers
    .slice(1)
    .map((day, index) => periodBetween(numbers[index] as DayNumber, day, calendar));
  for (const period of new Set(steps)) {
    if (!period) continue;
    const count = steps.filter((step) => step === period).length;
    const seriesStart = longSeriesStart(steps, period);
    if (steps.length > 2 && count < steps.length * REGULAR_FRACTION && seriesStart < 0) continue;
    const start = seriesStart < 0 ? steps.indexOf(period) : seriesStart;
    const isCertain =
      count > 1 || days.slice(start, start + 2).some((day) => !calendar.day(day).open);
    return { period, examples: days.slice(start, start + 3), isCertain };
  }
  return fixedSpacingOf(days, calendar);
}

/** Charts can also group any fixed number of trading days into a bar. */
function fixedSpacingOf(days: readonly Day[], calendar: TradingCalendar): Spacing | undefined {
  const numbers = days.map(dayNumber);
  const steps = numbers
    .slice(1)
    .map((day, index) => calendar.openDaysBetween(numbers[index] ?? day, day) + 1);
  const median = steps.toSorted((a, b) => a - b)[Math.floor(steps.length / 2)] ?? 1;
  const count = steps.filter((step) => step === median).length;
  // Short steps repeat by chance more often than long ones.
  const needed = Math.max(
    median === 2 ? LONG_SERIES_STEPS : MIN_FIXED_STEPS,
    steps.length * MIN_FIXED_FRACTION,
  );
  if (median === 1 || count < needed) return undefined;
  const start = steps.indexOf(median);
  return { period: `${median}-day`, examples: days.slice(start, start + 3), isCertain: true };
}

/** Whether most dates follow the previous date as closely as daily bars do. */
export function isDense(dates: Iterable<Day>): boolean {
  const days = [...dates].sort().map(dayNumber);
  const near = days.filter(
    (day, index) => day - (days[index - 1] ?? Number.NEGATIVE_INFINITY) <= MAX_DAILY_STEP_DAYS,
  );
  return near.length > (days.length - 1) / 2;
}

function longSeriesStart(steps: readonly (Period | undefined)[], period: Period): number {
  let length = 0;
  for (const [index, step] of steps.entries()) {
    length = step === period ? length + 1 : 0;
    if (length === LONG_SERIES_STEPS) return index + 1 - LONG_SERIES_STEPS;
  }
  return -1;
}

function periodBetween(
  earlier: DayNumber,
  later: DayNumber,
  calendar: TradingCalendar,
): Period | undefined {
  if (later - earlier <= 3) return undefined;
  const noneOpen = (after: DayNumber, before: DayNumber): boolean =>
    calendar.openDaysBetween(after, before) === 0;
  /** Whether both are the first trading day of their periods, or both the last. */
  const areOnPeriodEdges = (startOf: (day: DayNumber) => DayNumber, longest: number): boolean =>
    [earlier, later].every((day) => noneOpen(startOf(day) - 1, day)) ||
    [earlier, later].every((day) => noneOpen(day, startOf(startOf(day) + longest)));

  const weeks = (mondayOf(later) - mondayOf(earlier)) / 7;
  if (
    (weeks === 1 || weeks === 2) &&
    (later - earlier === weeks * 7 || areOnPeriodEdges(mondayOf, 7))
  ) {
    return weeks === 1 ? "weekly" : "biweekly";
  }
  const period = PERIODS_BY_MONTHS.get(monthOf(later) - monthOf(earlier));
  const isSameDayOfMonth = later - firstOfMonth(later) === earlier - firstOfMonth(earlier);
  return period && (isSameDayOfMonth || areOnPeriodEdges(firstOfMonth, 31)) ? period : undefined;
}

function monthOf(day: DayNumber): number {
  const date = dayOf(day);
  return Number(date.slice(0, 4)) * 12 + Number(date.slice(5, 7));
}
