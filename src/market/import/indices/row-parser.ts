import type { Day } from "../../../platform/dates.ts";
import { type RowProblem, reject, skip } from "../../history/validator.ts";
import { type IndexBar, roundLevel } from "../../index-types.ts";
import { decimalMarkOf, NumberReader } from "../cells/numbers.ts";
import { cellAt, quoted, type Row, textOf } from "../cells/rows.ts";
import type { Column, Columns } from "../columns.ts";
import type { Header } from "../header.ts";
import type { Report } from "../report.ts";
import type { Sheet } from "../sheet.ts";
import type { DecimalMark } from "../types.ts";

/** Titles that only an index's close has. The last one is Naver's. */
const CLOSE_TITLE = /^(종가\s*지수|현재\s*지수|지수|CLSPRC_?IDX|bstp_?nmix_?prpr|체결가)$/i;
/** KIS's responses give an index's volume in thousands and its traded value in millions. */
const KIS_SCALES: Readonly<Record<string, number>> = { acml_vol: 1e3, acml_tr_pbmn: 1e6 };
/** Yahoo stores levels as 32-bit floats, whose error is less than this. */
const FLOAT_ERROR = 0.001;
const NOTATION_SAMPLE_ROWS = 500;

export function closeColumnOf({ columns, titles }: Header): Column | undefined {
  const index = titles.findIndex((title) => CLOSE_TITLE.test(title));
  return columns.close ?? (index < 0 ? undefined : { index, title: titles[index] ?? "", scale: 1 });
}

/** Turns the rows of one table into an index's bars. It does not check that they are plausible. */
export class IndexRowParser {
  readonly #columns: Columns;
  readonly #numbers: NumberReader;

  /** @param givenDate The day of a table that has no date column. */
  constructor(
    private readonly sheet: Sheet,
    private readonly givenDate: Day | undefined,
    private readonly today: Day,
    decimal: DecimalMark | undefined,
    private readonly report: Report,
  ) {
    this.#columns = sheet.header.columns;
    const { open, high, low, close, volume, tradedValue } = this.#columns;
    const cells = sheet.sample
      .slice(0, NOTATION_SAMPLE_ROWS)
      .flatMap((row) =>
        [open, high, low, close, volume, tradedValue].map((column) => cellAt(row, column)),
      );
    this.#numbers = new NumberReader(decimal ?? decimalMarkOf(cells));
  }

  parse(row: Row): IndexBar | RowProblem {
    const columns = this.#columns;
    for (const name of ["close", "open", "high", "low", "volume", "tradedValue"] as const) {
      const cell = cellAt(row, columns[name]);
      if (Number.isNaN(this.#numbers.read(cell))) {
        return reject(`${quoted(cell)} in ${columns[name]?.title} is not a number`);
      }
    }
    const close = this.#level(row, columns.close);
    // Sources write 0 for a level that they do not have.
    const open = this.#level(row, columns.open) || null;
    const high = this.#level(row, columns.high) || null;
    const low = this.#level(row, columns.low) || null;
    if (close === null) {
      return (open ?? high ?? low) ? reject("the close is missing") : skip("the row has no levels");
    }
    const dateCell = cellAt(row, columns.date);
    const date = columns.date ? this.sheet.dayOf(dateCell) : this.givenDate;
    if (!date) {
      return reject(textOf(dateCell) ? `${quoted(dateCell)} is not a date` : "the date is missing");
    }
    return {
      date,
      open,
      high,
      low,
      close,
      volume: this.#amount(row, columns.volume),
      tradedValue: this.#amount(row, columns.tradedValue),
      source: "FILE",
      // A file that was fetched during the session has an unfinished bar for that day.
      final: date < this.today,
    };
  }

  #level(row: Row, column: Column | undefined): number | null {
    const value = this.#numbers.read(cellAt(row, column));
    if (value === null) return null;
    const level = roundLevel(value);
    if (Math.abs(level - value) > FLOAT_ERROR && column === this.#columns.close) {
      this.report.warnOfRow(row.line, "The close has over two decimals, and is rounded");
    }
    return level;
  }

  /** Null for 0, which sources write for an unknown amount, and for one such as `450.1M`. */
  #amount(row: Row, column: Column | undefined): bigint | null {
    const value = this.#numbers.read(cellAt(row, column));
    if (!column || !value || !Number.isFinite(value)) return null;
    if (this.#numbers.wasRounded) {
      this.report.warnOfRow(row.line, `${column.title} is rounded, so it is not stored`);
      return null;
    }
    return BigInt(Math.round(value * (KIS_SCALES[column.title] ?? column.scale)));
  }
}
