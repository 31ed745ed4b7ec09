import { mapInSlices } from "../../../platform/async.ts";
import type { DayNumber } from "../../../platform/dates.ts";
import { FINANCIAL_METRICS } from "../../financials/metrics.ts";
import type { FinancialSpan } from "../../financials/read-spans.ts";

export const NO_SPAN = -1;

/** The positions of one company's spans in the table. `end` is not included. */
interface Range {
  readonly start: number;
  readonly end: number;
}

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
 * spans as columns, which is the fastest form for a screen that looks into thousands of companies.
 * A span is known by its position. A table never changes.
 */
export class SpanTable {
  static readonly EMPTY = new SpanTable(
    new Map(),
    FIELDS.map(() => new Float64Array()),
  );

  private constructor(
    private readonly ranges: ReadonlyMap<string, Range>,
    private readonly columns: readonly Float64Array[],
  ) {}

  /** A copy in which these companies have these spans, oldest first. */
  async with(changed: ReadonlyMap<string, readonly FinancialSpan[]>): Promise<SpanTable> {
    const kept = [...this.ranges].filter(([company]) => !changed.has(company));
    const ranges = new Map<string, Range>();
    let size = 0;
    const add = (company: string, count: number): void => {
      ranges.set(company, { start: size, end: size + count });
      size += count;
    };
    for (const [company, { start, end }] of kept) add(company, end - start);
    for (const [company, spans] of changed) add(company, spans.length);

    const columns = await mapInSlices(FIELDS, (read, field) => {
      const column = new Float64Array(size);
      const old = this.#column(field);
      let position = 0;
      for (const [, { start, end }] of kept) {
        for (let span = start; span < end; span++) column[position++] = old[span] as number;
      }
      for (const spans of changed.values()) {
        for (const span of spans) column[position++] = read(span);
      }
      return column;
    });
    return new SpanTable(ranges, columns);
  }

  get companies(): Iterable<string> {
    return this.ranges.keys();
  }

  /** The company's span that counts on `day`, or `NO_SPAN`. */
  spanOn(company: string, day: DayNumber): number {
    const range = this.ranges.get(company);
    if (!range) return NO_SPAN;
    const from = this.#column(FROM);
    let low = range.start;
    let high = range.end;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((from[middle] as number) <= day) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    const span = low - 1;
    return span >= range.start && day < (this.#column(UNTIL)[span] as number) ? span : NO_SPAN;
  }

  periodEnd(span: number): DayNumber {
    return this.#column(PERIOD_END)[span] as number;
  }

  isEstimated(span: number): boolean {
    return this.#column(ESTIMATED)[span] === 1;
  }

  /** One figure of every span. `figure` is an index into `FINANCIAL_METRICS`. */
  figures(figure: number): Float64Array {
    return this.#column(FIRST_FIGURE + figure);
  }

  #column(field: number): Float64Array {
    return this.columns[field] as Float64Array;
  }
}
