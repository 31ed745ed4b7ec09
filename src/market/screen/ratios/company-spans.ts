import type { DayNumber } from "../../../platform/dates.ts";
import { FINANCIAL_METRICS } from "../../financials/metrics.ts";
import type { FinancialSpan } from "../../financials/read-spans.ts";

export const NO_SPAN = -1;

// The fields of a span, which its figures follow.
const UNTIL = 0;
const PERIOD_END = 1;
const ESTIMATED = 2;
const FIGURES = 3;
const SPAN_LENGTH = FIGURES + FINANCIAL_METRICS.length;

/**
 * One company's spans, packed into one array because a screen looks into thousands of companies.
 * The array has the first day of every span, and then the fields of each.
 */
export class CompanySpans {
  readonly #count: number;
  readonly #data: Float64Array;

  /** @param spans Oldest first. */
  constructor(spans: readonly FinancialSpan[]) {
    this.#count = spans.length;
    this.#data = new Float64Array(spans.length * (1 + SPAN_LENGTH));
    for (const [index, { from, until, periodEnd, estimated, values }] of spans.entries()) {
      const span = this.#count + index * SPAN_LENGTH;
      this.#data[index] = from;
      this.#data[span + UNTIL] = until;
      this.#data[span + PERIOD_END] = periodEnd;
      this.#data[span + ESTIMATED] = Number(estimated);
      this.#data.set(values, span + FIGURES);
    }
  }

  /** The span that counts on `day`, to pass to the other methods, or `NO_SPAN`. */
  spanOn(day: DayNumber): number {
    let index = this.#count - 1;
    while (index >= 0 && (this.#data[index] as number) > day) index--;
    if (index < 0) return NO_SPAN;
    const span = this.#count + index * SPAN_LENGTH;
    return day < (this.#data[span + UNTIL] as number) ? span : NO_SPAN;
  }

  periodEnd(span: number): DayNumber {
    return this.#data[span + PERIOD_END] as number;
  }

  isEstimated(span: number): boolean {
    return this.#data[span + ESTIMATED] === 1;
  }

  /** @param figure An index into `FINANCIAL_METRICS`. */
  figure(span: number, figure: number): number {
    return this.#data[span + FIGURES + figure] as number;
  }
}
