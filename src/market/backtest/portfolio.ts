import type { Bar } from "./bar-window.ts";
import { limitAtOpen, type RuleSet, salesTax } from "./exchange-rules.ts";
import type { TradingDay } from "./schedule.ts";
import type {
  Costs,
  HoldingAdjustment,
  Side,
  Trade,
  TradeReason,
  TradingSettings,
  UnfilledOrder,
  UnfilledReason,
} from "./types.ts";

/** A stock that is held, or about to be bought. */
export interface Position {
  readonly code: string;
  shares: number;
  /** The shares of a sale that is not filled yet. It is tried again each day. */
  sharesToSell: number;
  /** The last known close, adjusted for the splits since then. */
  close: number;
  /** Decides which price limits and sales tax apply. */
  ruleSet: RuleSet;
  /** Today's bar, if it has one. */
  bar: Bar | undefined;
}

/** Keeps a binary rounding error, as in 499.99999999999994, from costing a share or a won. */
const ROUNDING_ERROR = 1e-7;

const roundDown = (value: number): number => Math.floor(value + ROUNDING_ERROR);

/** Cash and positions. It fills orders by the market's rules, and records what happened. */
export class Portfolio {
  cash: number;
  readonly positions = new Map<string, Position>();
  readonly trades: Trade[] = [];
  readonly unfilledOrders: UnfilledOrder[] = [];
  readonly adjustments: HoldingAdjustment[] = [];
  readonly costs: Costs = { fees: 0, tax: 0, slippage: 0 };
  /** The sum of all purchases and sales. */
  tradedAmount = 0;

  constructor(private readonly settings: TradingSettings) {
    this.cash = settings.capital;
  }

  /** Applies a split or a rights issue to a position. A fraction of a share is paid in cash. */
  adjust(position: Position, factor: number, { date }: TradingDay): void {
    const { code, shares: sharesBefore } = position;
    position.close *= factor;
    if (sharesBefore === 0) return;
    const exactShares = sharesBefore / factor;
    const sharesAfter = roundDown(exactShares);
    const cash = roundDown(Math.max(0, exactShares - sharesAfter) * position.close);
    position.shares = sharesAfter;
    position.sharesToSell = roundDown(position.sharesToSell / factor);
    this.cash += cash;
    this.adjustments.push({ date, code, factor, sharesBefore, sharesAfter, cash });
  }

  /** Sells a delisted stock at its last close. */
  removeDelisted(position: Position, day: TradingDay): void {
    this.#recordSale(position, position.shares, position.close, "DELISTED", day);
  }

  /**
   * Sells what is not picked, and then trades each pick to an equal weight.
   * @param picks The stocks that the screen chose, best first. Each is already in `positions`. Cash
   * goes to the best first.
   */
  rebalance(picks: readonly Position[], day: TradingDay): void {
    const { hold, feePercent } = this.settings;
    for (const position of this.positions.values()) position.sharesToSell = position.shares;
    for (const pick of picks) pick.sharesToSell = 0;
    this.sellPending(day);

    // A holding that could not be sold is left out, because its value cannot be spent.
    const invested = picks.reduce((sum, pick) => sum + pick.shares * openOrLastClose(pick), 0);
    // `hold` is how many stocks the portfolio should have.
    const targetValue = (this.cash + invested) / hold;
    for (const pick of picks) {
      pick.sharesToSell = Math.max(0, pick.shares - roundDown(targetValue / openOrLastClose(pick)));
      if (pick.sharesToSell > 0) this.#sell(pick, day);
    }
    for (const pick of picks) {
      const costPerShare = this.#priceFor("BUY", pick) * (1 + feePercent / 100);
      const wanted = Math.floor(targetValue / costPerShare);
      if (wanted > pick.shares) {
        this.#buy(pick, wanted - pick.shares, costPerShare, day);
      } else if (pick.shares === 0) {
        this.#recordUnfilled(pick, "BUY", 1, "PRICE_TOO_HIGH", day);
      }
    }
  }

  /** Tries each sale that is not filled yet, in the order of the codes. */
  sellPending(day: TradingDay): void {
    const pending = [...this.positions.values()].filter(({ sharesToSell }) => sharesToSell > 0);
    for (const position of pending.sort(byCode)) this.#sell(position, day);
  }

  /** Values the positions at the day's close, drops the empty ones, and returns the equity. */
  closeDay(): number {
    let equity = this.cash;
    for (const position of this.positions.values()) {
      if (position.shares === 0) this.positions.delete(position.code);
      position.close = position.bar?.close ?? position.close;
      equity += position.shares * position.close;
    }
    return equity;
  }

  #sell(position: Position, day: TradingDay): void {
    const wanted = position.sharesToSell;
    const blockReason = findBlockReason(position, "SELL", day);
    const shares = blockReason ? 0 : Math.min(wanted, this.#maxShares(position));
    if (shares > 0) {
      const price = this.#priceFor("SELL", position);
      this.costs.slippage += shares * (openOrLastClose(position) - price);
      this.#recordSale(position, shares, price, "REBALANCE", day);
    }
    if (shares < wanted) {
      this.#recordUnfilled(
        position,
        "SELL",
        wanted - shares,
        blockReason ?? "TRADED_VALUE_CAP",
        day,
      );
    }
  }

  #buy(position: Position, wanted: number, costPerShare: number, day: TradingDay): void {
    const blockReason = findBlockReason(position, "BUY", day);
    const allowed = blockReason ? 0 : Math.min(wanted, this.#maxShares(position));
    const shares = Math.min(allowed, Math.floor(this.cash / costPerShare));
    if (shares > 0) {
      const price = this.#priceFor("BUY", position);
      const fee = this.#feeFor(shares * price);
      // When the purchase takes all the cash, a binary rounding error must not leave a debt.
      this.cash = Math.max(0, this.cash - (shares * price + fee));
      this.costs.slippage += shares * (price - openOrLastClose(position));
      position.shares += shares;
      const { code } = position;
      const { date } = day;
      this.#record({ date, code, side: "BUY", shares, price, fee, tax: 0, reason: "REBALANCE" });
    }
    if (shares < wanted) {
      const reason = blockReason ?? (shares < allowed ? "NO_CASH" : "TRADED_VALUE_CAP");
      this.#recordUnfilled(position, "BUY", wanted - shares, reason, day);
    }
  }

  #recordSale(
    position: Position,
    shares: number,
    price: number,
    reason: TradeReason,
    { date, settledOn }: TradingDay,
  ): void {
    const proceeds = shares * price;
    const fee = this.#feeFor(proceeds);
    const tax = salesTax(proceeds, position.ruleSet, settledOn);
    this.cash += proceeds - fee - tax;
    position.shares -= shares;
    position.sharesToSell = Math.max(0, position.sharesToSell - shares);
    this.#record({ date, code: position.code, side: "SELL", shares, price, fee, tax, reason });
  }

  #record(trade: Trade): void {
    this.trades.push(trade);
    this.costs.fees += trade.fee;
    this.costs.tax += trade.tax;
    this.tradedAmount += trade.shares * trade.price;
  }

  #recordUnfilled(
    { code }: Position,
    side: Side,
    shares: number,
    reason: UnfilledReason,
    { date }: TradingDay,
  ): void {
    this.unfilledOrders.push({ date, code, side, shares, reason });
  }

  #priceFor(side: Side, position: Position): number {
    const { slippagePercent } = this.settings;
    const open = openOrLastClose(position);
    return open + (open * (side === "BUY" ? slippagePercent : -slippagePercent)) / 100;
  }

  #feeFor(amount: number): number {
    return roundDown((amount * this.settings.feePercent) / 100);
  }

  /** The most shares that one order may fill today. */
  #maxShares(position: Position): number {
    const { maxTradedValuePercent } = this.settings;
    const { bar } = position;
    if (maxTradedValuePercent === null || !bar) return Number.POSITIVE_INFINITY;
    const tradedValue = bar.tradedValue ?? bar.close * bar.volume;
    return roundDown((tradedValue * maxTradedValuePercent) / 100 / openOrLastClose(position));
  }
}

export function byCode(first: { code: string }, second: { code: string }): number {
  return first.code < second.code ? -1 : 1;
}

/** The price that is known when the orders are sized. */
function openOrLastClose({ bar, close }: Position): number {
  return bar?.volume ? (bar.open ?? close) : close;
}

/** The reason why no share can be traded at today's open, if there is one. */
function findBlockReason(
  { bar, close, ruleSet }: Position,
  side: Side,
  day: TradingDay,
): UnfilledReason | undefined {
  if (bar?.volume === 0) return "HALTED";
  if (!bar?.open) return "NO_PRICE";
  const { open, adjusted } = bar;
  const base = bar.change === null || adjusted ? close : bar.close - bar.change;
  const limit = limitAtOpen(
    {
      open,
      high: bar.high ?? open,
      low: bar.low ?? open,
      base: adjusted ? base : Math.round(base),
      adjusted,
    },
    ruleSet,
    day.dayNumber,
  );
  return limit === (side === "BUY" ? "UPPER_LIMIT" : "LOWER_LIMIT") ? limit : undefined;
}
