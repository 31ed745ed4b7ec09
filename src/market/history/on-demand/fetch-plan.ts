import { type Day, type DayNumber, dayNumber, dayOf } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import { earliestDay, latestDay } from "../../calendar/days.ts";
import type { BarRange } from "../../sources/source.ts";

/** Missing days that are at most this far apart are fetched in one call. */
const DAYS_PER_CALL = 140;

/** What is known of one stock before the source is asked. */
export interface KnownHistory {
  /** The days that have a final raw bar, in and just after the wanted ranges. */
  readonly stored: ReadonlySet<DayNumber>;
  /** The days for which the source has already given all that it has. */
  readonly covered: BarRange | undefined;
  readonly listedOn: Day | null;
  /** Null while the stock is listed. */
  readonly lastListedOn: Day | null;
}

/** Decides which calls complete a stock's history, and which days a response lacks. */
export class FetchPlan {
  /** @param lastFinalDay The last day whose bars are final. */
  constructor(
    private readonly known: KnownHistory,
    private readonly lastFinalDay: Day,
    private readonly calendar: TradingCalendar,
  ) {}

  /**
   * The ranges to request: trading days without a bar, with nearby ones merged. Each range also
   * includes the next trading day. That day usually has a bar, so a correct response is not empty
   * even before the stock's listing.
   */
  calls(ranges: readonly BarRange[]): BarRange[] {
    const mergedRanges: { first: DayNumber; last: DayNumber }[] = [];
    for (const day of ranges.flatMap(({ from, to }) => this.#daysWithoutBar(from, to))) {
      const range = mergedRanges.at(-1);
      if (range && day <= range.last + DAYS_PER_CALL) {
        range.last = day;
      } else {
        mergedRanges.push({ first: day, last: day });
      }
    }
    return mergedRanges.map(({ first, last }) => {
      const to = dayOf(last);
      return {
        from: dayOf(first),
        to: to < this.lastFinalDay ? this.calendar.nextOpenDay(to) : to,
      };
    });
  }

  /**
   * The days on which the stock should have a bar, but which the response lacks. `bars` is null if
   * the source does not know the code.
   */
  missingFrom(call: BarRange, bars: readonly BarRow[] | null): Day[] {
    const { listedOn, lastListedOn } = this.known;
    if (bars === null && (listedOn === null || lastListedOn !== null)) return [];
    const oldest = bars?.[0]?.date;
    if (!oldest && this.#startsAfter(call.to)) return [];
    // The source's history of a stock may start later than its listing, so a response's first bar is
    // trusted.
    const from = latestDay(call.from, listedOn, oldest);
    const to = earliestDay(call.to, this.lastFinalDay, lastListedOn);
    const received = new Set(bars?.map(({ date }) => date));
    // A day is not `confirmed` if its year's holidays are uncertain: the market may have been shut.
    return this.#daysWithoutBar(from, to)
      .map(dayOf)
      .filter((day) => !received.has(day) && (!oldest || this.calendar.day(day).confirmed));
  }

  /** Whether an earlier response has shown that the stock had no bar yet on this day. */
  #startsAfter(day: Day): boolean {
    const { covered, stored } = this.known;
    return (
      covered !== undefined &&
      day >= covered.from &&
      day <= covered.to &&
      !stored.has(dayNumber(day))
    );
  }

  #daysWithoutBar(from: Day, to: Day): DayNumber[] {
    const days: DayNumber[] = [];
    for (let day = dayNumber(from), last = dayNumber(to); day <= last; day++) {
      if (!this.known.stored.has(day) && this.calendar.isOpenOn(day)) days.push(day);
    }
    return days;
  }
}
