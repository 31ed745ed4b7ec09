// Combines daily bars into weekly and monthly bars.
import { type DayNumber, firstOfMonth, mondayOf } from "../../platform/dates.ts";
import type { Basis } from "../bar-row.ts";
import { type BarAdjustment, NO_ADJUSTMENT, scale } from "../indicators/calculation.ts";
import type { StoredBar } from "./stored-bar.ts";

export type Period = "WEEK" | "MONTH";

export const PERIOD_STARTS: Readonly<Record<Period, (day: DayNumber) => DayNumber>> = {
  WEEK: mondayOf,
  MONTH: firstOfMonth,
};

/** The open, high, low and volume of several days. Days without trades do not affect the prices. */
class PeriodTotals {
  open: number | null = null;
  high: number | null = null;
  low: number | null = null;
  volume = 0;

  add({ open, high, low, volume }: StoredBar): void {
    this.open ??= open;
    if (high !== null) this.high = Math.max(this.high ?? high, high);
    if (low !== null) this.low = Math.min(this.low ?? low, low);
    this.volume += volume;
  }

  rescale(adjustment: BarAdjustment): void {
    this.open &&= scale(this.open, adjustment.price);
    this.high &&= scale(this.high, adjustment.price);
    this.low &&= scale(this.low, adjustment.price);
    this.volume = scale(this.volume, adjustment.volume);
  }
}

export interface PeriodBar {
  readonly first: StoredBar;
  last: StoredBar;
  /** As traded, even when a split falls inside the period. */
  readonly raw: PeriodTotals;
  /** Adjusted for any split inside the period, so that it is comparable with the last day. */
  readonly adjusted: PeriodTotals;
  tradedValue: number | null;
  basis: Basis;
  final: boolean;
  volumeRounded: boolean;
}

/** Groups `bars` into weeks or months, starting with the one that contains the day `from`. */
export function aggregate(
  bars: readonly StoredBar[],
  adjustments: readonly BarAdjustment[],
  period: Period,
  from: DayNumber,
): PeriodBar[] {
  const startOf = PERIOD_STARTS[period];
  const firstDay = startOf(from);
  const periods: PeriodBar[] = [];
  let current: PeriodBar | undefined;
  let nextStart = 0;
  for (const [index, bar] of bars.entries()) {
    if (bar.day < firstDay) continue;
    if (!current || bar.day >= nextStart) {
      current = {
        first: bar,
        last: bar,
        raw: new PeriodTotals(),
        adjusted: new PeriodTotals(),
        tradedValue: 0,
        basis: "RAW",
        final: true,
        volumeRounded: false,
      };
      periods.push(current);
      nextStart = startOf(startOf(bar.day) + (period === "WEEK" ? 7 : 31));
    }
    const adjustment = adjustments[index] as BarAdjustment;
    if (adjustment !== NO_ADJUSTMENT) current.adjusted.rescale(adjustment);
    current.raw.add(bar);
    current.adjusted.add(bar);
    current.last = bar;
    current.tradedValue =
      current.tradedValue === null || bar.tradedValue === null
        ? null
        : current.tradedValue + bar.tradedValue;
    if (bar.basis !== "RAW") current.basis = bar.basis;
    current.final &&= bar.final;
    current.volumeRounded ||= bar.volumeRounded;
  }
  return periods;
}
