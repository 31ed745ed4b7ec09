// Detects splits and similar events by comparing each bar with the one before it. A "jump" is the
// ratio of their closes, and a "gap" is a range of trading days without bars.
import { type DayNumber, dayNumber } from "../../platform/dates.ts";
import { baseHasMoved, baseIsUnmoved, exactBase, statedBase } from "./base-price.ts";
import { isSameSeries, type StoredBar } from "./stored-bar.ts";

/**
 * A corporate action, such as a split, after which earlier prices must be multiplied by a factor.
 */
export interface AdjustmentEvent {
  readonly day: DayNumber;
  /**
   * `DERIVED` is proven by the bars, and `SUSPECTED` is only likely. `MANUAL` was set by a user,
   * and `REMOVED` was cancelled by a user.
   */
  readonly status: "DERIVED" | "MANUAL" | "SUSPECTED" | "REMOVED";
  /** For a suspected event, the best guess; it is not applied. */
  readonly factor: number | null;
}

/** Adjusted prices are rounded, so two scales that differ by less than this are the same. */
export const SCALE_TOLERANCE = 0.005;
const PRICE_LIMIT = 0.3;
const OLD_PRICE_LIMIT = 0.15;
const NEW_PRICE_LIMIT_SINCE = dayNumber("2015-06-15");
/** The smallest fall in the share count that counts as a reverse split. Buy-backs are smaller. */
const MIN_REVERSE_SPLIT = 1.9;
/**
 * Across a gap, a smaller change of the share count is treated as an ordinary issue or buy-back.
 */
const MIN_SHARE_CHANGE = 1.1;

/** Whether a close can move by `ratio` in one session, on the day of `bar`. */
export function isWithinLimit(ratio: number, bar: StoredBar): boolean {
  return isWithin(ratio, bar.day >= NEW_PRICE_LIMIT_SINCE ? PRICE_LIMIT : OLD_PRICE_LIMIT);
}

/** Whether a move across a gap is large enough for a warning. */
export function isJumpAcrossGap(ratio: number): boolean {
  return !isWithin(ratio, PRICE_LIMIT);
}

function isWithin(ratio: number, limit: number): boolean {
  return Math.abs(ratio - 1) <= limit + SCALE_TOLERANCE;
}

/** Whether dividing `jump` by `factor` brings it closer to 1. */
export function explainsJump(factor: number, jump: number): boolean {
  return Math.abs(Math.log(jump / factor)) < Math.abs(Math.log(jump));
}

/**
 * Finds the event between `bars[index]` and the bar before it. Both must be of one price series
 * (see `isSameSeries`).
 *
 * @param missingDays How many trading days lie between the two.
 */
export function findEvent(
  bars: readonly StoredBar[],
  index: number,
  missingDays: number,
): AdjustmentEvent | undefined {
  const previous = bars[index - 1] as StoredBar;
  const bar = bars[index] as StoredBar;
  const jump = bar.close / previous.close;
  if (baseIsUnmoved(previous, bar)) return findEventWithUnmovedBase(bars, index, missingDays);
  if (missingDays > 0) {
    // The base price is the better measure, because the close also includes that day's own move.
    const move = (statedBase(bar) ?? bar.close) / previous.close;
    return gapLikelyHasEvent(previous, bar, move) ? suspectedEvent(bar, move) : undefined;
  }

  // A provisional close may still change, so a different base price after it proves nothing.
  if (previous.final && baseHasMoved(previous, bar)) {
    const factor = (statedBase(bar) as number) / previous.close;
    const isExact = exactBase(bar) !== undefined;
    if (isExact && bar.basis === "RAW") return { day: bar.day, status: "DERIVED", factor };
    if (bar.basis === "RAW" || Math.abs(factor - 1) > SCALE_TOLERANCE) {
      return suspectedEvent(bar, factor);
    }
  }
  if (isWithinLimit(jump, bar)) return undefined;
  return suspectedEvent(
    bar,
    factorFromAdjustedBars(previous, bar) ?? guessFactor(previous.close, bar),
  );
}

/**
 * The factor that an adjusted file applied between two raw bars. Undefined unless one file has both
 * days, and its move between them is within the price limit.
 */
function factorFromAdjustedBars(previous: StoredBar, bar: StoredBar): number | undefined {
  const [before, after] = [previous.adjustedBar, bar.adjustedBar];
  if (!before || !after || !isSameSeries(before, after)) return undefined;
  if (![previous, bar, before, after].every(({ final }) => final)) return undefined;
  if (!isWithinLimit(after.close / before.close, bar)) return undefined;
  return before.close / previous.close / (after.close / bar.close);
}

/**
 * The likeliest factor behind a jump from `lastClose`. It uses the bar's base price, so that the
 * day's own move is kept. It uses the close when no base price is within the price limit of it.
 */
export function guessFactor(lastClose: number, bar: StoredBar): number {
  const base = statedBase(bar);
  const isUsable = base !== undefined && isWithinLimit(bar.close / base, bar);
  return (isUsable ? base : bar.close) / lastClose;
}

function suspectedEvent({ day }: StoredBar, factor: number): AdjustmentEvent {
  return { day, status: "SUSPECTED", factor };
}

/**
 * Finds an event that the base price does not show. When a stock resumes trading without a price
 * limit, as in liquidation trading (정리매매), the exchange keeps the last close as the base price even
 * after a reverse split. Then only the share count shows the event.
 */
function findEventWithUnmovedBase(
  bars: readonly StoredBar[],
  index: number,
  missingDays: number,
): AdjustmentEvent | undefined {
  const previous = bars[index - 1] as StoredBar;
  const bar = bars[index] as StoredBar;
  const jump = bar.close / previous.close;
  const resumesTrading = bar.volume > 0 && (previous.volume === 0 || missingDays > 0);
  const isBeyondLimit = !isWithinLimit(jump, bar);
  if (!resumesTrading && !isBeyondLimit) return undefined;

  const risesBeyondLimit = isBeyondLimit && jump > 1;
  const before = risesBeyondLimit ? lastBeforeHalt(bars, index) : previous;
  const ratio = shareRatio(before, bar) ?? shareRatio(previous, bar) ?? 1;
  if (ratio >= MIN_REVERSE_SPLIT) {
    // Fractional shares are paid in cash, so the new count is slightly below the exact ratio.
    const factor =
      Math.abs(ratio / Math.round(ratio) - 1) < SCALE_TOLERANCE ? Math.round(ratio) : ratio;
    if (risesBeyondLimit && jump >= 2 * factor) return suspectedEvent(bar, jump);
    const isProven = risesBeyondLimit && previous.final && bar.final;
    return isProven ? { day: bar.day, status: "DERIVED", factor } : suspectedEvent(bar, factor);
  }
  // KIS does not document that a raw bar's change is measured from the base price.
  const isUnexplained =
    (risesBeyondLimit && resumesTrading) || (isBeyondLimit && bar.source === "KIS");
  return isUnexplained ? suspectedEvent(bar, jump) : undefined;
}

/**
 * The last bar before the halt that ends at `bars[index]`. It is needed because the share count can
 * change on any day of a halt.
 */
function lastBeforeHalt(bars: readonly StoredBar[], index: number): StoredBar {
  let first = index - 1;
  while (first > 0 && bars[first]?.volume === 0 && bars[first - 1]?.close === bars[first]?.close) {
    first--;
  }
  return bars[first] as StoredBar;
}

/** Whether the days missing between two bars are likely to contain an event. */
function gapLikelyHasEvent(previous: StoredBar, bar: StoredBar, move: number): boolean {
  if (isJumpAcrossGap(move)) return true;
  const ratio = shareRatio(previous, bar) ?? 1;
  return Math.max(ratio, 1 / ratio) >= MIN_SHARE_CHANGE && explainsJump(ratio, move);
}

/** How many old shares there are for each new one. */
function shareRatio(earlier: StoredBar, later: StoredBar): number | undefined {
  if (!earlier.marketCap || !later.marketCap || earlier.basis !== "RAW" || later.basis !== "RAW") {
    return undefined;
  }
  return earlier.marketCap / earlier.close / (later.marketCap / later.close);
}
