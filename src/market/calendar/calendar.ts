import {
  addDays,
  type Day,
  type DayNumber,
  dayOf,
  isWeekend,
  seoulDay,
  seoulTime,
} from "../../platform/dates.ts";
import type { Session } from "../types.ts";
import { CLOSURES, FIVE_DAY_WEEK_SINCE, LAST_CONFIRMED_YEAR } from "./closures.ts";

const THURSDAY = 4;

export interface MarketDay {
  readonly date: Day;
  readonly open: boolean;
  /**
   * False where the answer is a guess: a weekday in a year whose closures are unknown or
   * unconfirmed.
   */
  readonly confirmed: boolean;
  readonly overridden: boolean;
}

/**
 * The after-market has run until 20:00 since this day; before it, the last auction ended at 18:00.
 */
const AFTER_MARKET_SINCE = "2026-09-14";

/**
 * When KRX trades. A session here runs from the first pre-market trade to the last after-market
 * one.
 */
export class TradingCalendar {
  #overrides: ReadonlyMap<Day, boolean> = new Map();
  readonly #openByNumber = new Map<DayNumber, boolean>();

  /** Whether the market is open, for days that differ from the built-in list. */
  get overrides(): ReadonlyMap<Day, boolean> {
    return this.#overrides;
  }

  set overrides(overrides: ReadonlyMap<Day, boolean>) {
    this.#overrides = overrides;
    this.#openByNumber.clear();
  }

  day(date: Day): MarketDay {
    const override = this.overrides.get(date);
    if (override !== undefined) return { date, open: override, confirmed: true, overridden: true };
    if (isWeekend(date)) {
      return { date, open: false, confirmed: date >= FIVE_DAY_WEEK_SINCE, overridden: false };
    }
    const year = date.slice(0, 4);
    const closures = CLOSURES[year];
    const open = !closures?.includes(date.slice(5, 7) + date.slice(8));
    return {
      date,
      open,
      confirmed: closures !== undefined && year <= LAST_CONFIRMED_YEAR,
      overridden: false,
    };
  }

  isOpen(date: Day): boolean {
    return this.day(date).open;
  }

  /**
   * Like `isOpen`, but cached by day number. Formatting each date of a long series would be slow.
   */
  isOpenOn(day: DayNumber): boolean {
    let open = this.#openByNumber.get(day);
    if (open === undefined) {
      open = this.isOpen(dayOf(day));
      this.#openByNumber.set(day, open);
    }
    return open;
  }

  /** How many open days lie strictly between two days. */
  openDaysBetween(first: DayNumber, last: DayNumber): number {
    let count = 0;
    for (let day = first + 1; day < last; day++) if (this.isOpenOn(day)) count++;
    return count;
  }

  /** The nearest open day strictly before `date`. */
  previousOpenDay(date: Day): Day {
    return this.#nearestOpenDay(date, -1);
  }

  /** The nearest open day strictly after `date`. */
  nextOpenDay(date: Day): Day {
    return this.#nearestOpenDay(date, 1);
  }

  /** The start of the pre-market. It is the same on days when the market opens late. */
  sessionStart(date: Day): number {
    return seoulTime(date, 8, 30);
  }

  sessionEnd(date: Day): number {
    return seoulTime(date, date >= AFTER_MARKET_SINCE ? 20 : 18);
  }

  /**
   * When the after-market opens. Before it existed, no evening trade changed the price that KIS
   * shows.
   */
  afterMarketStart(date: Day): number {
    return date >= AFTER_MARKET_SINCE
      ? seoulTime(date, 16 + examDelayHours(date))
      : Number.POSITIVE_INFINITY;
  }

  /** From this time the closing auction is over for every stock, also where it was extended. */
  closeSettledAt(date: Day): number {
    return seoulTime(date, 15 + examDelayHours(date), 40);
  }

  /**
   * The latest part of a trading day that has begun by `time`. Trades at the closing price count as
   * regular.
   */
  sessionAt(date: Day, time: number): Session {
    if (time >= this.afterMarketStart(date)) return "AFTER_MARKET";
    return time >= seoulTime(date, 9 + examDelayHours(date)) ? "REGULAR" : "PRE_MARKET";
  }

  /** The day of the session that is running at `time`, or else of the last one before it. */
  tradingDayAt(time: number): Day {
    const today = seoulDay(time);
    return this.isOpen(today) && time >= this.sessionStart(today)
      ? today
      : this.previousOpenDay(today);
  }

  /** The first session start after `time`. */
  nextSessionStart(time: number): number {
    return this.sessionStart(this.nextOpenDay(this.tradingDayAt(time)));
  }

  /** @param graceMs How long after a session's end it still counts as running. */
  isTrading(time: number, graceMs = 0): boolean {
    return time < this.sessionEnd(this.tradingDayAt(time)) + graceMs;
  }

  #nearestOpenDay(date: Day, direction: 1 | -1): Day {
    let day = addDays(date, direction);
    while (!this.isOpen(day)) day = addDays(day, direction);
    return day;
  }
}

/**
 * The market runs an hour late on the day of the college entrance exam (수능): the Thursday from 13
 * to 19 November.
 */
function examDelayHours(date: Day): number {
  const monthAndDay = date.slice(5);
  return monthAndDay >= "11-13" && monthAndDay <= "11-19" && new Date(date).getUTCDay() === THURSDAY
    ? 1
    : 0;
}
