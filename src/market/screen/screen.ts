import type { PageRequest, PageSource } from "../../platform/database/paging.ts";
import { type MarketName, STOCK_CODE } from "../types.ts";
import type { ScreenWarning } from "./coverage.ts";
import type { ScreenOrder } from "./filter.ts";
import type { Matches } from "./matches.ts";
import type { ResolvedDay } from "./screen-day.ts";
import { sortRows } from "./sort-rows.ts";

export interface ScreenRow {
  readonly code: string;
  readonly name: string | null;
  readonly market: MarketName | null;
  readonly sector: string | null;
  /** False while the day's bar may still change. */
  readonly final: boolean;
  /**
   * Whether a suspected event (an unconfirmed split or similar) in the past year may distort its
   * indicators.
   */
  readonly suspect: boolean;
  readonly rank: number | null;
  /** The metric must be one that the screen uses, or was asked to show. */
  value(metric: string): number | null;
}

interface ScreenResult {
  readonly day: ResolvedDay;
  /** The metrics that the filter, the ranking and the order name. */
  readonly metrics: readonly string[];
  readonly warnings: readonly ScreenWarning[];
  readonly matches: Matches;
  readonly order: ScreenOrder | undefined;
  /** The codes of the stocks that are `suspect`. */
  readonly suspects: ReadonlySet<string>;
}

/** What a page's cursor holds. */
type Key = [sortValue: number | null, code: string];

const orNull = (value: number | undefined): number | null =>
  value === undefined || Number.isNaN(value) ? null : value;

/** The result of a screen, as a list that can be paged. */
export class Screen implements PageSource<ScreenRow, Key> {
  readonly day: ResolvedDay;
  readonly metrics: readonly string[];
  readonly warnings: readonly ScreenWarning[];

  constructor(private readonly result: ScreenResult) {
    this.day = result.day;
    this.metrics = result.metrics;
    this.warnings = result.warnings;
  }

  get isRanked(): boolean {
    return this.result.matches.ranked !== undefined;
  }

  keyOf(row: ScreenRow): Key {
    const { order } = this.result;
    return [order ? row.value(order.metric) : row.rank, row.code];
  }

  isKey(key: unknown): boolean {
    return (
      Array.isArray(key) &&
      (key[0] === null || typeof key[0] === "number") &&
      STOCK_CODE.test(key[1])
    );
  }

  count(): number {
    return this.result.matches.rows.length;
  }

  all(): ScreenRow[] {
    return this.fetch({ limit: this.count(), fromEnd: false });
  }

  fetch({ limit, after }: PageRequest<Key>): ScreenRow[] {
    const { matches, order, suspects } = this.result;
    const { table, rows } = matches;
    const ranks = this.isRanked ? matches.ranks() : undefined;
    const sign = order && order.direction !== "ASC" ? -1 : 1;
    const sortValues = order ? table.column(order.metric) : ranks;
    // These keys are only the signed sort values. Rows sort ascending, those without one last.
    const keys = new Float64Array(table.size).fill(Number.NaN);
    if (sortValues) for (const row of rows) keys[row] = sign * (sortValues[row] as number);

    const isAfterCursor = (row: number, [value, code]: Key): boolean => {
      const key = orNull(keys[row]);
      const lastKey = sortValues && value !== null ? sign * value : null;
      if (key === lastKey) return (table.codes[row] as string) > code;
      return key === null || (lastKey !== null && key > lastKey);
    };
    const remaining = after ? rows.filter((row) => isAfterCursor(row, after)) : rows;
    const withKey = sortRows(remaining, keys).subarray(0, limit);
    const withoutKey = remaining.filter((row) => Number.isNaN(keys[row]));
    return [...withKey, ...withoutKey.slice(0, limit - withKey.length)].map((row) => {
      const code = table.codes[row] as string;
      return {
        code,
        name: table.listing(row).name,
        market: table.market(row),
        sector: table.listing(row).sector,
        final: table.isFinal(row),
        suspect: suspects.has(code),
        rank: orNull(ranks?.[row]),
        value: (metric) => orNull(table.column(metric)[row]),
      };
    });
  }
}
