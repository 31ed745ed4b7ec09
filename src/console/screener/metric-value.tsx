import type { ReactNode } from "react";
import type { Metric } from "../../sdk/index.ts";
import { formatDecimal, formatNumber, NO_VALUE } from "../format.ts";
import { Amount, Percent } from "../market/common.tsx";

const CHANGES = /^(CHANGE_PERCENT|ROC_)|_GROWTH_/;
const PERCENTAGES = /^RO[AE]$|_(YIELD|MARGIN|RATIO|TO_ASSETS)$/;
const AMOUNTS = /^(TRADED_VALUE|MARKET_CAP|ANNUAL_DIVIDENDS|OWNERS_EQUITY|TOTAL_ASSETS)|_TTM$/;
const WHOLE_NUMBERS = /^(CLOSE|OPEN|HIGH|LOW|VOLUME|OBV|F_SCORE)$/;

interface Props {
  readonly metric: Metric;
  readonly value: number | null | undefined;
}

/** Shows a metric's value in its unit. */
export function MetricValue({ metric, value }: Props): ReactNode {
  if (value == null) return NO_VALUE;
  if (CHANGES.test(metric)) return <Percent of={value} />;
  if (PERCENTAGES.test(metric)) return `${formatDecimal(value)}%`;
  if (AMOUNTS.test(metric)) return <Amount of={value} />;
  return WHOLE_NUMBERS.test(metric) ? formatNumber(value) : formatDecimal(value);
}
