import type { Candidate } from "../../bar-row.ts";

/**
 * Naver adjusts the close separately from the other prices, so it can be this far outside their
 * range.
 */
const MAX_OUTSIDE_RANGE = 0.02;

/**
 * Extends the row's high and low to include its open and close, if those are only slightly outside.
 * Otherwise returns undefined.
 */
export function withWiderRange<Row extends Candidate>(row: Row): Row | undefined {
  const { open, high, low, close } = row;
  if (!high || !low || !close || low > high) return undefined;
  const newHigh = Math.max(high, open || close, close);
  const newLow = Math.min(low, open || close, close);
  const isNear =
    newHigh <= high * (1 + MAX_OUTSIDE_RANGE) + 1 && newLow >= low * (1 - MAX_OUTSIDE_RANGE) - 1;
  return isNear && (newHigh > high || newLow < low)
    ? { ...row, high: newHigh, low: newLow }
    : undefined;
}
