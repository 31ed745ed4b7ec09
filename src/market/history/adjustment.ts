import type { DayNumber } from "../../platform/dates.ts";
import { type BarAdjustment, NO_ADJUSTMENT } from "../indicators/calculation.ts";
import { alignAdjustedBars } from "./adjusted-bars.ts";
import { baseIsUnmoved } from "./base-price.ts";
import { type AdjustmentEvent, explainsJump, findEvent, isWithinLimit } from "./events.ts";
import { isSameSeries, type StoredBar } from "./stored-bar.ts";

/** A user's correction of one day's event. A null factor means that the day has no event. */
export interface Override {
  readonly day: DayNumber;
  readonly factor: number | null;
}

/** Indicators continue across this many missing days, and restart after more. */
export const MAX_GAP_DAYS = 5;

/**
 * Finds a stock's events (splits and similar corporate actions), and for each bar the factors that
 * convert earlier prices and volumes to its units.
 *
 * @param bars Oldest first. The first is never adjusted, and overrides up to its day are ignored.
 * @param missingDaysBefore For each bar, how many trading days are missing before it.
 */
export function deriveAdjustments(
  bars: readonly StoredBar[],
  missingDaysBefore: readonly number[],
  overrides: readonly Override[],
): { adjustments: BarAdjustment[]; events: AdjustmentEvent[] } {
  const events: AdjustmentEvent[] = [];
  const adjustments = bars.map(() => NO_ADJUSTMENT);
  for (let index = 1; index < bars.length; index++) {
    const previous = bars[index - 1] as StoredBar;
    const bar = bars[index] as StoredBar;
    const missingDays = missingDaysBefore[index] as number;
    const sameSeries = isSameSeries(previous, bar);
    const dayOverrides =
      overrides.length > 0
        ? overrides.filter(({ day }) => day > previous.day && day <= bar.day)
        : overrides;
    let factor = 1;
    for (const override of dayOverrides) {
      events.push({ ...override, status: override.factor === null ? "REMOVED" : "MANUAL" });
      factor *= override.factor ?? 1;
    }
    const found =
      sameSeries && dayOverrides.length === 0 ? findEvent(bars, index, missingDays) : undefined;
    if (found) events.push(found);
    // "DERIVED" means that the bars prove the factor. A suspected event is not applied.
    if (found?.status === "DERIVED") factor = found.factor as number;
    if (factor !== 1 && !(sameSeries && needsFactor(previous, bar, factor))) factor = 1;

    const resetsIndicators = missingDays > MAX_GAP_DAYS && !baseIsUnmoved(previous, bar);
    if (factor !== 1 || resetsIndicators) {
      adjustments[index] = { price: factor, volume: 1 / factor, resetsIndicators };
    }
  }
  if (bars.some(({ basis }) => basis !== "RAW")) {
    alignAdjustedBars(bars, missingDaysBefore, adjustments, events);
  }
  return { adjustments, events };
}

/**
 * Whether the factor must still be applied. For raw prices it always must. An adjusted file already
 * includes the event, unless its prices still jump on that day.
 */
function needsFactor(previous: StoredBar, bar: StoredBar, factor: number): boolean {
  const jump = bar.close / previous.close;
  return bar.basis === "RAW" || (!isWithinLimit(jump, bar) && explainsJump(factor, jump));
}
