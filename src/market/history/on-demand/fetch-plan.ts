import { type Day, type DayNumber, dayNumber, dayOf } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import { earliestDay, latestDay } from "../../calendar/days.ts";
import type { BarRange } from "../../sources/source.ts";

/** Missing days closer than this fit in one call. */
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

/** Decides which calls complete a stock's history, and whether an answer has all that it should. */
export class FetchPlan {
  /** @param through The last day whose bars are final. */
  constructor(
    private readonly known: KnownHistory,
    private readonly through: Day,
    private readonly calendar: TradingCalendar,
  ) {}

  /**
   * The parts of the ranges that have open days without a bar, near ones joined. Each takes the next open
   * day along. That day usually has a bar, so a healthy answer is not empty even before the stock's listing.
   */
  calls(ranges: readonly BarRange[]): BarRange[] {
    const parts: { first: DayNumber; last: DayNumber }[] = [];
    for (const day of ranges.flatMap(({ from, to }) => this.#daysWithoutBar(from, to))) {
      const part = parts.at(-1);
      if (part && day <= part.last + DAYS_PER_CALL) {
        part.last = day;
      } else {
        parts.push({ first: day, last: day });
      }
    }
    return parts.map(({ first, last }) => {
      const to = dayOf(last);
      return { from: dayOf(first), to: to < this.through ? this.calendar.nextOpenDay(to) : to };
    });
  }

  /** The days on which the stock should have a bar, but which the answer lacks. Null is an unknown code. */
  missingFrom(call: BarRange, bars: readonly BarRow[] | null): Day[] {
    const { listedOn, lastListedOn } = this.known;
    if (bars === null && (listedOn === null || lastListedOn !== null)) return [];
    const oldest = bars?.[0]?.date;
    if (!oldest && this.#startsAfter(call.to)) return [];
    // The source's history of a stock may start later than its listing, so an answer's first bar is trusted.
    const from = latestDay(call.from, listedOn, oldest);
    const to = earliestDay(call.to, this.through, lastListedOn);
    const received = new Set(bars?.map(({ date }) => date));
    return this.#daysWithoutBar(from, to)
      .map(dayOf)
      .filter((day) => !received.has(day) && (!oldest || this.calendar.day(day).confirmed));
  }

  /** Whether an earlier answer has shown that the stock had no bar yet on this day. */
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
