import { isDeepStrictEqual } from "node:util";
import { type Day, seoulDay } from "../../../platform/dates.ts";
import { type RowProblem, reject, skip } from "../../history/validator.ts";
import type { IndexBar, IndexCode } from "../../index-types.ts";
import { indexBarProblem } from "../../indices/validator.ts";
import { dateOrderOf, needsOrder, parseDay } from "../cells/days.ts";
import { memoized } from "../cells/identity.ts";
import { isMissing } from "../cells/numbers.ts";
import { cellAt, quoted, type Row, type Table, textOf } from "../cells/rows.ts";
import { assertDailyDates, assertDailyRows } from "../checks/not-daily.ts";
import { type FileError, NoTableError, overLimit, WrongTableError } from "../file-error.ts";
import { baseName } from "../files/inputs.ts";
import { tablesOf } from "../formats/open-tables.ts";
import { findHeader, type Header, nonDataReason } from "../header.ts";
import { hintsOfName, hintsOfPreamble } from "../hints.ts";
import { toLongForm } from "../layouts/long-form.ts";
import { Report } from "../report.ts";
import { createCellCountCheck, type Sheet } from "../sheet.ts";
import type { Input, ReadOptions } from "../types.ts";
import { indicesNamedIn, isLabelOf } from "./identity.ts";
import { closeColumnOf, IndexRowParser } from "./row-parser.ts";

/** A table's rows of the index are held in memory. The longest history has about 13,000 days. */
const MAX_ROWS = 100_000;
const NO_LEVELS =
  "No header names the columns of an index's levels (일자 and 종가, or Date and Close).";
const WRONG_INDEX_ADVICE = "Check --index, and leave it out for stocks.";
/** Sources give the same short numbers to different indices, so such a code proves nothing. */
const INDEX_NUMBER = /^U?\d{1,4}$/;

/** Reads the bars of one market index from the tables of one file. */
export class IndexFileReader {
  readonly report = new Report();
  readonly #today = seoulDay(Date.now());
  /** `bar` is undefined for a day whose rows differ. */
  readonly #days = new Map<Day, { line: number; bar: IndexBar | undefined }>();

  constructor(
    private readonly input: Input,
    private readonly code: IndexCode,
    private readonly options: ReadOptions,
  ) {}

  /** Returns the valid bars, oldest first. */
  async read(): Promise<IndexBar[]> {
    const tables = await tablesOf(this.input, () => {});
    const errors: FileError[] = [];
    for (const table of tables) {
      this.report.tableName = table.name;
      try {
        await this.#readTable(table);
      } catch (error) {
        if (!(error instanceof WrongTableError || error instanceof NoTableError)) throw error;
        errors.push(error);
        if (table.name) this.report.warn(`${table.name} is passed over. ${error.message}`);
      }
    }
    if (errors.length === tables.length) {
      throw (
        errors.find((error) => error instanceof WrongTableError) ??
        errors[0] ??
        new NoTableError("The file is empty, or holds no table.")
      );
    }
    this.report.assertMostRowsRead();
    const bars = [...this.#days.values()].flatMap(({ bar }) => bar ?? []);
    return bars.sort((a, b) => a.date.localeCompare(b.date));
  }

  async #readTable(table: Table): Promise<void> {
    const { header, rows, otherRowCount } = await this.#rowsOfIndex(table);
    const sheet = this.#sheetOf(table, header, rows);
    assertDailyRows(sheet);
    const dates = new Set(
      rows.flatMap((row) => sheet.dayOf(cellAt(row, header.columns.date)) ?? []),
    );
    // `isComplete` says that these are all of the table's dates.
    assertDailyDates(sheet, dates, { isComplete: true }, this.options.calendar, this.report);
    const givenDate =
      this.options.date ?? hintsOfPreamble(header.preamble).date ?? sheet.nameHints.date;
    if (!header.columns.date && !givenDate) {
      throw new WrongTableError(
        "The file has no date column (일자, Date); if it holds one day, pass --date.",
      );
    }

    const otherIndex = skip("the row is of another index");
    for (let count = 0; count < otherRowCount; count++) this.report.dropRow(0, otherIndex);
    const checkCellCount = createCellCountCheck(sheet);
    const parser = new IndexRowParser(
      sheet,
      givenDate,
      this.#today,
      this.options.decimal,
      this.report,
    );
    for (const row of rows) {
      const parsed = checkCellCount(row) ?? parser.parse(row);
      if ("outcome" in parsed) {
        const reason = nonDataReason(row, header);
        this.report.dropRow(row.line, reason ? skip(reason) : parsed);
        continue;
      }
      const problem =
        indexBarProblem(this.code, parsed, this.options.calendar) ?? this.#add(row.line, parsed);
      if (problem) this.report.dropRow(row.line, problem);
    }
  }

  /** Reads a table's rows, and keeps those that are not labelled as something else. */
  async #rowsOfIndex(
    table: Table,
  ): Promise<{ header: Header; rows: Row[]; otherRowCount: number }> {
    let header: Header | undefined;
    const rows: Row[] = [];
    const others = { count: 0, firstLabel: "" };
    let isLabelled = false;
    for await (let batch of toLongForm(table, this.report, this.#chooseSymbols)) {
      if (!header) {
        header = headerOf(batch);
        batch = batch.slice(header.rowsBeforeData);
      }
      for (const row of batch) {
        const labels = labelsOf(row, header);
        const isOfIndex = labels.some((label) => isLabelOf(this.code, label));
        isLabelled ||= isOfIndex;
        if (isOfIndex || labels.length === 0) {
          rows.push(row);
        } else {
          others.count++;
          others.firstLabel ||= labels[0] ?? "";
        }
      }
      if (rows.length > MAX_ROWS) {
        throw overLimit(`The file has over ${MAX_ROWS} rows of one index.`);
      }
    }
    if (!header) throw new NoTableError(NO_LEVELS);
    if (!isLabelled && others.count > 0) {
      throw new WrongTableError(
        `No row is of ${this.code}; the first is of ${quoted(others.firstLabel)}. ${WRONG_INDEX_ADVICE}`,
      );
    }
    if (!isLabelled) this.#assertNamesNoOtherIndex(table, header);
    return { header, rows, otherRowCount: others.count };
  }

  /** For a table that has a column for each symbol, as yfinance writes it. */
  readonly #chooseSymbols = (symbols: readonly string[]): string[] => {
    const chosen = symbols.filter((symbol) => isLabelOf(this.code, symbol));
    if (chosen.length > 0) return chosen;
    throw new WrongTableError(
      `No column is of ${this.code}; the first is of ${quoted(symbols[0] ?? "")}. ${WRONG_INDEX_ADVICE}`,
    );
  };

  /** The heading has priority over the sheet's name, and the sheet's name over the file's. */
  #assertNamesNoOtherIndex({ name = "" }: Table, { preamble }: Header): void {
    const places = {
      heading: preamble,
      "sheet's name": name,
      "file's name": baseName(this.input.path),
    };
    for (const [place, text] of Object.entries(places)) {
      const named = indicesNamedIn(text);
      if (named.includes(this.code)) return;
      if (named.length > 0) {
        throw new WrongTableError(
          `The ${place} says ${named.join(" and ")}, but --index says ${this.code}. Correct the one that is wrong.`,
        );
      }
    }
  }

  #sheetOf({ name = "", delimited }: Table, header: Header, rows: readonly Row[]): Sheet {
    const dateCells = rows.map((row) => cellAt(row, header.columns.date));
    let order = this.options.dateOrder;
    if (!order && dateCells.some(needsOrder)) {
      order = dateOrderOf(dateCells, this.#today);
      this.report.warn(
        `Dates are read in the order ${order}, which fits them best; --date-order sets another.`,
      );
    }
    return {
      header,
      delimited,
      sample: rows,
      nameHints: hintsOfName(`${baseName(this.input.path)} ${name}`, this.#today),
      dayOf: memoized((cell) => parseDay(cell, order)),
    };
  }

  /** When two rows for one day differ, neither can be trusted, so both are rejected. */
  #add(line: number, bar: IndexBar): RowProblem | undefined {
    const earlier = this.#days.get(bar.date);
    if (!earlier) {
      this.#days.set(bar.date, { line, bar });
      this.report.accepted++;
      return undefined;
    }
    if (earlier.bar && isDeepStrictEqual(earlier.bar, bar)) {
      this.report.duplicates++;
      return undefined;
    }
    const problem = reject(`lines ${earlier.line} and ${line} differ on ${bar.date}`);
    if (earlier.bar) {
      earlier.bar = undefined;
      this.report.accepted--;
      this.report.dropRow(earlier.line, problem);
    }
    return problem;
  }
}

function headerOf(rows: readonly Row[]): Header {
  const header = findHeader(rows);
  const close = header && closeColumnOf(header);
  if (!header || !close) throw new NoTableError(NO_LEVELS);
  return { ...header, columns: { ...header.columns, close } };
}

/** The names and symbols by which a row says what it is about. */
function labelsOf(row: Row, { columns }: Header): string[] {
  return [columns.indexName, columns.name, columns.code].flatMap((column) => {
    const cell = cellAt(row, column);
    const isUseless =
      isMissing(cell) || INDEX_NUMBER.test(textOf(cell)) || textOf(cell) === column?.title;
    return isUseless ? [] : textOf(cell);
  });
}
