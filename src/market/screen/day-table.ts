import { type Day, dayNumber } from "../../platform/dates.ts";
import type { MarketName } from "../types.ts";
import { decodeFinal, decodeMarket, decodeNumbers, type EncodedColumns } from "./column-format.ts";
import type { Attribute } from "./filter.ts";
import type { Listing, StockRows } from "./listings.ts";
import { metricNamed } from "./metrics.ts";
import { DayFinancials, type FinancialData } from "./ratios/day-financials.ts";
import { formulaOf } from "./ratios/formulas.ts";

const NO_BYTES = Buffer.alloc(0);

export interface DayTableSource {
  /** Null when nothing is stored at all. */
  readonly date: Day | null;
  readonly stocks: StockRows;
  /** Undefined for a day without bars. */
  readonly encoded: EncodedColumns | undefined;
  /** Set if the screen reads a financial metric. */
  readonly financialData: FinancialData | undefined;
  /** The last stored day before it, if a condition such as "crosses above" needs it. */
  readonly dayBefore?: DayTable | undefined;
}

/**
 * The stocks of one day as columns, with a row for each stock in the order of the codes. NaN means
 * that there is no value. Callers must not change the arrays.
 */
export class DayTable {
  readonly date: Day | null;
  readonly codes: readonly string[];
  readonly size: number;
  /** Set if the screen reads a financial metric. */
  readonly financials: DayFinancials | undefined;
  readonly #columns = new Map<string, Float64Array>();
  readonly #previous = new Map<string, Float64Array>();
  readonly #attributes = new Map<Attribute, readonly (string | null)[]>();
  #rowsBefore: Int32Array | undefined;

  constructor(private readonly source: DayTableSource) {
    this.date = source.date;
    this.codes = source.stocks.codes;
    this.size = this.codes.length;
    this.financials =
      source.financialData &&
      new DayFinancials(source.financialData, {
        ...source.stocks,
        day: source.date === null ? Number.NaN : dayNumber(source.date),
        marketCaps: () => this.column("MARKET_CAP"),
      });
  }

  column(name: string): Float64Array {
    const values = this.#columns.get(name) ?? this.#read(name);
    this.#columns.set(name, values);
    return values;
  }

  /** The previous day's values in this day's units, so that a split does not look like a crossing. */
  previous(name: string): Float64Array {
    const cached = this.#previous.get(name);
    if (cached) return cached;
    const values = this.fromDayBefore((dayBefore) => dayBefore.column(name));
    const { unit } = metricNamed(name);
    if (unit !== "none") {
      // `unit` is "price" or "volume". Its `_link` column converts the previous day's values.
      const factors = this.column(`${unit}_link`);
      for (let row = 0; row < this.size; row++) {
        values[row] = (values[row] as number) * (factors[row] as number);
      }
    }
    this.#previous.set(name, values);
    return values;
  }

  /** Reads a column of the previous day, and puts its values in the order of this day's rows. */
  fromDayBefore(read: (dayBefore: DayTable) => Float64Array): Float64Array {
    const values = new Float64Array(this.size).fill(Number.NaN);
    const { dayBefore } = this.source;
    if (!dayBefore) return values;
    const before = read(dayBefore);
    this.#rowsBefore ??= this.#findRowsIn(dayBefore);
    for (let row = 0; row < this.size; row++) {
      const rowBefore = this.#rowsBefore[row] as number;
      if (rowBefore >= 0) values[row] = before[rowBefore] as number;
    }
    return values;
  }

  attribute(name: Attribute): readonly (string | null)[] {
    const values =
      this.#attributes.get(name) ??
      this.source.stocks.listings.map((listing, row) =>
        name === "market" ? this.market(row) : listing[name],
      );
    this.#attributes.set(name, values);
    return values;
  }

  listing(row: number): Listing {
    return this.source.stocks.listings[row] as Listing;
  }

  /** The market of the day's bar, or else the last known one. */
  market(row: number): MarketName | null {
    return decodeMarket(this.#encoded("market"), row) ?? this.listing(row).market;
  }

  /** False if the stock's bar is provisional, and so may still change. */
  isFinal(row: number): boolean {
    return decodeFinal(this.#encoded("final"), row);
  }

  /** For each row, the same stock's row of the day before, or -1 if the two cannot be compared. */
  #findRowsIn({ codes }: DayTable): Int32Array {
    const factors = this.column("price_link");
    const rows = new Int32Array(this.size).fill(-1);
    let before = 0;
    for (let row = 0; row < this.size; row++) {
      const code = this.codes[row] as string;
      while (before < codes.length && codes[before] !== code && (codes[before] as string) < code) {
        before++;
      }
      if (codes[before] !== code) continue;
      if (!Number.isNaN(factors[row])) rows[row] = before;
      before++;
    }
    return rows;
  }

  #read(name: string): Float64Array {
    const formula = formulaOf(name);
    if (formula && this.financials) return this.financials.column(formula);
    return decodeNumbers(this.#encoded(name.toLowerCase()));
  }

  #encoded(name: string): Buffer {
    const { encoded } = this.source;
    const bytes = encoded ? encoded.get(name) : NO_BYTES;
    if (!bytes) throw new Error(`The column ${name} was not loaded`);
    return bytes;
  }
}
