// KRX's price rules (tick sizes and daily limits), and small calculations on prices.
import { type DayNumber, dayNumber } from "../platform/dates.ts";
import type { Level, MarketName, OrderBook } from "./types.ts";

/** The tick sizes (호가단위) of shares since January 2023, as [for prices below, tick size]. */
const TICKS = [
  [2000, 1],
  [5000, 5],
  [20_000, 10],
  [50_000, 50],
  [200_000, 100],
  [500_000, 500],
] as const;

const NEW_TICKS_SINCE = dayNumber("2023-01-25");
/** KOSPI's ticks until then. KOSDAQ's were the same, but stopped at 100 won. */
const OLD_TICKS = [
  [1000, 1],
  [5000, 5],
  [10_000, 10],
  [50_000, 50],
  [100_000, 100],
  [500_000, 500],
] as const;
const OLD_KOSDAQ_MAX_TICK = 100;
/** ETFs and ETNs move in steps of 5 won, however high their price. */
const FUND_TICK = 5;

function lookUpTick(table: typeof TICKS | typeof OLD_TICKS, price: number): number {
  for (const [below, tick] of table) if (price < below) return tick;
  return 1000;
}

export function tickSize(price: number): number {
  return lookUpTick(TICKS, price);
}

/** The tick size on a past day. "FUND" means an ETF or an ETN. */
export function tickSizeOn(
  price: number,
  day: DayNumber,
  marketOrFund: MarketName | "FUND",
): number {
  if (day >= NEW_TICKS_SINCE) {
    return marketOrFund === "FUND" ? Math.min(tickSize(price), FUND_TICK) : tickSize(price);
  }
  if (marketOrFund === "FUND") return FUND_TICK;
  const tick = lookUpTick(OLD_TICKS, price);
  return marketOrFund === "KOSPI" ? tick : Math.min(tick, OLD_KOSDAQ_MAX_TICK);
}

/**
 * Whether `base`, the base price of `day`, is only the previous close rounded up to a tick. A
 * midpoint order can leave a close between ticks. Bars do not always name their market or kind, so
 * every tick size that was in use on that day is tried.
 */
export function isCloseRoundedUp(close: number, base: number, day: DayNumber): boolean {
  if (base <= close || !Number.isInteger(close)) return false;
  const roundsUp = (tick: number): boolean => Math.ceil(close / tick) * tick === base;
  if (day >= NEW_TICKS_SINCE) {
    return roundsUp(tickSize(close)) || (close >= 2000 && roundsUp(FUND_TICK));
  }
  const tick = lookUpTick(OLD_TICKS, close);
  return roundsUp(tick) || roundsUp(Math.min(tick, OLD_KOSDAQ_MAX_TICK)) || roundsUp(FUND_TICK);
}

export function roundToTick(price: number): number {
  const tick = tickSize(price);
  return Math.round(price / tick) * tick;
}

/** The day's price limits (상한가, 하한가). The defaults are today's rules for shares. */
export function priceLimits(
  base: number,
  percent = 30,
  tickAt = tickSize,
): { upper: number; lower: number } {
  const maxMove = Math.floor((base * percent) / 100 / tickAt(base)) * tickAt(base);
  const highest = base + maxMove;
  return { upper: highest - (highest % tickAt(highest)), lower: base - maxMove };
}

/** Divides and rounds to two decimals, with halves away from zero, as the exchange does. */
export function roundedRatio(numerator: number, denominator: number): number {
  const hundredths = (numerator * 100) / denominator;
  return (Math.sign(hundredths) * Math.round(Math.abs(hundredths))) / 100 || 0;
}

/**
 * Builds one side of an order book from its levels, best first. A price of 0 marks an empty level.
 */
export function bookSide(levels: readonly { price: number; volume: bigint }[]): Level[] {
  let total = 0n;
  return levels
    .filter(({ price }) => price > 0)
    .map(({ price, volume }) => {
      total += volume;
      return { price, volume, total };
    });
}

/** Null unless both sides have a level. The percentage is of the mid price. */
export function spreadOf({
  asks: [ask],
  bids: [bid],
}: OrderBook): { won: number; percent: number } | null {
  if (!ask || !bid) return null;
  const won = ask.price - bid.price;
  return { won, percent: (won * 200) / (ask.price + bid.price) };
}
