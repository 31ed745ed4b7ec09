import type { DayNumber } from "../../platform/dates.ts";
import type { Basis } from "../bar-row.ts";
import type { MarketName, Source } from "../types.ts";

/**
 * The authority of a bar is how far it is trusted. `correction` is for an import with --replace.
 * `precedence.ts` says which of two bars for one day is kept.
 */
export const AUTHORITY = { provisional: 0, final: 1, krx: 2, correction: 3 } as const;

/**
 * A day's bar as it is used to calculate adjustments and indicators: the raw one if there is one,
 * else the adjusted one.
 */
export interface StoredBar {
  readonly day: DayNumber;
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly close: number;
  readonly volume: number;
  readonly volumeRounded: boolean;
  readonly change: number | null;
  /** A file's rounded percentage, where there is no `change`. */
  readonly changePercent: number | null;
  readonly tradedValue: number | null;
  readonly marketCap: number | null;
  readonly market: MarketName | null;
  readonly basis: Basis;
  /**
   * The prices are adjusted for all splits and similar events up to this day. It is the bar's own
   * day for a raw bar, and the last day of its file for an adjusted bar.
   */
  readonly unitDay: DayNumber;
  readonly source: Source;
  readonly final: boolean;
  /** The adjusted bar of the same day, when this one is raw. */
  adjustedBar: StoredBar | undefined;
}

/** Whether two bars come from one price series: both raw, or both adjusted up to the same day. */
export function isSameSeries(previous: StoredBar, bar: StoredBar): boolean {
  if (previous.basis === "RAW" || bar.basis === "RAW") return previous.basis === bar.basis;
  return previous.unitDay === bar.unitDay;
}
