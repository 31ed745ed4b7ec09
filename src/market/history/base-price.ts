import { type Link, scale } from "../indicators/calculation.ts";
import { isCloseRoundedUp, tickSize } from "../prices.ts";
import { isSameSeries, type StoredBar } from "./stored-bar.ts";

/** Adjusted closes and changes are each rounded to the won. */
export const ADJUSTED_ROUNDING_WON = 2;
/** A percentage with one decimal fixes the base price to about this share of it. */
const PERCENT_ROUNDING = 0.0008;

/** The exchange's base price for the bar's day, where its change gives it exactly. */
export function exactBase({ close, change }: StoredBar): number | undefined {
  return change !== null && close > change ? close - change : undefined;
}

/** The same, or else an estimate from the percentage. Files write 0% where they do not know it. */
export function statedBase(bar: StoredBar): number | undefined {
  if (bar.change !== null) return exactBase(bar);
  const percent = bar.changePercent;
  return percent && percent > -100 ? scale(bar.close, 100 / (100 + percent)) : undefined;
}

/** Whether the bar states a base price that is not the previous close, rounding aside. */
export function baseHasMoved(previous: StoredBar, bar: StoredBar): boolean {
  const base = statedBase(bar);
  if (base === undefined || base === previous.close) return false;
  const rounding = bar.basis === "RAW" ? 1e-6 : ADJUSTED_ROUNDING_WON;
  const gap = base - previous.close;
  if (bar.change !== null) {
    return Math.abs(gap) > rounding && !isCloseRoundedUp(previous.close, base, bar.day);
  }
  const tick = tickSize(previous.close);
  const upToTick = gap > 0 ? Math.ceil(previous.close / tick) * tick - previous.close : 0;
  return Math.abs(gap) > rounding + upToTick + base * PERCENT_ROUNDING;
}

/** Whether the exact base price is the previous close. Days missing between the two were then a halt. */
export function baseIsUnmoved(previous: StoredBar, bar: StoredBar): boolean {
  return exactBase(bar) !== undefined && !baseHasMoved(previous, bar);
}

/**
 * The price that a holder's change of the day is measured from, or NaN when it is not known.
 *
 * @param missing How many trading days lie between the two bars.
 */
export function trueBase(
  previous: StoredBar | undefined,
  bar: StoredBar,
  link: Link,
  missing: number,
): number {
  const stated = statedBase(bar);
  if (!previous || link.restart) return stated ?? Number.NaN;
  const linked = scale(previous.close, link.price);
  if (stated === undefined) return linked;
  if (bar.change !== null) {
    const missesEvent =
      link.price !== 1 && isSameSeries(previous, bar) && !baseHasMoved(previous, bar);
    return missesEvent ? linked : stated;
  }
  // The closes are more exact than a percentage, so it serves only where they cannot tell.
  return missing > 0 || (link.price === 1 && baseHasMoved(previous, bar)) ? stated : linked;
}
