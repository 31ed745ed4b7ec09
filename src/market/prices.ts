import type { Level, OrderBook } from "./types.ts";

/** KRX's share ticks since January 2023, as [price below, tick]. */
const TICKS = [
  [2000, 1],
  [5000, 5],
  [20_000, 10],
  [50_000, 50],
  [200_000, 100],
  [500_000, 500],
] as const;

export function tickSize(price: number): number {
  for (const [below, tick] of TICKS) if (price < below) return tick;
  return 1000;
}

function floorToTick(price: number): number {
  return price - (price % tickSize(price));
}

export function roundToTick(price: number): number {
  const tick = tickSize(price);
  return Math.round(price / tick) * tick;
}

/** The day's limits of 30% around a base price. */
export function priceLimits(base: number): { upper: number; lower: number } {
  const width = Math.floor((base * 3) / 10 / tickSize(base)) * tickSize(base);
  return { upper: floorToTick(base + width), lower: base - width };
}

/** To two decimals, halves away from zero, as the exchange shows ratios. */
export function ratio(numerator: number, denominator: number): number {
  const hundredths = (numerator * 100) / denominator;
  return (Math.sign(hundredths) * Math.round(Math.abs(hundredths))) / 100 || 0;
}

/** One side of a book from its levels, best first. A price of 0 marks an empty level. */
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
export function spreadOf({ asks: [ask], bids: [bid] }: OrderBook): { won: number; percent: number } | null {
  if (!ask || !bid) return null;
  const won = ask.price - bid.price;
  return { won, percent: (won * 200) / (ask.price + bid.price) };
}
