/** Which adjustment factor applies to a value when a stock splits. */
export type Unit = "price" | "volume" | "none";

/**
 * Bars as columns. A day without trades has its close as its high and low; an unknown value is NaN.
 */
export interface Columns {
  readonly day: Float64Array;
  readonly high: Float64Array;
  readonly low: Float64Array;
  readonly close: Float64Array;
  readonly volume: Float64Array;
  readonly tradedValue: Float64Array;
}

/** A range of bars to calculate. The earlier bars are already scaled to the same units. */
export interface Span {
  readonly from: number;
  /** Exclusive. */
  readonly to: number;
  /**
   * The index of the first bar since the last restart (indicators restart after a long gap in the
   * bars). It is negative when that bar is no longer in the columns.
   */
  readonly origin: number;
}

/**
 * A calculation that can stop after any bar and resume later with identical results. It depends
 * only on `state` and on the last `lookback` bars.
 */
export interface Indicator {
  /** Identifies the indicator and its parameters. */
  readonly key: string;
  /** The unit of each output. */
  readonly outputs: readonly Unit[];
  /** The unit of each number that is kept from one bar to the next. The numbers start as zeros. */
  readonly state: readonly Unit[];
  readonly lookback: number;
  /**
   * Writes each output for each bar of the span: NaN where history is short or the value is
   * undefined.
   */
  run(bars: Columns, span: Span, outputs: readonly Float64Array[], state: Float64Array): void;
}

/** Reads an index that is known to be in range. The compiler inlines it. */
export function at(values: Float64Array, index: number): number {
  return values[index] as number;
}

/**
 * Fills the outputs with NaN for the first `warmUpBars` bars after `origin`, and returns the first
 * index that has a value.
 */
export function skipWarmUp(
  { from, to, origin }: Span,
  warmUpBars: number,
  outputs: readonly Float64Array[],
): number {
  const first = Math.min(to, Math.max(from, origin + warmUpBars));
  if (first > from) for (const output of outputs) output.fill(Number.NaN, from, first);
  return first;
}

/**
 * The mean of the `period` values ending at `end`. Exact for equal values, and for integers.
 */
export function meanOf(values: Float64Array, end: number, period: number): number {
  const last = at(values, end);
  let sumOfDifferences = 0;
  for (let index = end - period + 1; index < end; index++) {
    sumOfDifferences += at(values, index) - last;
  }
  return sumOfDifferences === 0 ? last : (last * period + sumOfDifferences) / period;
}

/**
 * Writes `meanOf` for each index from `first` to before `to`. A running sum is used only over
 * integers. Only then is it exact, so that the result does not depend on where the calculation
 * began.
 */
export function slidingMeans(
  values: Float64Array,
  first: number,
  to: number,
  period: number,
  means: Float64Array,
): void {
  const maxExactValue = Number.MAX_SAFE_INTEGER / (period + 1);
  const isExactInteger = (value: number): boolean =>
    value === Math.floor(value) && Math.abs(value) < maxExactValue;
  let index = first - period + 1;
  while (first < to && index < to) {
    let sum = 0;
    const start = index;
    for (; index < to && index < start + period - 1 && isExactInteger(at(values, index)); index++) {
      sum += at(values, index);
      if (index >= first) means[index] = meanOf(values, index, period);
    }
    for (; index < to && isExactInteger(at(values, index)); index++) {
      sum += at(values, index);
      means[index] = sum / period;
      sum -= at(values, index - period + 1);
    }
    if (index >= first && index < to) means[index] = meanOf(values, index, period);
    index++;
  }
}

/**
 * The sign of a change: 1, 0 or -1. It has no branch, because the CPU would mispredict half of
 * them.
 */
export function direction(change: number): number {
  return +(change > 0) - +(change < 0);
}

const scratchColumns: Float64Array[] = [];

/**
 * A reusable working column with arbitrary contents, valid until the next `run`. Allocating a new
 * one would cost as much as filling it.
 */
export function scratchColumn(columnIndex: number, length: number): Float64Array {
  let column = scratchColumns[columnIndex];
  if (!column || column.length < length) {
    column = new Float64Array(2 * length);
    scratchColumns[columnIndex] = column;
  }
  return column.subarray(0, length);
}

export type Pair = readonly [Float64Array, Float64Array];
export type Triple = readonly [Float64Array, Float64Array, Float64Array];
