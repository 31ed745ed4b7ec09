// The financial metrics that need a price. Each compares a figure with the company's market cap.

import type { FinancialMetricName } from "../../financials/metrics.ts";

export interface PriceRatio {
  readonly name: string;
  readonly description: string;
  readonly figure: FinancialMetricName;
  /** Returns NaN for no value. Either argument may be NaN. */
  calculate(marketCap: number, figure: number): number;
}

/** A ratio such as PER. A negative one would match "PER below 10", so it is NaN instead. */
const multiple = (marketCap: number, figure: number): number =>
  figure > 0 ? marketCap / figure : Number.NaN;
const yieldPercent = (marketCap: number, figure: number): number => (figure * 100) / marketCap;

export const PRICE_RATIOS: readonly PriceRatio[] = [
  {
    name: "PER",
    description: "The company's market cap over trailing owners' profit. A loss has no PER.",
    figure: "OWNERS_PROFIT_TTM",
    calculate: multiple,
  },
  {
    name: "PBR",
    description: "The company's market cap over owners' equity, if that is positive.",
    figure: "OWNERS_EQUITY",
    calculate: multiple,
  },
  {
    name: "PSR",
    description: "The company's market cap over trailing revenue, if that is positive.",
    figure: "REVENUE_TTM",
    calculate: multiple,
  },
  {
    name: "PCR",
    description: "The company's market cap over trailing operating cash flow, if that is positive.",
    figure: "OPERATING_CASH_FLOW_TTM",
    calculate: multiple,
  },
  {
    name: "DIVIDEND_YIELD",
    description: "The last financial year's dividends over the company's market cap, in percent.",
    figure: "ANNUAL_DIVIDENDS",
    calculate: yieldPercent,
  },
  {
    name: "EARNINGS_YIELD",
    description:
      "Trailing owners' profit over the company's market cap, in percent. Negative for a loss.",
    figure: "OWNERS_PROFIT_TTM",
    calculate: yieldPercent,
  },
];

/** The figure that must be positive for this metric to have a value, if there is one. */
export function positiveFigureOf(metric: string): FinancialMetricName | undefined {
  return PRICE_RATIOS.find(({ name, calculate }) => name === metric && calculate === multiple)
    ?.figure;
}
