import { type Day, fromCompactDay, seoulTime } from "../../../platform/dates.ts";
import { unreadable } from "./errors.ts";
import type { Row } from "./http.ts";

// Parsers for the values in KIS's responses, which are all text. They throw for text that `Number`
// would silently turn into 0 or NaN. `fieldName` is for the error message.

const INTEGER = /^[+-]?\d{1,10}(\.0*)?$/;
const DECIMAL = /^[+-]?\d*\.?\d+$/;
const LEVEL = /^\d{1,7}(\.\d\d?0*)?$/;
const COUNT = /^\d{1,30}$/;
const HHMMSS = /^([01]\d|2[0-3])[0-5]\d[0-5]\d$/;

export function text(value: unknown): string {
  return typeof value === "string" ? value.trim() : "";
}

/** A signed amount in won that fits GraphQL's Int. */
export function won(value: unknown, fieldName: string): number {
  const amount = INTEGER.test(text(value)) ? Number(value) : Number.NaN;
  if (!(Math.abs(amount) < 2 ** 31)) throw unreadable(fieldName);
  return amount || 0;
}

/** Null where KIS writes 0 or nothing for "there is none". */
export function priceOrNull(value: unknown, fieldName: string): number | null {
  const price = text(value) === "" ? 0 : won(value, fieldName);
  if (price < 0) throw unreadable(fieldName);
  return price || null;
}

export function price(value: unknown, fieldName: string): number {
  const amount = priceOrNull(value, fieldName);
  if (amount === null) throw unreadable(fieldName);
  return amount;
}

export function decimal(value: unknown, fieldName: string): number {
  if (!DECIMAL.test(text(value))) throw unreadable(fieldName);
  return Number(value) || 0;
}

/** For ratios. KIS does not document how it writes a missing one, so this never throws. */
export function decimalOrNull(value: unknown): number | null {
  return (DECIMAL.test(text(value)) && Number(value)) || null;
}

export function count(value: unknown, fieldName: string): bigint {
  if (!COUNT.test(text(value))) throw unreadable(fieldName);
  return BigInt(text(value));
}

/** An index's level. Null where KIS writes 0 or nothing for "there is none". */
export function levelOrNull(value: unknown, fieldName: string): number | null {
  if (!LEVEL.test(text(value) || "0")) throw unreadable(fieldName);
  return Number(text(value)) || null;
}

export function level(value: unknown, fieldName: string): number {
  const points = levelOrNull(value, fieldName);
  if (points === null) throw unreadable(fieldName);
  return points;
}

/** KIS gives an index's volume in thousands of shares. */
export function indexVolume(value: unknown, fieldName: string): bigint {
  return count(value, fieldName) * 1000n;
}

/** KIS gives an index's traded value in millions of won. */
export function indexTradedValue(value: unknown, fieldName: string): bigint {
  return count(value, fieldName) * 1_000_000n;
}

export function day(value: unknown, fieldName: string): Day {
  const parsed = fromCompactDay(text(value));
  if (!parsed) throw unreadable(fieldName);
  return parsed;
}

/** Converts a Seoul time, written as HHMMSS, to epoch milliseconds. */
export function timeOn(date: Day, value: unknown, fieldName: string): number {
  const clock = text(value);
  if (!HHMMSS.test(clock)) throw unreadable(fieldName);
  return seoulTime(
    date,
    Number(clock.slice(0, 2)),
    Number(clock.slice(2, 4)),
    Number(clock.slice(4)),
  );
}

export function row(value: unknown, fieldName: string): Row {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw unreadable(fieldName);
  }
  return value as Row;
}

export function rows(value: unknown, fieldName: string): Row[] {
  if (!Array.isArray(value)) throw unreadable(fieldName);
  return value.filter((entry) => typeof entry === "object" && entry !== null);
}
