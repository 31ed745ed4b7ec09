import { type DayNumber, firstOfMonth, mondayOf } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { Calculation, type Link } from "../indicators/calculation.ts";
import { STANDARD_INDICATORS } from "../indicators/metrics.ts";
import { type AdjustmentEvent, deriveLinks, type Override } from "./adjustment.ts";
import type { StoredBar } from "./stored-bar.ts";

/** Raise it when the standard indicators or their state change. Older checkpoints are then ignored. */
export const CHECKPOINT_VERSION = 1;
/** A checkpoint lags by at least this, so that finalising or correcting a recent day can start from it. */
const CHECKPOINT_LAG_DAYS = 7;

export interface Checkpoint {
  readonly lastDay: DayNumber;
  readonly resumeDay: DayNumber;
  readonly mixed: boolean;
  readonly state: Float64Array;
}

/** What is read of one stock in order to bring its derived data up to date. */
export interface StockHistory {
  readonly code: string;
  readonly simulated: boolean;
  /** The first day whose input has changed. */
  readonly changedFrom: DayNumber;
  /** Set when `bars` is not the whole history, but starts with the checkpoint's last bar. */
  readonly checkpoint: Checkpoint | undefined;
  readonly bars: readonly StoredBar[];
  readonly overrides: readonly Override[];
}

export interface Derived {
  readonly code: string;
  readonly simulated: boolean;
  /** Stored rows from this day on are replaced. */
  readonly from: DayNumber;
  readonly bars: readonly StoredBar[];
  /** The close of the bar before the first of `bars`, if there is one. */
  readonly closeBefore: number | undefined;
  readonly links: readonly Link[];
  readonly events: readonly AdjustmentEvent[];
  calculate(): Calculated;
}

export interface Calculated {
  /** For each of `INDICATOR_METRICS`, a value or NaN for each bar. */
  readonly indicators: readonly Float64Array[];
  /** What replaces the stored checkpoint: "same" when that still holds. */
  readonly checkpoint: Checkpoint | "same" | undefined;
}

export const EARLIEST_DAY_NUMBER: DayNumber = -25_567;

/** Returns nothing when the checkpoint turns out not to be enough, and the whole history must be read. */
export function derive(history: StockHistory, calendar: TradingCalendar): Derived | undefined {
  const { code, simulated, checkpoint: resumed } = history;
  const all = deriveLinks(history.bars, history.overrides, calendar);
  const hasAdjusted = history.bars.some(({ basis, twin }) => basis !== "RAW" || twin);
  // How adjusted bars join raw ones can depend on any later event or bar.
  if (resumed && (hasAdjusted || (resumed.mixed && all.events.length > 0))) return undefined;
  const bars = resumed ? history.bars.slice(1) : history.bars;
  const links = resumed ? all.links.slice(1) : all.links;
  const mixed = resumed?.mixed ?? hasAdjusted;

  const calculate = (): Calculated => {
    const calculation = new Calculation(STANDARD_INDICATORS, bars, links, resumed?.state);
    const resumeDay = mondayOf(firstOfMonth((bars.at(-1)?.day ?? 0) - CHECKPOINT_LAG_DAYS));
    const included = bars.findLastIndex(({ day }) => day < resumeDay) + 1;
    calculation.advance(included);
    const last = bars[included - 1];
    const checkpoint = last
      ? { lastDay: last.day, resumeDay, mixed, state: calculation.checkpoint() }
      : resumed && "same";
    return { checkpoint, indicators: calculation.finish() };
  };
  const from = hasAdjusted ? EARLIEST_DAY_NUMBER : history.changedFrom;
  return {
    code,
    simulated,
    from,
    bars,
    closeBefore: resumed && history.bars[0]?.close,
    links,
    events: all.events,
    calculate,
  };
}
