import { type Day, HOUR_MS, seoulDay } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { MarketSource } from "../sources/source.ts";

const KRX_PUBLISHING_HOUR = 8;
/**
 * Fetching quotes stops this long before the after-market opens, in case our clock is behind the
 * exchange's.
 */
const CLOCK_MARGIN_MS = 30_000;

/** The last day that KRX has published. It publishes a day at 08:00 on the next business day. */
export function lastPublishedDay(calendar: TradingCalendar): Day {
  const today = seoulDay(Date.now() - KRX_PUBLISHING_HOUR * HOUR_MS);
  return calendar.previousOpenDay(calendar.isOpen(today) ? today : calendar.previousOpenDay(today));
}

/** Tells which days the configured sources can supply at this moment. */
export class Availability {
  constructor(
    private readonly calendar: TradingCalendar,
    private readonly source: MarketSource | undefined,
    private readonly hasKrx: boolean,
  ) {}

  /** The last trading day for which some source has final bars. */
  get lastFinalDay(): Day {
    // KIS always has a day's final bars at least as early as KRX.
    const day = this.source?.lastFinalDay(Date.now()) ?? lastPublishedDay(this.calendar);
    return this.calendar.isOpen(day) ? day : this.calendar.previousOpenDay(day);
  }

  isFinal(date: Day): boolean {
    return date <= this.lastFinalDay;
  }

  isPublishedByKrx(date: Day): boolean {
    return this.hasKrx && date <= lastPublishedDay(this.calendar);
  }

  /** Until this time, KIS's quotes show the prices of the day's regular session. */
  regularQuotesEnd(date: Day): number {
    return this.calendar.afterMarketStart(date) - CLOCK_MARGIN_MS;
  }

  /**
   * Whether KIS shows only after-market prices for this day. That lasts until KIS's nightly
   * processing has made the day's bars final.
   */
  isAfterMarket(date: Day): boolean {
    return (
      this.source?.name === "KIS" &&
      Date.now() >= this.regularQuotesEnd(date) &&
      !this.isFinal(date)
    );
  }
}
