// Translates the date and time keys of QIDO-RS into SQL conditions (PS3.4 C.2.2.2.5).

import { and, or, type SQL, sql } from "drizzle-orm";
import { parseDate } from "../../dicom/decode-values.ts";
import type { Day } from "../../platform/dates.ts";
import { type Condition, isBetween } from "../catalog/conditions.ts";
import { badRequest } from "./request.ts";

const DAY_SECONDS = 86_400;
/** Each date is combined with each time, so the number of conditions is the product. */
const MAX_REPEATS = 16;
/** Offsets run from -1200 to +1400, so a timezone moves a date by two days at most. */
const MAX_SHIFT_DAYS = 2;

/** One date and time of a row, as SQL expressions of text. */
export interface StoredDateTime {
  readonly date: SQL;
  readonly time: SQL;
  readonly timezone: SQL;
  /** An indexed column of the same date, if there is one. */
  readonly dateColumn?: SQL;
}

export interface DateTimeTerms {
  readonly dates: readonly string[];
  readonly times: readonly string[];
  /** The timezone of the terms, in minutes east of UTC. */
  readonly offsetMinutes: number | undefined;
}

interface Range<Bound> {
  readonly from: Bound | undefined;
  readonly to: Bound | undefined;
  /** False for a single value. */
  readonly hasHyphen: boolean;
}

/** Reads `+0900`. A plus sign that is not escaped in a URL arrives as a space. */
export function parseOffset(term: string): number {
  const [, sign, hours, minutes] = /^([ +-])(0\d|1[0-4])([0-5]\d)$/.exec(term) ?? [];
  if (!sign) throw badRequest("TimezoneOffsetFromUTC is a sign and HHMM, such as +0900.");
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

export function matchDateTime(stored: StoredDateTime, terms: DateTimeTerms): Condition {
  const dates = alternatives(terms.dates, parseDates);
  const times = alternatives(terms.times, parseTimes);
  const matcher = new DateTimeMatcher(stored, terms.offsetMinutes);
  return or(...dates.flatMap((days) => times.map((seconds) => matcher.match(days, seconds))));
}

/** The ranges of a repeated key. `A-` and `-B` together are the one range `A-B`. */
function alternatives<Bound>(
  terms: readonly string[],
  parse: (term: string) => Range<Bound>,
): (Range<Bound> | undefined)[] {
  if (terms.length === 0) return [undefined];
  if (terms.length > MAX_REPEATS) {
    throw badRequest(`A date or time key may be repeated ${MAX_REPEATS} times at most.`);
  }
  const ranges = terms.map(parse);
  const start = ranges.find(({ to }) => to === undefined);
  const end = ranges.find(({ from }) => from === undefined);
  return ranges.length === 2 && start && end ? [{ ...start, to: end.to }] : ranges;
}

function splitRange(term: string): Range<string> | undefined {
  const [from = "", to = from, ...rest] = term.split("-");
  if (rest.length > 0 || (!from && !to)) return undefined;
  return { from: from || undefined, to: to || undefined, hasHyphen: term.includes("-") };
}

function parseDates(term: string): Range<Day> {
  const invalid = (): Error =>
    badRequest("A date is YYYYMMDD, and a range has a hyphen between two.");
  const toDay = (text: string): Day => {
    const day = parseDate(text);
    // PostgreSQL has no year 0.
    if (!day || day.startsWith("0000")) throw invalid();
    return day;
  };
  const range = splitRange(term);
  if (!range) throw invalid();
  return { ...range, from: range.from && toDay(range.from), to: range.to && toDay(range.to) };
}

/** Gives seconds since midnight. A time with fewer digits covers its whole hour or minute. */
function parseTimes(term: string): Range<number> {
  const range = splitRange(term);
  const isTime = (text = ""): boolean => /^((\d\d){0,3}|\d{6}\.\d{1,6})$/.test(text);
  if (!range || !isTime(range.from) || !isTime(range.to)) {
    throw badRequest("A time is HHMMSS, and a range has a hyphen between two.");
  }
  const toSeconds = (text: string | undefined, filler: string): number | undefined => {
    if (text === undefined) return undefined;
    const digits = text + filler.slice(text.length);
    const part = (start: number): number => Number(digits.slice(start, start + 2));
    return part(0) * 3600 + part(2) * 60 + part(4);
  };
  return { ...range, from: toSeconds(range.from, "000000"), to: toSeconds(range.to, "235959") };
}

/** Whether both ranges are `A-B`, both are `A-`, or both are `-B`. */
const haveSameBounds = (a: Range<unknown>, b: Range<unknown>): boolean =>
  a.hasHyphen &&
  b.hasHyphen &&
  (a.from === undefined) === (b.from === undefined) &&
  (a.to === undefined) === (b.to === undefined);

/** Builds the conditions on one stored date and time. */
class DateTimeMatcher {
  /** `YYYYMMDD` */
  readonly #date: SQL;
  /** `HHMMSS`, or null. */
  readonly #time: SQL;
  readonly #dateColumn: SQL | undefined;
  /** Seconds by which the row's clock is ahead of the query's. Undefined without a timezone. */
  readonly #shiftSeconds: SQL | undefined;

  constructor({ date, time, timezone, dateColumn }: StoredDateTime, offsetMinutes?: number) {
    this.#date = dateColumn
      ? sql`to_char(${dateColumn}, 'YYYYMMDD')`
      : sql`replace(${date}, '.', '')`;
    this.#time = sql`substring(rpad(replace(${time}, ':', ''), 6, '0') from '^[0-9]{6}')`;
    this.#dateColumn = dateColumn;
    if (offsetMinutes === undefined) return;
    // A row without a timezone, or without a time, is compared as it is written.
    this.#shiftSeconds = sql`case when ${timezone} ~ '^[+-][0-9]{4}$' and ${this.#time} is not null
      then (${timezone}::int / 100 * 60 + ${timezone}::int % 100 - ${offsetMinutes}::int) * 60
      else 0 end`;
  }

  match(days: Range<Day> | undefined, seconds: Range<number> | undefined): Condition {
    if (days && seconds && haveSameBounds(days, seconds)) return this.#inPeriod(days, seconds);
    return and(days && this.#onDays(days), seconds && this.#atTimeOfDay(seconds));
  }

  #onDays(days: Range<Day>): Condition {
    if (this.#shiftSeconds) return this.#inPeriod(days);
    if (this.#dateColumn) return isBetween(this.#dateColumn, days.from, days.to);
    return isBetween(this.#date, days.from?.replaceAll("-", ""), days.to?.replaceAll("-", ""));
  }

  /** From the first time on the first day to the last time on the last day. */
  #inPeriod({ from, to }: Range<Day>, seconds?: Range<number>): Condition {
    // A row without a time matches only if all of its day lies in the period.
    const earliest = sql`${this.#date} || coalesce(${this.#time}, '000000')`;
    const latest = sql`${this.#date} || coalesce(${this.#time}, '235959')`;
    const column = this.#dateColumn;
    const margin = sql.raw(String(MAX_SHIFT_DAYS));
    return and(
      from && column ? sql`${column} >= ${from}::date - ${margin}` : undefined,
      to && column ? sql`${column} <= ${to}::date + ${margin}` : undefined,
      from ? sql`${earliest} >= ${this.#inRowTimezone(from, seconds?.from ?? 0)}` : undefined,
      to ? sql`${latest} <= ${this.#inRowTimezone(to, seconds?.to ?? DAY_SECONDS - 1)}` : undefined,
    );
  }

  /** The bound is converted, and not the stored value, because a stored date may be invalid. */
  #inRowTimezone(day: Day, seconds: number): SQL {
    const moment = sql`${day}::date + make_interval(secs => ${seconds}::int + ${this.#shiftSeconds ?? sql`0`})`;
    return sql`to_char(least(${moment}, '9999-12-31 23:59:59'), 'YYYYMMDDHH24MISS')`;
  }

  /** A range that ends before it starts, such as `22-06`, runs through midnight. */
  #atTimeOfDay({ from = 0, to = DAY_SECONDS }: Range<number>): SQL {
    const digits = sql`${this.#time}::int`;
    const written = sql`${digits} / 10000 * 3600 + ${digits} / 100 % 100 * 60 + ${digits} % 100`;
    // Whole days are added first, because SQL's remainder of a negative number is negative.
    const seconds = this.#shiftSeconds
      ? sql`(${written} - ${this.#shiftSeconds} + ${MAX_SHIFT_DAYS * DAY_SECONDS}::int) % ${DAY_SECONDS}::int`
      : written;
    return from <= to
      ? sql`${seconds} between ${from} and ${to}`
      : sql`${seconds} not between ${to + 1} and ${from - 1}`;
  }
}
