import { type Day, dayNumber, dayOf } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { Gap } from "../history/gaps.ts";
import type { BarRange } from "../sources/source.ts";

/** The calendar has no holidays before this day. */
export const KNOWN_HOLIDAYS_SINCE = "2000-01-01";
/** Before then, this many consecutive missing weekdays may be holidays. */
const MAX_HOLIDAY_WEEKDAYS = 7;

/** Finds the ranges of consecutive trading days that have no index bar, oldest first. */
export function findGaps(
  { from, to }: BarRange,
  daysWithBar: Iterable<Day>,
  calendar: TradingCalendar,
): Gap[] {
  const known = new Set([...daysWithBar].map(dayNumber));
  const ranges: { first: number; last: number; days: number }[] = [];
  let current: (typeof ranges)[number] | undefined;
  for (let day = dayNumber(from), last = dayNumber(to); day <= last; day++) {
    if (known.has(day)) {
      current = undefined;
    } else if (calendar.isOpenOn(day)) {
      if (!current) {
        current = { first: day, last: day, days: 0 };
        ranges.push(current);
      }
      current.last = day;
      current.days++;
    }
  }
  return ranges
    .map(({ first, last, days }) => ({ from: dayOf(first), to: dayOf(last), days }))
    .filter((gap) => gap.days > MAX_HOLIDAY_WEEKDAYS || gap.to >= KNOWN_HOLIDAYS_SINCE);
}
