import type { Candidate } from "../../bar-row.ts";

/**
 * Naver adjusts the close separately from the other prices, so it can be this far outside their
 * range.
 */
const MAX_OUTSIDE_RANGE = 0.02;

/**
 * The row with its high and low moved out to its open and close, if those lie just outside them.
 */
export function withWiderRange<Row extends Candidate>(row: Row): Row | undefined {
  const { open, high, low, close } = row;
  if (!high || !low || !close || low > high) return undefined;
  const top = Math.max(high, open || close, close);
  const bottom = Math.min(low, open || close, close);
  const isNear =
    top <= high * (1 + MAX_OUTSIDE_RANGE) + 1 && bottom >= low * (1 - MAX_OUTSIDE_RANGE) - 1;
  return isNear && (top > high || bottom < low) ? { ...row, high: top, low: bottom } : undefined;
}
