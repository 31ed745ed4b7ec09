// A figure is one amount of a company's report, such as revenue. This file lists the figures of
// each view, and reads them from a report.
import type { FinancialsFragment, MissingFigureReason } from "../../sdk/index.ts";
import { t } from "./texts.ts";

/** The ways to show reports. `ttm` is the trailing twelve months. */
export const VIEWS = ["quarter", "yearToDate", "ttm", "balanceSheet"] as const;
export type View = (typeof VIEWS)[number];

/** Amounts over a period, from the income and cash flow statements. */
const FLOW_FIGURES = [
  "revenue",
  "operatingProfit",
  "netProfit",
  "ownersProfit",
  "grossProfit",
  "operatingCashFlow",
  "capitalSpending",
] as const;
const BALANCE_FIGURES = [
  "assets",
  "liabilities",
  "equity",
  "ownersEquity",
  "currentAssets",
  "currentLiabilities",
  "cash",
] as const;
export type Figure = (typeof FLOW_FIGURES | typeof BALANCE_FIGURES)[number];

/** The most important figures come first. */
export const figuresOf = (view: View): readonly Figure[] =>
  view === "balanceSheet" ? BALANCE_FIGURES : FLOW_FIGURES;

export function amountOf(
  report: FinancialsFragment,
  view: View,
  figure: Figure,
): `${bigint}` | null {
  const amounts: Partial<Record<Figure, `${bigint}` | null>> = report[view];
  return amounts[figure] ?? null;
}

export const missingReasonOf = (
  report: FinancialsFragment,
  view: View,
  figure: Figure,
): MissingFigureReason | undefined =>
  report[view].missing.find((missing) => missing.figure === figure)?.reason;

/** A period is named after its last month, as `2025.09`. */
export const periodName = (periodEnd: string): string => periodEnd.slice(0, 7).replace("-", ".");

const monthNumber = (day: string): number => Number(day.slice(0, 4)) * 12 + Number(day.slice(5, 7));

/** Puts a null between two reports where the reports in between are not stored. */
export function withGaps<Report extends { readonly periodEnd: string }>(
  reports: readonly Report[],
  view: View,
): (Report | null)[] {
  const monthsApart = view === "yearToDate" ? 12 : 3;
  return reports.flatMap((report, index) => {
    const before = reports[index - 1] ?? report;
    const hasGap = monthNumber(report.periodEnd) - monthNumber(before.periodEnd) > monthsApart;
    return hasGap ? [null, report] : [report];
  });
}

export const currencyName = (code: string): string => (code === "KRW" ? t("won") : code);
