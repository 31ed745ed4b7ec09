/** A calendar day as `YYYY-MM-DD`. It is always a string, so no time zone can shift it. */
export type Day = string;

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
/** Korea has no daylight saving time. */
const SEOUL_OFFSET_MS = 9 * HOUR_MS;
const SUNDAY = 0;
const SATURDAY = 6;

export function isDay(text: string): boolean {
  if (!/^[12]\d{3}-\d{2}-\d{2}$/.test(text)) return false;
  const time = Date.parse(text);
  // Date.parse accepts 30 February, as a day in March.
  return !Number.isNaN(time) && utcDay(time) === text;
}

export function addDays(day: Day, count: number): Day {
  return utcDay(Date.parse(day) + count * DAY_MS);
}

export function isWeekend(day: Day): boolean {
  const weekday = new Date(day).getUTCDay();
  return weekday === SATURDAY || weekday === SUNDAY;
}

/** The date in Seoul at `time` (epoch milliseconds). */
export function seoulDay(time: number): Day {
  return utcDay(time + SEOUL_OFFSET_MS);
}

/** Converts a date and time in Seoul to epoch milliseconds. */
export function seoulTime(day: Day, hour = 0, minute = 0, second = 0): number {
  return Date.parse(day) - SEOUL_OFFSET_MS + hour * HOUR_MS + minute * MINUTE_MS + second * 1000;
}

/** `HH:MM:SS` in Seoul at an instant. */
export function seoulClock(time: number): string {
  return new Date(time + SEOUL_OFFSET_MS).toISOString().slice(11, 19);
}

/** `YYYYMMDD`, as the exchange and brokers write days. */
export function compactDay(day: Day): string {
  return day.replaceAll("-", "");
}

export function fromCompactDay(text: string): Day | undefined {
  const day = `${text.slice(0, 4)}-${text.slice(4, 6)}-${text.slice(6)}`;
  return isDay(day) ? day : undefined;
}

function utcDay(time: number): Day {
  return new Date(time).toISOString().slice(0, 10);
}

/** A day counted from 1970-01-01, for work on long series where text would be slow. */
export type DayNumber = number;

export function dayNumber(day: Day): DayNumber {
  return Date.parse(day) / DAY_MS;
}

export function dayOf(number: DayNumber): Day {
  return utcDay(number * DAY_MS);
}

export function mondayOf(number: DayNumber): DayNumber {
  // Day 0 was a Thursday.
  return number - ((((number + 3) % 7) + 7) % 7);
}

export function firstOfMonth(number: DayNumber): DayNumber {
  return number - new Date(number * DAY_MS).getUTCDate() + 1;
}
