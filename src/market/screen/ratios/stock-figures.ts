import type { DayNumber } from "../../../platform/dates.ts";
import { NO_SPAN } from "./company-spans.ts";
import type { FinancialData } from "./day-financials.ts";
import type { Formula } from "./formulas.ts";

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
  const known = spans.get(company);
  const span = known?.spanOn(day) ?? NO_SPAN;
  if (!known || span === NO_SPAN) return undefined;
  const cap = classes.companyCap(company, day, capOf);
  return {
    periodEnd: known.periodEnd(span),
    estimated: known.isEstimated(span),
    cap,
    value: ({ figure, calculate }) => calculate(cap, known.figure(span, figure)),
  };
}
