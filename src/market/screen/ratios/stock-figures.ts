import type { DayNumber } from "../../../platform/dates.ts";
import type { FinancialData } from "./day-financials.ts";
import type { Formula } from "./formulas.ts";
import { NO_SPAN } from "./span-table.ts";

/** What was known of one company on one day. */
export interface DayFigures {
  readonly periodEnd: DayNumber;
  readonly estimated: boolean;
  /** The market cap of all its classes, or NaN. */
  readonly cap: number;
  /** NaN means no value. */
  value(formula: Formula): number;
}

/**
 * Calculates for one company what `DayFinancials` does for a whole day. Returns undefined if no
 * statement counts on the day.
 */
export function figuresOn(
  { spans, classes }: FinancialData,
  company: string,
  day: DayNumber,
  capOf: (code: string) => number | undefined,
): DayFigures | undefined {
  const span = spans.spanOn(company, day);
  if (span === NO_SPAN) return undefined;
  const cap = classes.companyCap(company, day, capOf);
  return {
    periodEnd: spans.periodEnd(span),
    estimated: spans.isEstimated(span),
    cap,
    value: ({ figure, calculate }) => calculate(cap, spans.figures(figure)[span] as number),
  };
}
