// The rows and cells into which every file format is converted.
/** An empty cell is an empty string. */
export type Cell = string | number;

export interface Row {
  /**
   * Counted from 1: the line of a text file on which the row starts, or the row of a sheet or
   * table.
   */
  readonly line: number;
  readonly cells: readonly Cell[];
}

export interface Table {
  /** Set where a file has several tables. */
  readonly name?: string | undefined;
  /** True for CSV and TSV, where an extra separator shifts the remaining cells. */
  readonly delimited: boolean;
  /** The rows in batches, without blank lines. */
  readonly batches: AsyncIterable<Row[]> | Iterable<Row[]>;
}

export const BATCH_ROWS = 2000;
const MAX_QUOTED_LENGTH = 40;
/** V8 copies shorter substrings, and keeps longer ones as slices of the original. */
const SHORTEST_SLICE = 13;

export function* inBatches(rows: Row[], onProgress: (fraction: number) => void): Generator<Row[]> {
  for (let start = 0; start < rows.length; start += BATCH_ROWS) {
    onProgress(start / rows.length);
    yield rows.slice(start, start + BATCH_ROWS);
  }
}

/** The cell in a column that the table may not have. */
export function cellAt({ cells }: Row, column: { readonly index: number } | undefined): Cell {
  return column ? (cells[column.index] ?? "") : "";
}

export function textOf(cell: Cell | undefined): string {
  return String(cell ?? "").trim();
}

/** A cell as a message shows it. */
export function quoted(cell: Cell): string {
  return JSON.stringify(textOf(cell).slice(0, MAX_QUOTED_LENGTH));
}

/**
 * Copies a cell for long-term storage. A string slice would keep the file's whole chunk in memory.
 */
export function copyString<T extends Cell>(cell: T): T {
  return typeof cell === "string" && cell.length >= SHORTEST_SLICE
    ? (Buffer.from(cell).toString() as T)
    : cell;
}
