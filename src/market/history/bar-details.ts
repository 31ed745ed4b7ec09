import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { type Day, dayOf } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { Indicator } from "../indicators/indicator.ts";
import { type BarExtras, readBarExtras } from "./bar-extras.ts";
import type { Bar, DatedAdjustment, Interval } from "./bar-reader.ts";
import { type IndicatorValues, PriceSeries, readPackedSeries } from "./series.ts";

/** What a query selects besides the bars themselves. Each part costs one SQL statement. */
export interface DetailRequest {
  readonly indicators: readonly Indicator[];
  /** Whether the change, market cap and share count are selected. */
  readonly extras: boolean;
}

/**
 * An indicator with state, such as an EMA, depends on all earlier bars. But bars older than this
 * many have almost no effect.
 */
const CONVERGENCE_BARS = 250;

/** The details of one stock's bars, shared by all of them and found by `Bar.position`. */
export class BarDetails {
  extras: readonly BarExtras[] = [];
  indicators: IndicatorValues | undefined;
  /** The first day that these details depend on. */
  windowStart: Day | undefined;

  extendWindowTo(day: Day): void {
    if (!this.windowStart || day < this.windowStart) this.windowStart = day;
  }

  /** Null where the indicator has no value. */
  valuesAt({ position }: Bar, { key, outputs }: Indicator): (number | null)[] {
    const values = this.indicators?.get(key);
    if (!values) throw new Error(`${key} was not calculated with these bars`);
    return values
      .slice(position * outputs.length, (position + 1) * outputs.length)
      .map((value) => (Number.isNaN(value) ? null : value));
  }
}

/**
 * Fills in the `details` of each stock's bars. A history is dropped as soon as its indicators are
 * calculated, so what stays in memory is no larger than the answer.
 *
 * @param barsByStock The bars of each stock, oldest first. None is empty.
 */
export async function fillDetails(
  db: Database,
  calendar: TradingCalendar,
  interval: Interval,
  barsByStock: readonly (readonly Bar[])[],
  adjustments: ReadonlyMap<string, readonly DatedAdjustment[]>,
  { indicators, extras }: DetailRequest,
): Promise<void> {
  if (barsByStock.length === 0) return;
  if (extras) {
    const allExtras = await readBarExtras(db, barsByStock.flat(), adjustments);
    for (const bars of barsByStock) {
      const { details, firstDate } = bars[0] as Bar;
      details.extras = allExtras.splice(0, bars.length);
      details.extendWindowTo(calendar.previousOpenDay(firstDate));
    }
  }
  if (indicators.length === 0) return;
  const windowBars = Math.max(
    ...indicators.map(({ lookback, state }) =>
      Math.max(lookback, state.length > 0 ? CONVERGENCE_BARS : 0),
    ),
  );
  const histories = await readPackedSeries(db, interval, barsByStock, indicators);
  for (const bars of barsByStock) {
    if (sliceIsOver()) await nextSlice();
    const { code, details } = bars[0] as Bar;
    const series = new PriceSeries(histories.shift() as Buffer, adjustments.get(code) ?? []);
    const windowStart = series.dayFromEnd(bars.length + windowBars - 1);
    if (windowStart !== undefined) details.extendWindowTo(dayOf(windowStart));
    details.indicators = await series.calculate(indicators, bars);
  }
}
