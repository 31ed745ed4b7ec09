// Calculates the derived data of one stock: its events (splits and similar corporate
// actions), adjustment factors and indicators.
import { type DayNumber, firstOfMonth, mondayOf } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { type BarAdjustment, Calculation } from "../indicators/calculation.ts";
import { STANDARD_INDICATORS } from "../indicators/metrics.ts";
import { deriveAdjustments, type Override } from "./adjustment.ts";
import { effectiveBase, exactBase } from "./base-price.ts";
import type { AdjustmentEvent } from "./events.ts";
import { FALSE_CHANGE_WINDOW, findBaseMoves, findFalseChanges } from "./false-changes.ts";
import type { StoredBar } from "./stored-bar.ts";

/**
 * Increase it when the standard indicators or their state change. Older checkpoints are then
 * ignored.
 */
export const CHECKPOINT_VERSION = 1;
/**
 * A checkpoint is at least this much older than the last bar, so that it stays usable when a recent
 * day is finalised or corrected.
 */
const CHECKPOINT_LAG_DAYS = 7;

/** The saved state of a stock's indicators. See `checkpoints` in tables.ts for the fields. */
export interface Checkpoint {
  readonly lastDay: DayNumber;
  readonly resumeDay: DayNumber;
  readonly includesAdjustedBars: boolean;
  readonly state: Float64Array;
}

/**
 * The input for one stock's derived data: its adjustment events, weekly and monthly bars, and
 * indicators.
 */
export interface StockHistory {
  readonly code: string;
  readonly simulated: boolean;
  /** The first day whose input has changed. */
  readonly changedFrom: DayNumber;
  /**
   * True if its events, weeks and months are up to date, and only its metrics from `changedFrom` on
   * are left.
   */
  readonly aggregated: boolean;
  /** Set when `bars` is not the whole history, but starts with the checkpoint's last bar. */
  readonly checkpoint: Checkpoint | undefined;
  readonly bars: readonly StoredBar[];
  readonly overrides: readonly Override[];
}

/** What is calculated from one stock's bars, and is ready to be written. */
export interface DerivedStockData {
  readonly code: string;
  readonly simulated: boolean;
  /** Stored rows from this day on are replaced. */
  readonly from: DayNumber;
  readonly bars: readonly StoredBar[];
  /** Whether a stored bar precedes the first of `bars`. */
  readonly resumed: boolean;
  readonly adjustments: readonly BarAdjustment[];
  /** For each bar, the price that its change is measured from, or NaN. */
  readonly bases: readonly number[];
  /** The first day on which `bases` differs from the base price that the source gave. */
  readonly firstCorrectedDay: DayNumber | undefined;
  readonly events: readonly AdjustmentEvent[];
  calculateIndicators(): CalculatedIndicators;
}

export interface CalculatedIndicators {
  /** For each of `INDICATOR_METRICS`, a value or NaN for each bar. */
  readonly indicators: readonly Float64Array[];
  /** The new checkpoint, or "same" if the stored one is still valid. */
  readonly checkpoint: Checkpoint | "same" | undefined;
}

/** 1900-01-01, which is before every bar. */
export const EARLIEST_DAY_NUMBER: DayNumber = -25_567;

/**
 * Derives a stock's events and adjustments from its bars. Returns undefined if the checkpoint is
 * not enough; the caller must then read the whole history.
 */
export function deriveStockData(
  history: StockHistory,
  calendar: TradingCalendar,
): DerivedStockData | undefined {
  const { code, simulated, checkpoint: resumed } = history;
  const missingDays = history.bars.map(({ day }, index, all) =>
    calendar.openDaysBetween(all[index - 1]?.day ?? day, day),
  );
  // A false change is a wrong value in a file's change column, which looks like an event.
  // A base move is a bar whose base price differs from the previous trading day's close.
  const baseMoves = findBaseMoves(history.bars, missingDays);
  const falseChanges = findFalseChanges(baseMoves, missingDays);
  const cleanedBars = history.bars.map((bar, index) =>
    falseChanges.has(index) ? { ...bar, change: null, changePercent: null } : bar,
  );
  const { adjustments: allAdjustments, events } = deriveAdjustments(
    cleanedBars,
    missingDays,
    history.overrides,
  );
  const hasAdjusted = cleanedBars.some(({ basis, adjustedBar }) => basis !== "RAW" || adjustedBar);
  if (resumed && (hasAdjusted || falseChanges.size > 0 || needsEarlierBars(history, events))) {
    return undefined;
  }

  const allBases = cleanedBars.map((bar, index) =>
    effectiveBase(
      cleanedBars[index - 1],
      bar,
      allAdjustments[index] as BarAdjustment,
      missingDays[index] as number,
    ),
  );
  const firstCorrected = history.bars.find(
    (bar, index) => bar.change !== null && allBases[index] !== exactBase(bar),
  );
  const skipped = resumed ? 1 : 0;
  const bars = cleanedBars.slice(skipped);
  const adjustments = allAdjustments.slice(skipped);
  const includesAdjustedBars = resumed?.includesAdjustedBars ?? hasAdjusted;

  const calculateIndicators = (): CalculatedIndicators => {
    const calculation = new Calculation(STANDARD_INDICATORS, bars, adjustments, resumed?.state);
    const resumeDay = mondayOf(firstOfMonth((bars.at(-1)?.day ?? 0) - CHECKPOINT_LAG_DAYS));
    const checkpointBarCount = bars.findLastIndex(({ day }) => day < resumeDay) + 1;
    calculation.advance(checkpointBarCount);
    const last = bars[checkpointBarCount - 1];
    // No checkpoint is saved near false changes (see false-changes.ts), because a later correction
    // could make them valid.
    const isFarFromFalseChanges = [...falseChanges].every(
      (index) => index < checkpointBarCount - FALSE_CHANGE_WINDOW,
    );
    const checkpoint =
      last && isFarFromFalseChanges
        ? { lastDay: last.day, resumeDay, includesAdjustedBars, state: calculation.checkpoint() }
        : resumed && "same";
    return { checkpoint, indicators: calculation.finish() };
  };
  return {
    code,
    simulated,
    from: hasAdjusted ? EARLIEST_DAY_NUMBER : firstAffectedDay(history, baseMoves),
    bars,
    resumed: resumed !== undefined,
    adjustments,
    bases: allBases.slice(skipped),
    firstCorrectedDay: firstCorrected?.day,
    events,
    calculateIndicators,
  };
}

/**
 * Whether bars before the checkpoint are needed. They can show that a new event is a false change,
 * or explain a suspected event. Also, the adjustment between adjusted and raw bars can depend on
 * any later event.
 */
function needsEarlierBars(
  { checkpoint, changedFrom }: StockHistory,
  events: readonly AdjustmentEvent[],
): boolean {
  return events.some(
    ({ day, status }) =>
      checkpoint?.includesAdjustedBars || day >= changedFrom || status === "SUSPECTED",
  );
}

/**
 * The first day to rewrite. It can be before the changed bar, because that bar can affect whether
 * the changes shortly before it count as false.
 */
function firstAffectedDay(
  { bars, changedFrom, checkpoint, aggregated }: StockHistory,
  baseMoves: readonly number[],
): DayNumber {
  if (checkpoint || aggregated) return changedFrom;
  const firstChanged = bars.findLastIndex(({ day }) => day < changedFrom) + 1;
  const move = baseMoves.find(
    (index) => index >= firstChanged - FALSE_CHANGE_WINDOW && index < firstChanged,
  );
  return move === undefined ? changedFrom : (bars[move] as StoredBar).day;
}
