// Percentiles and ranks over one day's columns. In every array, NaN means that there is no value.

import type { Direction } from "./filter.ts";
import { sortRows } from "./sort-rows.ts";

/** One metric that stocks are ranked by, with its value for each row (stock). */
export interface FactorColumn {
  readonly values: Float64Array;
  readonly direction: Direction;
  readonly weight: number;
}

/** Weights are scaled to whole numbers, so that the largest one has about nine digits. */
const WEIGHT_PRECISION = 1e9;

/**
 * The percentile of each of `rows` among those that have a value: 0 for the lowest and 100 for the
 * highest. Equal values share the average of their percentiles, so a single stock is at 50.
 */
export function percentiles(rows: readonly number[], values: Float64Array): Float64Array {
  const sorted = sortRows(rows, values);
  const ranks = averageRanks(sorted, values);
  const result = new Float64Array(values.length).fill(Number.NaN);
  for (let index = 0; index < sorted.length; index++) {
    const below = (ranks[index] as number) - 1;
    result[sorted[index] as number] = sorted.length > 1 ? (below * 100) / (sorted.length - 1) : 50;
  }
  return result;
}

/**
 * The weighted sum of each stock's ranks, where rank 1 is the best. Only those of `rows` that have
 * a value for every factor are ranked.
 */
export function rankSums(
  rows: readonly number[],
  factors: readonly FactorColumn[],
  size: number,
): Float64Array {
  const complete = rows.filter((row) => factors.every(({ values }) => !Number.isNaN(values[row])));
  const sums = new Float64Array(size).fill(Number.NaN);
  for (const row of complete) sums[row] = 0;
  // Weights such as 0.1 are inexact, so sums that should be equal could differ slightly. They are
  // scaled to whole numbers, which add up exactly.
  const largest = Math.max(...factors.map(({ weight }) => weight));
  const scale = WEIGHT_PRECISION / 10 ** Math.ceil(Math.log10(largest));
  for (const { values, direction, weight } of factors) {
    const sorted = sortRows(complete, values);
    const ranks = averageRanks(sorted, values);
    const wholeWeight = Math.max(1, Math.round(weight * scale));
    for (let index = 0; index < sorted.length; index++) {
      const row = sorted[index] as number;
      const fromLowest = ranks[index] as number;
      const rank = direction === "ASC" ? fromLowest : sorted.length + 1 - fromLowest;
      sums[row] = (sums[row] as number) + wholeWeight * rank;
    }
  }
  return sums;
}

/** The rank of each of the sorted rows, from 1. Equal values share the average of their ranks. */
function averageRanks(sorted: Int32Array, values: Float64Array): Float64Array {
  const ranks = new Float64Array(sorted.length);
  let start = 0;
  while (start < sorted.length) {
    const value = values[sorted[start] as number];
    let end = start + 1;
    while (end < sorted.length && values[sorted[end] as number] === value) end++;
    for (let index = start; index < end; index++) ranks[index] = (start + 1 + end) / 2;
    start = end;
  }
  return ranks;
}
