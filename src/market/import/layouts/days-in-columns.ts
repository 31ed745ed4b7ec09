import { isDate, looksLikeDate } from "../cells/days.ts";
import { isMissing } from "../cells/numbers.ts";
import { type Cell, cellAt, copyString, quoted, type Row, textOf } from "../cells/rows.ts";
import { type Columns, HEADER_SEARCH_ROWS, meaningOf } from "../columns.ts";
import { FileError, WrongTableError } from "../file-error.ts";
import { mapColumns } from "../header.ts";
import { checkBufferedCells } from "../limits.ts";
import type { Report } from "../report.ts";
import { fitsHeader, type Reshaper } from "./reshaper.ts";

/** Key columns are those before the days, such as the code, the name and the item. */
const MAX_KEY_COLUMNS = 30;

interface Stock {
  readonly line: number;
  readonly name: Cell;
  /** For each item, its values as JSON text, which takes far less memory than an array. */
  readonly series: Map<string, string>;
}

/**
 * Recognises a column for each day and a row for each stock and item (such as 종가 or 거래량), as
 * DataGuide writes them.
 *
 * @param rows The first rows of a table.
 */
export function daysInColumns(
  rows: readonly Row[],
  delimited: boolean,
  report: Report,
): Reshaper | undefined {
  const position = rows
    .slice(0, HEADER_SEARCH_ROWS)
    .findIndex((row) => isWideHeader(row) || isOrdinaryHeader(row));
  const header = rows[position];
  if (!header || isOrdinaryHeader(header)) return undefined;
  const columns = mapColumns(header);
  if (!columns.item) {
    throw new WrongTableError(
      "The dates are column titles (a wide sheet), so each day has one figure and no volume; a bar needs a close and a volume, on a row for each stock and day.",
    );
  }
  return new DayColumns(rows, position, columns, delimited, report);
}

function isOrdinaryHeader({ cells }: Row): boolean {
  const fields = cells.slice(0, MAX_KEY_COLUMNS).map((cell) => meaningOf(cell)?.field);
  return fields.includes("close") && fields.includes("volume") && !fields.includes("item");
}

/** Whether the row is the header of a wide table: one whose column titles are dates. */
function isWideHeader({ cells }: Row): boolean {
  // Only the first few titles can be fields, and a wide sheet has thousands.
  const fields = cells.slice(0, MAX_KEY_COLUMNS).flatMap((cell) => meaningOf(cell)?.field ?? []);
  if (fields.includes("date") || fields.includes("close")) return false;
  if (fields.includes("item")) return fields.includes("code") && cells.some(isDate);
  const hasPandasIndex = textOf(cells[0]) === "" && fields.length === 0;
  if (!hasPandasIndex && !fields.includes("code") && !fields.includes("name")) return false;
  const titles = cells.filter((cell) => textOf(cell) && !meaningOf(cell));
  const days = titles.filter(
    (cell) => looksLikeDate(cell) || (!hasPandasIndex && mentionsDate(cell)),
  );
  return (
    days.length >= (fields.length >= 2 ? 1 : 2) &&
    days.length > titles.length / 2 &&
    !isHeading(cells)
  );
}

/** A workbook's date, a month, or a date among other words, as in `종가_20250304`. */
function mentionsDate(cell: Cell): boolean {
  return typeof cell === "number" ? isDate(cell) : /(?<!\d)(19|20)\d\d([-./]\d\d|\d{4})/.test(cell);
}

/** A line such as `종목코드,005930,기간,2025-03-04,2025-03-05`. */
function isHeading(cells: readonly Cell[]): boolean {
  return cells.some((cell) => /^A?\d{4}[0-9A-Z]{2}$|기간|기준|조회|period/i.test(textOf(cell)));
}

/** Buffers each stock's items, and yields a row for each of its days. */
class DayColumns implements Reshaper {
  readonly rowsBeforeData: number;
  readonly newHeaderRows: Row[] = [];
  readonly #header: Row;
  readonly #dayIndices: number[];
  readonly #stocks = new Map<string, Stock>();
  /**
   * Whether a stock's items follow one another, so that it is complete when the next stock starts.
   */
  readonly #isGroupedByStock: boolean;
  readonly #preamble: Row[];
  #items: string[] | undefined;
  #bufferedCells = 0;

  constructor(
    rows: readonly Row[],
    position: number,
    private readonly columns: Columns,
    private readonly delimited: boolean,
    private readonly report: Report,
  ) {
    this.rowsBeforeData = position + 1;
    this.#preamble = rows.slice(0, position);
    this.#header = rows[position] as Row;
    // A mistyped date among the others is kept, so that its rows are rejected and not dropped
    // silently.
    const firstDay = this.#header.cells.findIndex(isDate);
    this.#dayIndices = this.#header.cells.flatMap((cell, index) =>
      index >= firstDay && /\d/.test(textOf(cell)) ? index : [],
    );
    const [first, second] = rows
      .slice(this.rowsBeforeData, this.rowsBeforeData + 2)
      .map((row) => cellAt(row, columns.code));
    this.#isGroupedByStock = first === second || second === "";
  }

  *rowsOf(row: Row): Generator<Row> {
    if (this.delimited && !fitsHeader(row, this.#header.cells.length, this.report)) return;
    const item = textOf(cellAt(row, this.columns.item));
    if (!meaningOf(item) || meaningOf(item)?.field === "item") return;
    // A workbook may merge the cells that hold a stock's code.
    const code = textOf(cellAt(row, this.columns.code)) || ([...this.#stocks.keys()].at(-1) ?? "");
    let stock = this.#stocks.get(code);
    if (!stock) {
      if (this.#isGroupedByStock && this.#stocks.size > 0) yield* this.finish();
      stock = {
        line: row.line,
        name: copyString(cellAt(row, this.columns.name)),
        series: new Map(),
      };
      this.#stocks.set(copyString(code), stock);
    }
    const values = JSON.stringify(this.#dayIndices.map((index) => row.cells[index] ?? ""));
    if ((stock.series.get(item) ?? values) !== values) {
      throw new FileError(
        `Line ${row.line} gives ${quoted(item)} of ${quoted(code)} again, with other values.`,
      );
    }
    stock.series.set(copyString(item), values);
    this.#bufferedCells += this.#dayIndices.length;
    checkBufferedCells(this.#bufferedCells);
  }

  *finish(): Generator<Row> {
    if (!this.#items) {
      this.#items = [
        ...new Set([...this.#stocks.values()].flatMap(({ series }) => [...series.keys()])),
      ];
      yield* this.#preamble;
      yield { line: this.#header.line, cells: ["Date", "Code", "Name", ...this.#items] };
    }
    for (const [code, { line, name, series }] of this.#stocks) {
      const valuesByItem = this.#items.map((item): Cell[] => JSON.parse(series.get(item) ?? "[]"));
      for (const [day, index] of this.#dayIndices.entries()) {
        const values = valuesByItem.map((values) => values[day] ?? "");
        // The stock was not listed on that day.
        if (!values.every(isMissing)) {
          yield { line, cells: [this.#header.cells[index] ?? "", code, name, ...values] };
        }
      }
    }
    this.#stocks.clear();
    this.#bufferedCells = 0;
  }
}
