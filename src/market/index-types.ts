// The types of the market indices. They are separate from the stocks', because a level (an
// index's value) has decimals.
import type { Day } from "../platform/dates.ts";
import type { Snapshot, Source } from "./types.ts";

export const INDEX_CODES = ["KOSPI", "KOSDAQ", "KOSPI200"] as const;
export type IndexCode = (typeof INDEX_CODES)[number];

/** The names that KRX uses. Its Open API has no other way to identify an index. */
export const INDEX_NAMES: Readonly<Record<IndexCode, string>> = {
  KOSPI: "코스피",
  KOSDAQ: "코스닥",
  KOSPI200: "코스피 200",
};

/** The base date of each index. */
export const INDEX_FIRST_DAYS: Readonly<Record<IndexCode, Day>> = {
  KOSPI: "1980-01-04",
  KOSDAQ: "1996-07-01",
  KOSPI200: "1990-01-03",
};

export function isIndexCode(text: string): text is IndexCode {
  return Object.hasOwn(INDEX_NAMES, text);
}

/** Rounds to the two decimals that a level has. It removes the error of a binary subtraction. */
export function roundLevel(level: number): number {
  return Math.round(level * 100) / 100 || 0;
}

/** One trading day of an index. Levels are in points, with two decimals. */
export interface IndexBar {
  readonly date: Day;
  /** The open, high and low are null when a file gave only closes. */
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly close: number;
  /** In shares. */
  readonly volume: bigint | null;
  /** In won. */
  readonly tradedValue: bigint | null;
  readonly source: Source;
  /** False for a bar that was taken just after the close. Its volume may still grow. */
  readonly final: boolean;
}

/** The latest level of an index, with the day's values until now. */
export interface IndexQuote extends Snapshot {
  readonly code: IndexCode;
  readonly tradingDay: Day;
  readonly level: number;
  /** Null for a stored close when the close of the day before is not stored. */
  readonly change: number | null;
  readonly changePercent: number | null;
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly volume: bigint | null;
  readonly tradedValue: bigint | null;
}
