import { type Day, fromCompactDay, seoulTime } from "../../../platform/dates.ts";
import { unreadable } from "./errors.ts";
import type { Row } from "./http.ts";

// KIS sends every value as text. These refuse what `Number` would quietly turn into 0 or NaN.

const WHOLE = /^[+-]?\d{1,10}(\.0*)?$/;
const DECIMAL = /^[+-]?\d*\.?\d+$/;
const LEVEL = /^\d{1,7}(\.\d\d?0*)?$/;
const COUNT = /^\d{1,30}$/;
const CLOCK = /^([01]\d|2[0-3])[0-5]\d[0-5]\d$/;

export function text(value: unknown): string {
  return typeof value === "string" ? value.trim() : "";
}

/** A signed amount in won that fits GraphQL's Int. */
export function won(value: unknown, what: string): number {
  const amount = WHOLE.test(text(value)) ? Number(value) : Number.NaN;
  if (!(Math.abs(amount) < 2 ** 31)) throw unreadable(what);
  return amount || 0;
}

/** Null where KIS writes 0 or nothing for "there is none". */
export function priceOrNull(value: unknown, what: string): number | null {
  const price = text(value) === "" ? 0 : won(value, what);
  if (price < 0) throw unreadable(what);
  return price || null;
}

export function price(value: unknown, what: string): number {
  const amount = priceOrNull(value, what);
  if (amount === null) throw unreadable(what);
  return amount;
}

export function decimal(value: unknown, what: string): number {
  if (!DECIMAL.test(text(value))) throw unreadable(what);
  return Number(value) || 0;
}

/** For ratios, where the spelling of a missing value is not documented. */
export function decimalOrNull(value: unknown): number | null {
  return (DECIMAL.test(text(value)) && Number(value)) || null;
}

export function count(value: unknown, what: string): bigint {
  if (!COUNT.test(text(value))) throw unreadable(what);
  return BigInt(text(value));
}

/** An index's level. Null where KIS writes 0 or nothing for "there is none". */
export function levelOrNull(value: unknown, what: string): number | null {
  if (!LEVEL.test(text(value) || "0")) throw unreadable(what);
  return Number(text(value)) || null;
}

export function level(value: unknown, what: string): number {
  const points = levelOrNull(value, what);
  if (points === null) throw unreadable(what);
  return points;
}

/** KIS gives an index's volume in thousands of shares. */
export function indexVolume(value: unknown, what: string): bigint {
  return count(value, what) * 1000n;
}

/** KIS gives an index's traded value in millions of won. */
export function indexTradedValue(value: unknown, what: string): bigint {
  return count(value, what) * 1_000_000n;
}

export function day(value: unknown, what: string): Day {
  const parsed = fromCompactDay(text(value));
  if (!parsed) throw unreadable(what);
  return parsed;
}

/** The instant of an `HHMMSS` in Seoul. */
export function timeOn(date: Day, value: unknown, what: string): number {
  const clock = text(value);
  if (!CLOCK.test(clock)) throw unreadable(what);
  return seoulTime(
    date,
    Number(clock.slice(0, 2)),
    Number(clock.slice(2, 4)),
    Number(clock.slice(4)),
  );
}

export function row(value: unknown, what: string): Row {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw unreadable(what);
  return value as Row;
}

export function rows(value: unknown, what: string): Row[] {
  if (!Array.isArray(value)) throw unreadable(what);
  return value.filter((entry) => typeof entry === "object" && entry !== null);
}
