import type { Candidate } from "../../bar-row.ts";
import { type RowProblem, reject } from "../../history/validator.ts";
import type { MarketName } from "../../types.ts";
import { memoized, parseCode, parseMarket } from "../cells/identity.ts";
import { decimalMarkOf, isMissing, NumberReader } from "../cells/numbers.ts";
import { type Cell, cellAt, quoted, type Row } from "../cells/rows.ts";
import type { Column, Columns } from "../columns.ts";
import type { Report } from "../report.ts";
import type { Sheet } from "../sheet.ts";
import type { ReadOptions } from "../types.ts";
import { ChangeReader } from "./change.ts";
import { forwardFillReader, hasSignedPrices, tradedValueColumn } from "./conventions.ts";
import { type Defaults, defaultsOf } from "./defaults.ts";

export interface ParsedRow extends Candidate {
  /** The size of a change that came without a sign. */
  readonly unsignedChange: number | undefined;
  /** A change so large that the base price (close minus change) would be zero or less. */
  readonly impossibleChange: number | undefined;
  /** The traded value and market cap even if they are rounded. */
  readonly approximateTradedValue: number | null;
  readonly approximateMarketCap: number | null;
}

const DECIMAL_MARK_SAMPLE_ROWS = 200;
/** An amount this many times too small for its price is in thousands or millions. */
const WRONG_UNIT_RATIO = 500;
/** A rounded amount of fewer units than this is too imprecise to be used as evidence. */
const MIN_APPROXIMATE_UNITS = 100;

/** Parses the cells of a price table. The validator checks the values afterwards. */
export class RowParser {
  readonly changes: ChangeReader;
  readonly #columns: Columns;
  readonly #defaults: Defaults;
  readonly #numbers: NumberReader;
  readonly #codeOf = memoized(parseCode);
  readonly #marketOf = memoized(parseMarket);
  readonly #hasSignedPrices: boolean;
  readonly #forwardFill: Record<"code" | "date", ((row: Row) => Cell) | undefined>;
  /** The first error in the current row. */
  #firstError: string | undefined;

  constructor(
    private readonly sheet: Sheet,
    private readonly options: ReadOptions,
    private readonly report: Report,
  ) {
    this.#defaults = defaultsOf(sheet, options, report);
    // `ambiguousChange` is a column such as 등락, which may hold an amount or a ratio.
    const { open, high, low, close, volume, tradedValue, percent, ambiguousChange } =
      sheet.header.columns;
    const numberCells = sheet.sample
      .slice(0, DECIMAL_MARK_SAMPLE_ROWS)
      .flatMap((row) =>
        [open, high, low, close, volume, tradedValue, percent, ambiguousChange].map((column) =>
          cellAt(row, column),
        ),
      );
    this.#numbers = new NumberReader(options.decimal ?? decimalMarkOf(numberCells));
    this.#columns = {
      ...sheet.header.columns,
      tradedValue: tradedValueColumn(sheet, this.#numbers),
    };
    this.#hasSignedPrices = hasSignedPrices(sheet);
    const { code, date } = this.#columns;
    const codeOf = forwardFillReader(sheet, code);
    this.#forwardFill = {
      code: codeOf,
      date: code && !codeOf ? forwardFillReader(sheet, date) : undefined,
    };
    this.changes = new ChangeReader(sheet, this.#numbers, report);
  }

  parse(row: Row): ParsedRow | RowProblem {
    const columns = this.#columns;
    this.#firstError = undefined;
    const code = this.#defaults.code ?? this.#codeOrDate(row, "code", this.#codeOf);
    const date = this.#defaults.date ?? this.#codeOrDate(row, "date", this.sheet.dayOf);
    const open = this.#price(row, columns.open, "open");
    const high = this.#price(row, columns.high, "high");
    const low = this.#price(row, columns.low, "low");
    const close = this.#price(row, columns.close, "close");
    let volume = this.#number(row, columns.volume, "volume");
    const volumeRounded = this.#numbers.wasRounded;
    if (this.#firstError) return reject(this.#firstError);

    const change = close ? this.changes.read(row, close) : null;
    const amount = typeof change === "number" ? change : null;
    const isImpossible = amount !== null && amount >= (close ?? 0);
    // Brokers leave the volume empty on a day without trades.
    const hasNoPriceRange = high === low && open === low && (low === close || low === 0);
    if (volume === null && close && !change && hasNoPriceRange) volume = 0;

    const shares = this.#amount(row, columns.listedShares, 0);
    const listedShares = this.#exactOrNull(row, columns.listedShares, shares);
    const value = this.#amount(row, columns.tradedValue, (close ?? 0) * (volume ?? 0));
    const tradedValue = this.#exactOrNull(row, columns.tradedValue, value);
    const approximateMarketCap = this.#amount(
      row,
      columns.marketCap,
      (close ?? 0) * (shares ?? volume ?? 0),
    );
    const marketCap = this.#exactOrNull(row, columns.marketCap, approximateMarketCap);
    return {
      code,
      date,
      open,
      high,
      low,
      close,
      volume,
      volumeRounded,
      change: isImpossible ? null : amount,
      changePercent: change === null && columns.percent ? this.changes.percent(row) : null,
      tradedValue,
      listedShares,
      marketCap,
      market: columns.market ? this.#market(row, columns.market) : this.#defaults.market,
      unsignedChange: typeof change === "number" ? undefined : change?.size,
      impossibleChange: isImpossible ? amount : undefined,
      approximateTradedValue:
        (value ?? 0) >= MIN_APPROXIMATE_UNITS * (columns.tradedValue?.scale ?? 1) ? value : null,
      approximateMarketCap,
    };
  }

  #codeOrDate(row: Row, field: "code" | "date", parse: Sheet["dayOf"]): string | undefined {
    const cell = this.#forwardFill[field]?.(row) ?? cellAt(row, this.#columns[field]);
    const value = parse(cell);
    const given = this.options[field];
    if (value === undefined) {
      if (!isMissing(cell)) {
        this.#firstError ??= `${quoted(cell)} is not a ${field === "code" ? "stock code" : "date"}`;
      }
    } else if (given && given !== value) {
      this.report.warnOfRow(row.line, `The file's own ${field} is used, not --${field} ${given}`);
    }
    return value;
  }

  #market(row: Row, column: Column): MarketName | null {
    const cell = cellAt(row, column);
    const market = this.#marketOf(cell);
    if (market || isMissing(cell)) return market ?? null;
    return this.#omitWithWarning(row, column, "it is not KOSPI, KOSDAQ or KONEX");
  }

  #price(row: Row, column: Column | undefined, name: string): number | null {
    if (!column) return null;
    const price = this.#number(row, column, name);
    if (this.#numbers.wasRounded) {
      this.#firstError ??= `the ${name} ${quoted(cellAt(row, column))} under ${column.title} is rounded, so its digits are lost`;
    }
    return price && this.#hasSignedPrices ? Math.abs(price) : price;
  }

  #number(row: Row, column: Column | undefined, name: string): number | null {
    const cell = cellAt(row, column);
    const value = this.#numbers.read(cell, column?.scale);
    if (Number.isNaN(value)) this.#firstError ??= `the ${name} ${quoted(cell)} is not a number`;
    return value;
  }

  /** Reads an optional amount. It is dropped if it is far smaller than `expected`. */
  #amount(row: Row, column: Column | undefined, expected: number): number | null {
    if (!column) return null;
    const value = this.#numbers.read(cellAt(row, column), column.scale);
    if (value === null) return null;
    if (!(value >= 0)) return this.#omitWithWarning(row, column, "it is not an amount");
    if (value * WRONG_UNIT_RATIO >= expected || this.#numbers.wasRounded) return value;
    return this.#omitWithWarning(row, column, "it is too small to be in won");
  }

  /** Returns the amount that was just read, or null if it was rounded. */
  #exactOrNull(row: Row, column: Column | undefined, value: number | null): number | null {
    if (!column || value === null) return null;
    if (!this.#numbers.wasRounded && Number.isSafeInteger(value)) return value;
    return this.#omitWithWarning(row, column, "it is rounded");
  }

  #omitWithWarning(row: Row, column: Column, why: string): null {
    this.report.warnOfRow(row.line, `${column.title} is left out where ${why}`);
    return null;
  }
}
