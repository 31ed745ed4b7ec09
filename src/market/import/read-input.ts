import { type Day, isDay, seoulDay } from "../../platform/dates.ts";
import type { BarRow } from "../bar-row.ts";
import { CLOSED_DAY } from "../history/validator.ts";
import { dateOrderOf, needsOrder, parseDay } from "./cells/days.ts";
import { memoized, parseCode } from "./cells/identity.ts";
import { type Cell, cellAt, copyString, type Row, type Table } from "./cells/rows.ts";
import { missingHeaderError, NO_HEADER } from "./checks/no-header.ts";
import { assertDailyRows } from "./checks/not-daily.ts";
import { assertKoreanStocks } from "./checks/not-stocks.ts";
import type { Columns } from "./columns.ts";
import { FileError, NoTableError, WrongTableError } from "./file-error.ts";
import { baseName } from "./files/inputs.ts";
import { tablesOf } from "./formats/open-tables.ts";
import { findHeader, type Header } from "./header.ts";
import { type Hints, hintsOfName } from "./hints.ts";
import { toLongForm } from "./layouts/long-form.ts";
import { ListingReader } from "./listing.ts";
import { isExported } from "./prices/exported.ts";
import { PriceReader } from "./prices/price-reader.ts";
import { Report } from "./report.ts";
import type { RowSink, Sheet } from "./sheet.ts";
import { findStatementHeader } from "./statements/header.ts";
import { isEquityStatement, StatementReader } from "./statements/statement-reader.ts";
import type { BarSink, DateOrder, Input, ReadOptions, ReadResult } from "./types.ts";

const BATCH_BARS = 4000;
const MAX_DISTINCT_DATES = 100_000;

type Kind = Exclude<ReadResult["kind"], "ignored">;

/**
 * Reads one input, and awaits `onBars` for each batch of accepted bars. After a `FileError`, the
 * caller must also discard the bars that it has already received.
 */
export async function readInput(
  input: Input,
  options: ReadOptions,
  onBars: BarSink,
): Promise<ReadResult> {
  // `relevance` is how likely the file is to have prices: "expected", "possible" or "irrelevant".
  let result: ReadResult;
  try {
    result =
      input.relevance === "irrelevant"
        ? ignoredResult()
        : await new FileReader(input, validateOptions(options), onBars).read();
  } catch (error) {
    if (!(error instanceof NoTableError && input.relevance === "possible")) throw error;
    result = ignoredResult();
  }
  options.onProgress?.(1);
  return result;
}

function ignoredResult(reason = "not a price or listing file"): ReadResult {
  const summary = { ...new Report().summary(), warnings: [`Passed over: ${reason}.`] };
  return { kind: "ignored", basis: "RAW", ...summary, facts: [], statements: [] };
}

function validateOptions(options: ReadOptions): ReadOptions {
  const code = options.code && parseCode(options.code);
  if (options.code && !code) throw new FileError(`--code ${options.code} is not a stock code.`);
  if (options.date && !isDay(options.date)) {
    throw new FileError(`--date ${options.date} is not YYYY-MM-DD.`);
  }
  return { ...options, code };
}

/** Reads each table of one file as prices, as a listing, or as company statements. */
class FileReader {
  readonly #today: Day = seoulDay(Date.now());
  readonly #report = new Report();
  readonly #prices: PriceReader;
  readonly #listing: ListingReader;
  readonly #statements: StatementReader;
  readonly #bars: BarRow[] = [];
  #kind: Kind | undefined;
  #hasEquityStatement = false;
  /** Why the first skipped table was unusable. It is thrown if no other table is read. */
  #firstTableError: FileError | undefined;

  constructor(
    private readonly input: Input,
    private readonly options: ReadOptions,
    private readonly onBars: BarSink,
  ) {
    this.#prices = new PriceReader(this.#report, options, (bar) => this.#bars.push(bar));
    this.#listing = new ListingReader(this.#report, options.date);
    this.#statements = new StatementReader(this.#report, input.path, this.#today);
  }

  async read(): Promise<ReadResult> {
    const tables = await tablesOf(this.input, (fraction) =>
      this.options.onProgress?.(Math.min(fraction, 1)),
    );
    if (tables.length === 0) throw new NoTableError("The file is empty, or holds no table.");
    for (const [index, table] of tables.entries()) await this.#readTable(table, index);
    if (!this.#kind && this.#hasEquityStatement) {
      return ignoredResult("changes in equity are not used");
    }
    if (!this.#kind) throw this.#firstTableError ?? new NoTableError(NO_HEADER);
    const { basis, facts } = this.#prices.finish();
    const statements = this.#statements.finish();
    this.#report.assertMostRowsRead();
    await this.#flushBars(1);
    const summary = this.#report.summary();
    if (summary.accepted + summary.rejected + summary.skipped === 0) {
      summary.warnings.push("The file has no rows.");
    }
    if (summary.accepted === 0 && summary.skips.some(({ reason }) => reason === CLOSED_DAY)) {
      summary.warnings.push(
        "The market was closed on the file's date; if it has no date column, --date sets the trading day.",
      );
    }
    return {
      kind: this.#kind,
      basis,
      ...summary,
      facts: [...this.#listing.facts(), ...facts.filter((fact) => !this.#listing.covers(fact))],
      statements,
    };
  }

  async #readTable(table: Table, index: number): Promise<void> {
    this.#report.tableName = table.name;
    let sink: RowSink | undefined;
    try {
      for await (let rows of toLongForm(table, this.#report)) {
        const statementHeader = sink ? undefined : findStatementHeader(rows);
        if (statementHeader) {
          if (isEquityStatement(statementHeader, rows)) {
            this.#hasEquityStatement = true;
            return;
          }
          sink = this.#statements.begin(statementHeader, table.delimited);
          this.#kind ??= "statements";
          rows = rows.slice(statementHeader.rowsBeforeData);
        } else if (!sink) {
          const sheet = await this.#sheetOf(table, rows, index);
          sink = sheet && this.#createSink(sheet, table.name !== undefined);
          if (!sheet || !sink) return this.#skipTable(table, rows);
          rows = rows.slice(sheet.header.rowsBeforeData);
        }
        for (const row of rows) sink.addRow(row);
        await this.#flushBars(BATCH_BARS);
      }
    } catch (error) {
      if (sink || !table.name || !(error instanceof WrongTableError)) throw error;
      this.#firstTableError ??= error;
      this.#report.warn(`${table.name} is passed over. ${error.message}`);
    }
    sink?.end?.();
  }

  /** A sheet is a table of any format whose header has been found. */
  async #sheetOf(table: Table, rows: readonly Row[], index: number): Promise<Sheet | undefined> {
    const header = findHeader(rows);
    if (!header) return undefined;
    const sample = rows.slice(header.rowsBeforeData);
    const order = this.options.dateOrder ?? (await this.#dateOrder(header, sample, index));
    const dayOf = memoized((cell) => parseDay(cell, order));
    return { header, delimited: table.delimited, sample, nameHints: this.#hintsOf(table), dayOf };
  }

  #createSink(sheet: Sheet, isOneOfSeveral: boolean): RowSink | undefined {
    const { columns } = sheet.header;
    const kind = kindOf(sheet.header);
    // A table that `tickscan export` wrote needs no such checks.
    if ((kind === "prices" || (!kind && hasPrices(columns))) && !isExported(sheet.header)) {
      assertKoreanStocks(sheet, this.options, this.#report);
      assertDailyRows(sheet);
    }
    if (!kind) {
      if (!hasPrices(columns)) return undefined;
      const missing = columns.close
        ? "volume column (거래량, Volume)"
        : "close column (종가, Close)";
      const message = `The ${isOneOfSeveral ? "sheet" : "file"} has no ${missing}, which every bar needs.`;
      // A folder's JSON is often a log or a result with a price in it.
      throw /\.json$/i.test(this.input.path)
        ? new NoTableError(message)
        : new WrongTableError(message);
    }
    const sink = (kind === "prices" ? this.#prices : this.#listing).begin(sheet);
    if (this.#kind !== "prices") this.#kind = kind;
    return sink;
  }

  #skipTable({ name }: Table, rows: readonly Row[]): void {
    this.#firstTableError ??= missingHeaderError(rows);
    if (name && rows.length > 0) this.#report.warn(`${name} is passed over: no prices or listing.`);
  }

  async #flushBars(atLeast: number): Promise<void> {
    while (this.#bars.length >= atLeast) await this.onBars(this.#bars.splice(0, BATCH_BARS));
  }

  #hintsOf({ name = "" }: Table): Hints {
    const ofSheet = Object.entries(hintsOfName(name, this.#today)).filter(([, value]) => value);
    const ofFile = hintsOfName(baseName(this.input.path), this.#today);
    return { ...ofFile, ...Object.fromEntries(ofSheet), text: `${ofFile.text} ${name}` };
  }

  /**
   * Dates such as `01/02/03` need an extra pass over the file, because the date that shows the
   * order may be the last one.
   */
  async #dateOrder(
    { columns }: Header,
    sample: readonly Row[],
    index: number,
  ): Promise<DateOrder | undefined> {
    const dateColumns = [columns.date, columns.listedOn, columns.delistedOn].filter(Boolean);
    const dateCells = new Set<Cell>();
    const collectDates = (rows: readonly Row[]): void => {
      for (const column of dateColumns) {
        for (const row of rows) dateCells.add(copyString(cellAt(row, column)));
      }
    };
    collectDates(sample);
    if (![...dateCells].some(needsOrder)) return undefined;
    const table = (await tablesOf(this.input, () => {}))[index];
    for await (const rows of table ? toLongForm(table, new Report()) : []) {
      collectDates(rows);
      if (dateCells.size > MAX_DISTINCT_DATES) break;
    }
    const order = dateOrderOf([...dateCells], this.#today);
    this.#report.warn(
      `Dates are read in the order ${order}, which fits them best; --date-order sets another.`,
    );
    return order;
  }
}

function kindOf({ columns }: Header): Kind | undefined {
  if (columns.close && columns.volume) return "prices";
  if (columns.code && columns.delistedOn) return "delisting";
  const describesStocks = columns.listedOn || columns.sector || columns.industry;
  return columns.code && (describesStocks || (columns.name && !hasPrices(columns)))
    ? "listing"
    : undefined;
}

function hasPrices({ open, high, low, close, volume, indexOnly, periodOnly }: Columns): boolean {
  return Boolean(open || high || low || close || volume || indexOnly || periodOnly);
}
