import { mapInSlices } from "../../../platform/async.ts";
import type { DayNumber } from "../../../platform/dates.ts";
import { countLeading } from "../../../platform/lists.ts";
import { FINANCIAL_METRICS } from "../../financials/metrics.ts";
import type { FinancialSpan } from "../../financials/read-spans.ts";
import { codeOfKey, keyOfCode } from "../column-format.ts";
import { sortRows } from "../sort-rows.ts";

export const NO_SPAN = -1;

/** What each column of the table holds. The figures follow the four fields. */
const FIELDS: readonly ((span: FinancialSpan) => number)[] = [
  ({ from }) => from,
  ({ until }) => until,
  ({ periodEnd }) => periodEnd,
  ({ estimated }) => Number(estimated),
  ...FINANCIAL_METRICS.map((_, figure) => (span: FinancialSpan) => span.values[figure] as number),
];
const [FROM, UNTIL, PERIOD_END, ESTIMATED, FIRST_FIGURE] = [0, 1, 2, 3, 4];

/**
 * A span is a range of days in which a company's known figures did not change. This table has all
 * spans as columns, and identifies a span by its position. They are in the order of their first
 * days, so those that a screen reads are close together in memory. A table never changes.
 */
export class SpanTable {
  static readonly EMPTY = new SpanTable(
    new Map(),
    [],
    FIELDS.map(() => new Float64Array()),
  );

  /** The company number of each span. */
  readonly #companyOfSpan: Int32Array;
  /** The length of the longest span, in days. */
  readonly #maxSpanDays: number = 0;

  private constructor(
    /** Each company's index in `positions`, by its key: its code as a number, for fast lookups. */
    private readonly companyNumbers: ReadonlyMap<number, number>,
    /** By company number: the positions of its spans, oldest first. */
    private readonly positions: readonly Int32Array[],
    private readonly columns: readonly Float64Array[],
  ) {
    const [from, until] = [this.#column(FROM), this.#column(UNTIL)];
    this.#companyOfSpan = new Int32Array(from.length);
    for (const [company, spans] of positions.entries()) {
      for (const span of spans) {
        this.#companyOfSpan[span] = company;
        this.#maxSpanDays = Math.max(
          this.#maxSpanDays,
          (until[span] as number) - (from[span] as number),
        );
      }
    }
  }

  /** A copy in which these companies have these spans, oldest first. */
  async with(changed: ReadonlyMap<string, readonly FinancialSpan[]>): Promise<SpanTable> {
    const unchangedCodes = this.companies.filter((company) => !changed.has(company));
    const unchangedSpans = unchangedCodes.map((company) => this.#positionsOf(company));
    const counts = [...unchangedSpans, ...changed.values()].map(({ length }) => length);
    const size = counts.reduce((sum, count) => sum + count, 0);

    /** One field of all spans, company by company. */
    const collect = (field: number): Float64Array => {
      const values = new Float64Array(size);
      const old = this.#column(field);
      const read = FIELDS[field] as (typeof FIELDS)[number];
      let index = 0;
      for (const spans of unchangedSpans) {
        for (const span of spans) values[index++] = old[span] as number;
      }
      for (const spans of changed.values()) {
        for (const span of spans) values[index++] = read(span);
      }
      return values;
    };
    const indices = new Int32Array(size).map((_, index) => index);
    const order = sortRows(indices, collect(FROM));
    const columns = await mapInSlices(FIELDS, (_, field) => reorder(collect(field), order));
    const codes = [...unchangedCodes, ...changed.keys()];
    const numbers = new Map(codes.map((company, number) => [keyOfCode(company), number]));
    return new SpanTable(numbers, split(invert(order), counts), columns);
  }

  get companies(): string[] {
    return [...this.companyNumbers.keys()].map(codeOfKey);
  }

  /** The company's span that contains `day`, or `NO_SPAN`. */
  spanOn(company: string, day: DayNumber): number {
    const spans = this.#positionsOf(company);
    const from = this.#column(FROM);
    const started = countLeading(
      spans.length,
      (index) => (from[spans[index] as number] as number) <= day,
    );
    const span = spans[started - 1];
    return span !== undefined && day < (this.#column(UNTIL)[span] as number) ? span : NO_SPAN;
  }

  /** Like `spanOn` for each of `stocks`, but many times faster for a whole market. */
  spansOn(stocks: readonly { readonly companyKey: number }[], day: DayNumber): Int32Array {
    const [from, until] = [this.#column(FROM), this.#column(UNTIL)];
    const startedBy = (last: DayNumber): number =>
      countLeading(from.length, (span) => (from[span] as number) <= last);
    const byCompany = new Int32Array(this.positions.length).fill(NO_SPAN);
    for (let span = startedBy(day - this.#maxSpanDays), end = startedBy(day); span < end; span++) {
      if (day < (until[span] as number)) byCompany[this.#companyOfSpan[span] as number] = span;
    }
    const spans = new Int32Array(stocks.length);
    for (let row = 0; row < spans.length; row++) {
      const company = this.companyNumbers.get(stocks[row]?.companyKey as number);
      spans[row] = company === undefined ? NO_SPAN : (byCompany[company] as number);
    }
    return spans;
  }

  periodEnd(span: number): DayNumber {
    return this.#column(PERIOD_END)[span] as number;
  }

  /** Whether a filing date that the span's figures depend on is only estimated. */
  isEstimated(span: number): boolean {
    return this.#column(ESTIMATED)[span] === 1;
  }

  /** One figure of every span. `figure` is an index into `FINANCIAL_METRICS`. */
  figures(figure: number): Float64Array {
    return this.#column(FIRST_FIGURE + figure);
  }

  #positionsOf(company: string): Int32Array {
    const number = this.companyNumbers.get(keyOfCode(company));
    return number === undefined ? new Int32Array() : (this.positions[number] as Int32Array);
  }

  #column(field: number): Float64Array {
    return this.columns[field] as Float64Array;
  }
}

function reorder(values: Float64Array, order: Int32Array): Float64Array {
  const sorted = new Float64Array(order.length);
  for (let position = 0; position < order.length; position++) {
    sorted[position] = values[order[position] as number] as number;
  }
  return sorted;
}

/** For each index, its position in `order`. */
function invert(order: Int32Array): Int32Array {
  const positions = new Int32Array(order.length);
  for (let position = 0; position < order.length; position++) {
    positions[order[position] as number] = position;
  }
  return positions;
}

/** Cuts `values` into consecutive parts of these lengths. */
function split(values: Int32Array, lengths: readonly number[]): Int32Array[] {
  let end = 0;
  return lengths.map((length) => {
    end += length;
    return values.subarray(end - length, end);
  });
}
