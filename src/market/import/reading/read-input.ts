import { type Day, isDay, seoulDay } from "../../../platform/dates.ts";
import type { BarRow } from "../../history/bar-row.ts";
import { CLOSED_DAY } from "../../history/validator.ts";
import { dateOrderOf, needsOrder, parseDay } from "./cells/days.ts";
import { parseCode, remembering } from "./cells/identity.ts";
import { FileError, NoTableError } from "./file-error.ts";
import { baseName } from "./files/inputs.ts";
import { type Cell, cellAt, detached, type Row, type Table } from "./formats/table.ts";
import { tablesOf } from "./formats/tables.ts";
import { findHeader, type Header } from "./header.ts";
import { type Hints, hintsOfName } from "./hints.ts";
import { ListingReader } from "./listing.ts";
import { PriceReader } from "./prices/price-reader.ts";
import { Report } from "./report.ts";
import type { BarSink, DateOrder, Input, Reading, ReadOptions } from "./types.ts";

/** More than a day of the whole market, so that the sample shows some stocks twice. */
const SAMPLE_ROWS = 4000;
const BATCH_BARS = 4000;
const MAX_DATE_SPELLINGS = 100_000;

type Kind = Exclude<Reading["kind"], "ignored">;

/**
 * Reads one input, and waits for `onBars` to take each batch of accepted bars. A `FileError` means
 * that the file as a whole is unusable, the bars already handed over included.
 */
export async function readInput(input: Input, options: ReadOptions, onBars: BarSink): Promise<Reading> {
  let reading: Reading;
  try {
    reading =
      input.standing === "stray" ? ignored() : await new FileReader(input, checked(options), onBars).read();
  } catch (error) {
    if (!(error instanceof NoTableError && input.standing === "possible")) throw error;
    reading = ignored();
  }
  options.onProgress?.(1);
  return reading;
}

function ignored(): Reading {
  const warnings = ["Passed over: not a price or listing file."];
  return { kind: "ignored", basis: "RAW", ...new Report().summary(), warnings, facts: [] };
}

function checked(options: ReadOptions): ReadOptions {
  const code = options.code && parseCode(options.code);
  if (options.code && !code) throw new FileError(`--code ${options.code} is not a stock code.`);
  if (options.date && !isDay(options.date)) throw new FileError(`--date ${options.date} is not YYYY-MM-DD.`);
  return { ...options, code };
}

class FileReader {
  readonly #today: Day = seoulDay(Date.now());
  readonly #report = new Report();
  readonly #prices: PriceReader;
  readonly #listing: ListingReader;
  readonly #bars: BarRow[] = [];
  #kind: Kind | undefined;

  constructor(
    private readonly input: Input,
    private readonly options: ReadOptions,
    private readonly onBars: BarSink,
  ) {
    this.#prices = new PriceReader(this.#report, options, (bar) => this.#bars.push(bar));
    this.#listing = new ListingReader(this.#report, options.date);
  }

  async read(): Promise<Reading> {
    const tables = await tablesOf(this.input, (fraction) => this.options.onProgress?.(Math.min(fraction, 1)));
    if (tables.length === 0) throw new NoTableError("The file is empty, or holds no table.");
    for (const [index, table] of tables.entries()) await this.#readTable(table, index);
    if (!this.#kind) {
      throw new NoTableError(
        "No header names the columns of prices (종가, Close) or of a listing (종목코드, 종목명).",
      );
    }
    const { basis, facts } = this.#prices.finish();
    await this.#handOver(1);
    const summary = this.#report.summary();
    if (summary.accepted + summary.rejected + summary.skipped === 0)
      summary.warnings.push("The file has no rows.");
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
    };
  }

  async #readTable(table: Table, index: number): Promise<void> {
    this.#report.tableName = table.name;
    let take: ((row: Row) => void) | undefined;
    for await (let rows of withLongFirstBatch(table)) {
      if (!take) {
        const header = findHeader(rows);
        const kind = header && kindOf(header, table.name !== undefined);
        if (!header || !kind) {
          if (table.name && rows.length > 0)
            this.#report.warn(`${table.name} is passed over: no prices or listing.`);
          return;
        }
        if (this.#kind !== "prices") this.#kind = kind;
        rows = rows.slice(header.height);
        const order = this.options.dateOrder ?? (await this.#dateOrder(header, rows, index));
        take = (kind === "prices" ? this.#prices : this.#listing).begin({
          header,
          delimited: table.delimited,
          sample: rows,
          named: this.#hintsOf(table),
          dayOf: remembering((cell) => parseDay(cell, order)),
        });
      }
      for (const row of rows) take(row);
      await this.#handOver(BATCH_BARS);
    }
  }

  async #handOver(atLeast: number): Promise<void> {
    while (this.#bars.length >= atLeast) await this.onBars(this.#bars.splice(0, BATCH_BARS));
  }

  #hintsOf({ name = "" }: Table): Hints {
    const ofSheet = Object.entries(hintsOfName(name, this.#today)).filter(([, value]) => value);
    return { ...hintsOfName(baseName(this.input.path), this.#today), ...Object.fromEntries(ofSheet) };
  }

  /** Dates such as `01/02/03` cost a pass of their own, as the one that settles the order may come last. */
  async #dateOrder(
    { columns }: Header,
    sample: readonly Row[],
    index: number,
  ): Promise<DateOrder | undefined> {
    const dateColumns = [columns.date, columns.listedOn, columns.delistedOn].filter(Boolean);
    const spellings = new Set<Cell>();
    const note = (rows: readonly Row[]): void => {
      for (const column of dateColumns) for (const row of rows) spellings.add(detached(cellAt(row, column)));
    };
    note(sample);
    if (![...spellings].some(needsOrder)) return undefined;
    for await (const rows of (await tablesOf(this.input, () => {}))[index]?.batches ?? []) {
      note(rows);
      if (spellings.size > MAX_DATE_SPELLINGS) break;
    }
    const order = dateOrderOf([...spellings], this.#today);
    this.#report.warn(
      `Dates are read in the order ${order}, which fits them best; --date-order sets another.`,
    );
    return order;
  }
}

/** @param isOneOfSeveral Beside other sheets, one with a few familiar titles is a summary, not a fault. */
function kindOf({ columns }: Header, isOneOfSeveral: boolean): Kind | undefined {
  if (columns.close && columns.volume) return "prices";
  const hasPrices = columns.close || columns.volume || columns.open || columns.high || columns.low;
  if (columns.code && columns.delistedOn) return "delisting";
  const describesStocks = columns.listedOn || columns.sector || columns.industry;
  if (columns.code && (describesStocks || (columns.name && !hasPrices))) return "listing";
  if (!hasPrices || isOneOfSeveral) return undefined;
  const missing = columns.close ? "volume column (거래량, Volume)" : "close column (종가, Close)";
  throw new FileError(`The file has no ${missing}, which every bar needs.`);
}

async function* withLongFirstBatch({ batches }: Table): AsyncGenerator<Row[]> {
  let first: Row[] | undefined = [];
  for await (const rows of batches) {
    if (!first) yield rows;
    else {
      first = first.concat(rows);
      if (first.length < SAMPLE_ROWS) continue;
      yield first;
      first = undefined;
    }
  }
  if (first) yield first;
}
