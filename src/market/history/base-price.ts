// The base price (기준가) is the price from which a day's change is measured. It equals the
// previous close, except after an event such as a split.
import { type BarAdjustment, scale } from "../indicators/calculation.ts";
import { isCloseRoundedUp, tickSize } from "../prices.ts";
import { isSameSeries, type StoredBar } from "./stored-bar.ts";

/** Adjusted closes and changes are each rounded to the won. */
export const ADJUSTED_ROUNDING_WON = 2;
/** The relative error of a base price that is calculated from a percentage with one decimal. */
const PERCENT_ROUNDING = 0.0008;
const FLOAT_TOLERANCE = 1e-6;

/** The exchange's base price (기준가) for the bar's day, if its change gives it exactly. */
export function exactBase({ close, change }: StoredBar): number | undefined {
  return change !== null && close > change ? close - change : undefined;
}

/**
 * The exact base price, or an estimate from the percentage change (등락률). 0% is ignored, because
 * files write it for an unknown change.
 */
export function statedBase(bar: StoredBar): number | undefined {
  if (bar.change !== null) return exactBase(bar);
  const percent = bar.changePercent;
  return percent && percent > -100 ? scale(bar.close, 100 / (100 + percent)) : undefined;
}

/** Whether the bar's base price differs from the previous close by more than rounding. */
export function baseHasMoved(previous: StoredBar, bar: StoredBar): boolean {
  const base = statedBase(bar);
  if (base === undefined || base === previous.close) return false;
  const rounding = bar.basis === "RAW" ? FLOAT_TOLERANCE : ADJUSTED_ROUNDING_WON;
  const difference = base - previous.close;
  if (bar.change !== null) {
    return Math.abs(difference) > rounding && !isCloseRoundedUp(previous.close, base, bar.day);
  }
  const tick = tickSize(previous.close);
  const tickRounding =
    difference > 0 ? Math.ceil(previous.close / tick) * tick - previous.close : 0;
  return Math.abs(difference) > rounding + tickRounding + base * PERCENT_ROUNDING;
}

/**
 * Whether the exact base price equals the previous close. If so, any missing days between the two
 * bars were a trading halt.
 */
export function baseIsUnmoved(previous: StoredBar, bar: StoredBar): boolean {
  return exactBase(bar) !== undefined && !baseHasMoved(previous, bar);
}

/**
 * The price that the day's return is measured from, or NaN if it is not known.
 *
 * @param missingDays How many trading days lie between the two bars.
 */
export function effectiveBase(
  previous: StoredBar | undefined,
  bar: StoredBar,
  adjustment: BarAdjustment,
  missingDays: number,
): number {
  const stated = statedBase(bar);
  if (!previous || adjustment.resetsIndicators) return stated ?? Number.NaN;
  const adjusted = scale(previous.close, adjustment.price);
  if (stated === undefined) return adjusted;
  if (bar.change !== null) {
    const baseIgnoresEvent =
      adjustment.price !== 1 && isSameSeries(previous, bar) && !baseHasMoved(previous, bar);
    return baseIgnoresEvent ? adjusted : stated;
  }
  // The closes are more exact than a percentage, so it is used only after missing days or where it
  // contradicts them.
  return missingDays > 0 || (adjustment.price === 1 && baseHasMoved(previous, bar))
    ? stated
    : adjusted;
}
