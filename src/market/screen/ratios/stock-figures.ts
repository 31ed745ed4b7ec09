import type { DayNumber } from "../../../platform/dates.ts";
import type { FinancialData } from "./day-financials.ts";
import type { Formula } from "./formulas.ts";
import { NO_SPAN } from "./span-table.ts";

/** What was known of one company on one day. */
export interface DayFigures {
  readonly periodEnd: DayNumber;
  /** True if the figures rely on a statement whose day of publication is estimated. */
  readonly estimated: boolean;
  /** The market cap of all its share classes (common and preferred), or NaN. */
  readonly cap: number;
  /** NaN means no value. */
  value(formula: Formula): number;
}

/**
 * Calculates for one company what `DayFinancials` does for a whole day. Returns undefined if no
 * statement is valid on the day.
 */
export function figuresOn(
  { spans, classes }: FinancialData,
  company: string,
  day: DayNumber,
  marketCapOf: (code: string) => number | undefined,
): DayFigures | undefined {
  // A span is a range of days in which the company's known figures did not change.
  const span = spans.spanOn(company, day);
  if (span === NO_SPAN) return undefined;
  const cap = classes.companyCap(company, day, marketCapOf);
  return {
    periodEnd: spans.periodEnd(span),
    estimated: spans.isEstimated(span),
    cap,
    value: ({ figure, calculate }) => calculate(cap, spans.figures(figure)[span] as number),
  };
}
