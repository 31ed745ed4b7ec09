// Joins bars that a source had already adjusted (수정주가) with raw bars and with other adjusted
// files. An "event" is a split or a similar corporate action.
import type { DayNumber } from "../../platform/dates.ts";
import type { BarAdjustment } from "../indicators/calculation.ts";
import { ADJUSTED_ROUNDING_WON, baseIsUnmoved, exactBase } from "./base-price.ts";
import {
  type AdjustmentEvent,
  explainsJump,
  guessFactor,
  isJumpAcrossGap,
  isWithinLimit,
  SCALE_TOLERANCE,
} from "./events.ts";
import { isSameSeries, type StoredBar } from "./stored-bar.ts";

/**
 * Sources count volume a little differently. So a day shows whether the volume was adjusted only if
 * its raw and adjusted prices differ by at least this ratio.
 */
const MIN_CONCLUSIVE_SCALE = 1.04;
const FLOAT_TOLERANCE = 1e-12;

/**
 * The price factors of the events that are applied to one stock. "The units of a day" are won per
 * share as the shares were on that day, before any later split.
 */
class EventFactors {
  readonly #events: readonly AdjustmentEvent[];

  constructor(events: readonly AdjustmentEvent[]) {
    this.#events = events.filter(({ status }) => status === "DERIVED" || status === "MANUAL");
  }

  /** The factor that converts prices from the units of day `from` to those of day `to`. */
  between(from: DayNumber, to: DayNumber): number {
    return this.#productAfter(from) / this.#productAfter(to);
  }

  /**
   * The days whose units a bar may be in. `unitDay` is a raw bar's own day, or the last day of an
   * adjusted bar's file. That file may have been downloaded after later events.
   */
  possibleUnitDays({ basis, unitDay }: StoredBar): DayNumber[] {
    if (basis === "RAW") return [unitDay];
    return [unitDay, ...this.#events.map(({ day }) => day).filter((day) => day > unitDay)];
  }

  #productAfter(first: DayNumber): number {
    return this.#events.reduce(
      (product, { day, factor }) => (day > first ? product * (factor as number) : product),
      1,
    );
  }
}

/**
 * Completes `adjustments` and `events` for a stock with bars that their source had already
 * adjusted. A boundary is where one price series (raw, or one adjusted file) ends and another
 * begins.
 *
 * @param missingDays For each bar, how many trading days are missing before it.
 */
export function alignAdjustedBars(
  bars: readonly StoredBar[],
  missingDays: readonly number[],
  adjustments: BarAdjustment[],
  events: AdjustmentEvent[],
): void {
  const factors = new EventFactors(events);
  for (let index = 1; index < bars.length; index++) {
    const previous = bars[index - 1] as StoredBar;
    const bar = bars[index] as StoredBar;
    if (isSameSeries(previous, bar)) continue;
    const { price, unexplainedJump } = factorAtBoundary(
      previous,
      bar,
      missingDays[index] as number,
      factors,
    );
    if (price !== 1) adjustments[index] = { ...(adjustments[index] as BarAdjustment), price };
    if (
      unexplainedJump !== undefined &&
      !events.some(({ day }) => day > previous.day && day <= bar.day)
    ) {
      events.push({ day: bar.day, status: "SUSPECTED", factor: unexplainedJump });
    }
  }
  setVolumeFactors(bars, adjustments, factors);
}

function factorAtBoundary(
  previous: StoredBar,
  bar: StoredBar,
  missingDays: number,
  factors: EventFactors,
): { price: number; unexplainedJump?: number } {
  // Only events after a bar's `unitDay` apply to it, so that it is not adjusted twice.
  const candidates = factors
    .possibleUnitDays(previous)
    .flatMap((from) => factors.possibleUnitDays(bar).map((to) => factors.between(from, to)));
  const measured = measureBoundary(previous, bar, missingDays);
  if (measured !== undefined) {
    const rounding = Math.max(
      SCALE_TOLERANCE,
      ADJUSTED_ROUNDING_WON / Math.min(previous.close, bar.close),
    );
    const errorOf = (factor: number): number => Math.abs(measured / factor - 1);
    return { price: candidates.find((factor) => errorOf(factor) <= rounding) ?? measured };
  }
  const jumpWith = (factor: number): number => bar.close / (previous.close * factor);
  const price = candidates.find((factor) =>
    missingDays > 0 ? !isJumpAcrossGap(jumpWith(factor)) : isWithinLimit(jumpWith(factor), bar),
  );
  if (price !== undefined) return { price };
  const closest = candidates.reduce((best, factor) =>
    explainsJump(factor / best, jumpWith(best)) ? factor : best,
  );
  return { price: closest, unexplainedJump: guessFactor(previous.close * closest, bar) };
}

/** The ratio between the price scales of two adjacent bars, if final bars show it. */
function measureBoundary(
  previous: StoredBar,
  bar: StoredBar,
  missingDays: number,
): number | undefined {
  if (
    bar.basis !== "RAW" &&
    previous.final &&
    previous.adjustedBar?.final &&
    previous.adjustedBar.unitDay === bar.unitDay
  ) {
    return previous.adjustedBar.close / previous.close;
  }
  if (
    previous.basis !== "RAW" &&
    bar.final &&
    bar.adjustedBar?.final &&
    bar.adjustedBar.unitDay === previous.unitDay
  ) {
    return bar.close / bar.adjustedBar.close;
  }
  const base = exactBase(bar);
  if (base === undefined || missingDays > 0 || !previous.final) return undefined;
  return baseIsUnmoved(previous, bar) ? 1 : base / previous.close;
}

/**
 * Sets the adjustments' volume factors, from the newest bar back. A volume is in its own day's
 * shares, unless the source adjusted it too.
 */
function setVolumeFactors(
  bars: readonly StoredBar[],
  adjustments: BarAdjustment[],
  factors: EventFactors,
): void {
  const hasAdjustedVolume = detectAdjustedVolume(bars);
  let priceScale = 1;
  let rawScale = 1;
  let volumeScale = 1;
  for (let index = bars.length - 1; index > 0; index--) {
    const previous = bars[index - 1] as StoredBar;
    const bar = bars[index] as StoredBar;
    const adjustment = adjustments[index] as BarAdjustment;
    priceScale *= adjustment.price;
    rawScale =
      previous.basis === "RAW" ? priceScale : rawScale * factors.between(previous.day, bar.day);
    const previousScale = hasAdjustedVolume(previous) ? priceScale : rawScale;
    const volume = volumeScale / previousScale;
    if (Math.abs(volume / adjustment.volume - 1) > FLOAT_TOLERANCE) {
      adjustments[index] = { ...adjustment, volume };
    }
    volumeScale = previousScale;
  }
}

/**
 * Returns a test for whether a bar's volume was adjusted by its source. Days that are stored both
 * raw and adjusted decide this. If there are none, the bar's basis decides.
 */
function detectAdjustedVolume(bars: readonly StoredBar[]): (bar: StoredBar) => boolean {
  const fileOf = ({ basis, unitDay }: StoredBar): string => `${basis} ${unitDay}`;
  const votes = new Map<string, number>();
  for (const { adjustedBar, close, volume, final } of bars) {
    if (!adjustedBar?.volume || !volume || !final) continue;
    const scale = close / adjustedBar.close;
    if (Math.max(scale, 1 / scale) < MIN_CONCLUSIVE_SCALE) continue;
    const vote = explainsJump(scale, adjustedBar.volume / volume) ? 1 : -1;
    votes.set(fileOf(adjustedBar), (votes.get(fileOf(adjustedBar)) ?? 0) + vote);
  }
  return (bar) => {
    const netVotes = bar.basis === "RAW" ? 0 : votes.get(fileOf(bar));
    return netVotes ? netVotes > 0 : bar.basis === "ADJUSTED";
  };
}
