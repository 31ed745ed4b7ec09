// The metrics that screens, ranks, alerts and exports can use.

import { PublicError } from "../../platform/errors.ts";
import { FINANCIAL_METRICS } from "../financials/metrics.ts";
import { METRICS, type Metric } from "../indicators/metrics.ts";
import { PRICE_RATIOS } from "./ratios/price-ratios.ts";

export const METRIC_GROUPS = {
  PRICE: "The day's prices, change and market cap, and the range of 52 weeks.",
  VOLUME: "Shares and won traded.",
  TREND: "Moving averages and the strength of a trend.",
  MOMENTUM: "Returns and oscillators.",
  VOLATILITY: "Bands and ranges.",
  VALUATION: "The price against the company's figures.",
  PROFITABILITY: "Returns on capital, and margins.",
  STABILITY: "Debt, liquidity and the F-score.",
  GROWTH: "Changes of revenue and profit.",
  AMOUNTS: "Amounts from the statements.",
} as const;

export type MetricGroup = keyof typeof METRIC_GROUPS;

export interface ScreenMetric extends Metric {
  readonly group: MetricGroup;
  /** True if it comes from company statements. The others are columns of `daily_metrics`. */
  readonly financial: boolean;
}

/** A stored metric belongs to the first group whose pattern matches its name, or else to `PRICE`. */
const GROUP_PATTERNS: readonly [MetricGroup, RegExp][] = [
  ["VOLUME", /^(VOLUME|TRADED_VALUE|OBV)/],
  ["TREND", /^(SMA|EMA|MACD|ADX)/],
  ["MOMENTUM", /^(ROC|RSI|STOCH|CCI|MFI|WILLR)/],
  ["VOLATILITY", /^(BB|ATR)/],
];

export const SCREEN_METRICS: readonly ScreenMetric[] = [
  ...METRICS.map((metric) => ({
    ...metric,
    group: GROUP_PATTERNS.find(([, pattern]) => pattern.test(metric.name))?.[0] ?? "PRICE",
    financial: false,
  })),
  ...PRICE_RATIOS.map((ratio) => financialMetric({ ...ratio, group: "VALUATION" })),
  ...FINANCIAL_METRICS.map(financialMetric),
];

/**
 * Figures of a whole company do not change with a split, so their `unit` is "none": they are never
 * adjusted.
 */
function financialMetric(
  metric: Pick<ScreenMetric, "name" | "description" | "group">,
): ScreenMetric {
  const { name, description, group } = metric;
  return { name, description, group, unit: "none", financial: true };
}

const METRICS_BY_NAME = new Map(SCREEN_METRICS.map((metric) => [metric.name, metric]));

export function metricNamed(name: string): ScreenMetric {
  const metric = METRICS_BY_NAME.get(name);
  if (!metric) throw new PublicError("BAD_USER_INPUT", `No metric is named ${name}.`);
  return metric;
}
