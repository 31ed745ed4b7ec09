// The financial metrics that need no price. Each is a column of `financial_spans`.

export type FinancialMetricGroup = "PROFITABILITY" | "STABILITY" | "GROWTH" | "AMOUNTS";

interface Definition {
  /** The enum value; in lower case, the column. */
  readonly name: string;
  readonly group: FinancialMetricGroup;
  readonly unit: "percent" | "won" | "score";
  readonly description: string;
}

function percent<Name extends string>(group: FinancialMetricGroup, name: Name, text: string) {
  return { name, group, unit: "percent", description: `${text}, in percent.` } as const;
}

function won<Name extends string>(name: Name, text: string) {
  return { name, group: "AMOUNTS", unit: "won", description: `${text}, in won.` } as const;
}

function growth<Prefix extends string>(prefix: Prefix, figure: string) {
  return [
    percent(
      "GROWTH",
      `${prefix}_GROWTH_YOY`,
      `Growth of the latest quarter's ${figure} on the same quarter a year before`,
    ),
    percent(
      "GROWTH",
      `${prefix}_GROWTH_QOQ`,
      `Growth of the latest quarter's ${figure} on the quarter before`,
    ),
    percent(
      "GROWTH",
      `${prefix}_GROWTH_TTM`,
      `Growth of the trailing twelve months' ${figure} on the twelve months before`,
    ),
  ] as const;
}

export const FINANCIAL_METRICS = [
  percent("PROFITABILITY", "ROE", "Trailing owners' profit over the latest owners' equity"),
  percent("PROFITABILITY", "ROA", "Trailing net profit over the latest total assets"),
  percent(
    "PROFITABILITY",
    "GROSS_PROFIT_TO_ASSETS",
    "Trailing gross profit over the latest total assets",
  ),
  percent("PROFITABILITY", "OPERATING_MARGIN", "Trailing operating profit over trailing revenue"),
  percent("PROFITABILITY", "NET_MARGIN", "Trailing net profit over trailing revenue"),
  percent("STABILITY", "DEBT_RATIO", "Total liabilities over total equity"),
  percent("STABILITY", "CURRENT_RATIO", "Current assets over current liabilities"),
  {
    name: "F_SCORE",
    group: "STABILITY",
    unit: "score",
    description: "Piotroski's F-score: how many of nine tests of financial strength pass.",
  },
  ...growth("REVENUE", "revenue"),
  ...growth("OPERATING_PROFIT", "operating profit"),
  ...growth("NET_PROFIT", "net profit"),
  won("REVENUE_TTM", "Revenue of the trailing twelve months"),
  won("GROSS_PROFIT_TTM", "Gross profit of the trailing twelve months"),
  won("OPERATING_PROFIT_TTM", "Operating profit of the trailing twelve months"),
  won("NET_PROFIT_TTM", "Net profit of the trailing twelve months, with minority holders' part"),
  won("OWNERS_PROFIT_TTM", "Net profit of the trailing twelve months that belongs to the owners"),
  won("OPERATING_CASH_FLOW_TTM", "Operating cash flow of the trailing twelve months"),
  won("CAPEX_TTM", "Spending on property, plant and equipment in the trailing twelve months"),
  won("TOTAL_ASSETS", "Total assets on the latest balance sheet"),
  won("OWNERS_EQUITY", "Equity that belongs to the owners, on the latest balance sheet"),
  won("ANNUAL_DIVIDENDS", "Cash dividends of all share classes for the last financial year"),
] as const satisfies readonly Definition[];

export type FinancialMetricName = (typeof FINANCIAL_METRICS)[number]["name"];
