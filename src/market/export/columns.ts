/** `code`, `name` and `enum` are text. They differ only in how CSV quotes them. */
export type ColumnType = "code" | "name" | "enum" | "date" | "double" | "integer" | "boolean";

/** The columns of every export, in order. docs/export.md says what each means. */
export const BAR_COLUMNS = {
  code: "code",
  date: "date",
  name: "name",
  market: "enum",
  open: "double",
  high: "double",
  low: "double",
  close: "double",
  volume: "integer",
  change: "double",
  source_change_percent: "double",
  traded_value: "integer",
  listed_shares: "integer",
  market_cap: "integer",
  adjusted: "boolean",
  adjustment_factor: "double",
  basis: "enum",
  source: "enum",
  final: "boolean",
  volume_rounded: "boolean",
  suspected_event: "date",
  missing_days: "integer",
} as const satisfies Record<string, ColumnType>;

/** An export with a financial metric also has these columns, after its metrics. */
export const FINANCIALS_COLUMNS = {
  financials_period_end: "date",
  financials_estimated: "boolean",
} as const satisfies Record<string, ColumnType>;

export type BarColumn = keyof typeof BAR_COLUMNS;
export type FinancialsColumn = keyof typeof FINANCIALS_COLUMNS;

/**
 * One column of a batch of rows. Every value is a number, so that no object is made for a cell:
 * NaN is null, a date is its day number, a boolean is 0 or 1, and text is an index into `labels`.
 */
export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  readonly values: Float64Array;
  /** Set for text. */
  readonly labels: readonly string[] | undefined;
}

/** All the rows of some stocks. The next batch reuses its arrays. */
export interface Batch {
  readonly rowCount: number;
  readonly columns: readonly Column[];
}

/** Encodes one or more batches as a file. The caller may keep or transfer each chunk. */
export type Encoder = (batches: AsyncIterable<Batch>) => AsyncIterable<Uint8Array<ArrayBuffer>>;

/** The approximate size of the chunks that an encoder yields. */
export const CHUNK_BYTES = 256 * 1024;

/** The lowest and the highest value. When all are null, the lowest is above the highest. */
export function rangeOf(values: Float64Array): [number, number] {
  let lowest = Number.POSITIVE_INFINITY;
  let highest = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    if (value < lowest) lowest = value;
    if (value > highest) highest = value;
  }
  return [lowest, highest];
}
