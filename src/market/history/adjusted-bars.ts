import type { DayNumber } from "../../platform/dates.ts";
import type { Link } from "../indicators/calculation.ts";
import { ADJUSTED_ROUNDING_WON, baseIsUnmoved, exactBase } from "./base-price.ts";
import {
  type AdjustmentEvent,
  explains,
  guessFactor,
  isJumpAcrossHole,
  isWithinLimit,
  SAME_SCALE,
} from "./events.ts";
import { isSameSeries, type StoredBar } from "./stored-bar.ts";

/** Sources count a day's volume a little differently, so only prices this far apart show whether it was scaled. */
const MIN_TELLING_SCALE = 1.04;

/** The events that are applied to one stock. */
class Factors {
  readonly #events: readonly AdjustmentEvent[];

  constructor(events: readonly AdjustmentEvent[]) {
    this.#events = events.filter(({ status }) => status === "DERIVED" || status === "MANUAL");
  }

  /** What prices in the units of day `from` are multiplied by to be in those of day `to`. */
  between(from: DayNumber, to: DayNumber): number {
    return this.#after(from) / this.#after(to);
  }

  /** The days whose units a bar may be in. A file may have been downloaded after events that follow its last day. */
  possibleUnitDays({ basis, unitDay }: StoredBar): DayNumber[] {
    if (basis === "RAW") return [unitDay];
    return [unitDay, ...this.#events.map(({ day }) => day).filter((day) => day > unitDay)];
  }

  #after(first: DayNumber): number {
    return this.#events.reduce(
      (product, { day, factor }) => (day > first ? product * (factor as number) : product),
      1,
    );
  }
}

/**
 * Completes `links` and `events` for a stock that has bars which their source had adjusted. A seam is where one
 * series of prices ends and another begins.
 */
export function linkAdjustedBars(
  bars: readonly StoredBar[],
  missing: readonly number[],
  links: Link[],
  events: AdjustmentEvent[],
): void {
  const factors = new Factors(events);
  for (let index = 1; index < bars.length; index++) {
    const previous = bars[index - 1] as StoredBar;
    const bar = bars[index] as StoredBar;
    if (isSameSeries(previous, bar)) continue;
    const { price, unexplainedJump } = joinSeam(previous, bar, missing[index] as number, factors);
    if (price !== 1) links[index] = { ...(links[index] as Link), price };
    if (
      unexplainedJump !== undefined &&
      !events.some(({ day }) => day > previous.day && day <= bar.day)
    ) {
      events.push({ day: bar.day, status: "SUSPECTED", factor: unexplainedJump });
    }
  }
  linkVolumes(bars, links, factors);
}

function joinSeam(
  previous: StoredBar,
  bar: StoredBar,
  missing: number,
  factors: Factors,
): { price: number; unexplainedJump?: number } {
  // Only events after a bar's unit day apply to it, which is what keeps it from being adjusted twice.
  const candidates = factors
    .possibleUnitDays(previous)
    .flatMap((from) => factors.possibleUnitDays(bar).map((to) => factors.between(from, to)));
  const measured = measureSeam(previous, bar, missing);
  if (measured !== undefined) {
    const rounding = Math.max(
      SAME_SCALE,
      ADJUSTED_ROUNDING_WON / Math.min(previous.close, bar.close),
    );
    const errorOf = (factor: number): number => Math.abs(measured / factor - 1);
    return { price: candidates.find((factor) => errorOf(factor) <= rounding) ?? measured };
  }
  const jumpWith = (factor: number): number => bar.close / (previous.close * factor);
  const price = candidates.find((factor) =>
    missing > 0 ? !isJumpAcrossHole(jumpWith(factor)) : isWithinLimit(jumpWith(factor), bar),
  );
  if (price !== undefined) return { price };
  const closest = candidates.reduce((best, factor) =>
    explains(factor / best, jumpWith(best)) ? factor : best,
  );
  return { price: closest, unexplainedJump: guessFactor(previous.close * closest, bar) };
}

/** The ratio of two neighbours' scales, where final bars state it. */
function measureSeam(previous: StoredBar, bar: StoredBar, missing: number): number | undefined {
  if (
    bar.basis !== "RAW" &&
    previous.final &&
    previous.twin?.final &&
    previous.twin.unitDay === bar.unitDay
  ) {
    return previous.twin.close / previous.close;
  }
  if (
    previous.basis !== "RAW" &&
    bar.final &&
    bar.twin?.final &&
    bar.twin.unitDay === previous.unitDay
  ) {
    return bar.close / bar.twin.close;
  }
  const base = exactBase(bar);
  if (base === undefined || missing > 0 || !previous.final) return undefined;
  return baseIsUnmoved(previous, bar) ? 1 : base / previous.close;
}

/** Volume is in its own day's shares unless the source adjusted it too. This goes from the newest bar back. */
function linkVolumes(bars: readonly StoredBar[], links: Link[], factors: Factors): void {
  const hasAdjustedVolume = volumeJudge(bars);
  let priceScale = 1;
  let rawScale = 1;
  let volumeScale = 1;
  for (let index = bars.length - 1; index > 0; index--) {
    const previous = bars[index - 1] as StoredBar;
    const bar = bars[index] as StoredBar;
    const link = links[index] as Link;
    priceScale *= link.price;
    rawScale =
      previous.basis === "RAW" ? priceScale : rawScale * factors.between(previous.day, bar.day);
    const previousScale = hasAdjustedVolume(previous) ? priceScale : rawScale;
    const volume = volumeScale / previousScale;
    if (Math.abs(volume / link.volume - 1) > 1e-12) links[index] = { ...link, volume };
    volumeScale = previousScale;
  }
}

/** Days that are stored both raw and adjusted show whether a file's volume was scaled, whatever its basis says. */
function volumeJudge(bars: readonly StoredBar[]): (bar: StoredBar) => boolean {
  const fileOf = ({ basis, unitDay }: StoredBar): string => `${basis} ${unitDay}`;
  const votes = new Map<string, number>();
  for (const { twin, close, volume, final } of bars) {
    if (!twin?.volume || !volume || !final) continue;
    const scale = close / twin.close;
    if (Math.max(scale, 1 / scale) < MIN_TELLING_SCALE) continue;
    const vote = explains(scale, twin.volume / volume) ? 1 : -1;
    votes.set(fileOf(twin), (votes.get(fileOf(twin)) ?? 0) + vote);
  }
  return (bar) => {
    const balance = bar.basis === "RAW" ? 0 : votes.get(fileOf(bar));
    return balance ? balance > 0 : bar.basis === "ADJUSTED";
  };
}
