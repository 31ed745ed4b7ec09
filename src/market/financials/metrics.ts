// The financial metrics that need no price. Each is a column of `financial_spans`. "Trailing" means
// the last twelve months (TTM), and "owners" are the parent company's shareholders (지배주주).

export type FinancialMetricGroup = "PROFITABILITY" | "STABILITY" | "GROWTH" | "AMOUNTS";

interface Definition {
  /** The enum value; in lower case, the column. */
  readonly name: string;
  readonly group: FinancialMetricGroup;
  readonly unit: "percent" | "won" | "score";
  readonly description: string;
}

function percentMetric<Name extends string>(group: FinancialMetricGroup, name: Name, text: string) {
  return { name, group, unit: "percent", description: `${text}, in percent.` } as const;
}

function wonMetric<Name extends string>(name: Name, text: string) {
  return { name, group: "AMOUNTS", unit: "won", description: `${text}, in won.` } as const;
}

function growthMetrics<Prefix extends string>(prefix: Prefix, figure: string) {
  return [
    percentMetric(
      "GROWTH",
      `${prefix}_GROWTH_YOY`,
      `Growth of the latest quarter's ${figure} on the same quarter a year before`,
    ),
    percentMetric(
      "GROWTH",
      `${prefix}_GROWTH_QOQ`,
      `Growth of the latest quarter's ${figure} on the quarter before`,
    ),
    percentMetric(
      "GROWTH",
      `${prefix}_GROWTH_TTM`,
      `Growth of the trailing twelve months' ${figure} on the twelve months before`,
    ),
  ] as const;
}

export const FINANCIAL_METRICS = [
  percentMetric("PROFITABILITY", "ROE", "Trailing owners' profit over the latest owners' equity"),
  percentMetric("PROFITABILITY", "ROA", "Trailing net profit over the latest total assets"),
  percentMetric(
    "PROFITABILITY",
    "GROSS_PROFIT_TO_ASSETS",
    "Trailing gross profit over the latest total assets",
  ),
  percentMetric(
    "PROFITABILITY",
    "OPERATING_MARGIN",
    "Trailing operating profit over trailing revenue",
  ),
  percentMetric("PROFITABILITY", "NET_MARGIN", "Trailing net profit over trailing revenue"),
  percentMetric("STABILITY", "DEBT_RATIO", "Total liabilities over total equity"),
  percentMetric("STABILITY", "CURRENT_RATIO", "Current assets over current liabilities"),
  {
    name: "F_SCORE",
    group: "STABILITY",
    unit: "score",
    description: "Piotroski's F-score: how many of nine tests of financial strength pass.",
  },
  ...growthMetrics("REVENUE", "revenue"),
  ...growthMetrics("OPERATING_PROFIT", "operating profit"),
  ...growthMetrics("NET_PROFIT", "net profit"),
  wonMetric("REVENUE_TTM", "Revenue of the trailing twelve months"),
  wonMetric("GROSS_PROFIT_TTM", "Gross profit of the trailing twelve months"),
  wonMetric("OPERATING_PROFIT_TTM", "Operating profit of the trailing twelve months"),
  wonMetric(
    "NET_PROFIT_TTM",
    "Net profit of the trailing twelve months, with minority holders' part",
  ),
  wonMetric(
    "OWNERS_PROFIT_TTM",
    "Net profit of the trailing twelve months that belongs to the owners",
  ),
  wonMetric("OPERATING_CASH_FLOW_TTM", "Operating cash flow of the trailing twelve months"),
  wonMetric("CAPEX_TTM", "Spending on property, plant and equipment in the trailing twelve months"),
  wonMetric("TOTAL_ASSETS", "Total assets on the latest balance sheet"),
  wonMetric("OWNERS_EQUITY", "Equity that belongs to the owners, on the latest balance sheet"),
  wonMetric("ANNUAL_DIVIDENDS", "Cash dividends of all share classes for the last financial year"),
] as const satisfies readonly Definition[];

export type FinancialMetricName = (typeof FINANCIAL_METRICS)[number]["name"];
