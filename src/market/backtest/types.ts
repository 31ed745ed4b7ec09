// What a backtest takes and returns. Amounts are in won, and shares are whole numbers.
import type { Warning } from "../../graphql/context.ts";
import type { Day } from "../../platform/dates.ts";
import type { IndexCode } from "../index-types.ts";
import type { RankFactor, ScreenFilter } from "../screen/filter.ts";

export type Frequency = "DAY" | "WEEK" | "MONTH" | "QUARTER" | "HALF_YEAR" | "YEAR";
export type Side = "BUY" | "SELL";
export type TradeReason = "REBALANCE" | "DELISTED";
/**
 * `TRADED_VALUE_CAP`: the order exceeds `maxTradedValuePercent`. `PRICE_TOO_HIGH`: one share costs
 * more than the stock's part of the portfolio.
 */
export type UnfilledReason =
  | "UPPER_LIMIT"
  | "LOWER_LIMIT"
  | "HALTED"
  | "NO_PRICE"
  | "TRADED_VALUE_CAP"
  | "NO_CASH"
  | "PRICE_TOO_HIGH";

/** The settings that decide how orders are sized and what they cost. */
export interface TradingSettings {
  /** How many stocks the portfolio holds. */
  readonly hold: number;
  readonly capital: number;
  readonly feePercent: number;
  readonly slippagePercent: number;
  /** Limits one order to this percentage of the stock's traded value (거래대금) on that day. */
  readonly maxTradedValuePercent: number | null;
}

/** Everything that defines a backtest, with the defaults filled in. */
export interface BacktestSettings extends TradingSettings {
  readonly filter: ScreenFilter;
  readonly rankBy: readonly RankFactor[];
  readonly rebalance: Frequency;
  readonly from: Day;
  readonly to: Day;
  readonly benchmark: IndexCode | null;
  readonly riskFreePercent: number;
}

/** Something that happened to one stock on one day. */
export interface StockDay {
  readonly date: Day;
  readonly code: string;
}

export interface Trade extends StockDay {
  readonly side: Side;
  readonly shares: number;
  /** Slippage is included. */
  readonly price: number;
  readonly fee: number;
  readonly tax: number;
  readonly reason: TradeReason;
}

export interface UnfilledOrder extends StockDay {
  readonly side: Side;
  /** The part of the order that was not filled. */
  readonly shares: number;
  readonly reason: UnfilledReason;
}

/** A split, a reverse split or a rights issue, as it changed a holding. */
export interface HoldingAdjustment extends StockDay {
  /** Earlier prices are multiplied by it: 0.2 for a split of one share into five. */
  readonly factor: number;
  readonly sharesBefore: number;
  readonly sharesAfter: number;
  /** What was paid for the fraction of a share. */
  readonly cash: number;
}

export interface Holding extends StockDay {
  readonly shares: number;
  /** The last known close. */
  readonly close: number;
}

export interface Rebalancing {
  readonly date: Day;
  readonly screenDate: Day;
  /** The codes that the screen chose, best first. */
  readonly picks: readonly string[];
  /** At the day's close. */
  readonly holdings: readonly Holding[];
}

/** The portfolio at a day's close. */
export interface Valuation {
  readonly date: Day;
  /** Cash plus holdings. */
  readonly value: number;
  readonly cash: number;
}

export interface EquityPoint extends Valuation {
  readonly drawdownPercent: number;
  /** What the capital would be worth in the benchmark index. */
  readonly benchmark: number | null;
}

export interface Costs {
  fees: number;
  tax: number;
  slippage: number;
}

export interface PeriodReturn {
  /** `YYYY` or `YYYY-MM`. */
  readonly period: string;
  readonly returnPercent: number;
}

export interface Performance {
  readonly finalValue: number;
  readonly returnPercent: number;
  readonly cagrPercent: number | null;
  readonly maxDrawdownPercent: number;
  readonly volatilityPercent: number | null;
  readonly sharpeRatio: number | null;
  readonly years: readonly PeriodReturn[];
  readonly months: readonly PeriodReturn[];
}

export interface Backtest extends Performance {
  /** The first and the last trading day that were simulated. */
  readonly from: Day;
  readonly to: Day;
  readonly capital: number;
  /** Half of a year's purchases and sales, as a percentage of the average portfolio value. */
  readonly turnoverPercent: number;
  readonly costs: Costs;
  readonly benchmark: (Performance & { readonly code: IndexCode }) | null;
  readonly equity: readonly EquityPoint[];
  readonly rebalances: readonly Rebalancing[];
  readonly trades: readonly Trade[];
  readonly unfilledOrders: readonly UnfilledOrder[];
  readonly adjustments: readonly HoldingAdjustment[];
  readonly names: { nameOn(stockDay: StockDay): string | null };
  readonly warnings: readonly Warning[];
}
