// The types of live prices and of stocks, in one form for all sources.
import type { Day } from "../platform/dates.ts";

export const SOURCES = ["KIS", "KRX", "FILE", "SIMULATED"] as const;
export type Source = (typeof SOURCES)[number];
/** How a value was obtained: from the socket, by polling, on request, or from a stored bar. */
export type Via = "STREAM" | "POLL" | "REQUEST" | "STORED";
export type Session = "PRE_MARKET" | "REGULAR" | "AFTER_MARKET";
export const MARKETS = ["KOSPI", "KOSDAQ", "KONEX"] as const;
export type MarketName = (typeof MARKETS)[number];
/** `RECEIPT` is a depositary receipt (DR). */
export type StockKind =
  "COMMON" | "PREFERRED" | "SPAC" | "REIT" | "FUND" | "ETF" | "ETN" | "RECEIPT" | "OTHER";

/** Six digits or capitals. KIS writes an ETN with a `Q` before them. */
export const STOCK_CODE = /^Q?[0-9A-Z]{6}$/;

/** The fields that a quote and an order book share. Times are epoch milliseconds. */
export interface Snapshot {
  readonly code: string;
  /** When this was true on the exchange. */
  readonly timestamp: number;
  /** When it reached this server. */
  readonly receivedAt: number;
  readonly source: Source;
  readonly via: Via;
  /** True when this is an older value, given because no current one is available. */
  readonly stale: boolean;
}

/** Prices are in won. The optional fields are missing from some of a source's responses. */
export interface Quote extends Snapshot {
  readonly tradingDay: Day;
  /** The session in which `price` was traded. Only a regular session's price can be a close. */
  readonly session: Session;
  readonly price: number;
  readonly change: number;
  readonly changePercent: number;
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly volume: bigint;
  readonly tradedValue: bigint | null;
  readonly halted?: boolean;
  readonly limits?: PriceLimits;
  readonly valuation?: Valuation;
}

/** A quote that has all the optional fields. */
export type FullQuote = Required<Quote>;

export interface PriceLimits {
  readonly upper: number | null;
  readonly lower: number | null;
}

export interface Valuation {
  readonly listedShares: bigint | null;
  readonly eps: number | null;
  readonly bps: number | null;
  readonly per: number | null;
  readonly pbr: number | null;
}

/** A trade, with the quote just after it. */
export interface Tick {
  readonly quote: Quote;
  readonly size: bigint;
  readonly side: "BUY" | "SELL" | null;
}

/** One price level (호가) of an order book. */
export interface Level {
  readonly price: number;
  readonly volume: bigint;
  /** The volume of this level and all better ones. */
  readonly total: bigint;
}

/** Each side starts with its best price, and has no empty level. */
export interface OrderBook extends Snapshot {
  readonly asks: readonly Level[];
  readonly bids: readonly Level[];
}

export interface MinuteBar {
  readonly timestamp: number;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  readonly volume: bigint;
}

export interface Stock {
  readonly code: string;
  readonly name: string | null;
  readonly market: MarketName | null;
  readonly kind: StockKind | null;
  readonly isin: string | null;
  readonly sector: string | null;
  readonly listedOn: Day | null;
  readonly delistedOn: Day | null;
  readonly simulated: boolean;
}

/** A stock of which only the code is known. */
export function bareStock(code: string): Stock {
  return {
    code,
    name: null,
    market: null,
    kind: null,
    isin: null,
    sector: null,
    listedOn: null,
    delistedOn: null,
    simulated: false,
  };
}
