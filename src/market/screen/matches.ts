import type { DayTable } from "./day-table.ts";
import type { ScreenDefinition } from "./filter.ts";
import { matchingRows } from "./matching.ts";
import { firstRows, ordinalRanks, rankSums } from "./ranks.ts";

/** The matches of a screen on one day, and their ranks. Screens, alerts and backtests all use it. */
export class Matches {
  /** In the order of their codes. */
  readonly rows: readonly number[];
  /** Lower is better. Undefined without `rankBy`. */
  readonly #rankSums: Float64Array | undefined;
  #ranks: Float64Array | undefined;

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
    this.#rankSums = factors.length > 0 ? rankSums(factors, this.rows, table.size) : undefined;
  }

  /** Each row's rank, from 1, or NaN if it has none. Undefined without `rankBy`. */
  get ranks(): Float64Array | undefined {
    this.#ranks ??= this.#rankSums && ordinalRanks(this.#rankSums);
    return this.#ranks;
  }

  /** The rows with the ranks 1 to `limit`. Without `rankBy`, the first matches by code. */
  best(limit: number): number[] {
    const sums = this.#rankSums;
    if (!sums) return this.rows.slice(0, limit);
    return firstRows(this.rows, sums, limit).filter((row) => !Number.isNaN(sums[row]));
  }
}
