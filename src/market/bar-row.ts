import type { Day } from "../platform/dates.ts";
import type { MarketName, StockKind } from "./types.ts";

export const BASES = ["RAW", "PRICE_ADJUSTED", "ADJUSTED"] as const;
/**
 * The basis of a bar: what its source had already adjusted. Some sources adjust prices but not
 * volume.
 */
export type Basis = (typeof BASES)[number];

/**
 * One stock's daily bar, as a file or a source gave it. Amounts are in won and shares. Integers are
 * below 2^53.
 */
export interface BarRow {
  readonly code: string;
  readonly date: Day;
  /** Open, high and low are 0 on a day without trades, and null when they were not given. */
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly close: number;
  readonly volume: number;
  /** True when the source gave only the first digits of the volume, as in `12.3M`. */
  readonly volumeRounded?: boolean;
  /**
   * The close minus the exchange's base price, signed. It is always exact, and is never calculated
   * from a percentage.
   */
  readonly change: number | null;
  /**
   * A file's signed percentage (1.5 is +1.5%), as rounded there. Kept only when `change` is null.
   */
  readonly changePercent?: number | null;
  /** `tradedValue`, `listedShares` and `marketCap` are null unless every digit is known. */
  readonly tradedValue: number | null;
  readonly listedShares: number | null;
  readonly marketCap: number | null;
  /** Where the stock was listed on that day. */
  readonly market: MarketName | null;
  /**
   * Set when a file states the basis of each row, as an export does. It overrides the file's basis.
   */
  readonly basis?: Basis;
  /** True when a file marks the bar as not final. */
  readonly provisional?: boolean;
}

/** A row from a file or an API, before validation. Any field may be missing. */
export type Candidate = { readonly [Field in keyof BarRow]?: BarRow[Field] | null | undefined };

/** Facts about a stock as of one day. When two sources state the same fact, the later day wins. */
export interface StockFacts {
  readonly code: string;
  /** Null when the source gives no date. Any dated fact replaces an undated one. */
  readonly asOf: Day | null;
  readonly name?: string;
  /** The registered names, which search uses: 현대자동차보통주 and HyundaiMotor for 현대차. */
  readonly fullName?: string;
  readonly englishName?: string;
  readonly market?: MarketName;
  readonly kind?: StockKind;
  readonly isin?: string;
  readonly sector?: string;
  readonly listedOn?: Day;
  readonly delistedOn?: Day;
}
