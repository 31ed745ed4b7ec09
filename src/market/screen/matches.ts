import type { DayTable } from "./day-table.ts";
import type { ScreenDefinition } from "./filter.ts";
import { matchingRows } from "./matching.ts";
import { rankSums } from "./ranks.ts";
import { sortRows } from "./sort-rows.ts";

/** The matches of a screen on one day, and their ranks. Screens, alerts and backtests all use it. */
export class Matches {
  /** The matching stocks as row indexes of `table`, in the order of their codes. */
  readonly rows: readonly number[];
  /** The matches that have a rank, best first. Undefined without `rankBy`. */
  readonly ranked: Int32Array | undefined;

  constructor(
    { filter, rankBy }: ScreenDefinition,
    readonly table: DayTable,
  ) {
    this.rows = matchingRows(filter, table);
    const factors = (rankBy ?? []).map(({ metric, direction, weight }) => ({
      values: table.column(metric),
      direction,
      weight: weight ?? 1,
    }));
    // The rows are in the order of their codes, and equal sums keep that order.
    this.ranked =
      factors.length > 0
        ? sortRows(this.rows, rankSums(this.rows, factors, table.size))
        : undefined;
  }

  /** Each row's rank, from 1, or NaN if it has none. */
  ranks(): Float64Array {
    const ranks = new Float64Array(this.table.size).fill(Number.NaN);
    this.ranked?.forEach((row, index) => {
      ranks[row] = index + 1;
    });
    return ranks;
  }

  /** The rows with the ranks 1 to `limit`. Without `rankBy`, the first matches by code. */
  best(limit: number): number[] {
    return [...(this.ranked ?? this.rows).slice(0, limit)];
  }
}
