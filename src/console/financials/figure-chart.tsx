import type { ReactNode } from "react";
import type { FinancialsFragment } from "../../sdk/index.ts";
import { formatAmount, NO_VALUE } from "../format.ts";
import { amountOf, currencyName, type Figure, periodName, type View, withGaps } from "./figures.ts";
import { t } from "./texts.ts";

/** With more bars than this, only every second one has room for its period. */
const MAX_LABELS = 7;

interface Props {
  /** Oldest first. */
  readonly reports: readonly FinancialsFragment[];
  readonly view: View;
  readonly figure: Figure;
}

/** A bar for each period of one figure. Screen readers use the table instead. */
export function FigureChart({ reports, view, figure }: Props): ReactNode {
  const latest = reports.at(-1) as FinancialsFragment;
  const latestAmount = amountOf(latest, view, figure);
  // Amounts in different currencies cannot share a scale.
  const comparable = reports.filter(({ currency }) => currency === latest.currency);
  const values = comparable.map((report) => Number(amountOf(report, view, figure)));
  const highest = Math.max(0, ...values);
  const range = highest - Math.min(0, ...values) || 1;
  const percentOf = (value: number): string => `${(100 * value) / range}%`;
  // The positions on the chart: each is a report, or null where reports are missing.
  const slots = withGaps(comparable, view);
  const hasLabel = (index: number): boolean =>
    slots.length <= MAX_LABELS || (slots.length - index) % 2 === 1;

  function bar(report: FinancialsFragment, index: number): ReactNode {
    const exactAmount = amountOf(report, view, figure);
    const value = Number(exactAmount);
    const period = periodName(report.periodEnd);
    return (
      <div key={period} title={`${period}: ${formatAmount(exactAmount)}`}>
        {exactAmount === null ? (
          <span>{NO_VALUE}</span>
        ) : (
          <i
            data-negative={value < 0 || undefined}
            style={{
              top: percentOf(highest - Math.max(0, value)),
              height: percentOf(Math.abs(value)),
            }}
          />
        )}
        {hasLabel(index) && <small>{period.slice(2)}</small>}
      </div>
    );
  }

  return (
    <figure className="figure-chart" aria-hidden>
      <figcaption>
        {t(`figure.${figure}`)} <b>{formatAmount(latestAmount)}</b>{" "}
        {latestAmount !== null && currencyName(latest.currency)}
      </figcaption>
      <div className="bars">
        <hr style={{ top: values.some(Boolean) ? percentOf(highest) : "100%" }} />
        {slots.map((report, index) =>
          report ? (
            bar(report, index)
          ) : (
            <div key={`before ${slots[index + 1]?.periodEnd}`} title={t("missingReports")}>
              <span>⋯</span>
            </div>
          ),
        )}
      </div>
    </figure>
  );
}
