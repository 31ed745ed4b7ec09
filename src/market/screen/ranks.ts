// Percentiles and ranks over one day's columns. In every array, NaN means that there is no value.

import type { Direction } from "./filter.ts";

/** A rank factor with its values. */
export interface FactorColumn {
  readonly values: Float64Array;
  readonly direction: Direction;
  readonly weight: number;
}

/**
 * Each stock's percentile among the stocks that have a value: 0 for the lowest and 100 for the
 * highest. Equal values share the average of their percentiles, so a single stock is at 50.
 */
export function percentiles(values: Float64Array): Float64Array {
  const { ranks, count } = averageRanks(values);
  for (let row = 0; row < ranks.length; row++) {
    const rank = ranks[row] as number;
    ranks[row] = count === 1 ? rank * 50 : ((rank - 1) * 100) / (count - 1);
  }
  return ranks;
}

/**
 * The weighted sum of each stock's ranks, where rank 1 is the best. Only the given rows that have a
 * value for every factor are ranked.
 */
export function rankSums(
  factors: readonly FactorColumn[],
  rows: readonly number[],
  size: number,
): Float64Array {
  const complete = rows.filter((row) => factors.every(({ values }) => !Number.isNaN(values[row])));
  const sums = new Float64Array(size).fill(Number.NaN);
  for (const row of complete) sums[row] = 0;
  // Weights such as 0.1 and 0.2 are inexact, so sums that should be equal could differ slightly.
  // Whole numbers add up exactly.
  const largest = Math.max(...factors.map(({ weight }) => weight));
  const scale = WEIGHT_PRECISION / 10 ** Math.ceil(Math.log10(largest));
  const ranked = new Float64Array(complete.length);
  for (const { values, direction, weight } of factors) {
    const sign = direction === "ASC" ? 1 : -1;
    for (let index = 0; index < complete.length; index++) {
      ranked[index] = sign * (values[complete[index] as number] as number);
    }
    const { ranks } = averageRanks(ranked);
    const wholeWeight = Math.max(1, Math.round(weight * scale));
    for (let index = 0; index < complete.length; index++) {
      const row = complete[index] as number;
      sums[row] = (sums[row] as number) + wholeWeight * (ranks[index] as number);
    }
  }
  return sums;
}

/** Weights are rounded to nine digits of the largest one. */
const WEIGHT_PRECISION = 1e9;

/** Numbers the values 1, 2, 3 and so on from the lowest. Of equal values, the first row goes first. */
export function ordinalRanks(values: Float64Array): Float64Array {
  const sorted = sortedValues(values);
  const used = new Int32Array(sorted.length);
  return values.map((value) => {
    if (Number.isNaN(value)) return value;
    const first = firstIndexOf(sorted, value);
    used[first] = (used[first] as number) + 1;
    return first + (used[first] as number);
  });
}

/** The first `limit` of `rows` by ascending key. Rows without a key come last; ties keep their order. */
export function firstRows(rows: readonly number[], keys: Float64Array, limit: number): number[] {
  const withKey = rows.filter((row) => !Number.isNaN(keys[row]));
  const byKey = (a: number, b: number): number =>
    (keys[a] as number) - (keys[b] as number) || a - b;
  if (withKey.length <= limit) {
    const withoutKey = rows.filter((row) => Number.isNaN(keys[row]));
    return [...withKey.sort(byKey), ...withoutKey].slice(0, limit);
  }
  // Sorting with a comparator is slow, so only the rows that can be among the first are sorted.
  const candidates = new Float64Array(withKey.length);
  for (let index = 0; index < withKey.length; index++) {
    candidates[index] = keys[withKey[index] as number] as number;
  }
  const lastKey = candidates.sort()[limit - 1] as number;
  return withKey
    .filter((row) => (keys[row] as number) <= lastKey)
    .sort(byKey)
    .slice(0, limit);
}

/** Rank 1 is the lowest value. Equal values share the average of their ranks. */
function averageRanks(values: Float64Array): { ranks: Float64Array; count: number } {
  const sorted = sortedValues(values);
  const count = sorted.length;
  // The shared rank of each run of equal values is kept at the run's first index.
  const runRanks = new Float64Array(count);
  for (let start = 0, end = 1; start < count; start = end, end++) {
    while (end < count && sorted[end] === sorted[start]) end++;
    runRanks[start] = (start + 1 + end) / 2;
  }
  const ranks = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    ranks[row] = Number.isNaN(value) ? value : (runRanks[firstIndexOf(sorted, value)] as number);
  }
  return { ranks, count };
}

function sortedValues(values: Float64Array): Float64Array {
  const known = new Float64Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    if (!Number.isNaN(value)) known[count++] = value;
  }
  return known.subarray(0, count).sort();
}

function firstIndexOf(sorted: Float64Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as number) < value) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}
