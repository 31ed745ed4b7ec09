import { DAY_MS, type DayNumber } from "../../platform/dates.ts";

/**
 * A month counted from January of the year 0. Reports are matched by the month in which they end.
 */
export type Month = number;

export const QUARTER_MONTHS = 3;
export const YEAR_MONTHS = 12;

/**
 * A report's figures need earlier reports up to this many months older. A third quarter's growth of
 * trailing twelve months needs the annual report before the last one.
 */
export const LOOKBACK_MONTHS = 21;

/**
 * A report's figures expire this many months after its period ends. By then at least two later
 * reports are overdue, so the company has stopped filing.
 */
export const EXPIRY_MONTHS = 9;

export function monthOf(day: DayNumber): Month {
  const date = new Date(day * DAY_MS);
  return date.getUTCFullYear() * YEAR_MONTHS + date.getUTCMonth();
}

export function firstDayOf(month: Month): DayNumber {
  return Date.UTC(Math.floor(month / YEAR_MONTHS), month % YEAR_MONTHS) / DAY_MS;
}

/** The first day on which the figures of a period that ended in `month` are no longer used. */
export function expiryOf(month: Month): DayNumber {
  return firstDayOf(month + EXPIRY_MONTHS + 1);
}
