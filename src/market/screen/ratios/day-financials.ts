import type { DayNumber } from "../../../platform/dates.ts";
import { countLeading } from "../../../platform/lists.ts";
import type { StockRows } from "../listings.ts";
import type { Formula } from "./formulas.ts";
import { marketCapOrNaN, type ShareClasses } from "./share-classes.ts";
import { NO_SPAN, type SpanTable } from "./span-table.ts";

/** Everything that financial metrics are calculated from, besides market caps. */
export interface FinancialData {
  readonly spans: SpanTable;
  readonly classes: ShareClasses;
}

export interface DayStocks extends StockRows {
  readonly day: DayNumber;
  /** Each row's own market cap. It is called only for a price ratio. */
  marketCaps(): Float64Array;
}

/** Calculates the financial metrics of one day's stocks as columns. */
export class DayFinancials {
  /** How many of the stocks have figures on the day. */
  readonly withFigures: number = 0;
  /** How many of those rely on an estimated filing date. */
  readonly estimated: number = 0;
  /** Each row's span (the range of days with the same figures) in `data.spans`, or `NO_SPAN`. */
  readonly #spans: Int32Array;
  #companyCaps: Float64Array | undefined;

  constructor(
    private readonly data: FinancialData,
    private readonly stocks: DayStocks,
  ) {
    this.#spans = data.spans.spansOn(stocks.listings, stocks.day);
    for (let row = 0; row < this.#spans.length; row++) {
      const span = this.#spans[row] as number;
      if (span === NO_SPAN) continue;
      this.withFigures++;
      if (data.spans.isEstimated(span)) this.estimated++;
    }
  }

  column({ figure, needsMarketCap, calculate }: Formula): Float64Array {
    const figures = this.data.spans.figures(figure);
    const values = new Float64Array(this.#spans.length);
    for (let row = 0; row < values.length; row++) {
      const span = this.#spans[row] as number;
      values[row] = span === NO_SPAN ? Number.NaN : (figures[span] as number);
    }
    if (!needsMarketCap) return values;
    this.#companyCaps ??= this.#sumMarketCaps();
    const caps = this.#companyCaps;
    for (let row = 0; row < values.length; row++) {
      values[row] = calculate(caps[row] as number, values[row] as number);
    }
    return values;
  }

  #sumMarketCaps(): Float64Array {
    const { codes, listings, day } = this.stocks;
    const stockCaps = this.stocks.marketCaps();
    const caps = new Float64Array(stockCaps.length);
    // A preferred share gets its cap below, from its company.
    for (let row = 0; row < stockCaps.length; row++) {
      caps[row] =
        listings[row]?.company === codes[row] ? marketCapOrNaN(stockCaps[row]) : Number.NaN;
    }
    for (const company of this.data.classes.companies) {
      // A company's share classes (common and preferred) have adjacent codes, so their rows are
      // adjacent too.
      const start = firstRowFrom(codes, company);
      let end = start;
      while (listings[end]?.company === company) end++;
      const cap = this.data.classes.companyCap(company, day, (code) => {
        for (let row = start; row < end; row++) {
          if (codes[row] === code) return stockCaps[row];
        }
        return undefined;
      });
      caps.fill(cap, start, end);
    }
    return caps;
  }
}

/** The first row whose code is not below `code`. */
function firstRowFrom(codes: readonly string[], code: string): number {
  return countLeading(codes.length, (row) => (codes[row] as string) < code);
}
