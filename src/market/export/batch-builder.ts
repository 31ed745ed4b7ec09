import type { RowReader } from "../../platform/database/copy.ts";
import type { DayNumber } from "../../platform/dates.ts";
import { BASES } from "../bar-row.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { companyCodeOf } from "../financials/company.ts";
import { changeFromPercent } from "../history/bar-extras.ts";
import { gapBetween } from "../history/gaps.ts";
import { scale } from "../indicators/calculation.ts";
import { formulaOf } from "../screen/ratios/formulas.ts";
import { MARKETS, SOURCES } from "../types.ts";
import {
  BAR_COLUMNS,
  type BarColumn,
  type Batch,
  type Column,
  type ColumnType,
  FINANCIALS_COLUMNS,
  type FinancialsColumn,
} from "./columns.ts";
import type { FindFigures } from "./financial-metrics.ts";
import type { StoredRows } from "./queries.ts";
import type { ExportRequest } from "./request.ts";

/** The columns are `Float64Array`s, in which NaN means null. */
const NULL = Number.NaN;

/** Turns stored rows into the columns of an export, with the same arithmetic as `BarReader`. */
export class BatchBuilder {
  readonly #bars: Record<BarColumn | FinancialsColumn, Float64Array>;
  readonly #metrics: Float64Array[];
  readonly #volumeFactors: Float64Array;
  /** The index of each stock's first row. The last element is the row count. */
  #firstRows: number[] = [];

  constructor(
    private readonly request: ExportRequest,
    private readonly calendar: TradingCalendar,
    maxRows: number,
  ) {
    const names = Object.keys({ ...BAR_COLUMNS, ...FINANCIALS_COLUMNS });
    const entries = names.map((name) => [name, new Float64Array(maxRows)]);
    this.#bars = Object.fromEntries(entries);
    this.#bars.adjusted.fill(Number(request.adjusted));
    this.#bars.adjustment_factor.fill(1);
    this.#metrics = request.metrics.map(() => new Float64Array(maxRows));
    this.#volumeFactors = new Float64Array(maxRows);
  }

  build(stored: StoredRows): Batch {
    const rowCount = this.#readBars(stored.bars);
    this.#fillNamesAndMarkets(stored);
    this.#markSuspectedEvents(stored);
    this.#countMissingDays(stored);
    if (this.request.adjusted) {
      this.#correctChanges(stored);
      this.#adjust(stored, rowCount);
    }
    for (const values of this.#metrics) values.fill(NULL);
    if (stored.metrics) this.#readMetrics(stored.metrics, rowCount);
    if (stored.findFigures) this.#calculateFinancials(stored, stored.findFigures);

    const labels: Record<string, readonly string[]> = {
      code: stored.stocks.map(({ code }) => code),
      name: stored.stocks.map(({ name }) => name ?? ""),
      market: MARKETS,
      basis: BASES,
      source: SOURCES,
    };
    const column = (name: string, type: ColumnType, values: Float64Array): Column => ({
      name,
      type,
      values: values.subarray(0, rowCount),
      labels: labels[name],
    });
    const bars = Object.entries(BAR_COLUMNS).map(([name, type]) =>
      column(name, type, this.#bars[name as BarColumn]),
    );
    const metrics = this.request.metrics.map(({ name }, index) =>
      column(name.toLowerCase(), "double", this.#metrics[index] as Float64Array),
    );
    const financials = (stored.findFigures ? Object.entries(FINANCIALS_COLUMNS) : []).map(
      ([name, type]) => column(name, type, this.#bars[name as FinancialsColumn]),
    );
    return { rowCount, columns: [...bars, ...metrics, ...financials] };
  }

  #readBars(rows: RowReader): number {
    const bars = this.#bars;
    this.#firstRows = [];
    let count = 0;
    while (rows.nextRow()) {
      const stock = rows.integer() as number;
      const day = rows.date() as DayNumber;
      if (stock === this.#firstRows.length) this.#firstRows.push(count);
      bars.code[count] = stock;
      bars.date[count] = day;
      bars.open[count] = rows.double() ?? NULL;
      bars.high[count] = rows.double() ?? NULL;
      bars.low[count] = rows.double() ?? NULL;
      bars.close[count] = rows.double() ?? NULL;
      bars.volume[count] = rows.double() ?? NULL;
      bars.change[count] = rows.double() ?? NULL;
      bars.source_change_percent[count] = rows.double() ?? NULL;
      bars.traded_value[count] = rows.double() ?? NULL;
      bars.listed_shares[count] = rows.double() ?? NULL;
      bars.market_cap[count] = rows.double() ?? NULL;
      bars.market[count] = rows.integer() ?? NULL;
      bars.basis[count] = rows.integer() ?? NULL;
      bars.source[count] = rows.integer() ?? NULL;
      bars.final[count] = rows.integer() ?? NULL;
      bars.volume_rounded[count] = rows.integer() ?? NULL;
      // A day can have a raw and an adjusted bar. The raw one comes first, and the next row
      // overwrites the adjusted one.
      const isSecondBar =
        count > 0 && bars.code[count - 1] === stock && bars.date[count - 1] === day;
      if (!isSecondBar) count++;
    }
    this.#firstRows.push(count);
    return count;
  }

  #fillNamesAndMarkets({ stocks }: StoredRows): void {
    const bars = this.#bars;
    for (const [stock, { name, market }] of stocks.entries()) {
      const [start, end] = [this.#firstRowOf(stock), this.#firstRowOf(stock + 1)];
      bars.name.fill(name === null ? NULL : stock, start, end);
      const lastMarket = market === null ? NULL : MARKETS.indexOf(market);
      for (let row = start; row < end; row++) {
        if (Number.isNaN(bars.market[row])) bars.market[row] = lastMarket;
      }
    }
  }

  /**
   * Gives each row the first suspected event on or after its day. That is a price jump which may be
   * a split, but is not adjusted for.
   */
  #markSuspectedEvents({ suspectedEvents }: StoredRows): void {
    const marks = this.#bars.suspected_event.fill(NULL);
    for (const { stock, day } of suspectedEvents.toReversed()) {
      marks.fill(day, this.#firstRowOf(stock), this.#firstRowFrom(stock, day + 1));
    }
  }

  #countMissingDays({ stocks }: StoredRows): void {
    const { date, missing_days: counts } = this.#bars;
    for (const [stock, { first, before }] of stocks.entries()) {
      // The day of the stock's last bar before the exported range, or else of its first bar in it.
      let previous = before ?? first;
      for (let row = this.#firstRowOf(stock); row < this.#firstRowOf(stock + 1); row++) {
        const day = date[row] as DayNumber;
        counts[row] =
          day - previous > 1 ? (gapBetween(this.calendar, previous, day)?.days ?? 0) : 0;
        previous = day;
      }
    }
  }

  /**
   * Replaces the source's change on days when the base price did not reflect an event. That change
   * would not match the adjusted closes.
   */
  #correctChanges({ adjustments }: StoredRows): void {
    const { close, change, source_change_percent: percent } = this.#bars;
    for (const { stock, day, changePercent } of adjustments) {
      const row = this.#rowOn(stock, day);
      if (row === undefined || changePercent === null) continue;
      if (!Number.isNaN(change[row])) {
        change[row] = changeFromPercent(close[row] as number, changePercent);
      }
      if (!Number.isNaN(percent[row])) percent[row] = changePercent;
    }
  }

  /** Multiplies each row by the adjustments of all the days after it, the newest first. */
  #adjust({ adjustments }: StoredRows, rowCount: number): void {
    const { open, high, low, close, change, volume, adjustment_factor: priceFactors } = this.#bars;
    const volumeFactors = this.#volumeFactors.fill(1);
    priceFactors.fill(1);
    if (adjustments.length === 0) return;
    for (const adjustment of adjustments.toReversed()) {
      const [start, end] = [
        this.#firstRowOf(adjustment.stock),
        this.#firstRowFrom(adjustment.stock, adjustment.day),
      ];
      priceFactors.fill((priceFactors[start] as number) * adjustment.price, start, end);
      volumeFactors.fill((volumeFactors[start] as number) * adjustment.volume, start, end);
    }
    for (const prices of [open, high, low, close, change]) {
      for (let row = 0; row < rowCount; row++) {
        prices[row] = scale(prices[row] as number, priceFactors[row] as number);
      }
    }
    for (let row = 0; row < rowCount; row++) {
      volume[row] = Math.round((volume[row] as number) * (volumeFactors[row] as number));
    }
  }

  /**
   * A stored metric is not adjusted for later events, so it is multiplied by its row's price factor
   * or volume factor.
   */
  #readMetrics(rows: RowReader, rowCount: number): void {
    const columns = this.#metrics.filter((_, index) => !this.request.metrics[index]?.financial);
    while (rows.nextRow()) {
      const row = this.#rowOn(rows.integer() as number, rows.date() as DayNumber);
      if (row === undefined) throw new Error("Metrics are stored for a day that has no bar");
      for (const values of columns) values[row] = rows.double() ?? NULL;
    }
    for (const [index, { unit }] of this.request.metrics.entries()) {
      if (unit === "none" || !this.request.adjusted) continue;
      const values = this.#metrics[index] as Float64Array;
      const factors = unit === "price" ? this.#bars.adjustment_factor : this.#volumeFactors;
      for (let row = 0; row < rowCount; row++) {
        values[row] = scale(values[row] as number, factors[row] as number);
      }
    }
  }

  #calculateFinancials({ stocks }: StoredRows, findFigures: FindFigures): void {
    const { date, financials_period_end: periodEnd, financials_estimated: estimated } = this.#bars;
    const columns = this.request.metrics.flatMap(({ name }, index) => {
      const formula = formulaOf(name);
      return formula ? { formula, values: this.#metrics[index] as Float64Array } : [];
    });
    for (const [stock, { code }] of stocks.entries()) {
      const company = companyCodeOf(code);
      for (let row = this.#firstRowOf(stock); row < this.#firstRowOf(stock + 1); row++) {
        const figures = findFigures(company, date[row] as DayNumber);
        periodEnd[row] = figures?.periodEnd ?? NULL;
        estimated[row] = Number(figures?.estimated ?? false);
        if (!figures) continue;
        for (const { formula, values } of columns) values[row] = figures.value(formula);
      }
    }
  }

  #firstRowOf(stock: number): number {
    return this.#firstRows[stock] as number;
  }

  #rowOn(stock: number, day: DayNumber): number | undefined {
    const row = this.#firstRowFrom(stock, day);
    return row < this.#firstRowOf(stock + 1) && this.#bars.date[row] === day ? row : undefined;
  }

  /** The stock's first row on or after `day`, or else the end of its rows. */
  #firstRowFrom(stock: number, day: DayNumber): number {
    let low = this.#firstRowOf(stock);
    let high = this.#firstRowOf(stock + 1);
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#bars.date[middle] as number) < day) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
