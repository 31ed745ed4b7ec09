// What a user writes to describe a screen: a filter, an order and a ranking.

import type { MarketName, StockKind } from "../types.ts";

export type Comparison = "LT" | "LTE" | "GT" | "GTE" | "EQ" | "CROSSES_ABOVE" | "CROSSES_BELOW";
export type Direction = "ASC" | "DESC";

export interface Condition {
  readonly metric: string;
  readonly op: Comparison;
  /** The number to compare with. Give either this or `other`. */
  readonly value?: number | null;
  /** Another metric to compare with. */
  readonly other?: string | null;
  /** Multiplies `other`. The default is 1. */
  readonly times?: number | null;
  /** Compares the stock's percentile of that day, 0 to 100, instead of the metric itself. */
  readonly percentile?: boolean | null;
  /** The stocks among which the percentile is taken. By default, all stocks of the day. */
  readonly among?: ScreenFilter | null;
}

/** A stock must match every part that is given. */
export interface ScreenFilter {
  readonly all?: readonly ScreenFilter[] | null;
  readonly any?: readonly ScreenFilter[] | null;
  readonly not?: ScreenFilter | null;
  readonly where?: Condition | null;
  readonly market?: readonly MarketName[] | null;
  readonly sector?: readonly string[] | null;
  readonly kind?: readonly StockKind[] | null;
  readonly codes?: readonly string[] | null;
  /** True matches the stocks that did not trade on the day, and false those that did. */
  readonly halted?: boolean | null;
}

export interface ScreenOrder {
  readonly metric: string;
  readonly direction?: Direction | null;
}

export interface RankFactor {
  readonly metric: string;
  /** `ASC` gives the lowest value the best rank. */
  readonly direction: Direction;
  readonly weight?: number | null;
}

export interface ScreenDefinition {
  readonly filter: ScreenFilter;
  /** Without it, the matches are in the order of their ranks, or else of their codes. */
  readonly orderBy?: ScreenOrder | null;
  readonly rankBy?: readonly RankFactor[] | null;
}

/** What a filter can test about a stock, besides its metrics. */
export const ATTRIBUTES = ["market", "sector", "kind"] as const;
export type Attribute = (typeof ATTRIBUTES)[number];

export function isCrossing(op: Comparison): op is "CROSSES_ABOVE" | "CROSSES_BELOW" {
  return op === "CROSSES_ABOVE" || op === "CROSSES_BELOW";
}
