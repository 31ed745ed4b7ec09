import type { ReactNode } from "react";
import type { FinancialsFragment } from "../../sdk/index.ts";
import { type Column, DataTable } from "../components/data-table.tsx";
import { formatNumber, NO_VALUE } from "../format.ts";
import { Amount } from "../market/common.tsx";
import { EstimatedBadge } from "./estimated-badge.tsx";
import {
  amountOf,
  currencyName,
  type Figure,
  figuresOf,
  missingReasonOf,
  periodName,
  type View,
} from "./figures.ts";
import { t } from "./texts.ts";

interface Props {
  /** Oldest first. */
  readonly reports: readonly FinancialsFragment[];
  readonly view: View;
}

/** A row for each report, newest first. A footnote says why a figure has no value. */
export function ReportTable({ reports, view }: Props): ReactNode {
  const rows = reports.toReversed();
  const figures = figuresOf(view);
  const reasons = [
    ...new Set(
      rows.flatMap((row) => figures.flatMap((figure) => missingReasonOf(row, view, figure) ?? [])),
    ),
  ];
  const figureColumn = (figure: Figure): Column<FinancialsFragment> => ({
    title: t(`figure.${figure}`),
    kind: "numeric",
    cell: (report) => {
      const reason = missingReasonOf(report, view, figure);
      if (!reason) return <Amount of={amountOf(report, view, figure)} />;
      return (
        <span title={t(`reason.${reason}`)}>
          {NO_VALUE}
          <sup>{reasons.indexOf(reason) + 1}</sup>
        </span>
      );
    },
  });
  const dividendColumn: Column<FinancialsFragment> = {
    title: t("dividend"),
    kind: "numeric",
    cell: ({ dividends }) => formatNumber(dividends?.perCommonShare),
  };
  const hasDividends = view === "yearToDate" && rows.some(({ dividends }) => dividends);
  return (
    <>
      <DataTable
        rows={rows}
        columns={[
          { title: t("period"), cell: ({ periodEnd }) => periodName(periodEnd) },
          ...figures.map(figureColumn),
          ...(hasDividends ? [dividendColumn] : []),
          { title: t("basis"), cell: ({ basis }) => t(`basis.${basis}`) },
          { title: t("currency"), cell: ({ currency }) => currencyName(currency) },
          {
            title: t("knownOn"),
            cell: ({ knownOn, estimated }) => (
              <>
                {knownOn} {estimated && <EstimatedBadge />}
              </>
            ),
          },
        ]}
      />
      {reasons.length > 0 && (
        <ol className="footnotes">
          {reasons.map((reason) => (
            <li key={reason}>{t(`reason.${reason}`)}</li>
          ))}
        </ol>
      )}
    </>
  );
}
