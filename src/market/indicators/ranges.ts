// Indicators that use the highest and lowest price of a period. `outputs` gives the unit of each
// result: "price" is scaled by a split, and "none" is not. See `Indicator` for the other fields.
import {
  at,
  type Columns,
  type Indicator,
  meanOf,
  type Pair,
  scratchColumn,
  skipWarmUp,
} from "./indicator.ts";

const YEAR_DAYS = 52 * 7;
/** More than the number of bars in any 52 weeks, even with Saturday sessions. */
const YEAR_BARS = 320;

/**
 * The highest high and lowest low of a sliding window. The window is scanned again only when one of
 * the two leaves it.
 */
class SlidingRange {
  highest = Number.NaN;
  lowest = Number.NaN;
  #highestAt = -1;
  #lowestAt = -1;

  constructor(private readonly bars: Columns) {}

  /**
   * After the first call, `end` must grow by one each time. A bar without a high and a low makes
   * both results NaN.
   */
  moveTo(start: number, end: number): void {
    const { high, low } = this.bars;
    let highestAt = Math.max(this.#highestAt, start);
    let highest = at(high, highestAt);
    for (let index = this.#highestAt < start ? start + 1 : end; index <= end; index++) {
      const value = at(high, index);
      if (value < highest || (Number.isNaN(highest) && !Number.isNaN(value))) continue;
      highest = value;
      highestAt = index;
    }
    let lowestAt = Math.max(this.#lowestAt, start);
    let lowest = at(low, lowestAt);
    for (let index = this.#lowestAt < start ? start + 1 : end; index <= end; index++) {
      const value = at(low, index);
      if (value > lowest || (Number.isNaN(lowest) && !Number.isNaN(value))) continue;
      lowest = value;
      lowestAt = index;
    }
    this.highest = highest;
    this.lowest = lowest;
    this.#highestAt = highestAt;
    this.#lowestAt = lowestAt;
  }

  /** Where a price lies in the range, from 0 to 100. NaN when the high equals the low. */
  percentOf(price: number): number {
    const width = this.highest - this.lowest;
    return width === 0 ? Number.NaN : (100 * (price - this.lowest)) / width;
  }
}

export function williamsR(period: number): Indicator {
  return {
    key: `williamsR ${period}`,
    outputs: ["none"],
    state: [],
    lookback: period,
    run(bars, span, outputs) {
      const output = outputs[0] as Float64Array;
      const range = new SlidingRange(bars);
      for (let index = skipWarmUp(span, period - 1, outputs); index < span.to; index++) {
        range.moveTo(index - period + 1, index);
        output[index] = range.percentOf(at(bars.close, index)) - 100;
      }
    },
  };
}

/** Slow %K and %D, both smoothed with simple moving averages. */
export function stochastic(period: number, kPeriod: number, dPeriod: number): Indicator {
  const smoothing = kPeriod + dPeriod - 2;
  return {
    key: `stochastic ${period} ${kPeriod} ${dPeriod}`,
    outputs: ["none", "none"],
    state: [],
    lookback: period + smoothing,
    run(bars, span, outputs) {
      const [kOutput, dOutput] = outputs as Pair;
      const first = skipWarmUp(span, period - 1 + smoothing, outputs);
      if (first === span.to) return;
      const start = first - smoothing;
      const fastK = scratchColumn(0, span.to - start);
      const slowK = scratchColumn(1, span.to - start);
      const range = new SlidingRange(bars);
      for (let index = start, step = 0; index < span.to; index++, step++) {
        range.moveTo(index - period + 1, index);
        fastK[step] = range.percentOf(at(bars.close, index));
        if (step >= kPeriod - 1) slowK[step] = meanOf(fastK, step, kPeriod);
        if (index < first) continue;
        kOutput[index] = at(slowK, step);
        dOutput[index] = meanOf(slowK, step, dPeriod);
      }
    },
  };
}

/**
 * The high and the low of the 52 weeks that end with each bar, once history reaches back that far.
 */
export function yearRange(): Indicator {
  return {
    key: "yearRange",
    outputs: ["price", "price"],
    state: [],
    lookback: YEAR_BARS,
    run(bars, { from, to, origin }, outputs) {
      const [highs, lows] = outputs as Pair;
      const range = new SlidingRange(bars);
      // `origin` is the first bar since indicators last restarted, after a long gap in the bars.
      const oldest = Math.max(origin, from - YEAR_BARS, 0);
      for (let index = from, start = oldest; index < to; index++) {
        while (at(bars.day, start) <= at(bars.day, index) - YEAR_DAYS) start++;
        range.moveTo(start, index);
        highs[index] = start > oldest ? range.highest : Number.NaN;
        lows[index] = start > oldest ? range.lowest : Number.NaN;
      }
    },
  };
}
