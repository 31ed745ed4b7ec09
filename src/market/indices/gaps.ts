import { type Day, dayNumber, dayOf } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { Gap } from "../history/gaps.ts";
import type { BarRange } from "../sources/source.ts";

/** The calendar has no holidays before this day. */
export const KNOWN_HOLIDAYS_SINCE = "2000-01-01";
/** Before then, this many missing weekdays in a row may be holidays. */
const MAX_HOLIDAY_WEEKDAYS = 7;

/** Finds the runs of trading days that have no bar, oldest first. */
export function findGaps(
  { from, to }: BarRange,
  daysWithBar: Iterable<Day>,
  calendar: TradingCalendar,
): Gap[] {
  const known = new Set([...daysWithBar].map(dayNumber));
  const runs: { first: number; last: number; days: number }[] = [];
  let run: (typeof runs)[number] | undefined;
  for (let day = dayNumber(from), last = dayNumber(to); day <= last; day++) {
    if (known.has(day)) {
      run = undefined;
    } else if (calendar.isOpenOn(day)) {
      if (!run) {
        run = { first: day, last: day, days: 0 };
        runs.push(run);
      }
      run.last = day;
      run.days++;
    }
  }
  return runs
    .map(({ first, last, days }) => ({ from: dayOf(first), to: dayOf(last), days }))
    .filter((gap) => gap.days > MAX_HOLIDAY_WEEKDAYS || gap.to >= KNOWN_HOLIDAYS_SINCE);
}
