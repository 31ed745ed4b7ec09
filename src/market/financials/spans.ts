import type { DayNumber } from "../../platform/dates.ts";
import type { ReportHistory } from "./company-history.ts";
import { Figures } from "./figures.ts";
import { expiryOf, LOOKBACK_MONTHS } from "./periods.ts";
import { metricValues } from "./ratios.ts";
import type { FinancialSpan } from "./read-spans.ts";

/**
 * A span is a range of days in which a company's known figures did not change. Returns the spans in
 * which `report` is the company's latest. They end when a later report is known, or when its
 * figures expire. A correction of it, or of a report that it is calculated from, starts a new span.
 */
export function spansOf(report: ReportHistory, history: readonly ReportHistory[]): FinancialSpan[] {
  const start = report.firstKnownOn;
  const basis = report.preferredOn(start)?.basis;
  let end = expiryOf(report.month);
  const changes = new Set<DayNumber>([start]);
  for (const other of history) {
    if (other.month > report.month) {
      end = Math.min(end, other.firstKnownOn);
    } else if (other.month >= report.month - LOOKBACK_MONTHS) {
      for (const day of other.changesAfter(start, basis)) changes.add(day);
    }
  }
  const days = [...changes].filter((day) => day < end).sort((a, b) => a - b);
  const spans: FinancialSpan[] = [];
  for (const [index, from] of days.entries()) {
    const known = report.preferredOn(from);
    if (!known) continue;
    const figures = new Figures(known, history, from);
    const values = metricValues(figures);
    const { estimated } = figures;
    const span = {
      from,
      until: days[index + 1] ?? end,
      periodEnd: known.periodEnd,
      estimated,
      values,
    };
    const last = spans.at(-1);
    if (last && haveSameFigures(last, span)) {
      spans[spans.length - 1] = { ...last, until: span.until };
    } else {
      spans.push(span);
    }
  }
  return spans;
}

function haveSameFigures(first: FinancialSpan, second: FinancialSpan): boolean {
  return (
    first.estimated === second.estimated &&
    first.values.every((value, index) => Object.is(value, second.values[index]))
  );
}
