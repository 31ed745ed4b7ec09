import { type DayNumber, dayNumber } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { type Link, PLAIN_LINK } from "../indicators/calculation.ts";
import type { StoredBar } from "./stored-bar.ts";

export interface Override {
  readonly day: DayNumber;
  readonly factor: number | null;
}

export interface AdjustmentEvent {
  readonly day: DayNumber;
  readonly status: "DERIVED" | "MANUAL" | "SUSPECTED" | "REMOVED";
  /** For a suspected event, the jump that was seen; it is not applied. */
  readonly factor: number | null;
}

/** Indicators bridge a few missing days, and start over after more. */
const MAX_BRIDGED_DAYS = 5;
const WIDE_LIMIT_SINCE = dayNumber("2015-06-15");
/** Adjusted prices are rounded, so two scales that differ by less than this are the same. */
const SAME_SCALE = 0.005;

/**
 * Works out how each of a stock's bars follows the one before it.
 *
 * @param bars Oldest first. The first gets a plain link, and overrides up to its day are ignored.
 */
export function deriveLinks(
  bars: readonly StoredBar[],
  overrides: readonly Override[],
  calendar: TradingCalendar,
): { links: Link[]; events: AdjustmentEvent[] } {
  const events: AdjustmentEvent[] = [];
  const links = bars.map(() => PLAIN_LINK);
  const seams: number[] = [];
  for (let index = 1; index < bars.length; index++) {
    const previous = bars[index - 1] as StoredBar;
    const bar = bars[index] as StoredBar;
    const missing = calendar.openDaysBetween(previous.day, bar.day);
    const bothRaw = previous.basis === "RAW" && bar.basis === "RAW";
    const overridden =
      overrides.length > 0 ? overrides.filter(({ day }) => day > previous.day && day <= bar.day) : overrides;
    let factor = 1;
    for (const override of overridden) {
      events.push({ ...override, status: override.factor === null ? "REMOVED" : "MANUAL" });
      factor *= override.factor ?? 1;
    }
    const found = bothRaw && overridden.length === 0 ? findEvent(previous, bar, missing) : undefined;
    if (found) events.push(found);
    if (found?.status === "DERIVED") factor = found.factor as number;
    // A base price equal to the last close shows that the missing days were a halt.
    const restart = missing > MAX_BRIDGED_DAYS && baseOf(bar) !== previous.close;
    if (factor !== 1 || restart)
      links[index] = { price: bothRaw ? factor : 1, volume: bothRaw ? 1 / factor : 1, restart };
    if (!bothRaw) seams.push(index);
  }
  if (seams.length > 0) linkAdjustedBars(bars, seams, links, events, calendar);
  return { links, events };
}

function baseOf({ close, change }: StoredBar): number | undefined {
  return change !== null && close > change ? close - change : undefined;
}

function findEvent(previous: StoredBar, bar: StoredBar, missing: number): AdjustmentEvent | undefined {
  const base = baseOf(bar);
  // Across a hole, or from a close that may still change, a different base price proves nothing.
  if (base !== undefined && missing === 0 && previous.final) {
    if (Math.abs(base - previous.close) > 1e-6)
      return { day: bar.day, status: "DERIVED", factor: base / previous.close };
    // That KIS measures a raw bar's change from the base price is not documented.
    if (bar.source !== "KIS") return undefined;
  }
  const jump = bar.close / previous.close;
  return isPossibleMove(jump, missing + 1, bar)
    ? undefined
    : { day: bar.day, status: "SUSPECTED", factor: jump };
}

function isPossibleMove(ratio: number, days: number, { day }: StoredBar): boolean {
  const limit = (day >= WIDE_LIMIT_SINCE ? 0.3 : 0.15) + SAME_SCALE;
  return ratio <= (1 + limit) ** days && ratio >= (1 - limit) ** days;
}

/** Sets the links at `seams`: the bars that are adjusted already, or follow one that is. */
function linkAdjustedBars(
  bars: readonly StoredBar[],
  seams: readonly number[],
  links: Link[],
  events: AdjustmentEvent[],
  calendar: TradingCalendar,
): void {
  const applied = events.filter(({ status }) => status === "DERIVED" || status === "MANUAL");
  const factorAfter = (day: DayNumber): number =>
    applied.reduce((product, event) => (event.day > day ? product * (event.factor as number) : product), 1);

  for (const index of seams) {
    const previous = bars[index - 1] as StoredBar;
    const bar = bars[index] as StoredBar;
    if (previous.basis !== "RAW" && bar.basis !== "RAW" && previous.unitDay === bar.unitDay) continue;
    const missing = calendar.openDaysBetween(previous.day, bar.day);
    // Only events after a bar's unit day apply to it, which is what keeps it from being adjusted twice.
    const expected = factorAfter(previous.unitDay) / factorAfter(bar.unitDay);
    const measured = measureSeam(previous, bar, missing);
    let price = expected;
    if (measured !== undefined) {
      const rounding = Math.max(SAME_SCALE, 2 / Math.min(previous.close, bar.close));
      if (Math.abs(measured / expected - 1) > rounding) price = measured;
    } else {
      // A file may have been downloaded long after its last day, with later events already in it.
      const unitDays = ({ basis, unitDay }: StoredBar): DayNumber[] =>
        basis === "RAW"
          ? [unitDay]
          : [unitDay, ...applied.map(({ day }) => day).filter((day) => day > unitDay)];
      const candidates = unitDays(previous).flatMap((from) =>
        unitDays(bar).map((to) => factorAfter(from) / factorAfter(to)),
      );
      const jump = (factor: number): number => bar.close / (previous.close * factor);
      const days = Math.min(missing, MAX_BRIDGED_DAYS) + 1;
      price = candidates.find((factor) => isPossibleMove(jump(factor), days, bar)) ?? expected;
      const isListed = events.some(({ day }) => day === bar.day);
      if (!isListed && !isPossibleMove(jump(price), days, bar))
        events.push({ day: bar.day, status: "SUSPECTED", factor: jump(price) });
    }
    if (price !== 1) links[index] = { ...(links[index] as Link), price };
  }

  // Volume is in its own day's shares unless the source adjusted it too. From the newest bar back:
  const isSeam = new Set(seams);
  let priceScale = 1;
  let rawScale = 1;
  let volumeScale = 1;
  for (let index = bars.length - 1; index > 0; index--) {
    const previous = bars[index - 1] as StoredBar;
    const link = links[index] as Link;
    priceScale *= link.price;
    const eventsBetween = factorAfter(previous.day) / factorAfter((bars[index] as StoredBar).day);
    rawScale = previous.basis === "RAW" ? priceScale : rawScale * eventsBetween;
    const previousScale = previous.basis === "ADJUSTED" ? priceScale : rawScale;
    const volume = volumeScale / previousScale;
    if (isSeam.has(index) && Math.abs(volume - 1) > 1e-12) links[index] = { ...link, volume };
    volumeScale = previousScale;
  }
}

/** The ratio of two neighbours' scales, where the data states it. */
function measureSeam(previous: StoredBar, bar: StoredBar, missing: number): number | undefined {
  if (previous.twin?.unitDay === bar.unitDay && bar.basis !== "RAW")
    return previous.twin.close / previous.close;
  if (bar.twin?.unitDay === previous.unitDay && previous.basis !== "RAW") return bar.close / bar.twin.close;
  const base = baseOf(bar);
  return base !== undefined && missing === 0 && previous.final ? base / previous.close : undefined;
}
